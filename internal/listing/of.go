package listing

import (
	"cmp"
	"errors"
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/rewards"
	"categorizer/mdp"
)

// A Lister is the expander of a model that was read from a listing.
type Lister interface {
	// Listing returns a shallow copy of the listing, and the reward structure that Expand pays.
	Listing() (*Model, *Reward)
}

// Of lists a model with all its reward structures, labels, actions and valuations. A model that was read from
// a listing keeps its states and their numbers. Any other is explored breadth first from its initial states.
func Of(m *meter.Meter, model mdp.Model) (*Model, error) {
	x := rewards.Of(model)
	if lister, ok := x.(Lister); ok {
		list, _ := lister.Listing()
		return list, list.takeStarts(m, model)
	}
	header := model.Header()
	l := &lister{Model: New(), model: model, expander: x, states: explore.NewSet(header.Words), words: header.Words}
	l.Chain = header.Chain
	l.Valuations.Variables = slices.Clone(header.Variables)
	for i, name := range x.Structures() {
		l.Rewards = append(l.Rewards, &Reward{Name: name})
		l.every = append(l.every, i)
	}
	if err := l.explore(m); err != nil {
		return nil, err
	}
	return l.Model, l.addLabels(m, header)
}

// takeStarts gives the copy of a listing the initial states of its model, which mdp.StartIn may have changed.
func (m *Model) takeStarts(meter *meter.Meter, model mdp.Model) error {
	var starts []int32
	err := model.Initial(meter.Context(), func(s mdp.State) error {
		starts = append(starts, int32(s[0]))
		return nil
	})
	m.Initial = Sorted(starts)
	return err
}

type lister struct {
	*Model
	model    mdp.Model
	expander rewards.Itemizer
	states   *explore.Set
	words    int   // of a state
	every    []int // the position of each reward structure
	moves    mdp.Moves
	paid     rewards.Paid
}

func (l *lister) explore(m *meter.Meter) error {
	err := l.model.Initial(m.Context(), func(s mdp.State) error {
		if i := l.states.Add(s); int(i) == len(l.Initial) {
			l.Initial = append(l.Initial, i)
		}
		return m.States("the model", len(l.Initial))
	})
	if err == nil && len(l.Initial) == 0 {
		err = errors.New("the model has no initial state")
	}
	for s := int32(0); err == nil && s < l.states.Len(); s++ {
		err = l.addState(s)
		if err == nil {
			err = m.States("the model", int(l.states.Len()))
		}
		if err == nil {
			err = m.Transitions("the model", len(l.To))
		}
	}
	return err
}

func (l *lister) addState(s int32) error {
	state := l.states.Key(s)
	l.moves.Reset()
	l.paid.Reset()
	if err := l.expander.Itemize(state, l.every, &l.moves, &l.paid); err != nil {
		return err
	}
	actions, err := l.expander.Actions(state)
	if err != nil {
		return err
	}
	l.Valuations.Add(l.model.Values(state))
	if l.moves.Deadlock {
		l.Deadlocks = append(l.Deadlocks, s)
	}
	for i, r := range l.Rewards {
		r.State.Set(s, l.paid.State[i])
	}
	t := 0
	for c, end := range l.moves.Ends {
		l.Actions.Set(l.Choices(), ownName(actions[c]))
		for ; t < end; t++ {
			for i, r := range l.Rewards {
				r.Transition.Set(int32(len(l.To)), l.paid.Steps[t*len(l.Rewards)+i])
			}
			l.Add(l.states.Add(l.moves.Targets[t*l.words:][:l.words]), l.Intern(l.moves.Outcomes[t].Probability))
		}
		l.EndChoice()
	}
	l.EndState()
	return nil
}

// ownName returns the name that the model's source gives an action, and none that a reader has made up.
func ownName(a mdp.Action) string {
	if a.Commands == nil && slices.Contains([]string{"(deadlock)", "(uniform)", "(end)"}, a.Name) {
		return ""
	}
	return a.Name
}

func (l *lister) addLabels(m *meter.Meter, header mdp.Header) error {
	if len(header.Labels) > 0 && len(header.Variables) > 0 && slices.Equal(header.Labels, header.Variables[0].Names) {
		l.labelByName(header.Labels)
		return nil
	}
	for _, name := range header.Labels {
		condition, err := l.model.Condition("label", `"`+name+`"`)
		if err != nil {
			return err
		}
		l.AddLabel(name, func(s int32) (holds bool) {
			if err == nil {
				holds, err = condition(l.states.Key(s))
			}
			return holds
		})
		if err := cmp.Or(err, m.Check()); err != nil {
			return err
		}
	}
	return nil
}

// labelByName is for a table, whose labels are the names of its states.
// To try each of them in each state would take quadratic time.
func (l *lister) labelByName(names []string) {
	for _, name := range names {
		l.Labels = append(l.Labels, Label{Name: name})
	}
	var values []int64
	for s := range l.States() {
		values = l.Valuations.Append(values[:0], s)
		label := &l.Labels[values[0]]
		label.States = append(label.States, s)
	}
}
