package check

import (
	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/internal/rewards"
	"categorizer/mdp"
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
		fallthrough
	default:
		if s, err = c.ask(v, q); err != nil {
			return nil, err
		}
	}
	return s.withPolicy(op, c.source(&r.Structure, r.Goal, r.Goal != nil)), nil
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
