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
	all     Bounds // the range of payoffs
	target  rat.Rat
	epsilon rat.Rat
	margin  rat.Rat // what turning to a requirement may cost
}

func (t *tail) excess() float64 { return t.width().Add(t.margin).Quo(aim(t.epsilon)).Float64() }

func (t *tail) status() string {
	a, b := t.signed(t.Lower).Float64(), t.signed(t.Upper).Float64()
	return showBounds(min(a, b), max(a, b))
}

func (t *tail) report(r *Result) {
	b := Bounds{t.Lower.Sub(t.margin), t.Upper}.within(t.all.Lower, t.all.Upper)
	r.set(tidy(t.signed(b.Lower), t.signed(b.Upper), t.epsilon))
	r.Target = t.signed(t.target)
}

// boundRisk reads a quantile or a CVaR off one table for all targets. For the
// CVaR that is the maximum over targets of target - shortfall/level
// (Rockafellar and Uryasev, 2000), searched globally, since it is not concave.
// Past maxCells, if that is positive, layers take over.
func (w *work) boundRisk(maxCells int64) (*Result, error) {
	low, high, err := w.payoffRange()
	if err != nil {
		return nil, err
	}
	found := &tail{direction: direction{down: w.Costs}, epsilon: w.epsilon(high.Sub(low))}
	found.Bounds = Bounds{number.Min(found.signed(low), found.signed(high)), number.Max(found.signed(low), found.signed(high))}
	found.all, found.target = found.Bounds, found.Lower
	// Any policy achieves the worst payoff.
	r := &Result{Status: OK, Size: sizeOf(&w.arena.MDP), plan: func(*meter.Meter) (plan, error) { return plan{start: settled}, nil }}
	if low.Equal(high) {
		found.report(r)
		return r, nil
	}
	if w.arena.Fixed != nil {
		return w.boundFixedRisk(found)
	}
	if w.arena.Monitored != nil {
		found.margin = found.epsilon.Quo(rat.Int(16))
	}
	level, ceiling := w.Objective.level, found.all.Upper
	goal := sweep.Goal{Measure: sweep.Shortfall, Negate: w.Costs, Status: found.status, MaxCells: maxCells}
	goal.Judge = func(t *sweep.Table) (excess, tolerance float64) {
		found.Lower, found.Upper, found.target = t.CVaR(level)
		found.Upper = number.Min(found.Upper, ceiling)
		return found.excess(), found.epsilon.Mul(level).Quo(t.Width).Float64() / 8
	}
	var plateau *Result
	tried := false
	cross := func(*sweep.Table) (done bool, err error) {
		if !tried {
			tried = true
			plateau, err = w.crossPlateau(*found)
		}
		return plateau != nil, err
	}
	if w.Objective.kind == quantile {
		goal.Measure = sweep.AtLeast
		goal.Judge = func(t *sweep.Table) (excess, tolerance float64) {
			var spread float64
			found.Lower, found.Upper, spread = t.Quantile(number.One.Sub(level))
			found.target, found.Upper = found.Lower, number.Min(found.Upper, ceiling)
			return found.excess(), math.Min(spread/math.Max(1, found.excess()), level.Float64()) / 32
		}
		goal.Stalled = cross
	}
	t, stop := sweep.Refine(w.meter, w.arena, goal)
	if t != nil {
		goal.Judge(t)
		r.Size.Cells = t.Cells()
		if r.plan, err = w.tablePlan(t, found.direction, found.target, found.margin); err != nil {
			return nil, err
		}
	}
	if errors.Is(stop, meter.ErrBudget) {
		stop = w.layerRisk(found, r)
	}
	if w.Objective.kind == quantile && (errors.Is(stop, sweep.ErrStalled) || isLimit(stop)) { // a plateau may be what used the memory up
		if _, err := cross(t); err != nil && !isLimit(err) {
			return nil, err
		}
	}
	if plateau != nil {
		return plateau, nil
	}
	if r.Status, r.Reason, err = outcome(stop, true); err != nil {
		return nil, err
	}
	if found.report(r); r.Status == Atom {
		r.Reason = errPlateau
	}
	return r, nil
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
		o := reaching(found.signed(target), found.direction)
		spec := automaton.Spec{Bins: o.bins, Margin: margin}
		if found.down {
			spec.Bias = automaton.High
		}
		t, err := product.NewTracker(w.arena, spec)
		if err != nil {
			return nil, err
		}
		t.Prune = true
		p, s, err := w.solveProduct(w.meter.Within(lastResort), t, o.values, false)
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
