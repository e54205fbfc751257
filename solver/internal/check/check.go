// Package check answers the properties of PRISM and Storm, by putting each as a query for the planner.
//
// The model is built once. An operator then gets a view of it (explore.View), in which a play stays where
// the operator is decided, and earns what the operator counts:
//
//   - A reward is the expectation of a payoff that a query can name already (reward.go).
//   - A probability is the expectation of a reward of 1 for arriving at the goal, with a horizon for a bound
//     on the steps. Under an upper bound on a reward it is a threshold (until.go), and so has a quantile (quantile.go),
//     which is infinite if the probability tends to the wrong side of its bound (tendency.go).
//   - Any other formula is such an arrival in a product with a counter or an automaton (product.go).
//
// formula.go combines the values of operators, and certain.go finds the probabilities 0 and 1 from the graph alone.
package check

import (
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/property"
	"categorizer/internal/rewards"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// A Planner answers a problem by any engines.
type Planner func(*meter.Meter, *engine.Problem) (*engine.Answer, error)

// A Model is built for some formulas.
type Model struct {
	Space *explore.Space

	plain   mdp.Model
	joint   *rewards.Joint
	planner Planner
	// cut is the only operator, if the space goes no further than the states that decide it.
	cut *property.Operator
}

// Build builds a model with the rewards that the formulas need.
// For a single operator on the initial states, it goes no further than that operator's goal.
func Build(m *meter.Meter, model mdp.Model, formulas []*property.Formula, planner Planner) (*Model, error) {
	var operators []*property.Operator
	var structures []int
	onlyInitial := true
	for _, formula := range formulas {
		formula.Walk(func(f *property.Formula) {
			onlyInitial = onlyInitial && (f.Filter == nil || f.Filter.States == nil)
			if f.Operator != nil {
				operators = append(operators, f.Operator)
				structures = append(structures, structuresOf(f.Operator)...)
			}
		})
	}
	slices.Sort(structures)
	b := &Model{plain: model, joint: rewards.Join(model, slices.Compact(structures)...), planner: planner}
	var built mdp.Model = b.joint
	switch {
	case !onlyInitial:
	case len(operators) == 0:
		built = mdp.Until(built, mdp.Goal{Reached: func(mdp.State) (bool, error) { return true, nil }})
	case len(operators) == 1 && decider(operators[0]) != nil && !dependsOnUnit(operators[0]):
		b.cut = operators[0]
		built = mdp.Until(built, mdp.Goal{Reached: decider(b.cut).Holds})
	}
	var err error
	b.Space, err = explore.BuildAll(m, built)
	return b, err
}

func structuresOf(op *property.Operator) []int {
	switch {
	case op.Reward != nil && !op.Reward.Instant:
		return []int{op.Reward.Structure}
	case op.Until != nil && op.Until.Earned != (property.Interval{}):
		return []int{op.Until.Structure}
	}
	return nil
}

// decider returns the states past which a play does not matter to the operator, or nil if that depends on more.
func decider(op *property.Operator) *property.Condition {
	switch u := op.Until; {
	case op.Reward != nil:
		return op.Reward.Goal
	case u == nil || u.First > 0 || u.Earned.Low != nil:
		return nil
	case u.Hold == nil:
		return &u.Goal
	default:
		either := func(s mdp.State) (bool, error) {
			if reached, err := u.Goal.Holds(s); reached || err != nil {
				return reached, err
			}
			holds, err := u.Hold.Holds(s)
			return !holds, err
		}
		return &property.Condition{Holds: either, Text: "(" + u.Goal.Text + ") | !(" + u.Hold.Text + ")"}
	}
}

// An Answer has a formula's value in each of some states.
type Answer struct {
	Values []property.Value
	// Width is 0 unless there is one value, which is then a lower bound. The upper bound is that much more.
	Width rat.Rat

	Engine string
	// Policy is set for one operator in one state.
	Policy func(*meter.Meter) (*policy.Policy, error)
}

// A checker answers one formula.
type checker struct {
	*Model
	meter   *meter.Meter
	epsilon rat.Rat
	known   map[asked]*Answer
	initial []int32
	drawn   []int32 // a copy of initial that stands for the start as it is drawn, if it is
	all     []int32 // once a filter needs them
}

// Check returns the value of one of the model's formulas in its initial states. If that is one number, it
// must be the same in all of them. A truth value must hold in all. An epsilon above 0 allows bounds.
func (b *Model) Check(m *meter.Meter, f *property.Formula, epsilon rat.Rat) (*Answer, error) {
	c := &checker{Model: b, meter: m, known: map[asked]*Answer{}, initial: upTo(int32(b.Space.Initial))}
	if b.plain.Header().StartProbabilities != nil {
		return c.fromDrawnStart(f)
	}
	if len(c.initial) > 1 {
		summary := property.Values
		if f.Bool {
			summary = property.ForAll
		}
		return c.filter(&property.Filter{Summary: summary, Of: f})
	}
	for f.Filter != nil && f.Filter.States == nil { // any summary of one value is that value
		f = f.Filter.Of
	}
	if f.Operator != nil && !f.Operator.Quantile {
		c.epsilon = epsilon
	}
	return c.formula(f, c.initial)
}

func upTo(n int32) []int32 {
	list := make([]int32, n)
	for i := range list {
		list[i] = int32(i)
	}
	return list
}

// where returns the states of a set that is part of the operator's decider. In a space that is cut for it,
// a state from which plays go on is known to be none of them.
func (c *checker) where(op *property.Operator, holds mdp.Condition) ([]bool, error) {
	if c.cut == op {
		return c.Space.Where(c.meter, holds, c.Space.Absorbs)
	}
	return c.Space.Where(c.meter, holds, nil)
}

// amounts returns what a structure pays for each of the space's rewards.
func (c *checker) amounts(structure int) []rat.Rat {
	amounts := make([]rat.Rat, len(c.Space.Rewards.Values))
	for i, joint := range c.Space.Rewards.Values {
		amounts[i] = c.joint.Amount(joint, structure)
	}
	return amounts
}
