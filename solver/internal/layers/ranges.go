package layers

import (
	"slices"

	"categorizer/internal/query"
	"categorizer/solver/internal/plan"
	"categorizer/solver/internal/sweep"
)

// A stair is a choice, and the signed payoff of which a play is still sure if it takes it.
type stair struct {
	choice    int32
	guarantee float64
}

// stairs returns the choices that are better for the mean than the safest, from the best to the worst.
// It leaves out each that guarantees no more than one before it. The guarantees have some room to spare,
// or else plays would gather on the very edge of safety, where no bounds could tell on which side they are.
func stairs(model *sweep.Model, node int32, d sweep.Direction) (list []stair) {
	choices, _ := model.ByMean(node, d)
	room := float64(model.Deviation.About / 8)
	for _, c := range choices[:slices.Index(choices, model.Sure[d].Choice[node])] {
		s := stair{c, min(model.Guarantee(c, d), model.Sure[d].Lower[node]) - room}
		if len(list) == 0 || s.guarantee > list[len(list)-1].guarantee {
			list = append(list, s)
		}
	}
	return list
}

// tidy drops each decision whose range is empty, and joins neighbours that are the same.
func tidy(decisions []plan.Decision) (kept []plan.Decision) {
	for _, d := range decisions {
		switch n := len(kept); {
		case n > 0 && d.UpTo != nil && d.UpTo.Cmp(*kept[n-1].UpTo) <= 0:
		case n > 0 && d.Position == kept[n-1].Position && d.Next == kept[n-1].Next:
			kept[n-1].UpTo = d.UpTo
		default:
			kept = append(kept, d)
		}
	}
	return kept
}

// mirrored turns decisions on minus the register into decisions on the register.
func mirrored(decisions []plan.Decision) []plan.Decision {
	slices.Reverse(decisions)
	for i := range decisions { // each now ends where it began
		decisions[i].UpTo = nil
		if i+1 < len(decisions) {
			decisions[i].UpTo = new(decisions[i+1].UpTo.Neg())
		}
	}
	return decisions
}

func sideOf(d sweep.Direction) query.Side { return query.Side{Below: d == sweep.Down} }
