package solver

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/atoms"
	"categorizer/solver/internal/bisection"
	"categorizer/solver/internal/budgets"
	"categorizer/solver/internal/dual"
	"categorizer/solver/internal/enclosure"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/entropic"
	"categorizer/solver/internal/exact"
	"categorizer/solver/internal/forward"
	"categorizer/solver/internal/iteration"
	"categorizer/solver/internal/layers"
	"categorizer/solver/internal/parts"
	"categorizer/solver/internal/plateau"
	"categorizer/solver/internal/steps"
)

// A row of the planner says when an engine runs, and with what budget.
type row struct {
	engine engine.Engine
	when   func(*engine.Problem) bool
	budget func(*engine.Problem) int // in states of a product; 0 is no budget
}

// The planner has a table for each kind of payoff. It is read from the top, past the engines that refuse the
// problem, until the bounds are close enough. Each engine starts from what those before it have proven.

var discountedRows = []row{
	{iteration.Engine{}, largeWithEpsilon, none},
	{exact.Engine{}, exactIsPromised, none},
	{exact.Engine{}, always, small},
	{enclosure.Engine{}, hasFunction, small},
	{layers.Engine{}, always, eager},
	{parts.Engine{}, unless(limited, stalledOnFiniteProduct), none},
	{bisection.Engine{}, hasRegister, none},
	{exact.Engine{}, stalledOnFiniteProduct, whole},
	{atoms.Engine{}, stalled, prefix},
	{enclosure.Engine{}, stalled, whole},
	{plateau.Engine{}, always, large},
	{layers.Engine{}, stalled, none},
}

var horizonRows = []row{
	{iteration.Engine{}, longWithEpsilon, none},
	{steps.Engine{}, isExpectation, none},
	{steps.Engine{}, isThresholdAfterManySteps, none},
	{forward.Engine{}, always, unlessOnLattice},
	{steps.Engine{}, always, unlessOnLattice},
	{layers.Engine{}, always, eager},
	{parts.Engine{}, unless(limited), none},
	{bisection.Engine{}, hasRegister, none},
	{forward.Engine{}, stalled, large},
	{steps.Engine{}, stalled, large},
	{bisection.Engine{}, stalled, none},
	{layers.Engine{}, stalled, none},
}

var totalRows = []row{
	{budgets.Engine{}, always, none},
	{parts.Engine{}, isDistributionOrRegister, none},
}

// These objectives have an engine of their own for every payoff. The first asks the tables above for its parts.
var (
	dualRows     = []row{{dual.Engine{}, always, none}}
	entropicRows = []row{{entropic.Engine{}, always, none}}
)

func ownRows(p *engine.Problem) []row {
	switch p.Kind {
	case query.Constrained, query.BestTail:
		return dualRows
	case query.Entropic, query.EVaR:
		return entropicRows
	}
	return nil
}

func rowsFor(p *engine.Problem) []row {
	switch {
	case ownRows(p) != nil:
		return ownRows(p)
	case p.Arena.IsTotal():
		return totalRows
	case p.Arena.Horizon != nil:
		return horizonRows
	}
	return discountedRows
}

// extraRows go on from an answer that is within the default width, towards engine.Problem.Wish.
var extraRows = []row{
	{exact.Engine{}, isNewAndDiscounted, small},
	{layers.Engine{}, always, eager},
	{parts.Engine{}, isDistributionOrRegister, none},
	{bisection.Engine{}, hasRegister, none},
}

// extraWork is the allowance for those rows, in the meter's units. It takes a second or two.
const extraWork = 1 << 33

func always(*engine.Problem) bool { return true }

func largeWithEpsilon(p *engine.Problem) bool { return p.Epsilon.Sign() > 0 && p.Arena.States() > 2000 }

func longWithEpsilon(p *engine.Problem) bool {
	return p.Epsilon.Sign() > 0 && *p.Arena.Horizon*int(p.Arena.States()) > 2000
}

// exactIsPromised holds where the product is finite and the user has not asked for bounds.
func exactIsPromised(p *engine.Problem) bool {
	finite := p.Arena.Discount.IsInt() || p.Approximate != nil
	return p.Arena.IsDiscounted() && !hasRegister(p) && (p.Kind == query.Expectation || p.Epsilon.Sign() == 0 && finite)
}

func hasFunction(p *engine.Problem) bool { return p.Function != nil && p.Jumps() }

func hasRegister(p *engine.Problem) bool { return p.Arena.Fixed != nil }

func stalled(p *engine.Problem) bool { return errors.Is(p.Stopped, engine.ErrStalled) }

func limited(p *engine.Problem) bool { return engine.IsLimit(p.Stopped) }

func stalledOnFiniteProduct(p *engine.Problem) bool {
	return stalled(p) && p.Arena.Discount.IsInt() && !hasRegister(p)
}

func isNewAndDiscounted(p *engine.Problem) bool { return p.Known == nil && p.Arena.IsDiscounted() }

func isExpectation(p *engine.Problem) bool { return p.Kind == query.Expectation }

// isThresholdAfterManySteps holds where even a Markov chain is best solved backwards, since that leaves out the
// plays whose side of the threshold is settled. A chain that counts the steps has more states than steps,
// and is best followed forwards.
func isThresholdAfterManySteps(p *engine.Problem) bool {
	return p.Kind == query.Threshold && *p.Arena.Horizon > int(p.Arena.States()) && unlessOnLattice(p) == 0
}

