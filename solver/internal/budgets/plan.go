package budgets

import (
	"fmt"
	"slices"
	"sort"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/plan"
)

// follow returns a strategy's decision for a node of the arena, with the phase to go on in.
func (s *solver) follow(st *strategy, node int32, now plan.Memory, phase int32) plan.Decision {
	if st == nil || s.stopped[node] || st.choice[st.of[node]] == graph.None {
		if s.Arena.Monitored != nil {
			return plan.Decision{Position: plan.AsSettled}
		}
		return plan.Decision{Next: plan.Memory{Phase: phase}}
	}
	position, turn := st.lift(node, st.choice[st.of[node]], now.Turn)
	return plan.Decision{Position: position, Next: plan.Memory{Phase: phase, Turn: turn}}
}

// memoryless returns the plan of a strategy.
func (s *solver) memoryless(st *strategy) plan.Plan {
	phase := plan.Falling
	if s.PrefersHigh() {
		phase = plan.Rising
	}
	return plan.Plan{Start: plan.Memory{Phase: phase}, Decide: func(node int32, now plan.Memory) []plan.Decision {
		return []plan.Decision{s.follow(st, node, now, phase)}
	}}
}

// A change is a node's choice from one remaining budget up.
type change struct {
	budget int64
	choice int32
}

// A budgeting plays by the budget that remains.
type budgeting struct {
	*solver
	grid    *grid
	changes [][]change // by node of the course. Below the first, the tail begins.
	tail    *strategy
}

// planFor repeats the layers up to a budget, and notes their choices. Among equals they take the best for the mean.
func (s *solver) planFor(g *grid, aim goal, budget int64) func(*meter.Meter) (plan.Plan, error) {
	return func(m *meter.Meter) (plan.Plan, error) {
		slope := s.sign
		if !s.PrefersHigh() {
			slope = slope.Neg()
		}
		mean, err := s.slopedTail(m, slope, s.costs)
		if err != nil {
			return plan.Plan{}, err
		}
		l, err := s.newLayers(m, g, aim, budget)
		if err != nil {
			return plan.Plan{}, err
		}
		b := &budgeting{s, g, make([][]change, l.States()), aim.tail.strategy}
		if mean.strategy != nil {
			l.favourite = mean.strategy.choice
		}
		if b.tail == nil && s.Arena.Monitored == nil {
			b.tail = mean.strategy
		}
		l.chose = func(node, choice int32) {
			if list := b.changes[node]; len(list) == 0 || list[len(list)-1].choice != choice {
				b.changes[node] = append(list, change{l.budget - l.nodes[node].spent, choice})
			}
		}
		if _, err := l.reach(m, budget); err != nil {
			return plan.Plan{}, err
		}
		// A register would have the true costs, and a requirement is checked on the graph of the memories.
		if g.doubt.Sign() > 0 || s.Arena.Monitored != nil {
			return b.inMemory(budget), nil
		}
		return b.inRegister(budget), nil
	}
}

// decide returns the decision for a node of the arena and one of its changes, or for -1 the tail's.
func (b *budgeting) decide(node int32, now plan.Memory, i int) plan.Decision {
	if i < 0 || b.stopped[node] {
		return b.follow(b.tail, node, now, 0)
	}
	choice := b.changes[b.course.of[node]][i].choice
	if choice == graph.None { // no play that follows the plan gets here
		return b.follow(nil, node, now, 0)
	}
	position, turn := b.course.lift(node, choice, now.Turn)
	return plan.Decision{Position: position, Next: plan.Memory{Turn: turn}}
}

// inRegister keeps what remains of the target in a register.
func (b *budgeting) inRegister(budget int64) plan.Plan {
	remaining := func(budget int64) rat.Rat { return b.grid.amount(budget).Mul(b.sign) }
	decide := func(node int32, now plan.Memory) (decisions []plan.Decision) {
		changes := b.changes[b.course.of[node]]
		order := make([]int, len(changes)+1) // of the changes, as the register rises
		for k := range order {
			order[k] = k - 1
		}
		if b.sign.Sign() < 0 {
			slices.Reverse(order)
		}
		for k, i := range order {
			d := b.decide(node, now, i)
			switch {
			case k == len(changes):
			case b.sign.Sign() < 0:
				d.UpTo = new(remaining(changes[i].budget))
			default:
				d.UpTo = new(remaining(changes[i+1].budget - 1))
			}
			if n := len(decisions); n > 0 && decisions[n-1].Position == d.Position {
				decisions = decisions[:n-1]
			}
			decisions = append(decisions, d)
		}
		return decisions
	}
	return plan.Plan{
		Register: &policy.Register{Kind: policy.Remaining, Start: remaining(budget)}, Decide: decide,
		Describe: func(int32) policy.Memory { return policy.Memory{Name: "play for the target"} },
	}
}

// inMemory has a phase for each budget from the least that matters upwards, and the phase 0 for the tail.
func (b *budgeting) inMemory(budget int64) plan.Plan {
	least := budget + 1
	for _, changes := range b.changes {
		if len(changes) > 0 {
			least = min(least, changes[0].budget)
		}
	}
	var budgets number.Table
	budgets.Index(rat.Int(least - 1))
	phaseOf := func(budget int64) int32 { return budgets.Index(rat.Int(max(budget, least-1))) }
	decide := func(node int32, now plan.Memory) []plan.Decision {
		left, _ := budgets.Values[now.Phase].Int64()
		changes := b.changes[b.course.of[node]]
		i := sort.Search(len(changes), func(i int) bool { return changes[i].budget > left }) - 1
		d := b.decide(node, now, i)
		if turn := d.Next.Turn; i >= 0 && d.Position != plan.AsSettled {
			d.On = func(reward int32) plan.Memory {
				return plan.Memory{Phase: phaseOf(left - b.grid.costs[reward]), Turn: turn}
			}
		}
		return []plan.Decision{d}
	}
	describe := func(phase int32) policy.Memory {
		if phase == 0 {
			return policy.Memory{Name: "past the target"}
		}
		left := budgets.Values[phase].Mul(b.grid.unit).Mul(b.sign)
		if b.grid.doubt.Sign() > 0 {
			name := fmt.Sprintf("about %s remains (%s units)", number.Decimal(left), budgets.Values[phase])
			return policy.Memory{Name: name}
		}
		return policy.Memory{Name: number.Plain(left) + " remains"}
	}
	return plan.Plan{Start: plan.Memory{Phase: phaseOf(budget)}, Decide: decide, Describe: describe}
}
