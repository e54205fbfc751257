// Package solver finds the policy of an MDP that is best for some measure of its payoff, such as the chance of
// reaching a target or the mean of the worst plays. The payoff is the sum of a play's rewards: discounted, plain, or
// up to a horizon. The answer is exact where that can be done, and otherwise lies between proven bounds.
//
// Make an [Objective], such as [Threshold] or [CVaR], put it in a [Question], and call [Solve]. The [Result] has the
// bounds, and [Result.Policy] gives a policy that achieves them. docs/library.md has a whole program.
//
// [Evaluate] answers the same questions for a policy that you have, and [Chances] gives the best probability of many
// targets at once. A [Series] shares work among many questions on one model, and a [Checker] answers the properties
// of PRISM and Storm.
//
// To read the source, first read docs/method.md and docs/soundness.md, which work through an example. Then start
// with Solve, and go on to the tables in planner.go. No one method suits every question, so there are several,
// called engines, and those tables say which runs when. Each engine is a package under internal, and internal/engine
// is what they have in common.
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
	"categorizer/internal/rooted"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// A Question is what to optimise. It needs a Discount and an Objective. The fields Minimize and Costs
// set the direction, SubjectTo adds a requirement, and Epsilon, Stationary and Engine say how to answer.
type Question = query.Query

// Solve answers a question about a model with one initial state, or one from mdp.StartIn. If a limit or
// a deadline stops it after it has bounds, it returns them with the status Limit.
func Solve(ctx context.Context, model mdp.Model, q Question, limits limit.Options) (*Result, error) {
	j, err := open(ctx, model, q, limits)
	if err != nil {
		return nil, err
	}
	return j.solveChecked()
}

// solveChecked is Solve, once the job is open.
func (j job) solveChecked() (_ *Result, err error) {
	q := j.question
	if query.FormOf(q.Objective).Kind == query.Distribution && !j.arena.Space.Model.Header().Chain {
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
	tables   *engine.Tables // if it is one of a series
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
	payoff := arena.Payoff{Discount: j.question.Discount, Horizon: q.Horizon}
	if model.Header().Missed != 0 && !payoff.IsTotal() {
		return j, errors.New("mdp.Goal.Missed is for a plain sum: it needs a Question.Discount of 1, and no Question.Horizon")
	}
	if model.Header().StartProbabilities != nil {
		if model, err = rooted.New(ctx, model, payoff.Discount); err != nil {
			return j, err
		}
		payoff.Horizon = rooted.Horizon(payoff.Horizon)
	}
	j.arena, err = build(j.meter, model, payoff)
	return j, err
}

// solve has the planner answer the question on the arena as it is.
func (j job) solve() (*Result, error) {
	q := j.question
	if kind := query.FormOf(q.Objective).Kind; kind == query.CVaR && j.arena.Choices() == j.arena.States() {
		q.Worst = false // there is only one policy
	}
	p := &engine.Problem{Form: query.Maximized(q), Arena: j.arena, Epsilon: q.Epsilon, Stationary: q.Stationary}
	p.Follow, p.Tables = j.follow, j.tables
	switch {
	case p.Blended:
		return j.solveBlend(p)
	case p.IsMean():
		return j.solveMean(p)
	}
	return j.answer(q, p)
}

// answer runs the planner.
func (j job) answer(q Question, p *engine.Problem) (*Result, error) {
	if p.Function != nil && !p.Arena.IsTotal() { // a utility that is not defined for every payoff is refused before any work
		if _, err := p.Utility(j.meter); err != nil {
			return nil, err
		}
	}
	answer, stopped := answerBy(j.meter, p, q.Engine)
	switch {
	case answer == nil && engine.IsLimit(stopped) && exactIsPromised(p) && q.Epsilon.Sign() == 0 && !p.IsPayoff() && p.Function == nil:
		return nil, fmt.Errorf("%w; or set Question.Epsilon, for proven bounds in place of an exact answer", stopped)
	case answer == nil, stopped != nil && !engine.IsLimit(stopped) && !errors.Is(stopped, engine.ErrStalled):
		return nil, stopped
	}
	var err error
	if stopped == nil && q.Epsilon.Sign() == 0 && q.Engine == "" && answer.Widest().Sign() > 0 && !answer.Approached && !j.arena.IsTotal() {
		if answer, err = improve(j.meter, p); err != nil {
			return nil, err
		}
	}
	if answer, err = p.Finish(j.meter, answer); err != nil {
		return nil, err
	}
	r := newResult(q, p, answer, stopped, j.limits)
	if r.Exact() && p.Values != nil && r.Distribution == nil && !j.arena.IsDiscounted() {
		r.Distribution, err = j.distribution(p, r)
	}
	return r, err
}

// solveMean answers for a measure of risk that comes down to the expectation.
func (j job) solveMean(p *engine.Problem) (*Result, error) {
	mean := query.NewExpectation()
	mean.Text = p.Text
	j.question.Objective = mean.Objective()
	r, err := j.solve()
	if err != nil || j.arena.IsTotal() { // a plain sum may have no greatest value
		return r, err
	}
	payoffs, err := p.SignedPayoffs(j.meter)
	r.Target = p.Side.Signed(payoffs.Upper)
	return r, err
}

// distribution returns the probability of each bin under the policy of an exact result, if its engine has not.
// It is left out if a limit stops it, since the answer itself is there.
func (j job) distribution(p *engine.Problem, r *Result) ([]Bounds, error) {
	if v := query.FormOf(j.question.Objective).Values; len(v) == 2 && !v[0].Equal(v[1]) { // the value says it all
		second := r.Value.Sub(v[0]).Quo(v[1].Sub(v[0]))
		return []Bounds{Bounds(engine.Exactly(number.One.Sub(second))), Bounds(engine.Exactly(second))}, nil
	}
	under, err := j, error(nil)
	under.question = Question{Discount: j.arena.Discount, Horizon: j.arena.Horizon, Objective: Distribution(p.Bins)}
	if p.HasChoices() {
		var found *policy.Policy
		if found, err = r.Policy(j.meter.Context()); err == nil {
			under, err = j.under(found, Distribution(p.Bins), forChain)
		}
	}
	var bins *Result
	if err == nil {
		bins, err = under.solve()
	}
	if engine.IsLimit(err) || err == nil && !bins.Exact() {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return bins.Distribution, nil
}

func (j job) warnings() []string {
	warnings := j.arena.Space.Warnings()
	if j.arena.Space.Complete() && j.arena.IsDiscounted() {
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
	if q.Discount.Equal(number.One) {
		return b, false, errors.New("the discount must be above 1, or between 0 and 1, not 1")
	}
	m := meter.New(ctx, limits)
	space, err := explore.BuildAll(m, model)
	if err != nil {
		return b, false, err
	}
	found, exact, err := engine.Extremes(m, arena.On(space, arena.Payoff{Discount: q.Discount}), int32(space.Initial))
	return Bounds(found), exact, err
}
