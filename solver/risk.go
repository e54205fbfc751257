package solver

import (
	"errors"
	"math"

	"categorizer/automaton"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/internal/sweep"
	"categorizer/rat"
)

// A tail is the state of a search for a quantile or a CVaR of the payoff, or with costs of minus the payoff.
type tail struct {
	direction
	Bounds
	target  rat.Rat
	epsilon rat.Rat
	margin  rat.Rat // what turning to a requirement may cost
}

func (t *tail) excess() float64 { return t.width().Add(t.margin).Quo(aim(t.epsilon)).Float64() }

func (t *tail) report(r *Result) {
	r.set(tidy(t.signed(t.Lower.Sub(t.margin)), t.signed(t.Upper), t.epsilon))
	r.Target = t.signed(t.target)
}

// boundRisk reads a quantile or a CVaR off one table for all targets. For the
// CVaR that is the maximum over targets of target - shortfall/level
// (Rockafellar and Uryasev, 2000), searched globally, since it is not concave.
func (w *work) boundRisk() (*Result, error) {
	low, high, err := w.payoffRange()
	if err != nil {
		return nil, err
	}
	found := &tail{direction: direction{down: w.Costs}, epsilon: w.epsilon(high.Sub(low))}
	found.Bounds = Bounds{number.Min(found.signed(low), found.signed(high)), number.Max(found.signed(low), found.signed(high))}
	if w.fixed != nil {
		return w.boundFixedRisk(found)
	}
	if w.arena.Monitored != nil {
		found.margin = found.epsilon.Quo(rat.Int(16))
	}
	level, ceiling := w.Objective.level, found.Upper
	goal := sweep.Goal{Measure: sweep.Shortfall, Negate: w.Costs, Status: func() string {
		a, b := found.signed(found.Lower).Float64(), found.signed(found.Upper).Float64()
		return showBounds(min(a, b), max(a, b))
	}}
	goal.Judge = func(t *sweep.Table) (excess, tolerance float64) {
		found.Lower, found.Upper, found.target = t.CVaR(level)
		found.Upper = number.Min(found.Upper, ceiling)
		return found.excess(), found.epsilon.Mul(level).Quo(t.Width).Float64() / 8
	}
	var plateau *Result
	if w.Objective.kind == quantile {
		goal.Measure = sweep.AtLeast
		goal.Judge = func(t *sweep.Table) (excess, tolerance float64) {
			var spread float64
			found.Lower, found.Upper, spread = t.Quantile(number.One.Sub(level))
			found.target, found.Upper = found.Lower, number.Min(found.Upper, ceiling)
			return found.excess(), math.Min(spread/math.Max(1, found.excess()), level.Float64()) / 32
		}
		tried := false
		goal.Stalled = func(*sweep.Table) (done bool, err error) {
			if !tried {
				tried = true
				plateau, err = w.crossPlateau(*found)
			}
			return plateau != nil, err
		}
	}
	t, err := sweep.Refine(w.meter, w.arena, goal)
	if plateau != nil {
		return plateau, nil
	}
	r, err := w.bounded(err, t != nil)
	if err != nil {
		return nil, err
	}
	if r.Status == Atom {
		r.Reason = errPlateau
	}
	goal.Judge(t)
	found.report(r)
	r.Size.Cells = t.Cells()
	r.plan, err = w.tablePlan(t, found.direction, found.target, found.margin)
	return r, err
}

var errPlateau = errors.New("finer cells no longer bring the bounds together: the best probability equals the level, " +
	"or nearly, over a whole range of targets; move the level a little")

// crossPlateau decides in exact arithmetic what floats cannot: whether a
// probability equals the level. It bisects with approximate automata, whose
// products are finite. It returns nil if they are too large.
func (w *work) crossPlateau(found tail) (*Result, error) {
	needed, margin := number.One.Sub(w.Objective.level), found.epsilon.Quo(rat.Int(4))
	found.margin = rat.Rat{}
	// reaches solves for an automaton that errs only against the target. If the
	// answer is no, no policy reaches the target plus the margin either.
	reaches := func(target rat.Rat) (*Result, error) {
		bins, accept, err := automaton.Comparator(found.relation(), found.signed(target))
		if err != nil {
			return nil, err
		}
		spec, values := automaton.Spec{Bins: bins, Margin: margin}, make([]rat.Rat, 2)
		if values[accept[0]] = number.One; found.down {
			spec.Bias = automaton.High
		}
		t, err := product.NewTracker(w.arena, spec)
		if err != nil {
			return nil, err
		}
		t.Prune = true
		p, s, err := w.solveProduct(w.meter.Within(lastResort), t, values, false)
		if err != nil || s.Value(p.Roots[0]).Cmp(needed) < 0 {
			return nil, err
		}
		return w.productResult(p, s), nil
	}
	var best *Result
	for low, high := found.Lower.Sub(margin).Sub(margin), found.Upper; best == nil || found.excess() > 1; {
		third := high.Sub(low).Quo(rat.Int(3))
		if third.Cmp(margin.Quo(rat.Int(16))) < 0 {
			return nil, nil
		}
		target := number.Simplest(low.Add(third), high.Sub(third))
		switch r, err := reaches(target); {
		case errors.Is(err, meter.ErrBudget):
			return nil, nil
		case err != nil:
			return nil, err
		case r != nil:
			best, low, found.Lower, found.target = r, target, target, target
		default:
			high, found.Upper = target, number.Min(found.Upper, target.Add(margin))
		}
	}
	found.report(best)
	return best, nil
}
