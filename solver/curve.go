package solver

import (
	"context"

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
	q.Objective, q.Minimize = query.NewCurve(targets, side).Objective(), false
	var j job
	if p != nil {
		j, err = openUnder(ctx, model, p, q, limits)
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
	return c, nil
}

// chooseTargets covers the payoffs at which the curve moves.
func (j job) chooseTargets(side query.Side) ([]rat.Rat, error) {
	p := &engine.Problem{Arena: j.arena}
	all, err := p.Payoffs(j.meter)
	if err != nil {
		return nil, err
	}
	if j.arena.Discount.IsInt() || j.arena.Fixed != nil || all.Width().Sign() == 0 {
		return spread(all, j.arena.Discount)
	}
	// With gamma near 1, most of the range is all but impossible. Two rough quantiles show which part.
	var ends []rat.Rat
	for _, level := range []rat.Rat{rat.New(1, 997), rat.New(996, 997)} {
		j.question = Question{Discount: j.arena.Discount, Costs: side.Below, Epsilon: all.Width().Mul(rat.New(1, 25))}
		j.question.Objective, _ = Quantile(level) // the level is a valid one
		r, err := j.solve()
		if err != nil {
			return nil, err
		}
		ends = append(ends, r.Lower, r.Upper)
	}
	likely := engine.Between(number.Min(ends[0], ends[2]), number.Max(ends[1], ends[3]))
	return spread(likely.Meet(all), j.arena.Discount)
}

// spread returns up to 160 round targets that cover the bounds. For a small
// integer d the step is a power of d, so that gaps soon become whole.
func spread(b engine.Bounds, discount rat.Rat) ([]rat.Rat, error) {
	width, most := b.Width(), rat.Int(160)
	if width.Sign() == 0 { // every play has the same payoff
		width = number.Max(number.Abs(b.Upper), number.One).Quo(rat.Int(1 << 20))
	}
	step, factors := number.PowerOfTen(width).Quo(rat.Int(100)), []rat.Rat{rat.Int(2), rat.New(5, 2), rat.Int(2)}
	if discount.IsInt() && discount.Cmp(rat.Int(10)) <= 0 {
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
