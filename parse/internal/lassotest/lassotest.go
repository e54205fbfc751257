// Package lassotest lets tests run an automaton on a word that ends in a cycle.
package lassotest

import (
	"slices"

	"categorizer/internal/omega"
)

// Accepts reports whether a accepts the prefix followed by the cycle for ever.
func Accepts(a *omega.Automaton, prefix, cycle []uint64) bool {
	state := a.Start
	run := func(word []uint64) (seen omega.Marks) {
		for i := 0; i < len(word) && state >= 0; i++ {
			var marks omega.Marks
			state, marks = a.Step(state, word[i])
			seen |= marks
		}
		return seen
	}
	run(prefix)
	var starts []int32
	var rounds []omega.Marks
	for !slices.Contains(starts, state) {
		starts = append(starts, state)
		rounds = append(rounds, run(cycle))
	}
	var seen omega.Marks
	for _, marks := range rounds[slices.Index(starts, state):] {
		seen |= marks
	}
	met := func(t omega.Term) bool { return seen&t.Fin == 0 && seen&t.Inf == t.Inf }
	return state >= 0 && slices.ContainsFunc(a.Acceptance, met)
}
