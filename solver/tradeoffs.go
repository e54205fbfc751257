package solver

import (
	"context"
	"errors"
	"sync"

	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// under returns the job of another objective, for a policy that was made for this one.
func (j job) under(p *policy.Policy, o Objective, how unrolling) (job, error) {
	q := Question{Discount: j.arena.Discount, Horizon: j.arena.Horizon, Objective: o, Costs: j.question.Costs}
	return openUnder(j.meter.Context(), j.arena.Space.Model, p, q, j.limits, how)
}

// follow is engine.Problem.Follow.
func (j job) follow(_ *meter.Meter, p *policy.Policy) (*arena.Arena, error) {
	under, err := j.under(p, Expectation(), forBounds)
	return under.arena, err
}

// solveBlend answers for a Blend, and then finds the CVaR and the mean of its policy.
func (j job) solveBlend(p *engine.Problem) (r *Result, err error) {
	if p.IsMean() {
		r, err = j.solveMean(p)
	} else {
		r, err = j.answer(j.question, p)
	}
	if err != nil || r.policy == nil && p.HasChoices() {
		return r, err
	}
	own := j
	if p.HasChoices() {
		find := r.policy
		found := sync.OnceValues(func() (*policy.Policy, error) { return find(j.meter.Context()) })
		r.policy = func(ctx context.Context) (*policy.Policy, error) {
			if unfolded, err := found(); err == nil {
				return unfolded, nil
			}
			return find(ctx) // it may have more time
		}
		var unfolded *policy.Policy
		if unfolded, err = found(); err == nil {
			own, err = j.under(unfolded, Expectation(), forChain)
		}
	}
	if err == nil {
		err = own.takeApart(r, p.Form)
	}
	if engine.IsLimit(err) {
		r.Warnings, err = append(r.Warnings, "the policy's own CVaR and mean were not found: "+err.Error()), nil
	}
	return r, err
}

// takeApart sets the CVaR and the mean of a blend's result. The job must have no other policy than the result's.
func (j job) takeApart(r *Result, blend query.Form) (err error) {
	ask := func(o Objective, epsilon rat.Rat) (*Result, error) {
		j.question = Question{Discount: j.arena.Discount, Horizon: j.arena.Horizon, Costs: j.question.Costs}
		j.question.Objective, j.question.Epsilon = o, epsilon
		return j.solve()
	}
	width := r.Upper.Sub(r.Lower)
	if r.Mean, err = ask(Expectation(), width); err != nil {
		return err
	}
	// The policy's blend is within the bounds, so its CVaR follows from its mean. Near the weight 1 that says little.
	if r.Infinite == 0 && r.Mean.Infinite == 0 && blend.Weight.Cmp(rat.New(4, 5)) <= 0 {
		b := engine.Bounds{Lower: blend.LeastCVaR(r.Lower, r.Mean.Upper), Upper: blend.LeastCVaR(r.Upper, r.Mean.Lower)}
		if width.Sign() > 0 {
			b = b.Tidy(width)
		}
		if width.Sign() > 0 || b.Width().Sign() == 0 {
			r.CVaR = &Result{Status: OK, Lower: b.Lower, Upper: b.Upper, Value: b.Lower}
			if blend.Side.Below {
				r.CVaR.Value = b.Upper
			}
			return nil
		}
	}
	cvar, _ := CVaR(blend.Level) // the level is a valid one
	r.CVaR, err = ask(cvar, width.Mul(rat.Int(5)))
	return err
}

// setChance puts an answer's probability in the terms of the user's condition.
func (r *Result) setChance(c *query.Chance, answer *engine.Answer) {
	b := *answer.Chance
	if b.Width().Sign() > 0 && b.Tidy(b.Width()).Lower.Cmp(c.Least) >= 0 == (b.Lower.Cmp(c.Least) >= 0) {
		b = b.Tidy(b.Width()).Meet(engine.Bounds{Upper: number.One})
	}
	switch r.Unmet = answer.Unmet; {
	case r.Unmet && answer.Chance.Upper.Cmp(c.Least) < 0:
		r.Status = Infeasible
	case r.Unmet:
		r.Status = Atom
		r.Reason = errors.New("they do not tell whether the condition can be met; move its target or its probability a little")
	}
	if c.Opposite {
		b = engine.Bounds{Lower: number.One.Sub(b.Upper), Upper: number.One.Sub(b.Lower)}
	}
	r.Chance = (*Bounds)(&b)
}
