package solver

import (
	"context"
	"slices"

	"categorizer/internal/arena"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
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
func Chances(ctx context.Context, model mdp.Model, p *policy.Policy, q Question, targets []rat.Rat, limits limit.Options) (_ *Curve, err error) {
	side := query.Side{Below: q.Costs}
	worst := q.Worst && p == nil
	if worst { // the least chance of reaching a target is what the greatest chance of missing it leaves
		side = query.Side{Below: !q.Costs, Strict: true}
	}
	q.Objective, q.Minimize, q.Worst = query.NewCurve(targets, side).Objective(), false, false
	var j job
	if p != nil {
		j, err = openUnder(ctx, model, p, q, limits, forChain)
	} else {
		j, err = open(ctx, model, q, limits)
	}
	if err != nil {
		return nil, err
	}
	c := &Curve{Targets: targets, Warnings: j.arena.Space.Warnings()}
	if p == nil {
		c.Warnings = j.warnings()
	}
	if q.SubjectTo != nil && p == nil {
		if refusal, err := j.restrict(); err != nil {
			return nil, err
		} else if refusal != nil {
			return &Curve{Status: Infeasible, Requirement: refusal.Requirement, Warnings: c.Warnings}, nil
		}
	}
	if len(targets) == 0 {
		if c.Targets, err = j.chooseTargets(side); err != nil {
			return nil, err
		}
		j.question.Objective = query.NewCurve(c.Targets, side).Objective()
	}
	r, err := j.solve()
	if err != nil {
		return nil, err
	}
	c.Status, c.Reason, c.Chances = r.Status, r.Reason, r.Distribution
	for i := 0; worst && i < len(c.Chances); i++ {
		c.Chances[i] = Bounds{number.One.Sub(c.Chances[i].Upper), number.One.Sub(c.Chances[i].Lower)}
	}
	return c, nil
}

// chooseTargets covers the payoffs at which the curve moves.
func (j job) chooseTargets(side query.Side) ([]rat.Rat, error) {
	a := j.arena
	if a.IsTotal() {
		return j.chooseBudgets(side)
	}
	all, err := (&engine.Problem{Arena: a}).Payoffs(j.meter)
	if err != nil {
		return nil, err
	}
	if a.IsDiscounted() && a.Discount.IsInt() || a.Fixed != nil || all.Width().Sign() == 0 {
		return spread(all, a)
	}
	// With gamma near 1, most of the range is all but impossible. Two rough quantiles show which part.
	var ends []rat.Rat
	for _, level := range []rat.Rat{rat.New(1, 997), rat.New(996, 997)} {
		r, err := j.quantile(level, side, all.Width().Mul(rat.New(1, 25)))
		if err != nil {
			return nil, err
		}
		ends = append(ends, r.Lower, r.Upper)
	}
	likely := engine.Between(slices.MinFunc(ends, rat.Rat.Cmp), slices.MaxFunc(ends, rat.Rat.Cmp))
	return spread(likely.Meet(all), a)
}

func (j job) quantile(level rat.Rat, side query.Side, epsilon rat.Rat) (*Result, error) {
	j.question = Question{Discount: j.arena.Discount, Horizon: j.arena.Horizon, Costs: side.Below, Epsilon: epsilon}
	j.question.Objective, _ = Quantile(level) // the level is a valid one
	return j.solve()
}

// chooseBudgets is chooseTargets for a plain sum. It covers the outermost of some quantiles that are finite.
func (j job) chooseBudgets(side query.Side) ([]rat.Rat, error) {
	var ends []rat.Rat
	for _, levels := range [][]int64{{1, 10, 100, 300, 500, 700, 900}, {996, 987, 897, 697, 497, 297, 97}} {
		for _, level := range levels {
			r, err := j.quantile(rat.New(level, 997), side, rat.Rat{})
			if err != nil {
				return nil, err
			} else if r.Infinite == 0 {
				ends = append(ends, r.Lower, r.Upper)
				break
			}
		}
	}
	if ends == nil {
		ends = []rat.Rat{{}}
	}
	return spread(engine.Between(slices.MinFunc(ends, rat.Rat.Cmp), slices.MaxFunc(ends, rat.Rat.Cmp)), j.arena)
}

// spread returns up to 160 round targets that cover the bounds. For a small
// integer d the step is a power of d, so that gaps soon become whole.
// With no discount it is no finer than the rewards' common unit.
func spread(b engine.Bounds, a *arena.Arena) ([]rat.Rat, error) {
	discount := a.Discount
	width, most := b.Width(), rat.Int(160)
	if width.Sign() == 0 { // every play has the same payoff
		width = number.Max(number.Abs(b.Upper), number.One).Quo(rat.Int(1 << 20))
	}
	step, factors := number.PowerOfTen(width).Quo(rat.Int(100)), []rat.Rat{rat.Int(2), rat.New(5, 2), rat.Int(2)}
	if unit, _ := a.Unit(1 << 20); discount.Equal(number.One) && unit.Cmp(step) > 0 {
		step = unit
	} else if discount.IsInt() && !discount.Equal(number.One) && discount.Cmp(rat.Int(10)) <= 0 {
		step, factors = number.One, []rat.Rat{discount}
		for width.Quo(step).Cmp(most) <= 0 {
			step = step.Quo(discount)
		}
	}
	for i := 0; width.Quo(step).Cmp(most) > 0; i++ {
		step = step.Mul(factors[i%len(factors)])
	}
	from := number.RoundUp(b.Lower, step).Sub(step)
	return number.Range{From: from, Step: step, Count: b.Upper.Sub(from).Quo(step).Floor().Add(rat.Int(2))}.List()
}
