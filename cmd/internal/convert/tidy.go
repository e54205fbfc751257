package convert

import (
	"cmp"
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/listing"
	"categorizer/internal/number"
	"categorizer/rat"
)

// A grain is the finest thing to which a format can give a reward.
type grain int

const (
	byChoice     grain = iota
	byTarget           // a choice has one transition to each target, with a reward of its own
	byTransition       // a choice may have several transitions to one target, with different rewards
)

// A tidier copies a model into the form that the formats share.
type tidier struct {
	from, to *listing.Model
	grain    grain
	varies   []bool // for each reward structure, that it pays differently for the transitions of some choice
	averaged []bool // and that the copy has lost some of that
	interned []int32
	order    []int32 // the transitions of one choice
}

// tidy returns a copy of a model in which every state has a choice, and the transitions of a choice are possible,
// sorted and as few as the grain allows. Each reward structure has amounts for choices or for transitions, not both.
// Where rewards differ within the grain they become their mean, and tidy returns the names of those structures.
func tidy(m *listing.Model, g grain) (tidied *listing.Model, averaged []string) {
	t := newTidier(m, g)
	for s := range m.States() {
		if m.IsStuck(s) {
			t.to.Add(s, t.to.Intern(number.One))
			t.to.EndChoice()
		} else {
			for c := m.First[s]; c < m.First[s+1]; c++ {
				t.addChoice(c)
			}
		}
		t.to.EndState()
	}
	for i, r := range m.Rewards {
		if t.averaged[i] {
			averaged = append(averaged, r.Name)
		}
	}
	return t.to, averaged
}

func newTidier(m *listing.Model, g grain) *tidier {
	to := *m
	to.Graph, to.Actions, to.Rewards = listing.New().Graph, listing.Actions{}, nil
	to.Labels = slices.Clone(m.Labels)
	to.Valuations.Variables = slices.Clone(m.Valuations.Variables)
	t := &tidier{from: m, to: &to, grain: g, averaged: make([]bool, len(m.Rewards))}
	t.interned = graph.Filled(int32(len(m.Outcomes)), graph.None)
	for _, r := range m.Rewards {
		to.Rewards = append(to.Rewards, &listing.Reward{Name: r.Name, State: r.State})
		varies := false
		for c := int32(0); c < m.Choices() && !varies && len(r.Transition.Index) > 0; c++ {
			varies = differ(&r.Transition, t.possible(c))
		}
		t.varies = append(t.varies, varies)
	}
	return t
}

// possible returns the transitions of a choice whose probability is not 0, until it is called again.
func (t *tidier) possible(c int32) []int32 {
	t.order = t.order[:0]
	for i := t.from.Start[c]; i < t.from.Start[c+1]; i++ {
		if t.from.Probability(i).Sign() > 0 {
			t.order = append(t.order, i)
		}
	}
	return t.order
}

func differ(amounts *listing.Amounts, transitions []int32) bool {
	other := func(i int32) bool { return !amounts.At(i).Equal(amounts.At(transitions[0])) }
	return slices.ContainsFunc(transitions, other)
}

// onChoices reports whether a structure's amounts go on the choices of the copy.
func (t *tidier) onChoices(structure int) bool { return t.grain == byChoice || !t.varies[structure] }

func (t *tidier) addChoice(c int32) {
	transitions := t.possible(c)
	slices.SortFunc(transitions, t.compare)
	t.to.Actions.Set(t.to.Choices(), t.from.Actions.At(c))
	for k, r := range t.to.Rewards {
		if t.onChoices(k) {
			r.Choice.Set(t.to.Choices(), t.mean(k, c, transitions))
		}
	}
	for len(transitions) > 0 {
		n := 1
		for n < len(transitions) && t.compare(transitions[0], transitions[n]) == 0 {
			n++
		}
		for k, r := range t.to.Rewards {
			if !t.onChoices(k) {
				r.Transition.Set(int32(len(t.to.To)), t.mean(k, c, transitions[:n]))
			}
		}
		t.to.Add(t.from.To[transitions[0]], t.total(transitions[:n]))
		transitions = transitions[n:]
	}
	t.to.EndChoice()
}

// compare orders the transitions of a choice. Those that it finds equal become one.
func (t *tidier) compare(i, j int32) int {
	order := cmp.Compare(t.from.To[i], t.from.To[j])
	for k := 0; order == 0 && t.grain == byTransition && k < len(t.varies); k++ {
		amounts := &t.from.Rewards[k].Transition
		order = amounts.At(i).Cmp(amounts.At(j))
	}
	return order
}

// total returns the probability of some transitions, as the copy has interned it.
func (t *tidier) total(transitions []int32) int32 {
	if len(transitions) > 1 {
		var sum rat.Rat
		for _, i := range transitions {
			sum = sum.Add(t.from.Probability(i))
		}
		return t.to.Intern(sum)
	}
	interned := &t.interned[t.from.Label[transitions[0]]]
	if *interned == graph.None {
		*interned = t.to.Intern(t.from.Probability(transitions[0]))
	}
	return *interned
}

// mean returns what a structure is expected to pay for choice c, given that it takes one of the transitions.
func (t *tidier) mean(structure int, c int32, transitions []int32) rat.Rat {
	r := t.from.Rewards[structure]
	if !t.varies[structure] || !differ(&r.Transition, transitions) {
		return r.Step(c, transitions[0])
	}
	t.averaged[structure] = true
	var sum, weight rat.Rat
	for _, i := range transitions {
		sum = sum.Add(t.from.Probability(i).Mul(r.Transition.At(i)))
		weight = weight.Add(t.from.Probability(i))
	}
	return r.Choice.At(c).Add(sum.Quo(weight))
}
