package explore

import (
	"sync"

	"categorizer/internal/number"
	"categorizer/rat"
)

// Numbers stores each distinct outcome once. With several threads the indexes
// vary from run to run, so no result may depend on their order.
type Numbers struct {
	Outcomes []Outcome
	Rewards  number.Table

	mu            sync.Mutex
	probabilities number.Table
	pairs         *Set
}

// An Outcome is a probability and a reward.
type Outcome struct {
	Probability rat.Rat
	Reward      int32 // an index into Rewards
}

// NewNumbers returns an empty store.
func NewNumbers() *Numbers { return &Numbers{pairs: NewSet(1)} }

// Index returns the index in Outcomes of a probability and a reward.
// Calls of Index are safe against one another.
func (n *Numbers) Index(probability, reward rat.Rat) int32 {
	n.mu.Lock()
	defer n.mu.Unlock()
	r := n.Rewards.Index(reward)
	i := n.pairs.AddPair(n.probabilities.Index(probability), r)
	if int(i) == len(n.Outcomes) {
		n.Outcomes = append(n.Outcomes, Outcome{probability, r})
	}
	return i
}

// Reward returns an outcome's reward.
func (n *Numbers) Reward(o *Outcome) rat.Rat { return n.Rewards.Values[o.Reward] }
