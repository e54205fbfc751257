package entropic

import (
	"fmt"
	"sort"

	"categorizer/internal/meter"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/plan"
)

// A change is a node's choice from one step down to the next change.
type change struct {
	step   int
	choice int32
}

// plan repeats the induction of a point, and notes its choices. The plan counts the steps for as long as
// it differs from the best for the mean. Under a requirement, turning to that may cost the margin.
func (s *solver) plan(m *meter.Meter, p point, margin rat.Rat) (found plan.Plan, err error) {
	a := s.Arena
	in, err := s.newInduction(p.aversion, p.tolerance)
	if err != nil {
		return found, err
	}
	changes, steps := make([][]change, a.States()), 0
	in.chose = func(step int, node, choice int32) {
		if list := changes[node]; len(list) == 0 || list[len(list)-1].choice != choice {
			changes[node] = append(list, change{step, choice})
		}
		if a.Horizon != nil || choice != s.favourite(node) {
			steps = max(steps, step+1)
		}
	}
	if _, err := in.run(m, s.meanTail()); err != nil {
		return found, err
	}
	forMean := plan.ForMean(a, s.mean)
	memory := func(step int) plan.Memory {
		if step == steps && a.Horizon == nil {
			return forMean.Start
		}
		return plan.Memory{Phase: int32(step)}
	}
	found.Start = memory(0)
	found.Describe = func(step int32) policy.Memory { return policy.Memory{Name: fmt.Sprint("step ", step)} }
	found.Decide = func(node int32, now plan.Memory) []plan.Decision {
		step, list := int(now.Phase), changes[node]
		if step < 0 {
			return forMean.Decide(node, now)
		} else if step >= steps {
			return nil
		}
		i := sort.Search(len(list), func(i int) bool { return list[i].step < step }) - 1
		return []plan.Decision{{Position: list[i].choice - a.First[node], Next: memory(step + 1)}}
	}
	if margin.Sign() > 0 {
		found.Handover, err = plan.HandoverStep(a, margin)
	}
	return found, err
}
