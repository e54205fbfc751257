package check

import (
	"fmt"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/internal/property"
	"categorizer/policy"
)

// A product pairs the model's states with a memory of the play, so that a formula comes down to reaching a goal.
// A node at which plays go on has the choices and the transitions of its state, in their order.
type product struct {
	explore.View
	goal     []bool
	memory   []int32 // by node
	describe func(memory int32) string

	structure *int            // if the memory depends on rewards, the structure that pays them
	comply    *omega.Strategy // if the formula needs more than the goal, how to go on from there
}

// automaton answers for the plays that an automaton accepts. The goal is where a policy can be sure of that.
// The least probability is 1 less the greatest of being rejected.
func (c *checker) automaton(op *property.Operator, states []int32) (*Answer, error) {
	monitored, err := op.Automaton.MonitorFrom(c.meter, c.Space, states)
	if err != nil {
		return nil, err
	}
	acceptance := monitored.Acceptance
	if op.Negated != op.Minimize {
		if acceptance, err = acceptance.Not(); err != nil {
			return nil, err
		}
	}
	p := &product{View: explore.View{Model: c.plain, Graph: &monitored.Graph, Starts: upTo(int32(len(states)))}}
	if p.comply, err = monitored.Win(c.meter, acceptance); err != nil {
		return nil, err
	}
	p.goal, p.Stays = p.comply.Wins, p.comply.Wins
	p.describe = func(memory int32) string {
		if memory == graph.None {
			return "the automaton has rejected"
		}
		return fmt.Sprint("the automaton is in state ", memory)
	}
	for _, node := range monitored.Nodes {
		p.State, p.memory = append(p.State, node.State), append(p.memory, node.Before)
	}
	a, err := c.solveProduct(p, op, false, nil)
	if err == nil && op.Minimize {
		a.subtractFrom(number.One)
	}
	return a, err
}

func (c *checker) solveProduct(p *product, op *property.Operator, minimize bool, horizon *int) (a *Answer, err error) {
	var s *solution
	if horizon == nil {
		a, err = c.eventually(p.View, p.goal, minimize, op.Bound)
	} else if s, err = c.arrive(p.View, p.goal, minimize, horizon); err == nil {
		a = &s.Answer
	}
	if err == nil && len(p.Starts) == 1 {
		a.Policy = func(m *meter.Meter) (*policy.Policy, error) {
			s, err := c.under(m).arrive(p.View, p.goal, minimize, horizon)
			if err != nil {
				return nil, err
			}
			return c.under(m).productPolicy(p, s, op)
		}
	}
	return a, err
}
