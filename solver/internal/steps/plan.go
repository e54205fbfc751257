package steps

import (
	"fmt"

	"categorizer/internal/meter"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/plan"
)

// planFor repeats the induction for one amount at the start, and notes its choices.
// The plan counts the steps, and its register has the amount.
func (s *solver) planFor(u utility, start rat.Rat) func(*meter.Meter) (plan.Plan, error) {
	return func(m *meter.Meter) (plan.Plan, error) {
		in := s.newInduction(u)
		found := make([]map[int32][]plan.Decision, *s.Arena.Horizon)
		in.chose = func(y *layer, node int32, positions []int32) {
			if found[in.step] == nil {
				found[in.step] = map[int32][]plan.Decision{}
			}
			switch {
			case u.bends == nil:
				positions = positions[1:]
			case in.step == 0: // there is only one amount
				positions = positions[1+y.find(node, start):][:1]
			}
			found[in.step][node] = decisions(y, node, positions, plan.Memory{Phase: int32(in.step + 1)})
		}
		err := in.run(m, []rat.Rat{start})
		return plan.Plan{
			Register: &policy.Register{Kind: policy.Earned, Start: start, Strict: true},
			Describe: func(step int32) policy.Memory { return policy.Memory{Name: fmt.Sprint("step ", step)} },
			Decide: func(node int32, now plan.Memory) []plan.Decision {
				if int(now.Phase) >= len(found) {
					return nil
				}
				return found[now.Phase][node]
			},
		}, err
	}
}

// decisions joins the neighbouring cells that have the same choice. Each ends where the next cell begins.
func decisions(y *layer, node int32, positions []int32, next plan.Memory) (list []plan.Decision) {
	for i, position := range positions {
		if i+1 == len(positions) {
			list = append(list, plan.Decision{Position: position, Next: next})
		} else if position != positions[i+1] {
			list = append(list, plan.Decision{UpTo: new(y.amount(node, i)), Position: position, Next: next})
		}
	}
	return list
}
