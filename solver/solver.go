// Package solver optimises functions of an MDP's discounted payoff: exactly
// where that can be done, and otherwise between proven bounds.
package solver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"categorizer/internal/arena"
	"categorizer/internal/induced"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// A Question is what to optimise.
type Question struct {
	// Discount is the divisor d, above 1, or the factor gamma = 1/d, below 1.
	Discount  rat.Rat
	Objective Objective
	Minimize  bool
	// Costs treats rewards as costs: it minimises an Expectation, and turns a
	// Quantile or a CVaR to the high tail.
	Costs bool
	// Epsilon, if positive, allows bounds this far apart. At 0, an answer that
	// cannot be exact gets bounds within 1/1000 of the range that it can have,
	// or within 1/100 if it is a probability.
	Epsilon rat.Rat
	// Stationary asks, where the objective has one target, for a policy that
	// needs only the state and what remains of the target. On a large model,
	// bounds then take more time and memory than with one that counts steps.
	Stationary bool
	// SubjectTo, if set, admits only the policies that meet it with probability 1.
	SubjectTo Requirement
}

// minimizes reports whether a lower answer is better.
func (q Question) minimizes() bool {
	k := q.Objective.kind
	return q.Minimize || q.Costs && (k == expectation || k == quantile || k == cvar)
}

// String returns the question as a formula, such as "max P(payoff >= 3)".
func (q Question) String() string {
	switch {
	case q.Objective.kind == distribution:
		return q.Objective.text
	case q.minimizes():
		return "min " + q.Objective.text
	}
	return "max " + q.Objective.text
}

// checked returns q with the divisor as its discount.
func (q Question) checked() (Question, error) {
	switch k := q.Objective.kind; {
	case k == noObjective:
		return q, errors.New("the question has no objective")
	case q.Discount.Sign() <= 0 || q.Discount.Equal(number.One):
		return q, fmt.Errorf("the discount must be above 1, or between 0 and 1, not %s", q.Discount)
	case q.Epsilon.Sign() < 0:
		return q, errors.New("epsilon cannot be negative")
	case q.Minimize && (k == quantile || k == cvar):
		return q, errors.New("a quantile or a CVaR cannot go with --min; if a low payoff is good, say --costs")
	}
	q.Discount = number.Max(q.Discount, q.Discount.Inv())
	return q, nil
}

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
	// Distribution has the probability of each bin under the policy. It is set
	// for an exact Threshold or Steps, and for the objective Distribution.
	Distribution []Bounds
	// Target is the payoff at which the tail of a quantile or a CVaR begins.
	Target rat.Rat

	// Requirement is set if the question had one.
	Requirement *Compliance

	Size     Size
	Warnings []string

	work *work
	plan func(*meter.Meter) (plan, error)
}

// Bounds enclose a number. They are equal if it is known exactly.
type Bounds struct{ Lower, Upper rat.Rat }

// A Size is that of the product, or of the model if a table was swept.
type Size struct {
	States      int   `json:"states"`
	Choices     int   `json:"choices"`
	Transitions int   `json:"transitions"`
	Cells       int64 `json:"cells,omitempty"` // of the table, over all states
}

// Exact reports whether the bounds are equal.
func (r *Result) Exact() bool {
	return r.Status != Infeasible && r.Lower.Equal(r.Upper) &&
		!slices.ContainsFunc(r.Distribution, func(b Bounds) bool { return !b.Lower.Equal(b.Upper) })
}

// Policy works out a policy that achieves Value. It is not safe for concurrent use.
func (r *Result) Policy(ctx context.Context) (*policy.Policy, error) {
	if r.plan == nil {
		return nil, errors.New("this result has no policy")
	}
	m := meter.New(ctx, r.work.limits)
	p, err := r.plan(m)
	if err != nil {
		return nil, err
	}
	return r.work.unfold(m, p)
}

// Solve answers a question about a model with one initial state. If a limit or
// a deadline stops it after it has bounds, it returns them with the status Limit.
func Solve(ctx context.Context, model mdp.Model, q Question, limits limit.Options) (*Result, error) {
	w, err := newWork(ctx, model, q, limits)
	if err != nil {
		return nil, err
	}
	if q.Objective.kind == distribution && !model.Header().Chain {
		return nil, errors.New("in an mdp the distribution depends on the policy; give --values, one for each bin, to say which is best")
	}
	if q.SubjectTo != nil {
		return w.solveSubjectTo()
	}
	return w.solve()
}

