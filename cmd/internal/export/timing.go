package export

import (
	"slices"

	"categorizer/internal/omega"
)

// A Timing says which reward an automaton reads together with the labels of state i.
type Timing string

const (
	// Step gives it the reward of step i, which leaves that state.
	Step Timing = "step"
	// Entry gives it the reward earned on entering that state. In the first letter every reward bit is false.
	Entry Timing = "entry"
)

// Meaning describes the timing to a reader of the files.
func (t Timing) Meaning() string {
	if t == Step {
		return "each letter has a state's labels and the reward of the step that leaves it"
	}
	return "each letter has a state's labels and the reward earned on entering it"
}

// rewardAtoms returns the propositions of a that are reward bits, as a mask on its letters.
func (l *labelling) rewardAtoms(a *omega.Automaton) (mask uint64) {
	for i, name := range a.Atoms {
		if slices.Contains(l.bits, name) {
			mask |= 1 << i
		}
	}
	return mask
}

// timingMatters is false if the automaton reads the same word under both timings:
// it has no reward bit, or the model has one reward, whose bits are all false.
func (l *labelling) timingMatters(a *omega.Automaton) bool {
	return l.rewardAtoms(a) != 0 && l.letters.Len() > 1
}

// guessTiming tells an automaton made from cat2hoa's, which reads a reward at
// once, from one made from an exported automaton, which ignores the first letter.
func (l *labelling) guessTiming(a *omega.Automaton, patterns []uint64) Timing {
	rewards := l.rewardAtoms(a)
	for _, pattern := range patterns {
		with, _ := a.Step(a.Start, pattern)
		without, _ := a.Step(a.Start, pattern&^rewards)
		if with != without {
			return Step
		}
	}
	return Entry
}
