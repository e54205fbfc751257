package crosscheck

import (
	"iter"
	"slices"
	"strings"

	"categorizer/mdp"
	"categorizer/rat"
)

// knownDifference returns a way in which Storm departs from PRISM that explains what it found, or "".
// It is not enough that the file has such a construct: a reachable state must depend on it.
func (r *run) knownDifference(claim *Claim, ours *reading, sameStates bool, theirs rat.Rat) (string, error) {
	if sameStates && ours.space.Deadlocks > 0 {
		expectation, err := r.expectation(claim, unpaidDeadlocks{ours.started})
		if err != nil {
			return "", err
		}
		if ours.near(expectation, theirs) {
			return "gives a deadlock no reward, which accounts for the difference", nil
		}
	}
	isRescaling := func(warning string) bool { return strings.Contains(warning, "rescaled") }
	if sameStates && slices.ContainsFunc(ours.whole.Warnings(), isRescaling) {
		return "does not rescale probabilities that sum to nearly 1", nil
	}
	pitfalls := ours.whole.NewExpander().(pitfallFinder).Pitfalls(func(yield func(mdp.State) bool) {
		for s := range ours.space.States() {
			if r.ctx.Err() != nil || !yield(ours.space.State(s)) {
				return
			}
		}
	})
	if len(pitfalls) == 0 {
		return "", nil
	}
	return "may differ on " + strings.Join(pitfalls, ", and on "), nil
}

// A pitfallFinder names the places where another checker may find a different value in one of the states.
// The expander of a PRISM model is one.
type pitfallFinder interface {
	Pitfalls(states iter.Seq[mdp.State]) []string
}

// unpaidDeadlocks is a model as Storm reads it: a deadlock earns nothing.
type unpaidDeadlocks struct{ mdp.Model }

func (m unpaidDeadlocks) Header() mdp.Header {
	header := m.Model.Header()
	header.Bounded = false // 0 may lie outside the model's own range of rewards
	return header
}

func (m unpaidDeadlocks) NewExpander() mdp.Expander { return unpaidExpander{m.Model.NewExpander()} }

type unpaidExpander struct{ mdp.Expander }

func (x unpaidExpander) Expand(s mdp.State, out *mdp.Moves) error {
	err := x.Expander.Expand(s, out)
	if out.Deadlock {
		out.Outcomes[0].Reward = rat.Rat{}
	}
	return err
}
