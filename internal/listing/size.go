package listing

import (
	"cmp"
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/rat"
)

// A Size describes the part of a model that its initial states can reach.
type Size struct {
	States, Choices, Initial, Deadlocks int
	Transitions                         int       // those of one choice that have the same target count as one
	Letters                             []rat.Rat // the rewards, sorted
	Warnings                            []string
}

// SizeOf checks and measures a model. One that was read from a listing has been checked, and is not built again.
func SizeOf(m *meter.Meter, model mdp.Model) (Size, error) {
	if lister, ok := model.NewExpander().(Lister); ok {
		list, reward := lister.Listing()
		size := list.size(reward)
		size.Warnings = model.Warnings()
		return size, cmp.Or(m.States("the model", size.States), m.Transitions("the model", size.Transitions))
	}
	space, err := explore.BuildAll(m, model)
	if err != nil {
		return Size{}, err
	}
	return SizeOfSpace(space), nil
}

// SizeOfSpace measures a model that has been built.
func SizeOfSpace(s *explore.Space) Size {
	return Size{
		States: int(s.States()), Choices: int(s.Choices()), Initial: s.Initial, Deadlocks: s.Deadlocks,
		Transitions: s.Transitions(), Letters: s.Letters(), Warnings: s.Warnings(),
	}
}

func (m *Model) size(reward *Reward) Size {
	const start = graph.None - 1
	size := Size{Initial: len(m.Initial)}
	entered := graph.Filled(m.States(), graph.None) // by which choice each state was last reached
	queue := append(make([]int32, 0, m.States()), m.Initial...)
	for _, s := range queue {
		entered[s] = start
	}
	var letters number.Table
	var last rat.Rat
	see := func(x rat.Rat) {
		if x != last || len(letters.Values) == 0 { // a number that is equal in another form is only looked up again
			letters.Index(x)
			last = x
		}
	}
	for ; size.States < len(queue); size.States++ {
		s := queue[size.States]
		if m.IsDeadlock(s) {
			size.Deadlocks++
		}
		if m.IsStuck(s) {
			size.Choices++
			size.Transitions++
			see(reward.State.At(s))
			continue
		}
		for c := m.First[s]; c < m.First[s+1]; c++ {
			size.Choices++
			for t := m.Start[c]; t < m.Start[c+1]; t++ {
				if m.Probability(t).Sign() == 0 {
					continue
				}
				see(reward.Earned(s, c, t))
				to := m.To[t]
				if entered[to] == graph.None {
					queue = append(queue, to)
				}
				if entered[to] != c {
					entered[to] = c
					size.Transitions++
				}
			}
		}
	}
	size.Letters = slices.SortedFunc(slices.Values(letters.Values), rat.Rat.Cmp)
	return size
}
