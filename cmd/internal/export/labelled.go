package export

import (
	"fmt"
	"slices"
	"strings"

	"categorizer/automaton"
	"categorizer/emit/hoa"
	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/listing"
	"categorizer/mdp"
	"categorizer/rat"
)

// A labelling says what the states of a labelled model tell an automaton.
type labelling struct {
	letters    automaton.Alphabet
	bits       []string // the names of the reward bits, lowest first
	names      []string // of the conditions
	conditions []mdp.Condition

	// late makes a state carry the conditions of the state before it, as it does
	// the reward. An automaton then sees each state together with what it earns.
	late bool
}

// rewardBits returns the whole model, and a labelling with nothing but its rewards.
func (q *Question) rewardBits() (space *explore.Space, l labelling, err error) {
	if space, err = q.wholeModel(); err != nil {
		return nil, l, err
	}
	if l.letters, err = automaton.Letters(space.Letters()); err == nil {
		l.bits, err = hoa.Options{}.Propositions(l.letters.Len())
	}
	return space, l, err
}

// signatures returns which conditions hold in each state, as an index into a list of the distinct answers.
func (l *labelling) signatures(space *explore.Space) (of []int32, distinct *explore.Set, err error) {
	key := make([]uint64, len(l.conditions)/64+1)
	of, distinct = make([]int32, space.States()), explore.NewSet(len(key))
	for s := range space.States() {
		clear(key)
		for i, condition := range l.conditions {
			if holds, err := condition(space.State(s)); err != nil {
				return nil, nil, err
			} else if holds {
				key[i/64] |= 1 << (i % 64)
			}
		}
		of[s] = distinct.Add(key)
	}
	return of, distinct, nil
}

// labelled splits each state by the reward earned on entering it, since Storm
// reads letters from states. The first letter is thus no reward, and is to be skipped.
func (q *Question) labelled(space *explore.Space, l labelling) (*listing.Model, error) {
	signature, distinct, err := l.signatures(space)
	if err != nil {
		return nil, err
	}
	position := make([]uint64, len(space.Rewards.Values))
	for i, reward := range space.Rewards.Values {
		at, _ := l.letters.Index(reward)
		position[i] = uint64(at)
	}
	const state, letter, seen = 0, 1, 2 // the words of a node
	nodes := explore.NewSet(3)
	nodes.Add([]uint64{0, 0, uint64(signature[0])})
	g := &explore.Graph{MDP: graph.New(), Numbers: space.Numbers}
	for i := int32(0); i < nodes.Len(); i++ {
		s := nodes.Key(i)[state]
		for c := space.First[s]; c < space.First[s+1]; c++ {
			for t := space.Start[c]; t < space.Start[c+1]; t++ {
				to := space.To[t]
				node := [...]uint64{uint64(to), position[space.Outcome(t).Reward], uint64(signature[to])}
				if l.late {
					node[seen] = uint64(signature[s])
				}
				g.To, g.Label = append(g.To, nodes.Add(node[:])), append(g.Label, space.Label[t])
			}
			g.EndChoice()
		}
		g.EndState()
		if len(g.To)/32 > q.Whole {
			return nil, fmt.Errorf("the labelled model is %w", ErrTooLarge)
		} else if err := q.Meter.Transitions("the labelled model", len(g.To)); err != nil {
			return nil, err
		}
	}
	letterOf := func(i int32) rat.Rat { return l.letters.At(int(nodes.Key(i)[letter])) }
	m := listing.On(g, q.Model.Header().Chain)
	m.Describe = func(i int32) string {
		if i == 0 {
			return space.Describe(0) + "; the start"
		}
		return fmt.Sprintf("%s; entered with the reward %v", space.Describe(int32(nodes.Key(i)[state])), letterOf(i))
	}
	m.Comments = append(slices.Clip(q.Title),
		"The labels "+strings.Join(l.bits, ", ")+" spell the reward earned on entering a state, lowest bit first,",
		"as its position among "+l.letters.String()+". At the start they are false, and stand for no reward.")
	if l.late && len(l.names) > 0 {
		m.Comments = append(m.Comments, "The other labels are those of the state before, which earned that reward.")
	}
	for bit, name := range l.bits {
		m.AddLabel(name, func(i int32) bool { return hoa.Binary.Holds(bit, int(nodes.Key(i)[letter])) })
	}
	for k, name := range l.names {
		m.AddLabel(name, func(i int32) bool {
			return distinct.Key(int32(nodes.Key(i)[seen]))[k/64]>>(k%64)&1 == 1
		})
	}
	return m, nil
}

// acceptance returns the path formula that the automaton accepts, with each proposition
// bound to the label of its name. DRN cannot declare an empty label.
func acceptance(m *listing.Model, propositions []string) string {
	formula := fmt.Sprintf("HOA: { %q", automatonFile)
	for _, name := range propositions {
		l := m.Labels[slices.IndexFunc(m.Labels, func(l listing.Label) bool { return l.Name == name })]
		bound := "false"
		if len(l.States) > 0 {
			bound = `"` + name + `"`
		}
		formula += fmt.Sprintf(", %q -> %s", name, bound)
	}
	return " [ " + formula + " } ]"
}
