// Package rewards gives access to all of a model's reward structures at once. An mdp.Model has one reward on
// each transition, which is all that a solver needs. A file of properties, or a writer of another format, needs more.
package rewards

import (
	"categorizer/mdp"
	"categorizer/rat"
)

// An Itemizer is an expander that can say what each of its model's reward structures pays.
type Itemizer interface {
	mdp.Expander

	// Structures returns the names of the reward structures.
	Structures() []string

	// Itemize is Expand, except that each reward in out is 0. It adds to an empty paid what the structures pay
	// that have the chosen positions.
	Itemize(s mdp.State, chosen []int, out *mdp.Moves, paid *Paid) error
}

// Paid is what some reward structures pay in one state.
type Paid struct {
	State []rat.Rat // for each structure, what it pays for leaving the state
	Steps []rat.Rat // for each transition in turn, what each structure pays beyond that
}

// Reset empties the lists and keeps their memory.
func (p *Paid) Reset() { p.State, p.Steps = p.State[:0], p.Steps[:0] }

// Of returns a new expander of the model. If the model knows of no structures, it has one, which pays each
// transition's reward. That one is called "1", unless the expander has a method Reward that names it.
func Of(m mdp.Model) Itemizer {
	x := m.NewExpander()
	if itemizer, ok := x.(Itemizer); ok {
		return itemizer
	}
	return single{x}
}

type single struct{ mdp.Expander }

func (x single) Structures() []string {
	if named, ok := x.Expander.(interface{ Reward() string }); ok && named.Reward() != "" {
		return []string{named.Reward()}
	}
	return []string{"1"}
}

func (x single) Itemize(s mdp.State, chosen []int, out *mdp.Moves, paid *Paid) error {
	err := x.Expand(s, out)
	for range chosen {
		paid.State = append(paid.State, rat.Rat{})
	}
	for t := range out.Outcomes {
		for range chosen {
			paid.Steps = append(paid.Steps, out.Outcomes[t].Reward)
		}
		out.Outcomes[t].Reward = rat.Rat{}
	}
	return err
}
