package listing

import (
	"cmp"
	"slices"

	"categorizer/internal/explore"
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
		if err := list.takeStarts(m, model); err != nil {
			return Size{}, err
		}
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

// size goes through the states in their own order, which is kinder to the cache than that of a search.
func (m *Model) size(reward *Reward) Size {
	size := Size{Initial: len(m.Initial)}
	possible := make([]bool, len(m.Outcomes))
	for i, o := range m.Outcomes {
		possible[i] = o.Probability.Sign() > 0
	}
	var targets []int32 // of one choice
	var letters number.Table
	// Steps in a row often earn the same amounts, and those need be added up only once.
	last := [3]int32{unpaid - 1}
	for state, reached := range m.reachable(possible) {
		s := int32(state)
		if !reached {
			continue
		}
		size.States++
		if len(m.Deadlocks) > 0 && m.IsDeadlock(s) {
			size.Deadlocks++
		}
		if m.IsStuck(s) {
			size.Choices++
			size.Transitions++
			letters.Index(reward.State.At(s))
			continue
		}
		for c := m.First[s]; c < m.First[s+1]; c++ {
			size.Choices++
			targets = targets[:0]
			for t := m.Start[c]; t < m.Start[c+1]; t++ {
				if !possible[m.Label[t]] {
					continue
				}
				amounts := [3]int32{reward.State.which(s), reward.Choice.which(c), reward.Transition.which(t)}
				if amounts != last {
					letters.Index(reward.Earned(s, c, t))
					last = amounts
				}
				targets = append(targets, m.To[t])
			}
			if len(targets) > 1 {
				targets = Sorted(targets)
			}
			size.Transitions += len(targets)
		}
	}
	size.Letters = slices.SortedFunc(slices.Values(letters.Values), rat.Rat.Cmp)
	return size
}

// reachable marks the states that the initial ones lead to, through the outcomes that are possible.
func (m *Model) reachable(possible []bool) []bool {
	reached := make([]bool, m.States())
	queue := append(make([]int32, 0, m.States()), m.Initial...)
	for _, s := range queue {
		reached[s] = true
	}
	for i := 0; i < len(queue); i++ {
		s := queue[i]
		for t, end := m.Start[m.First[s]], m.Start[m.First[s+1]]; t < end; t++ {
			if to := m.To[t]; !reached[to] && possible[m.Label[t]] {
				reached[to] = true
				queue = append(queue, to)
			}
		}
	}
	return reached
}