// work is one question about one arena.
type work struct {
	Question
	meter  *meter.Meter
	limits limit.Options
	arena  *arena.Arena

	ranged  *arena.Arena // the one whose range of payoffs has been found
	payoffs Bounds

	under *induced.Model // if set, the arena is this model under a fixed policy
	asked rat.Rat        // the width that was asked for, once a method has needed it
}

func newWork(ctx context.Context, model mdp.Model, q Question, limits limit.Options) (w *work, err error) {
	w = &work{meter: meter.New(ctx, limits), limits: limits}
	if w.Question, err = q.checked(); err != nil {
		return nil, err
	}
	open := arena.Build
	if q.Objective.values != nil && q.SubjectTo == nil {
		open = arena.Open
	}
	w.arena, err = open(w.meter, model, w.Discount)
	return w, err
}

func (w *work) solve() (r *Result, err error) {
	switch kind := w.Objective.kind; kind {
	case cvar:
		if w.Objective.level.Equal(number.One) { // the worst of all outcomes are all outcomes
			mean := *w
			mean.Objective = Expectation()
			if r, err = mean.solve(); err == nil {
				r.work = w
				low, high, err := w.payoffRange()
				if r.Target = high; w.Costs {
					r.Target = low
				}
				return r, err
			}
			return nil, err
		}
		r, err = w.boundRisk(w.tableBudget() / 4)
	case threshold, steps, distribution:
		r, err = w.exactOrElse(w.solveSteps, w.boundSteps)
	case expectation:
		r, err = w.solveExpectation()
	case polyline:
		r, err = w.exactOrElse(w.solvePolyline, w.boundLayers)
	case general:
		r, err = w.boundUtility()
	default:
		r, err = w.boundRisk(w.tableBudget() / 4) // layers get narrow bounds to start from
	}
	if err != nil {
		return nil, err
	}
	r.Status, r.Reason = w.verdict(r.Status, r.Reason, append(slices.Clip(r.Distribution), Bounds{r.Lower, r.Upper})...)
	if r.work, r.Value, r.Warnings = w, r.Lower, w.warnings(); w.minimizes() {
		r.Value = r.Upper
	}
	return r, nil
}

// verdict is the one place that decides whether an answer is OK: it is if all its bounds are within
// epsilon. status and reason say why the method stopped.
func (w *work) verdict(status Status, reason error, bounds ...Bounds) (Status, error) {
	switch {
	case !slices.ContainsFunc(bounds, func(b Bounds) bool { return b.width().Cmp(number.Max(w.asked, w.Epsilon)) > 0 }):
		return OK, nil
	case status != OK:
		return status, reason
	case w.arena.Fixed != nil:
		return Atom, errBoundary
	}
	return Atom, errAtom
}

// exactOrElse is exact where that is promised. Otherwise it still tries, since
// many products are small for any discount, and those get their ties right.
func (w *work) exactOrElse(exact func(*meter.Meter) (*Result, error), bound func() (*Result, error)) (*Result, error) {
	if w.arena.Fixed == nil && w.Epsilon.Sign() == 0 && w.Discount.IsInt() {
		r, err := exact(w.meter)
		return r, offerEpsilon(err)
	}
	if r, err := exact(w.attempt()); !errors.Is(err, meter.ErrBudget) {
		return r, err
	}
	r, err := bound()
	if err == nil && r.Status == Atom && w.arena.Fixed == nil && w.Discount.IsInt() {
		return w.orBounds(r)(exact(w.meter))
	}
	return r, err
}

// orBounds passes a result on, or if a limit prevented it, the bounds already known.
func (w *work) orBounds(known *Result) func(*Result, error) (*Result, error) {
	return func(r *Result, err error) (*Result, error) {
		if isLimit(err) {
			known.Status, known.Reason = Limit, err
			return known, nil
		}
		return r, err
	}
}

// attempt returns a meter for a product that is worth exploring before a sweep.
func (w *work) attempt() *meter.Meter { return w.meter.Within(5000 + 4*int(w.arena.States())) }

func isLimit(err error) bool {
	_, ok := errors.AsType[*limit.Error](err)
	return ok || errors.Is(err, context.DeadlineExceeded)
}

func offerEpsilon(err error) error {
	if isLimit(err) {
		return fmt.Errorf("%w; or give --epsilon, for proven bounds in place of an exact answer", err)
	}
	return err
}

func (w *work) warnings() []string {
	warnings := w.arena.Space.Warnings()
	if w.arena.Monitored == nil && w.arena.Space.Complete() && w.under == nil {
		if x, ok := w.arena.OnlyPayoff(); ok {
			warnings = append(warnings, arena.SamePayoff(x))
		}
	}
	return warnings
}
