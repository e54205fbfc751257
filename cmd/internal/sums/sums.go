// Package sums reads off a model's graph what its plain sums and its sums up to a horizon can be.
//
// Range gives the least and the greatest payoff. Fates tell a simulation or a plot when a play with no discount
// need not be followed further: it will earn nothing more, or its payoff is infinite with probability 1.
package sums

import (
	"slices"

	"categorizer/internal/arena"
	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/number"
)

// A total is a complete space whose payoff is the plain sum of all steps.
type total struct {
	*explore.Space
	reverse *graph.Reverse
	drift   int    // the sign of the rewards on cycles
	missed  int    // as in mdp.Goal
	stopped []bool // the states at the goal or past it; set only if missed is not 0
}

// newTotal fails if the cycles have rewards of both signs.
func newTotal(space *explore.Space) (*total, error) {
	drift, err := arena.On(space, arena.Payoff{Discount: number.One}).Drift()
	if err != nil {
		return nil, err
	}
	header := space.Model.Header()
	t := &total{Space: space, reverse: space.Reversed(), drift: drift.Sign, missed: header.Missed}
	if t.missed == 0 {
		return t, nil
	}
	t.stopped = make([]bool, space.States())
	for s := range space.States() {
		if t.stopped[s], err = header.Stopped(space.State(s)); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// earns reports whether a choice can give a reward of that sign.
func (t *total) earns(choice int32, sign int) bool {
	for i := t.Start[choice]; i < t.Start[choice+1]; i++ {
		if t.Reward(t.Outcome(i)).Sign() == sign {
			return true
		}
	}
	return false
}

func (t *total) isFree(choice int32) bool { return !t.earns(choice, 1) && !t.earns(choice, -1) }

// ends returns the states in which a play that takes only allowed choices can be over, with a finite payoff.
// Those are the goal's if missing it is infinite, and otherwise those of the end components that earn nothing.
func (t *total) ends(allowed []bool) []bool {
	if t.missed != 0 {
		return t.stopped
	}
	free := slices.Clone(allowed)
	for c := range t.Choices() {
		free[c] = free[c] && t.isFree(c)
	}
	ends := make([]bool, t.States())
	for s, component := range t.reverse.EndComponents(free).Of {
		ends[s] = component != graph.None
	}
	return ends
}

// endless returns the sign of the infinite payoff of a play that is never over.
func (t *total) endless() int {
	if t.missed != 0 {
		return t.missed
	}
	return t.drift
}
