package explicit

import (
	"categorizer/internal/listing"
	"categorizer/internal/number"
	"categorizer/internal/rewards"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/rat"
)

// NewExpander implements mdp.Model.
func (m *Model) NewExpander() mdp.Expander { return expander{m} }

// An expander reads from the list. The one word of a state is its number.
type expander struct{ *Model }

// Language implements expr.Speaker.
func (x expander) Language() *expr.Language { return x.language }

// Listing implements listing.Lister.
func (x expander) Listing() (*listing.Model, *listing.Reward) {
	shallow := *x.list
	return &shallow, x.reward
}

// Structures implements rewards.Itemizer.
func (x expander) Structures() []string { return x.Rewards() }

// Expand implements mdp.Expander.
func (x expander) Expand(state mdp.State, out *mdp.Moves) error {
	s := int32(state[0])
	x.expand(s, out, func(c, t int32) rat.Rat { return x.reward.Earned(s, c, t) })
	return nil
}

// Itemize implements rewards.Itemizer.
func (x expander) Itemize(state mdp.State, chosen []int, out *mdp.Moves, paid *rewards.Paid) error {
	for _, i := range chosen {
		paid.State = append(paid.State, x.list.Rewards[i].State.At(int32(state[0])))
	}
	x.expand(int32(state[0]), out, func(c, t int32) rat.Rat {
		for _, i := range chosen {
			paid.Steps = append(paid.Steps, x.list.Rewards[i].Step(c, t))
		}
		return rat.Rat{}
	})
	return nil
}

// expand asks earned for the reward of each transition that it adds.
func (x expander) expand(s int32, out *mdp.Moves, earned func(choice, transition int32) rat.Rat) {
	list := x.list
	out.Deadlock = list.IsDeadlock(s)
	if list.IsStuck(s) {
		// The loop is no choice and no transition of the file, and the amounts past the last are 0.
		out.Add(mdp.State{uint64(s)}, number.One, earned(list.Choices(), int32(len(list.To))))
		out.EndChoice()
		return
	}
	for c := list.First[s]; c < list.First[s+1]; c++ {
		for t := list.Start[c]; t < list.Start[c+1]; t++ {
			if p := list.Probability(t); p.Sign() > 0 {
				out.Targets = append(out.Targets, uint64(list.To[t]))
				out.Outcomes = append(out.Outcomes, mdp.Outcome{Probability: p, Reward: earned(c, t)})
			}
		}
		out.EndChoice()
	}
}

// Actions implements mdp.Expander. A choice may have no name, or the name of another, so each also has its
// position among the state's choices, in the form of a command.
func (x expander) Actions(state mdp.State) ([]mdp.Action, error) {
	s := int32(state[0])
	if x.list.IsStuck(s) {
		return []mdp.Action{{Name: "(deadlock)"}}, nil
	}
	var actions []mdp.Action
	for c := x.list.First[s]; c < x.list.First[s+1]; c++ {
		place := mdp.Command{Module: "choice", Index: len(actions) + 1}
		actions = append(actions, mdp.Action{Name: x.list.Actions.At(c), Commands: []mdp.Command{place}})
	}
	return actions, nil
}
