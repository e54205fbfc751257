package explore

import (
	"errors"
	"fmt"
	"slices"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/rat"
)

// A checker holds a model to the promises of mdp.Model. Anyone can implement
// that interface, and an answer for a model that breaks them would mean nothing.
type checker struct {
	header mdp.Header
	// summed has lists of outcomes that are known to sum to 1, by a hash of the list.
	// Most models have few such lists, so few fractions are ever added up.
	summed [256][]int32
}

// shape checks all of a state's moves but their numbers.
func (c *checker) shape(moves *mdp.Moves) error {
	choices := len(moves.Ends)
	switch {
	case choices == 0:
		return errors.New("it has no choice")
	case choices > 1 && c.header.Chain:
		return fmt.Errorf("it has %d choices, and the header says that the model is a chain", choices)
	case moves.Ends[choices-1] != len(moves.Outcomes) || moves.Ends[0] < 0 || !slices.IsSorted(moves.Ends):
		return errors.New("its choices do not cover its transitions; call EndChoice after each choice")
	case len(moves.Targets) != len(moves.Outcomes)*c.header.Words:
		return fmt.Errorf("a successor does not have the header's %d words", c.header.Words)
	}
	for i := range moves.Outcomes {
		p := &moves.Outcomes[i].Probability
		if numerator, _, _ := p.Frac64(); numerator <= 0 && p.Sign() <= 0 {
			return fmt.Errorf("a transition has the probability %s, which is not positive", number.Short(*p))
		}
	}
	return nil
}

// sum checks that a choice's probabilities sum to 1. labels has the number of each outcome.
func (c *checker) sum(outcomes []mdp.Outcome, labels []int32) error {
	slot := uint32(0)
	for _, label := range labels {
		slot = slot*31 + uint32(label)
	}
	known := &c.summed[slot%uint32(len(c.summed))]
	if len(labels) > 0 && slices.Equal(*known, labels) {
		return nil
	}
	var sum rat.Rat
	for _, o := range outcomes {
		sum = sum.Add(o.Probability)
		if c.header.Bounded && (o.Reward.Cmp(c.header.MinReward) < 0 || o.Reward.Cmp(c.header.MaxReward) > 0) {
			return fmt.Errorf("the reward %s is outside the header's range, from %s to %s",
				number.Short(o.Reward), number.Short(c.header.MinReward), number.Short(c.header.MaxReward))
		}
	}
	if !sum.Equal(number.One) {
		return fmt.Errorf("the probabilities of a choice sum to %s, not to 1", number.Short(sum))
	}
	*known = append((*known)[:0], labels...)
	return nil
}

// start checks an initial state.
func (c *checker) start(model mdp.Model, state mdp.State) error {
	if len(state) != c.header.Words {
		return fmt.Errorf("the model's initial state has %d words, and its header says %d", len(state), c.header.Words)
	}
	if n := len(model.Values(state)); n != len(c.header.Variables) {
		return fmt.Errorf("the model's initial state has %d values, for %d variables", n, len(c.header.Variables))
	}
	return nil
}
