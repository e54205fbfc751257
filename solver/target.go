package solver

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"categorizer/automaton"
	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/internal/sweep"
	"categorizer/policy"
	"categorizer/rat"
)

// A direction says which payoffs reach a target.
type direction struct {
	down   bool // those below it; the sweep then works on minus the payoff
	strict bool // and not the target itself
}

func (d direction) signed(x rat.Rat) rat.Rat {
	if d.down {
		return x.Neg()
	}
	return x
}

func (d direction) relation() string {
	return map[direction]string{{false, false}: ">=", {false, true}: ">", {true, false}: "<=", {true, true}: "<"}[d]
}

// reaching is the probability of reaching the target.
func reaching(target rat.Rat, d direction) Objective {
	bins, accept, _ := automaton.Comparator(d.relation(), target) // the relation is a valid one
	o := Objective{kind: threshold, bins: bins, values: make([]rat.Rat, 2)}
	o.values[accept[0]] = number.One
	return o
}

// oneStep recognises a utility with a single step: missed, or reached from a target on.
func (w *work) oneStep() (target rat.Rat, d direction, missed, reached rat.Rat, ok bool) {
	values := w.Objective.values
	if len(slices.CompactFunc(slices.Clone(values), rat.Rat.Equal)) != 2 {
		return target, d, missed, reached, false
	}
	below := w.Objective.bins.At(slices.IndexFunc(values, func(v rat.Rat) bool { return !v.Equal(values[0]) }) - 1)
	missed, reached = values[0], values[len(values)-1]
	if d.down = w.signed(missed).Cmp(w.signed(reached)) > 0; d.down {
		missed, reached = reached, missed
	}
	d.strict = below.HiClosed != d.down
	return below.Hi, d, missed, reached, true
}

func (w *work) boundSteps() (*Result, error) {
	if err := w.arena.Complete(w.meter); err != nil {
		return nil, err
	}
	if w.Objective.kind == distribution {
		return w.boundDistribution()
	}
	if _, _, _, _, ok := w.oneStep(); !ok || w.arena.Fixed != nil {
		return w.boundLayers()
	}
	r, err := w.boundTarget(w.tableBudget())
	if errors.Is(err, meter.ErrBudget) {
		if r, err = w.layerSteps(r); errors.Is(err, errTies) {
			r, err = w.boundTarget(0)
		}
	}
	if err != nil || r.Status != Atom || w.Discount.IsInt() {
		return r, err
	}
	better, err := w.boundLayers()
	if err == nil && better.Status != OK && better.Upper.Sub(better.Lower).Cmp(r.Upper.Sub(r.Lower)) > 0 {
		return r, nil
	}
	return w.orBounds(r)(better, err)
}

// boundTarget sweeps a table for a utility with one step. Past maxCells it
// returns meter.ErrBudget, beside the bounds reached if there are any.
func (w *work) boundTarget(maxCells int64) (*Result, error) {
	target, d, missed, reached, _ := w.oneStep()
	rise := reached.Sub(missed)
	epsilon := w.epsilon(number.Abs(rise))
	t, err := w.sweepTargets([]rat.Rat{target}, d, epsilon.Quo(number.Abs(rise)), maxCells)
	var overBudget error
	if t != nil && errors.Is(err, meter.ErrBudget) {
		overBudget, err = err, nil
	}
	r, err := w.bounded(err, t != nil)
	if err != nil {
		return nil, err
	}
	lower, upper, aimedAt := t.Chance(d.signed(target), w.arena.Monitored != nil)
	r.set(tidy(missed.Add(rise.Mul(number.FromFloat(lower))), missed.Add(rise.Mul(number.FromFloat(upper))), epsilon).
		within(number.Min(missed, reached), number.Max(missed, reached)))
	r.Size.Cells = t.Cells()
	if w.arena.Monitored == nil {
		r.plan, err = w.tablePlan(t, d, d.signed(target), rat.Rat{})
	} else { // aiming a little high leaves room to turn to the requirement
		r.plan, err = w.tablePlan(t, direction{down: d.down}, aimedAt, aimedAt.Sub(d.signed(target)).Mul(rat.New(1, 2)))
	}
	return r, cmp.Or(err, overBudget)
}

// sweepTargets bounds the best probability of reaching each target.
func (w *work) sweepTargets(targets []rat.Rat, d direction, epsilon rat.Rat, maxCells int64) (*sweep.Table, error) {
	goal := sweep.Goal{Measure: sweep.AtLeast, Negate: d.down, Targets: targets, MaxCells: maxCells}
	if d.strict {
		goal.Measure = sweep.Above
	}
	var lower, upper float64 // at the worst target
	goal.Judge = func(t *sweep.Table) (excess, tolerance float64) {
		lower, upper = 0, -1
		for _, target := range targets {
			if l, u, _ := t.Chance(d.signed(target), w.arena.Monitored != nil); u-l > upper-lower {
				lower, upper = l, u
			}
		}
		return (upper - lower) / aim(epsilon).Float64(), epsilon.Float64() / 8
	}
	goal.Status = func() string { return "probability " + showBounds(lower, upper) }
	return sweep.Refine(w.meter, w.arena, goal)
}

// tablePlan plays for a target of the table. If margin is positive, the policy
// turns to its requirement once that can cost no more than the margin.
func (w *work) tablePlan(t *sweep.Table, d direction, target, margin rat.Rat) (_ func(*meter.Meter) (plan, error), err error) {
	p := plan{
		register: &policy.Register{Kind: policy.Remaining, Start: d.signed(target), Strict: d.strict != d.down},
		describe: func(int32) policy.Memory { return policy.Memory{Name: "play for the target"} },
	}
	if margin.Sign() > 0 {
		p.handover, err = w.stepsUntil(margin)
	}
	p.decide = func(node int32, _ memory) []decision {
		ranges := t.Ranges(node)
		decisions := make([]decision, len(ranges))
		for i, r := range ranges {
			at, end := i, i
			if d.down { // the ranges are mirrored, so each ends where it began
				at, end = len(ranges)-1-i, i-1
			}
			if decisions[at].position = r.Choice - w.arena.First[node]; at < len(ranges)-1 {
				decisions[at].upTo = new(d.signed(t.Gap(ranges[end].Last)))
			}
		}
		return decisions
	}
	return func(*meter.Meter) (plan, error) { return p, nil }, err
}

func (w *work) memoryless(e *arena.Estimate) func(*meter.Meter) (plan, error) {
	return func(*meter.Meter) (plan, error) {
		start := memory{phase: product.Rising}
		if w.minimizes() {
			start.phase = product.Falling
		}
		unit := number.PowerOfTen(w.Epsilon)
		return plan{
			start: start, describe: describeTracker(nil),
			decide: func(node int32, _ memory) []decision {
				return []decision{{position: e.Choice[node] - w.arena.First[node], next: start}}
			},
			value: func(node int32) rat.Rat {
				return number.FromFloat(math.Round(e.Value[node] / unit.Float64())).Mul(unit)
			},
		}, nil
	}
}
