package solver

import (
	"context"
	"errors"
	"slices"

	"categorizer/automaton"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/internal/sweep"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// A Curve has, for each target, the probability of a payoff of that much or
// more; or with costs, of that much or less.
type Curve struct {
	Status      Status
	Reason      error
	Targets     []rat.Rat
	Chances     []Bounds
	Requirement *Compliance // set if the status is Infeasible
	Warnings    []string
}

// Chances returns the best probability for each target, from one shared
// computation; or if p is not nil, that policy's. With no targets, it chooses
// about a hundred. q's Objective and Minimize play no part.
func Chances(ctx context.Context, model mdp.Model, p *policy.Policy, q Question, targets []rat.Rat, limits limit.Options) (*Curve, error) {
	q.Objective, q.Minimize = Objective{kind: threshold}, false
	w, err := newWorkUnder(ctx, model, p, q, limits)
	if err != nil {
		return nil, err
	}
	warnings := w.warnings()
	if q.SubjectTo != nil && p == nil {
		var refusal *Result
		if w, refusal, err = w.restrict(); err != nil {
			return nil, err
		} else if refusal != nil {
			return &Curve{Status: Infeasible, Requirement: refusal.Requirement, Warnings: warnings}, nil
		}
	}
	if w.arena.Fixed != nil {
		if w.arena, err = w.arena.Unroll(w.meter, atomPairs+4*w.arena.States()); err != nil {
			return nil, err
		}
	}
	d := direction{down: q.Costs}
	if len(targets) == 0 {
		if targets, err = w.chooseTargets(d); err != nil {
			return nil, err
		}
	}
	c, err := w.chances(targets, d, w.epsilon(number.One))
	if err != nil {
		return nil, err
	}
	c.Warnings = warnings
	c.Status, c.Reason = w.verdict(c.Status, c.Reason, c.Chances...)
	return c, nil
}

// chooseTargets covers the payoffs at which the curve moves. For an integer d
// the step is a power of d, so that gaps soon become whole.
func (w *work) chooseTargets(d direction) ([]rat.Rat, error) {
	low, high, err := w.payoffRange()
	if err != nil {
		return nil, err
	}
	spread := func(low, high rat.Rat) ([]rat.Rat, error) {
		width := high.Sub(low)
		if width.Sign() == 0 { // every play has the same payoff
			width = number.Max(number.Abs(high), number.One).Quo(rat.Int(1 << 20))
		}
		step, factors := number.PowerOfTen(width).Quo(rat.Int(100)), []rat.Rat{rat.Int(2), rat.New(5, 2), rat.Int(2)}
		if w.Discount.IsInt() && w.Discount.Cmp(rat.Int(10)) <= 0 {
			for step, factors = number.One, []rat.Rat{w.Discount}; width.Quo(step).Cmp(rat.Int(160)) <= 0; {
				step = step.Quo(w.Discount)
			}
		}
		for i := 0; width.Quo(step).Cmp(rat.Int(160)) > 0; i++ {
			step = step.Mul(factors[i%len(factors)])
		}
		from := number.RoundUp(low, step).Sub(step)
		return number.Range{From: from, Step: step, Count: high.Sub(from).Quo(step).Floor().Add(rat.Int(2))}.List()
	}
	targets, err := spread(low, high)
	if err != nil || w.Discount.IsInt() || w.arena.Fixed != nil {
		return targets, err
	}
	// With gamma near 1, most of the range is all but impossible. A rough table shows which part.
	t, err := sweep.Refine(w.meter, w.arena, sweep.Goal{
		Negate: d.down, Status: func() string { return "choosing targets" },
		Judge: func(t *sweep.Table) (excess, tolerance float64) {
			least, most, _ := t.Quantile(rat.New(1, 2))
			return most.Sub(least).Quo(targets[1].Sub(targets[0])).Float64() / 4, 1e-4
		},
		Stalled: func(*sweep.Table) (bool, error) { return true, nil },
	})
	if err != nil {
		return nil, err
	}
	for i := range len(targets) - 1 {
		lower, upper, _ := t.Chance(d.signed(targets[i+1]), false)
		if d.down && upper < 1e-3 || !d.down && lower > 1-1e-3 {
			low = number.Max(low, targets[i])
		} else if d.down && lower > 1-1e-3 || !d.down && upper < 1e-3 {
			high = number.Min(high, targets[i+1])
		}
	}
	return spread(low, high)
}

func (w *work) chances(targets []rat.Rat, d direction, epsilon rat.Rat) (*Curve, error) {
	c := &Curve{Status: OK, Targets: targets}
	if w.arena.Fixed != nil {
		return c, w.fixedChances(c, d, epsilon)
	}
	if w.Epsilon.Sign() == 0 && w.Discount.IsInt() {
		return c, offerEpsilon(w.exactChances(w.meter, c, d))
	}
	if err := w.exactChances(w.attempt(), c, d); !errors.Is(err, meter.ErrBudget) {
		return c, err
	}
	if err := w.arena.Complete(w.meter); err != nil {
		return nil, err
	}
	ends, err := w.exactEnds(targets, d)
	if err != nil {
		return nil, err
	}
	t, err := w.sweepTargets(slices.DeleteFunc(slices.Clone(targets), func(x rat.Rat) bool { return slices.ContainsFunc(ends.Targets, x.Equal) }), d, epsilon, 0)
	if c.Status, c.Reason, err = outcome(err, t != nil); err != nil {
		return nil, err
	}
	for _, target := range targets {
		if i := slices.IndexFunc(ends.Targets, target.Equal); i >= 0 {
			c.Chances = append(c.Chances, ends.Chances[i])
			continue
		}
		lower, upper, _ := t.Chance(d.signed(target), w.arena.Monitored != nil)
		c.Chances = append(c.Chances, tidy(number.FromFloat(lower), number.FromFloat(upper), epsilon))
	}
	if c.Status == Atom && w.Discount.IsInt() {
		if err := w.exactChances(w.meter, c, d); isLimit(err) {
			c.Status, c.Reason = Limit, err
		} else if err != nil {
			return nil, err
		}
	}
	return c, nil
}

// exactEnds solves the targets on which the least or the greatest reward, earned for ever,
// lands, if their products are small. Atoms gather there, and would keep a table from closing.
func (w *work) exactEnds(targets []rat.Rat, d direction) (*Curve, error) {
	ends := &Curve{}
	least, most := w.arena.Space.RewardRange()
	for _, reward := range []rat.Rat{least, most} {
		one := &Curve{Targets: []rat.Rat{reward.Mul(w.arena.Horizon())}}
		if !slices.ContainsFunc(targets, one.Targets[0].Equal) {
			continue
		}
		if err := w.exactChances(w.attempt(), one, d); err == nil {
			ends.Targets, ends.Chances = append(ends.Targets, one.Targets...), append(ends.Chances, one.Chances...)
		} else if !errors.Is(err, meter.ErrBudget) {
			return nil, err
		}
	}
	return ends, nil
}

// exactChances uses one product: the best probability from a node and a gap
// does not depend on the target that led there.
func (w *work) exactChances(m *meter.Meter, c *Curve, d direction) error {
	o := reaching(rat.Rat{}, d)
	t, err := product.NewTracker(w.arena, automaton.Spec{Bins: o.bins})
	if err != nil {
		return err
	}
	roots := make([]int32, len(c.Targets))
	for i, target := range c.Targets {
		roots[i] = t.Memory(automaton.State{End: 1, Gap: target})
	}
	p, s, err := w.solveProduct(m, t, o.values, false, roots...)
	if err != nil {
		return err
	}
	c.Status, c.Reason, c.Chances = OK, nil, make([]Bounds, len(roots))
	m.Parallel(len(roots), func(_, i int) {
		value := s.Value(p.Roots[i])
		c.Chances[i] = Bounds{value, value}
	})
	return nil
}

// boundDistribution takes each bin's probability as the difference of two tails.
func (w *work) boundDistribution() (*Result, error) {
	bins, epsilon := w.Objective.bins, w.epsilon(number.One)
	r := &Result{Status: OK, Size: sizeOf(&w.arena.MDP)}
	tails := make([]Bounds, bins.Len()+1) // the probability of each bin or a higher one
	tails[0] = Bounds{number.One, number.One}
	for _, strict := range []bool{false, true} {
		var which []int
		var targets []rat.Rat
		for i := 1; i < bins.Len(); i++ {
			if bin := bins.At(i); bin.LoClosed != strict {
				which, targets = append(which, i), append(targets, bin.Lo)
			}
		}
		if which == nil {
			continue
		}
		c, err := w.chances(targets, direction{strict: strict}, epsilon.Mul(rat.New(1, 2)))
		if err != nil {
			return nil, err
		}
		if c.Status != OK {
			r.Status, r.Reason = c.Status, c.Reason
		}
		for k, i := range which {
			tails[i] = c.Chances[k]
		}
	}
	for i, next := range tails[1:] {
		r.Distribution = append(r.Distribution, Bounds{tails[i].Lower.Sub(next.Upper), tails[i].Upper.Sub(next.Lower)}.within(rat.Rat{}, number.One))
	}
	return r, nil
}
