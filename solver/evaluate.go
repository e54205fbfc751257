package solver

import (
	"context"
	"errors"
	"fmt"

	"categorizer/internal/arena"
	"categorizer/internal/induced"
	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/internal/product"
	"categorizer/internal/sweep"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// Evaluate answers a question for a fixed policy, with no optimisation. It is
// exact where Solve is, unless the policy has a register. With a requirement,
// it also gives the probability that the policy meets it.
func Evaluate(ctx context.Context, model mdp.Model, p *policy.Policy, q Question, limits limit.Options) (*Result, error) {
	if p == nil {
		return nil, errors.New("there is no policy to evaluate")
	}
	w, err := newWorkUnder(ctx, model, p, q, limits)
	if err != nil {
		return nil, err
	}
	var met *Compliance
	if q.SubjectTo != nil { // first, since the value may use up the time and still have bounds
		if met, err = w.compliance(); err != nil {
			return nil, err
		}
	}
	if w.arena.Fixed != nil {
		if w.arena, err = w.arena.Unroll(w.meter, atomPairs+4*w.arena.States()); err != nil {
			return nil, err
		}
	}
	r, err := w.solve()
	if err != nil {
		return nil, err
	}
	r.plan, r.Requirement = nil, met
	return r, nil
}

// newWorkUnder is newWork for the model under a policy, if there is one.
func newWorkUnder(ctx context.Context, model mdp.Model, p *policy.Policy, q Question, limits limit.Options) (*work, error) {
	if p == nil {
		return newWork(ctx, model, q, limits)
	}
	bound, err := induced.Bind(model, p)
	if err != nil {
		return nil, err
	}
	w, err := newWork(ctx, bound, q, limits)
	if err != nil {
		return nil, err
	}
	if w.under = bound; p.Register == nil {
		return w, nil
	}
	if !p.Discount.Equal(w.Discount) {
		return nil, fmt.Errorf("the policy follows the payoff with gamma = %s, and can be evaluated only with that discount", p.Discount.Inv())
	}
	if err := w.arena.Complete(w.meter); err != nil {
		return nil, err
	}
	w.arena.Fixed = &arena.Fixed{Register: *p.Register}
	for node := range w.arena.States() {
		rules, err := bound.Rules(w.arena.Space.State(node))
		if err != nil {
			return nil, err
		}
		for i := 0; i < len(rules)-1; i++ {
			w.arena.Fixed.UpTo = append(w.arena.Fixed.UpTo, rules[i].UpTo)
		}
		w.arena.Fixed.UpTo = append(w.arena.Fixed.UpTo, nil)
	}
	if w.arena.Choices() == w.arena.States() { // the register never matters
		w.arena.Fixed = nil
	}
	return w, nil
}

// compliance bounds the probability of the requirement over all values of the register.
func (w *work) compliance() (*Compliance, error) {
	monitored, err := omega.Unseal(w.SubjectTo).Monitor(w.meter, w.arena.Space)
	if err != nil {
		return nil, err
	}
	best := func(acceptance omega.Acceptance) (rat.Rat, error) {
		strategy, err := monitored.Win(w.meter, acceptance)
		if err != nil {
			return rat.Rat{}, err
		}
		return product.Chance(w.meter, monitored, strategy.Wins)
	}
	most, err := best(monitored.Acceptance)
	if err != nil || w.arena.Fixed == nil {
		return &Compliance{Least: most, Most: most}, err
	}
	violation, err := monitored.Acceptance.Not()
	if err != nil {
		return nil, err
	}
	worst, err := best(violation)
	return &Compliance{Least: number.One.Sub(worst), Most: most}, err
}

// about returns the work for another objective, to be maximised, under the same policy.
func (w *work) about(o Objective, epsilon rat.Rat) *work {
	other := *w
	other.Objective, other.Epsilon, other.Minimize, other.Costs = o, epsilon, false, false
	return &other
}

// fixedChances takes the targets one by one, since a register ties each gap to the policy's own target.
func (w *work) fixedChances(c *Curve, d direction, epsilon rat.Rat) error {
	for _, target := range c.Targets {
		one := w.about(reaching(target, d), epsilon)
		r, err := one.exactOrElse(one.solveSteps, one.boundLayers)
		if err != nil {
			return err
		}
		if c.Chances = append(c.Chances, Bounds{r.Lower, r.Upper}); r.Status != OK {
			c.Status, c.Reason = r.Status, r.Reason
		}
	}
	return nil
}

// boundFixedRisk brackets the quantile by bisection. For a fixed policy, target -
// shortfall/level is concave, has a slope of 1 at most, and is greatest at the quantile.
func (w *work) boundFixedRisk(found *tail) (*Result, error) {
	level, share := w.Objective.level, number.One
	if w.Objective.kind == cvar {
		share = rat.New(1, 2)
	}
	slope, err := w.bracket(found, number.One.Sub(level), aim(found.epsilon).Mul(share))
	if found.target = found.Lower; w.Objective.kind == cvar {
		quantile := found.Upper
		if err = w.meanOfTail(found, slope, err); isLimit(err) {
			found.Bounds = Bounds{found.all.Lower, quantile}
		}
	}
	r, err := w.bounded(err, true)
	if err != nil {
		return nil, err
	}
	if found.report(r); r.Status == Atom && w.Objective.kind == quantile {
		r.Reason = errPlateau
	}
	return r, nil
}

// meanOfTail turns bounds on a fixed policy's quantile, whose search ended with stop, into bounds on its CVaR.
func (w *work) meanOfTail(found *tail, steepest rat.Rat, stop error) error {
	level := w.Objective.level
	at := func(t, epsilon rat.Rat) (Bounds, error) {
		slope := found.signed(level.Inv())
		o, _ := Polyline([]Point{{found.signed(t).Sub(slope), t.Sub(level.Pow(-2))}, {found.signed(t), t}, {found.signed(t).Add(slope), t}})
		r, err := w.about(o, epsilon).boundLayers()
		if err != nil {
			return Bounds{}, err
		} else if r.Status == Limit {
			return Bounds{}, r.Reason
		}
		return Bounds{r.Lower, r.Upper}, nil
	}
	if stop == nil {
		b, err := at(found.Lower, aim(found.epsilon).Quo(rat.Int(2)))
		found.Bounds = Bounds{b.Lower, b.Upper.Add(found.width().Mul(steepest))}
		return err
	} else if !errors.Is(stop, sweep.ErrStalled) {
		return stop
	}
	// The function is level over much of the bracket. On each quarter of it, a
	// concave function lies below the line through two neighbouring points.
	var values [3]Bounds
	for i := range values {
		var err error
		if values[i], err = at(found.Lower.Add(found.width().Mul(rat.New(int64(i+1), 4))), found.epsilon.Quo(rat.Int(5))); err != nil {
			return err
		}
	}
	found.target, found.Bounds = found.Lower.Add(found.width().Quo(rat.Int(2))), values[1]
	for _, pair := range [][2]int{{0, 1}, {1, 0}, {1, 2}, {2, 1}} {
		near, far := values[pair[0]], values[pair[1]]
		found.Upper = number.Max(found.Upper, number.Max(near.Upper, near.Upper.Add(near.Upper).Sub(far.Lower)))
	}
	if found.excess() > 1 {
		return stop
	}
	return nil
}

// bracket narrows found around the highest target that is reached with the probability.
// It returns how steeply the answer can rise with the target, and stops once that rise is within width.
func (w *work) bracket(found *tail, probability, width rat.Rat) (slope rat.Rat, err error) {
	precision, doubts := found.width().Quo(rat.Int(16)), 0
	for slope = number.One; found.width().Mul(slope).Cmp(width) > 0; {
		// A doubt in the middle leaves the quarters to try, before finer cells.
		target := found.Lower.Add(found.width().Mul(rat.New([]int64{4, 2, 6}[doubts], 8)))
		target = number.RoundUp(target, number.PowerOfTwo(found.width().Quo(rat.Int(32))))
		pieces, err := w.about(Objective{}, width).prepare(reaching(found.signed(target), found.direction).function())
		if err != nil {
			return slope, err
		}
		u, err := sweep.NewUtility(w.meter, w.arena, pieces, 0.5)
		if err != nil {
			return slope, err
		}
		l, err := sweep.NewLayers(w.meter, u, precision)
		switch {
		case err != nil:
			return slope, err
		case l.Lower.Cmp(probability) >= 0 || probability.Sign() == 0:
			if found.Lower, doubts = target, 0; w.Objective.kind == cvar { // its slope is 1 - P(missed)/level
				slope = number.Min(slope, l.Upper.Sub(probability).Quo(w.Objective.level))
			}
		case l.Upper.Cmp(probability) < 0:
			found.Upper, doubts = target, 0
		case doubts < 2:
			doubts++
		case precision.Cmp(width.Quo(rat.Int(32))) < 0:
			return slope, sweep.ErrStalled
		default:
			precision, doubts = precision.Quo(rat.Int(2)), 0
		}
		precision = number.Min(precision, number.Max(found.width(), width).Quo(rat.Int(2)))
	}
	return slope, nil
}