func isDistributionOrRegister(p *engine.Problem) bool {
	return p.Kind == query.Distribution || hasRegister(p)
}

func unless(conditions ...func(*engine.Problem) bool) func(*engine.Problem) bool {
	return func(p *engine.Problem) bool {
		return !slices.ContainsFunc(conditions, func(holds func(*engine.Problem) bool) bool { return holds(p) })
	}
}

func none(*engine.Problem) int { return 0 }

// small is for an attempt that costs a moment. Many products are that small for any discount.
func small(p *engine.Problem) int { return 5000*p.Arena.Draws() + 4*int(p.Arena.States()) }

// unlessOnLattice is no budget where a horizon's answer is promised to be exact: with no discount, for rewards
// that are few multiples of one unit.
func unlessOnLattice(p *engine.Problem) int {
	if unit, _ := p.Arena.Unit(1000); unit.Sign() > 0 && p.Arena.Discount.Equal(number.One) && p.Epsilon.Sign() == 0 {
		return 0
	}
	return 4 * small(p)
}

// eager has the layers give up early if they stall, since the rows below may do better.
func eager(*engine.Problem) int { return 1 }

func prefix(*engine.Problem) int { return 20_000 }

func large(*engine.Problem) int { return 300_000 }

// whole is no budget for a product that is sure to be finite.
func whole(p *engine.Problem) int {
	if p.Arena.Discount.IsInt() || p.Kind == query.Expectation {
		return 0
	}
	return large(p)
}

// Engines returns the names that Question.Engine can have.
func Engines() []string {
	var names []string
	for _, r := range slices.Concat(discountedRows, horizonRows, totalRows, dualRows, entropicRows) {
		names = append(names, r.engine.Name())
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// answerBy runs the named engine alone, with the budget of its last row. With no name it follows the table.
func answerBy(m *meter.Meter, p *engine.Problem, name string) (*engine.Answer, error) {
	rows := rowsFor(p)
	p.Planner = func(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) { return runRows(m, p, rowsFor(p)) }
	if name == "" {
		return p.Planner(m, p)
	}
	for _, r := range slices.Backward(rows) {
		if r.engine.Name() != name {
			continue
		}
		if why := r.engine.Refusal(p); why != "" {
			return nil, fmt.Errorf("the engine %q cannot answer this question: %s", name, why)
		}
		answer, err := runRows(m, p, []row{{r.engine, always, r.budget}})
		if answer == nil && errors.Is(err, engine.ErrStalled) {
			err = fmt.Errorf("the engine %q cannot answer this question: its product does not end, or its numbers do not fit; "+
				"leave Question.Engine out", name)
		}
		return answer, err
	}
	if slices.Contains(Engines(), name) {
		return nil, fmt.Errorf("the engine %q cannot answer this question: it is for another kind of payoff or objective", name)
	}
	return nil, fmt.Errorf("Question.Engine must be one of %s, not %.40q", strings.Join(Engines(), ", "), name)
}

// improve spends a fixed amount of work on narrowing bounds that are within the default width already.
// Nothing that stops it is a failure, unless the whole question was cancelled.
func improve(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	width, err := p.Width(m)
	if err != nil {
		return nil, err
	}
	allowance := int64(extraWork)
	if p.Known.Parts != nil { // a curve is for a picture
		allowance /= 8
	}
	m = m.Allowing(allowance)
	if ownRows(p) == nil {
		p.Planner = func(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) { return runRows(m, p, extraRows) }
	}
	for err == nil { // a probability's wish falls as its bounds show how small it is
		var wish rat.Rat
		if wish, err = p.Wish(m); wish.Sign() == 0 || p.Known.Widest().Cmp(wish) <= 0 {
			break
		}
		p.SetWidth(wish)
		p.Stopped = nil
		_, err = p.Planner(m, p)
	}
	if errors.Is(err, context.Canceled) {
		return nil, err
	}
	if reached := p.Known.Widest(); reached.Sign() > 0 {
		p.SetWidth(number.Min(width, reached.Mul(rat.Int(2))))
	}
	return p.Known, nil
}

// runRows runs the rows that apply. Its error is nil exactly if the bounds are as close as the problem
// asks: no engine is trusted on that. Otherwise it returns the best bounds too, if there are any.
func runRows(m *meter.Meter, p *engine.Problem, rows []row) (*engine.Answer, error) {
	for _, r := range rows {
		if r.engine.Refusal(p) != "" || !r.when(p) {
			continue
		}
		budget := r.budget(p)
		answer, err := r.engine.Answer(m.Within(budget), p)
		if answer != nil {
			answer.Engine = r.engine.Name()
		}
		p.Known = engine.Join(p.Known, answer)
		if close, failure := p.IsAnswered(m); close || failure != nil {
			return p.Known, failure
		}
		// Another engine may need less memory.
		roomLeft := engine.IsLimit(err) && m.Context().Err() == nil && !errors.Is(err, engine.ErrNoTime)
		switch {
		case errors.Is(err, meter.ErrBudget), roomLeft && p.Known == nil && budget > 0 && len(rows) > 1:
		case err == nil || errors.Is(err, engine.ErrStalled):
			p.Stopped = engine.ErrStalled
		case roomLeft && p.Known != nil:
			p.Stopped = err
		default:
			return p.Known, err
		}
	}
	if p.Stopped == nil {
		return p.Known, engine.ErrStalled
	}
	return p.Known, p.Stopped
}
