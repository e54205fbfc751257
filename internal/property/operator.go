package property

import (
	"categorizer/internal/omega"
	"categorizer/mdp"
	"categorizer/rat"
)

// An Operator is the least or the greatest value, over all policies, of a probability or an expected reward.
// One of Until, Automaton and Reward is set.
type Operator struct {
	Text     string // as it was written
	Minimize bool

	Until     *Until
	Automaton *omega.Automaton
	Negated   bool // the probability is that of the plays that do not satisfy the Until or the Automaton
	Reward    *Reward

	// Bound, if set, makes the operator a truth value.
	Bound *Bound
	// Quantile says that the one end of Until.Earned is unknown. The value is the amount at which Bound
	// changes from false to true, or from true to false.
	Quantile bool
}

// A Bound is one end of an interval.
type Bound struct {
	At     rat.Rat
	Upper  bool
	Strict bool
}

// Admits reports whether a value is on the right side of the bound. A nil bound admits all.
func (b *Bound) Admits(v Value) bool {
	if b == nil {
		return true
	}
	order := v.Cmp(Value{X: b.At})
	return order == 0 && !b.Strict || order != 0 && order < 0 == b.Upper
}

// An Interval has the numbers between its ends. A nil end is no limit.
type Interval struct{ Low, High *Bound }

// A Condition is a set of states.
type Condition struct {
	Holds mdp.Condition
	Text  string // in PRISM's syntax
}

// An Until holds for a play that is in the Goal at some step, and in Hold at each step before that one.
// The step must be from First to Last, and what the play has earned by then must lie in Earned.
type Until struct {
	Hold *Condition // nil for all states
	Goal Condition

	First int
	Last  *int // no less than First, or nil if there is no last step

	Earned    Interval
	Structure int // that earns it; see package rewards
}

// A Reward is the payoff of a play.
type Reward struct {
	Structure int // see package rewards

	Goal    *Condition // if set, it ends the earning, and a play that misses it has an infinite payoff
	Horizon *int       // if set, the number of steps that earn
	Gamma   rat.Rat    // the discount factor
	// Instant says that the payoff is just the reward of the state at the Horizon.
	Instant bool
}
