// Package explicit writes an MDP or a Markov chain state by state, in exact
// fractions, for other model checkers: as PRISM source, or as Storm's DRN.
package explicit

import (
	"bufio"
	"cmp"
	"fmt"
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/source"
	"categorizer/rat"
)

// A Model is a graph with labels and rewards. Plays start in state 0, and a
// state with no choice gets a self-loop. The rewards in the graph's own
// outcomes are not written.
type Model struct {
	*explore.Graph
	Chain    bool     // a dtmc: no state has two choices
	Comments []string // lines for the top of the file
	Labels   []Label
	Rewards  []Reward

	// Describe, if set, gives a comment on a state in PRISM source.
	Describe func(state int32) string
}

// A Label is a set of states. Its name is an identifier, and neither init nor deadlock.
// DRN has no way to declare an empty one.
type Label struct {
	Name  string
	Holds func(state int32) bool
}

// AddLabel adds the label of the states in which a condition holds.
func (m *Model) AddLabel(name string, holds func(state int32) bool) {
	m.Labels = append(m.Labels, Label{name, holds})
}

// A Reward is earned on leaving a state. Its name is an identifier.
type Reward struct {
	Name string
	Of   func(state int32) rat.Rat
}

type branch struct {
	to          int32
	probability rat.Rat
}

// choices yields the choices of s, each with its targets sorted and distinct.
func (m *Model) choices(s int32, yield func(position int32, branches []branch)) {
	if m.First[s] == m.First[s+1] {
		yield(0, []branch{{s, rat.Int(1)}})
	}
	var branches []branch
	for c := m.First[s]; c < m.First[s+1]; c++ {
		branches = branches[:0]
		for t := m.Start[c]; t < m.Start[c+1]; t++ {
			branches = append(branches, branch{m.To[t], m.Outcome(t).Probability})
		}
		slices.SortFunc(branches, func(a, b branch) int { return cmp.Compare(a.to, b.to) })
		merged := branches[:1]
		for _, b := range branches[1:] {
			if last := &merged[len(merged)-1]; last.to == b.to {
				last.probability = last.probability.Add(b.probability)
			} else {
				merged = append(merged, b)
			}
		}
		yield(c-m.First[s], merged)
	}
}

func (m *Model) writeComments(w *bufio.Writer) {
	for _, line := range m.Comments {
		fmt.Fprintf(w, "// %s\n", source.Printable(line))
	}
}

func (m *Model) kind() string {
	if m.Chain {
		return "dtmc"
	}
	return "mdp"
}
