package check

import (
	"slices"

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
)

// reward answers an R or a T.
func (c *checker) reward(op *property.Operator, states []int32) (*Answer, error) {
	r := op.Reward
	q := mean(op.Minimize, r.Gamma, r.Horizon)
	v := c.view(states, r.Structure, r.Goal, 1)
	var s *solution
	var err error
	switch {
	case r.Instant:
		class, worth, err := c.stateRewards(r.Structure)
		if err != nil {
			return nil, err
		}
		if s, err = c.askAtEnd(v, class, worth, q); err != nil {
			return nil, err
		}
	case r.Goal != nil:
		if v.Stays, err = c.where(op, r.Goal.Holds); err != nil {
			return nil, err
		}
		v.Stopped = v.Stays
		if slices.ContainsFunc(c.amounts(r.Structure), func(x rat.Rat) bool { return x.Sign() < 0 }) {
			return c.withLosses(op, v, q)
		}
		fallthrough
	default:
		if s, err = c.ask(v, q); err != nil {
			return nil, err
		}
	}
	return s.withPolicy(op, c.source(&r.Structure, r.Goal, r.Goal != nil)), nil
}

// withLosses answers for a reward up to a goal, if it can be negative. The planner takes no cycles that lose
// together with an infinite payoff for a miss. But the graph tells where a miss makes the answer infinite,
// and where no policy can miss.
func (c *checker) withLosses(op *property.Operator, v explore.View, q query.Query) (*Answer, error) {
	_, always := certainties(&v.Graph.MDP, v.Stays, v.Stays, true)
	finite := always
	if op.Minimize {
		_, finite = certainties(&v.Graph.MDP, v.Stays, v.Stays, false)
	}
	a := &Answer{Values: slices.Repeat([]property.Value{{Infinite: 1}}, len(v.Starts)), Engine: "graph"}
	rest := v
	rest.Starts = slices.DeleteFunc(slices.Clone(v.Starts), func(start int32) bool { return !finite[start] })
	if len(rest.Starts) == 0 {
		a.Policy = func(m *meter.Meter) (*policy.Policy, error) { return c.under(m).missingPolicy(op, v) }
		return a, c.meter.Check()
	}
	canMiss := slices.ContainsFunc(rest.Starts, func(start int32) bool { return !always[start] })
	if !canMiss {
		rest.Model = mdp.Until(c.plain, mdp.Goal{Reached: op.Reward.Goal.Holds})
	} else if err := c.refuseLosingCycles(rest); err != nil {
		return nil, err
	}
	s, err := c.ask(rest, q)
	if err != nil {
		return nil, err
	} else if len(v.Starts) == 1 {
		return s.withPolicy(op, c.source(&op.Reward.Structure, op.Reward.Goal, canMiss)), nil
	}
	for i, start := range v.Starts {
		if finite[start] {
			a.Values[i], s.Values = s.Values[0], s.Values[1:]
		}
	}
	a.Engine = s.Engine
	return a, nil
}

// missingPolicy returns the policy that is the least likely to reach the goal of an R.
func (c *checker) missingPolicy(op *property.Operator, v explore.View) (*policy.Policy, error) {
	v.Model = mdp.Until(c.plain, mdp.Goal{Reached: op.Reward.Goal.Holds})
	s, err := c.arrive(v, v.Stays, true, nil)
	if err != nil {
		return nil, err
	}
	probability := &property.Operator{Text: op.Text}
	return s.withPolicy(probability, c.source(nil, op.Reward.Goal, false)).Policy(c.meter)
}

func (c *checker) refuseLosingCycles(v explore.View) error {
	space, _, err := c.Space.Derive(c.meter, v)
	if err != nil {
		return err
	}
	drift, err := arena.On(space, arena.Payoff{Discount: number.One}).Drift()
	if err == nil && drift.Sign < 0 {
		return property.Unsupported("least rewards up to a goal that a policy can miss, " +
			"with negative rewards on cycles, are not supported")
	}
	return err
}

// stateRewards returns the different amounts that a structure pays for a state, and each state's place among them.
func (c *checker) stateRewards(structure int) (class []int32, worth []rat.Rat, err error) {
	class = make([]int32, c.Space.States())
	if structure == rewards.Steps {
		return class, []rat.Rat{number.One}, nil
	}
	var amounts number.Table
	var moves mdp.Moves
	var paid rewards.Paid
	itemizer, chosen := rewards.Of(c.plain), []int{structure}
	for state := range c.Space.States() {
		moves.Reset()
		paid.Reset()
		if err := itemizer.Itemize(c.Space.State(state), chosen, &moves, &paid); err != nil {
			return nil, nil, err
		} else if err := c.meter.Check(); err != nil {
			return nil, nil, err
		}
		class[state] = amounts.Index(paid.State[0])
	}
	return class, amounts.Values, nil
}
