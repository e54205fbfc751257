// Package engine is the contract between the planner and the methods of solving that it picks from.
//
// An [Engine] takes a [Problem] and gives an [Answer], which has [Bounds] on the optimum. A problem always asks for
// a maximum, so no engine needs a second version that minimises. It also carries what earlier engines have proven,
// and lets an engine ask the planner a simpler question. Each engine has a package beside this one.
package engine

import (
	"context"
	"errors"
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
	"categorizer/solver/internal/plan"
)

// An Engine is one method of solving.
type Engine interface {
	// Name is what users call the engine.
	Name() string
	// Refusal says why the engine cannot take the problem, as the end of a sentence. It is empty if it can.
	Refusal(p *Problem) string
	// Answer works until its bounds are as close as the problem asks. If it stops before that, the error
	// says why: meter.ErrBudget, ErrStalled or a limit. It then also returns the bounds that it has, if any.
	Answer(m *meter.Meter, p *Problem) (*Answer, error)
}

// ErrStalled says that more of an engine's work would not bring its bounds together.
var ErrStalled = errors.New("the bounds have stopped closing in")

// ErrNoTime says that more work could not end before the context's deadline. What time is left is for the policy.
var ErrNoTime = &limit.Error{
	Cause: "closer bounds cannot be had within the time limit", Advice: "raise Context.Deadline",
}

// IsLimit reports whether the error is that of a limit on size, memory or time.
func IsLimit(err error) bool {
	_, ok := errors.AsType[*limit.Error](err)
	return ok || errors.Is(err, context.DeadlineExceeded)
}

// An Answer encloses the maximum of a problem's objective.
type Answer struct {
	Bounds
	// Infinite is 1 or -1 if the maximum is exactly infinity or minus infinity. The Bounds are then 0.
	Infinite int
	// Parts has the probability of each target of a curve, or of each bin under the plan.
	Parts []Bounds
	// From, if set, gives the exact maximum of an Expectation from any of the arena's Starts, with its Infinite.
	From func(start int32) (value rat.Rat, infinite int)
	// Target is the signed payoff at which the tail of a quantile or a CVaR begins.
	Target rat.Rat
	// Plan, if set, works out a plan that achieves Lower.
	Plan func(*meter.Meter) (plan.Plan, error)
	// Chance is, for a Constrained, the probability of its event under the plan. If Unmet, no policy is known to
	// meet the constraint: Chance is then the best of any policy, and there are no Bounds.
	Chance *Bounds
	Unmet  bool
	// Approached says that Upper is the supremum under a requirement, and that no policy is known to attain it.
	Approached bool

	Engine string // the planner sets it
	Size   Size
	Effort Effort
}

// An Effort says how far the layers have been refined, so that a later run can go on from there.
type Effort struct {
	Cell      float64 // the width of the finest cells
	Widenings int
}

// A Size is that of the product, or of the model if layers were swept.
type Size struct {
	States      int   `json:"states"`
	Choices     int   `json:"choices"`
	Transitions int   `json:"transitions"`
	Cells       int64 `json:"cells,omitempty"` // of the largest layer, over all states
}

// SizeOf returns the size of a model or a product.
func SizeOf(g *graph.MDP) Size {
	return Size{States: int(g.States()), Choices: int(g.Choices()), Transitions: len(g.To)}
}

// Widest returns the greatest width of the answer's bounds and of its parts.
func (a *Answer) Widest() rat.Rat {
	width := a.Width()
	for _, part := range a.Parts {
		width = number.Max(width, part.Width())
	}
	return width
}

// Join returns what two answers to one problem prove together, with the better plan. Either may be nil.
func Join(old, next *Answer) *Answer {
	if old == nil || next != nil && next.Widest().Sign() == 0 {
		return next
	} else if next == nil {
		return old
	}
	both := *next
	if next.Effort == (Effort{}) {
		both.Effort = old.Effort
	}
	if order := old.Lower.Cmp(next.Lower); order > 0 || order == 0 && next.Plan == nil {
		both.Plan, both.Target, both.Chance = old.Plan, old.Target, old.Chance
	}
	both.Bounds = next.Meet(old.Bounds)
	both.Parts = slices.Clone(next.Parts)
	for i := range min(len(old.Parts), len(next.Parts)) {
		both.Parts[i] = next.Parts[i].Meet(old.Parts[i])
	}
	return &both
}

// Tidied returns the answer with all its bounds rounded for that width. A supremum stays exact.
func (a *Answer) Tidied(width rat.Rat) *Answer {
	tidy := *a
	if !a.Approached {
		tidy.Bounds = a.Tidy(width)
	}
	tidy.Parts = slices.Clone(a.Parts)
	for i, part := range a.Parts {
		tidy.Parts[i] = part.Tidy(width)
	}
	return &tidy
}
