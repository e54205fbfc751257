package convert

import (
	"fmt"

	"categorizer/internal/explore"
	"categorizer/internal/listing"
	"categorizer/internal/meter"
	"categorizer/limit"
)

// maxCopied bounds the transitions that copies of states may add, as a multiple of the model's and in any case.
// A state with n rewards on its own loop needs n copies with n transitions each.
const (
	maxCopiedFactor = 16
	maxCopied       = 1 << 24
)

// copyTargets makes the targets of each choice differ. Where a random reward gives a choice several transitions to
// one state, which Storm refuses, all but the first lead to copies of that state. Every play earns what it did.
func (w *writer) copyTargets() error {
	old := w.Model
	states := explore.NewSet(1) // pairs of an old state and the number of its copy, with the originals first
	for s := range old.States() {
		states.AddPair(s, 0)
	}
	targets := make([]int32, len(old.To))
	size := int64(len(old.To))
	var rank int32
	w.eachTransition(func(_, c, t int32) {
		rank++
		if t == old.Start[c] || old.To[t] != old.To[t-1] {
			targets[t], rank = old.To[t], 0
			return
		}
		known := states.Len()
		targets[t] = states.AddPair(old.To[t], rank)
		if states.Len() > known {
			size += int64(len(old.Successors(old.To[t])))
		}
	})
	copies := states.Len() - old.States()
	if copies == 0 {
		return nil
	} else if size > min(maxCopiedFactor*int64(len(old.To))+maxCopied, meter.MaxIndex) {
		cause := fmt.Sprintf("the model's random rewards would take %d transitions, which is past the limit", size)
		return &limit.Error{Cause: cause, Advice: "write it as .csv"}
	}
	w.warn(fmt.Sprintf("Storm refuses two transitions of one choice to one state, so a random reward leads to copies "+
		"of its target, which changes no answer; the number of states goes from %d to %d", old.States(), states.Len()))
	origin := func(s int32) int32 {
		original, _ := states.Pair(s)
		return original
	}
	w.Model, _ = tidy(withCopies(old, states.Len(), origin, targets), byTarget) // which sorts the targets again
	w.spellProbabilities()
	return nil
}

// withCopies returns a model of n states, each like its origin, in which the old transitions have new targets.
func withCopies(old *listing.Model, n int32, origin func(int32) int32, targets []int32) *listing.Model {
	m := listing.New()
	m.Numbers, m.Chain, m.Initial = old.Numbers, old.Chain, old.Initial
	m.Valuations.Variables = old.Valuations.Variables
	for _, r := range old.Rewards {
		m.Rewards = append(m.Rewards, &listing.Reward{Name: r.Name})
	}
	copiesOf := map[int32][]int32{}
	for s := range n {
		from := origin(s)
		if from != s {
			copiesOf[from] = append(copiesOf[from], s)
		}
		m.Valuations.Add(old.Valuations.Append(nil, from))
		for c := old.First[from]; c < old.First[from+1]; c++ {
			m.Actions.Set(m.Choices(), old.Actions.At(c))
			for t := old.Start[c]; t < old.Start[c+1]; t++ {
				for i, r := range old.Rewards {
					m.Rewards[i].State.Set(s, r.State.At(from))
					m.Rewards[i].Transition.Set(int32(len(m.To)), r.Step(c, t))
				}
				m.Add(targets[t], old.Label[t])
			}
			m.EndChoice()
		}
		m.EndState()
	}
	widen := func(set listing.States) (wider listing.States) {
		for _, s := range set {
			wider = append(append(wider, s), copiesOf[s]...)
		}
		return listing.Sorted(wider)
	}
	m.Deadlocks = widen(old.Deadlocks)
	for _, l := range old.Labels {
		m.Labels = append(m.Labels, listing.Label{Name: l.Name, States: widen(l.States)})
	}
	return m
}
