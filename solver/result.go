package solver

import (
	"context"
	"errors"
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/plan"
)

// A Status says whether a result is all that was asked for.
type Status string

const (
	// OK is an exact answer, or bounds within epsilon.
	OK Status = "ok"
	// Limit says that a limit stopped the refinement. The bounds hold.
	Limit Status = "limit"
	// Atom says that the bounds stopped closing in, as they do when the payoff
	// has an atom on a jump of the utility. The bounds hold.
	Atom Status = "atom"
	// Infeasible says that no policy meets the requirement. There are no bounds.
	Infeasible Status = "infeasible"
)

// A Result is the answer to a Question.
type Result struct {
	Status Status
	Reason error // why the status is Limit or Atom

	// Lower and Upper enclose the optimum. Value is the bound that the policy
	// guarantees: Lower when maximising, and Upper when minimising.
	Lower, Upper, Value rat.Rat
	// Infinite is 1 if the optimum is infinity, and -1 if it is minus infinity. That is exact, and the
	// numbers above are then 0.
	Infinite int
	// Holds is set for a Property that is true or false. The numbers above are then 1 or 0.
	Holds *bool
	// Distribution has the probability of each bin under the policy. It is set
	// for an exact Threshold or Steps, and for the objective Distribution.
	Distribution []Bounds
	// Target is the payoff at which the tail of a quantile or a CVaR begins.
	Target rat.Rat

	// CVaR and Mean are those of the policy, for a Blend.
	CVaR, Mean *Result
	// Chance is the probability in the condition of a Constrained, under the policy. If Unmet, no policy is known to
	// meet that condition: Chance is then the best of any policy, and there are no bounds. The status is
	// Infeasible, or Atom if Chance does not tell.
	Chance *Bounds
	Unmet  bool

	// Requirement is set if the question had one.
	Requirement *Compliance

	Engine   string // the method that gave the answer; see Engines
	Size     Size
	Warnings []string

	policy func(context.Context) (*policy.Policy, error)
}

// Bounds enclose a number. They are equal if it is known exactly.
type Bounds struct{ Lower, Upper rat.Rat }

// A Size is that of the product, or of the model if rows of cells were swept.
// It has the counts States, Choices, Transitions and Cells.
type Size = engine.Size

// Exact reports whether the bounds are equal.
func (r *Result) Exact() bool {
	return r.Status != Infeasible && !r.Unmet && r.Lower.Equal(r.Upper) &&
		!slices.ContainsFunc(r.Distribution, func(b Bounds) bool { return !b.Lower.Equal(b.Upper) })
}

// Policy works out a policy that achieves Value. It is not safe for concurrent use.
func (r *Result) Policy(ctx context.Context) (*policy.Policy, error) {
	if r.policy == nil && r.Infinite != 0 {
		return nil, errors.New("the optimum is infinite, and no known policy attains it and meets the requirement")
	} else if r.policy == nil {
		return nil, errors.New("this result has no policy")
	}
	return r.policy(ctx)
}

// newResult puts an engine's answer in the terms of the question. stopped is the planner's error.
func newResult(q Question, p *engine.Problem, answer *engine.Answer, stopped error, limits limit.Options) *Result {
	r := &Result{
		Status: OK, Lower: answer.Lower, Upper: answer.Upper, Value: answer.Lower, Target: p.Side.Signed(answer.Target),
		Infinite: answer.Infinite, Engine: answer.Engine, Size: answer.Size,
	}
	if query.Minimizes(q) {
		r.Lower, r.Upper, r.Value = r.Upper.Neg(), r.Lower.Neg(), r.Value.Neg()
		r.Infinite = -r.Infinite
	}
	for _, part := range answer.Parts {
		r.Distribution = append(r.Distribution, Bounds(part))
	}
	if errors.Is(stopped, engine.ErrStalled) {
		r.Status, r.Reason = Atom, whyStalled(p)
	} else if stopped != nil {
		r.Status, r.Reason = Limit, stopped
	}
	if answer.Chance != nil {
		r.setChance(p.Chance, answer)
	}
	if answer.Approached {
		r.Requirement = &Compliance{Approached: true}
	}
	if answer.Plan == nil {
		return r
	}
	r.policy = func(ctx context.Context) (*policy.Policy, error) {
		m := meter.New(ctx, limits)
		found, err := answer.Plan(m)
		if err != nil {
			return nil, err
		}
		unfolded, err := plan.Unfold(m, p.Arena, found, p.PrefersHigh())
		if err == nil {
			unfolded.Objective = q.String()
		}
		return unfolded, err
	}
	return r
}

// whyStalled gives the cause, and the advice, that fit the problem.
func whyStalled(p *engine.Problem) error {
	why := "the rounding of floats is now most of their width; raise Question.Epsilon"
	switch {
	case p.Kind == query.Quantile:
		why = "the best probability equals the level, or nearly, over a whole range of targets; move the level a little"
	case p.Values != nil || p.Kind == query.Curve || p.Kind == query.Constrained || p.Jumps():
		why = "the payoff has an atom on a jump of the objective, or very near one; move that target a little"
	case p.Arena.Fixed != nil:
		why = "the policy's register lands on the boundary between two of its rules, or very near it; " +
			"raise Question.Epsilon"
	}
	return errors.New("finer cells no longer bring the bounds together: " + why)
}
