// Package query has a question about a model's payoff as plain data. Flags, files and the
// library all make a Query, and package solver answers it.
//
// Start with Query. Its objective is a Form, and each family of objectives has a file that makes
// such forms: steps.go, utility.go, risk.go, entropic.go and chance.go.
package query

import (
	"errors"
	"fmt"

	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/rat"
)

// A Query is what to optimise. Package solver exports it as Question, so
// each field and each exported method is a promise to users.
type Query struct {
	// Discount defines the payoff. It is the divisor d, above 1, or the factor gamma = 1/d, below 1.
	// At 1 the payoff is the plain sum. Unless there is a Horizon, the rewards on cycles must then have one sign.
	Discount rat.Rat
	// Horizon, if set, is the number of steps that earn. The Discount may then be left out, for 1.
	Horizon *int

	// Objective is the function of the payoff's distribution that is optimised.
	Objective Objective

	// Minimize reverses the direction, which is to maximise by default.
	Minimize bool
	// Costs treats rewards as costs: it minimises an Expectation, and turns a
	// measure of risk to the high tail.
	Costs bool
	// Worst asks for the least favourable value of any policy, as when the scheduler is an adversary.
	// It does not go with a Blend, a Constrained or an EVaR.
	Worst bool

	// SubjectTo, if set, admits only the policies that meet it with probability 1.
	SubjectTo *omega.Sealed

	// Epsilon, if positive, allows bounds this far apart. At 0, an answer that
	// cannot be exact gets bounds within 1/1000 of the range that it can have,
	// or within 1/100 if it is a probability. A fixed amount of further work then narrows
	// them towards 1/100 of the payoff's standard deviation, or of the probability itself.
	Epsilon rat.Rat
	// Stationary asks, where the objective has one target, for a policy that
	// needs only the state and what remains of the target. That is tried anyway.
	// With Stationary, the lower bound is that of such a policy, which takes more time.
	Stationary bool
	// Engine, if set, names the only method that may be used. See solver.Engines.
	Engine string
}

// String returns the question as a formula, such as "max P(payoff >= 3)".
func (q Query) String() string {
	switch form := q.Objective.form; {
	case form.Kind == Distribution:
		return form.Text
	case Minimizes(q):
		return "min " + form.Text
	default:
		return "max " + form.Text
	}
}

// Minimizes reports whether a lower answer is better.
func Minimizes(q Query) bool {
	form := q.Objective.form
	return (q.Minimize || q.Costs && (form.Kind == Expectation || form.IsPayoff())) != q.Worst
}

// MaxHorizon is the limit on a horizon. Each step is a layer of work, and a memory of the policy.
const MaxHorizon = 1_000_000

// Check returns q with the divisor as its discount, or says what is wrong with it.
func Check(q Query) (Query, error) {
	if q.Horizon != nil && q.Discount.Sign() == 0 {
		q.Discount = number.One
	}
	switch form := q.Objective.form; {
	case form.Kind == None:
		return q, errors.New("the question has no objective")
	case q.Discount.Sign() <= 0:
		return q, fmt.Errorf("the discount must be above 0, not %s", q.Discount)
	case q.Horizon != nil && (*q.Horizon < 0 || *q.Horizon > MaxHorizon):
		return q, fmt.Errorf("Question.Horizon must be from 0 to %d, not %d", MaxHorizon, *q.Horizon)
	case q.Worst && (form.Kind == Constrained || form.Kind == EVaR || form.Blended):
		return q, errors.New("Question.Worst cannot go with solver.Blend, solver.Constrained or solver.EVaR")
	case (form.Kind == Entropic || form.Kind == EVaR) && q.Horizon == nil && q.Discount.Equal(number.One):
		return q, errors.New("solver.Entropic and solver.EVaR need a Question.Discount other than 1, or a Question.Horizon")
	case q.Epsilon.Sign() < 0:
		return q, errors.New("epsilon cannot be negative")
	case q.Minimize && form.IsRisk():
		return q, errors.New("a quantile or a CVaR cannot go with Question.Minimize; " +
			"if a low payoff is good, set Question.Costs")
	case q.Minimize && (form.Kind == Entropic || form.Kind == EVaR):
		return q, errors.New("a measure of risk cannot go with Question.Minimize; " +
			"if a low payoff is good, set Question.Costs")
	}
	q.Discount = number.Max(q.Discount, q.Discount.Inv())
	return q, nil
}

// Maximized returns q's objective as one to be maximised. If q Minimizes, its optimum is minus q's.
func Maximized(q Query) Form {
	form := q.Objective.form
	if q.Worst && form.Kind == Quantile {
		// The adversary wants to pass a target on the bad side more often than the level allows.
		form.Level, form.Exceeds = number.One.Sub(form.Level), !form.Exceeds
	}
	if q.Worst && form.Kind == CVaR {
		form.Kind = BestTail
	}
	if q.Worst && form.Kind == Entropic { // what is averse to risk in the payoff seeks it in minus the payoff
		form.Aversion = form.Aversion.Neg()
	}
	if Minimizes(q) {
		return form.negated()
	}
	return form
}
