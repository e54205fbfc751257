package check

import (
	"fmt"

	"categorizer/internal/arena"
	"categorizer/internal/explore"
	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/internal/rewards"
	"categorizer/policy"
	"categorizer/solver/internal/plan"
)

// A phase is a memory of the policy for a product: the product's own, and that of the solution's plan.
type phase struct {
	memory int32
	inner  plan.Memory
}

// productPolicy turns a solution on the product into a policy on the model, which keeps the product's memory.
func (c *checker) productPolicy(p *product, s *solution, op *property.Operator) (*policy.Policy, error) {
	inner, err := s.plan(c.meter)
	if err != nil {
		return nil, err
	}
	structure := rewards.Steps
	if p.structure != nil {
		structure = *p.structure
	}
	space, states, err := c.Space.Derive(c.meter, c.view(p.State[:1], structure, nil, 0))
	if err != nil {
		return nil, err
	}
	f := &follower{product: p, inner: inner, space: space, states: states, numbers: map[phase]int32{}}
	f.index(s.nodes)
	outer := plan.Plan{Start: f.number(phase{p.memory[0], inner.Start}), Decide: f.decide}
	outer.Describe = func(number int32) policy.Memory {
		name := p.describe(f.phases[number].memory)
		if s.problem.Arena.Horizon != nil {
			name = fmt.Sprintf("step %d, %s", f.phases[number].inner.Phase, name)
		} else if turn := f.phases[number].inner.Turn; turn > 0 {
			name += fmt.Sprint(", turn ", turn)
		}
		return policy.Memory{Name: name}
	}
	a := arena.On(space, arena.Payoff{Discount: number.One})
	return unfold(c.meter, a, outer, true, op, c.source(p.structure, nil, false))
}

// A follower plays on the model as a plan does on a product.
type follower struct {
	*product
	inner  plan.Plan
	space  *explore.Space // on which the policy plays
	states []int32        // the model's state for each of that space's, or nil

	nodes   *explore.Set // the product's, by their state and memory
	solved  []int32      // for each of those, the node of the inner plan
	phases  []phase
	numbers map[phase]int32
}

func (f *follower) index(solved []int32) {
	f.nodes, f.solved = explore.NewSet(1), make([]int32, len(f.State))
	for node, state := range f.State {
		f.nodes.AddPair(state, f.memory[node])
	}
	for own, node := range solved {
		f.solved[node] = int32(own)
	}
}

func (f *follower) number(p phase) plan.Memory {
	if _, known := f.numbers[p]; !known {
		f.numbers[p], f.phases = int32(len(f.phases)), append(f.phases, p)
	}
	return plan.Memory{Phase: f.numbers[p]}
}

func (f *follower) decide(own int32, now plan.Memory) []plan.Decision {
	state, at := own, f.phases[now.Phase]
	if f.states != nil {
		state = f.states[own]
	}
	node := f.nodes.FindPair(state, at.memory)
	var position int32
	switch {
	case f.goal[node] && f.comply != nil:
		position, at.inner.Turn = f.comply.Choose(node, at.inner.Turn)
		position -= f.Graph.First[node]
	case f.Stays[node]:
		return nil
	default:
		decisions := f.inner.Decide(f.solved[node], at.inner)
		if decisions == nil {
			return nil
		}
		position, at.inner = decisions[0].Position, decisions[0].Next
	}
	targets := f.Graph.Targets(f.Graph.First[node] + position)
	d := plan.Decision{Position: position, Next: f.number(phase{f.memory[targets[0]], at.inner})}
	if f.structure != nil && *f.structure != rewards.Steps {
		first := f.space.Start[f.space.First[own]+position]
		d.On = func(reward int32) plan.Memory {
			t := first
			for f.space.Outcome(t).Reward != reward {
				t++
			}
			return f.number(phase{f.memory[targets[t-first]], at.inner})
		}
	}
	return []plan.Decision{d}
}
