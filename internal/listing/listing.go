// Package listing is the one form in memory of a model that lists its states. The readers of DRN, UMB and
// PRISM's explicit files fill it in, [Of] makes it from any other model, and every writer of a model takes it.
package listing

import (
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/rat"
)

// MaxSize bounds the bytes of a text that lists a model, and of an archive before it is unpacked.
// It is room for about ten million states, and keeps every count and offset within an int32.
const MaxSize = 1 << 30

// A Model is a graph with probabilities, and what is said of its states and choices.
//
// A state with no transition stays where it is. The transitions of a choice may be in any order, repeat a target,
// and have the probability 0. The rewards in the graph's own outcomes mean nothing.
type Model struct {
	*explore.Graph
	Chain      bool // a dtmc: no state has two choices
	Initial    States
	Deadlocks  States // in which the source had nothing enabled, whether or not a loop has been added
	Labels     []Label
	Rewards    []*Reward
	Actions    Actions
	Valuations Valuations

	Comments []string                 // lines for the top of a file
	Describe func(state int32) string // if set, a comment on each state
}

// New returns a model with no states, to be filled in through Add, EndChoice and EndState.
func New() *Model {
	return &Model{Graph: &explore.Graph{MDP: graph.New(), Numbers: explore.NewNumbers()}}
}

// On returns the model of a graph whose plays start in state 0.
func On(g *explore.Graph, chain bool) *Model {
	return &Model{Graph: g, Chain: chain, Initial: States{0}}
}

// Intern returns the number by which Add and Graph.Label know a probability.
func (m *Model) Intern(probability rat.Rat) int32 { return m.Index(probability, rat.Rat{}) }

// Add adds a transition to the current choice, with a probability that Intern has numbered.
func (m *Model) Add(to, probability int32) {
	m.To = append(m.To, to)
	m.Label = append(m.Label, probability)
}

// Probability returns that of transition t.
func (m *Model) Probability(t int32) rat.Rat { return m.Outcome(t).Probability }

// IsStuck reports whether a state has no transition.
func (m *Model) IsStuck(s int32) bool { return m.Start[m.First[s]] == m.Start[m.First[s+1]] }

// IsLoop reports whether a state's only transition, if it has any, leads back to it.
func (m *Model) IsLoop(s int32) bool {
	successors := m.Successors(s)
	return len(successors) == 0 || len(successors) == 1 && successors[0] == s
}

// IsDeadlock reports whether a state is one of Deadlocks, and has nothing but the loop that it gets for that.
func (m *Model) IsDeadlock(s int32) bool { return m.IsLoop(s) && m.Deadlocks.Has(s) }

// States is a set of states, in increasing order.
type States []int32

// Sorted makes a set of some states, in place.
func Sorted(states []int32) States {
	slices.Sort(states)
	return slices.Compact(states)
}

// Has reports whether s is in the set.
func (set States) Has(s int32) bool {
	_, found := slices.BinarySearch(set, s)
	return found
}

// Where returns the states in which a condition holds.
func (m *Model) Where(holds func(state int32) bool) (set States) {
	for s := range m.States() {
		if holds(s) {
			set = append(set, s)
		}
	}
	return set
}

// A Label is a set of states with a name.
type Label struct {
	Name   string
	States States
}

// AddLabel adds the label of the states in which a condition holds.
func (m *Model) AddLabel(name string, holds func(state int32) bool) {
	m.Labels = append(m.Labels, Label{name, m.Where(holds)})
}

// TakeLabel adds a label as a file gives it, in which init and deadlock are labels like any other.
func (m *Model) TakeLabel(l Label) {
	switch l.Name {
	case "init":
		m.Initial = l.States
	case "deadlock":
		m.Deadlocks = l.States
	default:
		m.Labels = append(m.Labels, l)
	}
}
