package atoms

import (
	"fmt"

	"categorizer/internal/graph"
	"categorizer/internal/product"
	"categorizer/policy"
	"categorizer/solver/internal/exact"
	"categorizer/solver/internal/plan"
)

// The phases of the layers' plan are its steps. The product's memories are numbered from here, above them all.
const firstPhase = 1 << 24

// join returns the plan that follows a solution, and from the leaves that are handed over, the plan after it.
func join(c *product.Truncated, s *exact.Solution, after plan.Plan, handed []bool) plan.Plan {
	both := after
	both.Start = plan.Memory{Phase: firstPhase}
	if node, _ := c.Pair(0); node == graph.None {
		both.Start.Phase = plan.Settled
	}
	both.Keeps = func(phase int32) bool { return phase >= firstPhase }
	both.Describe = func(phase int32) policy.Memory {
		if phase < firstPhase {
			return after.Describe(phase)
		}
		tracked, step := c.Split(phase - firstPhase)
		if step == product.Uncounted {
			return c.Tracker.Name(tracked)
		}
		return policy.Memory{Name: fmt.Sprintf("step %d, %s", step, c.Tracker.Name(tracked).Name)}
	}
	both.Decide = func(node int32, now plan.Memory) []plan.Decision {
		if now.Phase < firstPhase {
			return after.Decide(node, now)
		}
		memory := now.Phase - firstPhase
		i := c.Find(node, memory)
		if i == graph.None || c.Terminal(i) && !handed[c.Leaf(i)] {
			return nil
		} else if c.Terminal(i) {
			return after.Decide(node, plan.Memory{Phase: c.Leaves[c.Leaf(i)].Step})
		}
		position, turn := s.Choose(i, now.Turn)
		on := func(reward int32) plan.Memory {
			return plan.Memory{Phase: firstPhase + c.Next(memory, reward), Turn: turn}
		}
		return []plan.Decision{{Position: position, On: on}}
	}
	return both
}
