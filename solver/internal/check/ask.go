package check

import (
	"strings"

	"categorizer/internal/arena"
	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/internal/query"
	"categorizer/internal/rewards"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/plan"
)

// A solution is the planner's answer for a view.
type solution struct {
	Answer
	problem *engine.Problem
	nodes   []int32 // of the view, for each of the arena's; nil if they are the same
	plan    func(*meter.Meter) (plan.Plan, error)
}

// view returns that of the model itself from some states, in which a structure pays.
// If stop is set, a play stays in those states.
func (c *checker) view(starts []int32, structure int, stop *property.Condition, missed int) explore.View {
	v := explore.View{Model: c.plain, Graph: &c.Space.Graph, Starts: starts}
	v.Reward = func(joint rat.Rat, _, _ int32) rat.Rat { return c.joint.Amount(joint, structure) }
	if stop != nil {
		v.Model = mdp.Until(c.plain, mdp.Goal{Reached: stop.Holds, Missed: missed})
	}
	return v
}

// mean returns the query for the least or the greatest expectation.
func mean(minimize bool, gamma rat.Rat, horizon *int) query.Query {
	return query.Query{Discount: gamma.Inv(), Horizon: horizon, Objective: query.NewExpectation().Objective(), Minimize: minimize}
}

// ask has the planner answer a query on a view. With several starts, the objective must be the expectation.
func (c *checker) ask(v explore.View, q query.Query) (*solution, error) {
	space, nodes, err := c.Space.Derive(c.meter, v)
	if err != nil {
		return nil, err
	}
	p := &engine.Problem{Form: query.Maximized(q), Epsilon: c.epsilon}
	p.Arena = arena.On(space, arena.Payoff{Discount: q.Discount, Horizon: q.Horizon})
	if q.Horizon == nil && q.Discount.Equal(number.One) && p.Kind != query.Expectation {
		if least, _ := space.RewardRange(); least.Sign() < 0 {
			return nil, errNegative
		}
	}
	found, err := c.planner(c.meter, p)
	if err == nil {
		found, err = p.Finish(c.meter, found)
	}
	if err != nil {
		return nil, err
	}
	s := &solution{Answer: Answer{Width: found.Width(), Engine: found.Engine}, problem: p, nodes: nodes, plan: found.Plan}
	s.Values = append(s.Values, property.Value{X: found.Lower, Infinite: found.Infinite})
	for start := int32(1); start < p.Arena.Starts(); start++ {
		x, infinite := found.From(start)
		s.Values = append(s.Values, property.Value{X: x, Infinite: infinite})
	}
	if query.Minimizes(q) {
		s.subtractFrom(rat.Rat{})
	}
	return s, nil
}

const errNegative = property.Unsupported("bounds on a reward that can be negative are not supported")

// subtractFrom replaces each value by x less that value.
func (a *Answer) subtractFrom(x rat.Rat) {
	for i, v := range a.Values {
		a.Values[i] = plus(property.Value{X: v.X.Neg(), Infinite: -v.Infinite}, x.Sub(a.Width))
	}
}

// askAtEnd is ask for the expectation of a number that depends on a play's last node. In a view with no horizon,
// plays must stay wherever it is not 0. Each step earns the change in that number, so those add up to it.
func (c *checker) askAtEnd(v explore.View, class []int32, worth []rat.Rat, q query.Query) (*solution, error) {
	v.Class = class
	v.Reward = func(_ rat.Rat, from, to int32) rat.Rat { return worth[to].Sub(worth[from]) }
	s, err := c.ask(v, q)
	if err != nil {
		return nil, err
	}
	for i, start := range v.Starts {
		s.Values[i] = plus(s.Values[i], worth[class[start]])
	}
	return s, nil
}

// source returns what a policy file says of the question, by which other commands can pose it again.
func (c *checker) source(structure *int, stop *property.Condition, missed bool) (s policy.Source) {
	if structure != nil && *structure != rewards.Steps {
		s.Reward = rewards.Of(c.plain).Structures()[*structure]
	}
	if stop != nil {
		s.Until = stop.Text
	}
	if missed {
		s.IfMissed = "inf"
	}
	return s
}

// withPolicy returns the answer, with the policy of its plan if it has one start.
func (s *solution) withPolicy(op *property.Operator, source policy.Source) *Answer {
	if len(s.Values) > 1 || s.plan == nil {
		return &s.Answer
	}
	s.Policy = func(m *meter.Meter) (*policy.Policy, error) {
		found, err := s.plan(m)
		if err != nil {
			return nil, err
		}
		if op.Reward == nil || op.Reward.Instant { // the values would be those of a reward that the user does not know
			found.Value = nil
		}
		return unfold(m, s.problem.Arena, found, s.problem.PrefersHigh(), op, source)
	}
	return &s.Answer
}

func unfold(
	m *meter.Meter, a *arena.Arena, found plan.Plan, rising bool, op *property.Operator, source policy.Source,
) (*policy.Policy, error) {
	p, err := plan.Unfold(m, a, found, rising)
	if err != nil {
		return nil, err
	}
	p.Objective, p.Source = op.Text, source
	if op.Reward == nil && p.Register == nil {
		rename := strings.NewReplacer("maximise the expectation", playing, "minimise the expectation", playing)
		for i := range p.Memory {
			p.Memory[i].Name = rename.Replace(p.Memory[i].Name)
		}
	}
	return p, nil
}

const playing = "play for the property"
