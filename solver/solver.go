// Package solver optimises functions of an MDP's discounted payoff: exactly
// where that can be done, and otherwise between proven bounds.
//
// Make an Objective, such as Threshold or CVaR, put it in a Question, and call Solve. The Result has
// the bounds, and its method Policy gives a policy that achieves them. Evaluate answers the same
// questions for a policy that you have, and Chances gives the best probability of many targets at once.
//
// To read the source, start with Solve, and then with the table in planner.go. It says which engine
// runs when. Each engine is a package under internal, and internal/engine is what they have in common.
package solver

import (
	"context"
	"errors"
	"fmt"

	"categorizer/internal/arena"
	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// A Question is what to optimise. It needs a Discount and an Objective. The fields Minimize and Costs
// set the direction, SubjectTo adds a requirement, and Epsilon, Stationary and Engine say how to answer.
type Question = query.Query

// Solve answers a question about a model with one initial state. If a limit or
// a deadline stops it after it has bounds, it returns them with the status Limit.
func Solve(ctx context.Context, model mdp.Model, q Question, limits limit.Options) (*Result, error) {
	j, err := open(ctx, model, q, limits)
	if err != nil {
		return nil, err
	}
	if query.FormOf(q.Objective).Kind == query.Distribution && !model.Header().Chain {
		return nil, errors.New("in an mdp the distribution depends on the policy; give solver.Steps, one for each bin, " +
			"to say which is best")
	}
	var r *Result
	if q.SubjectTo != nil {
		r, err = j.solveSubjectTo()
	} else {
		r, err = j.solve()
	}
	if err != nil {
		return nil, err
	}
	r.Warnings = append(j.warnings(), r.Warnings...)
	return r, nil
}

// A job is a checked question on an arena.
type job struct {
	question Question
	arena    *arena.Arena
	meter    *meter.Meter
	limits   limit.Options
}

// open builds the model, unless it is large and the question may need only a part of it.
func open(ctx context.Context, model mdp.Model, q Question, limits limit.Options) (_ job, err error) {
	j := job{meter: meter.New(ctx, limits), limits: limits}
	if j.question, err = query.Check(q); err != nil {
		return j, err
	}
	build := arena.Build
	if form := query.FormOf(q.Objective); (form.Values != nil || form.Kind == query.Curve) && q.SubjectTo == nil {
		build = arena.Open
	}
	j.arena, err = build(j.meter, model, j.question.Discount)
	return j, err
}

// solve has the planner answer the question on the arena as it is.
func (j job) solve() (*Result, error) {
	q := j.question
	p := &engine.Problem{Form: query.Maximized(q), Arena: j.arena, Epsilon: q.Epsilon, Stationary: q.Stationary}
	if p.Kind == query.CVaR && p.Level.Equal(number.One) {
		return j.solveWholeTail(p)
	}
	if p.Function != nil { // a utility that is not defined for every payoff is refused before any work
		if _, err := p.Utility(j.meter); err != nil {
			return nil, err
		}
	}
	answer, stopped := answerBy(j.meter, p, q.Engine)
	switch {
	case answer == nil && engine.IsLimit(stopped) && exactIsPromised(p) && q.Epsilon.Sign() == 0 && !p.IsRisk() && p.Function == nil:
		return nil, fmt.Errorf("%w; or set Question.Epsilon, for proven bounds in place of an exact answer", stopped)
	case answer == nil, stopped != nil && !engine.IsLimit(stopped) && !errors.Is(stopped, engine.ErrStalled):
		return nil, stopped
	}
	var err error
	if stopped == nil && q.Epsilon.Sign() == 0 && q.Engine == "" && answer.Widest().Sign() > 0 && !answer.Approached {
		if answer, err = improve(j.meter, p); err != nil {
			return nil, err
		}
	}
	if answer, err = p.Finish(j.meter, answer); err != nil {
		return nil, err
	}
	return newResult(q, p, answer, stopped, j.limits), nil
}

// solveWholeTail answers a CVaR at level 1. The worst of all outcomes are all outcomes, so that is the expectation.
func (j job) solveWholeTail(p *engine.Problem) (*Result, error) {
	payoffs, err := p.SignedPayoffs(j.meter)
	if err != nil {
		return nil, err
	}
	mean := query.NewExpectation()
	mean.Text = p.Text
	j.question.Objective = mean.Objective()
	r, err := j.solve()
	if err == nil {
		r.Target = p.Side.Signed(payoffs.Upper)
	}
	return r, err
}

func (j job) warnings() []string {
	warnings := j.arena.Space.Warnings()
	if j.arena.Space.Complete() {
		if x, ok := j.arena.OnlyPayoff(); ok {
			warnings = append(warnings, arena.SamePayoff(x))
		}
	}
	return warnings
}

// PayoffRange returns the least and the greatest payoff of any play from any initial state. They are exact
// for a model of up to 20,000 states. For a larger one they may be proven bounds, and exact is then false.
func PayoffRange(ctx context.Context, model mdp.Model, discount rat.Rat, limits limit.Options) (b Bounds, exact bool, err error) {
	q, err := query.Check(Question{Discount: discount, Objective: Expectation()})
	if err != nil {
		return b, false, err
	}
	m := meter.New(ctx, limits)
	space, err := explore.BuildAll(m, model)
	if err != nil {
		return b, false, err
	}
	found, exact, err := engine.Extremes(m, arena.On(space, q.Discount), int32(space.Initial))
	return Bounds(found), exact, err
}
