package policy

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"categorizer/internal/number"
	"categorizer/rat"
)

// isRandom reports whether the policy tosses a coin at the start, or draws among rules on the way.
func (p *Policy) isRandom() bool {
	return len(p.Coin) > 0 || slices.ContainsFunc(p.Rules, func(r Rule) bool { return r.Probability != nil })
}

// checkCoin checks that the coin, if there is one, is a distribution over memories.
func (p *Policy) checkCoin() error {
	var sum rat.Rat
	for i, toss := range p.Coin {
		if toss.Probability.Sign() <= 0 || !p.areMemories(toss.Memory) {
			err := fmt.Errorf("toss %d needs a probability above 0, and a memory that is listed", i)
			return &itemError{"coin", i, err}
		}
		sum = sum.Add(toss.Probability)
	}
	if len(p.Coin) > 0 && !sum.Equal(number.One) {
		return &itemError{"coin", 0, fmt.Errorf("the probabilities of its coin sum to %s, not 1", number.Short(sum))}
	}
	return nil
}

// checkDraws checks that the rules among which the policy draws have probabilities that sum to 1.
func (x *Index) checkDraws() error {
	for pair, first := range x.bounds[:len(x.bounds)-1] {
		if x.Rules[first].Probability == nil {
			continue
		}
		var sum rat.Rat
		for _, rule := range x.Rules[first:x.bounds[pair+1]] {
			sum = sum.Add(*rule.Probability)
		}
		if !sum.Equal(number.One) {
			err := fmt.Errorf("the probabilities for the state and memory of rule %d sum to %s, not 1",
				first, number.Short(sum))
			return &itemError{"rules", first, err}
		}
	}
	return nil
}

// draw picks one of n items by their probabilities. The last takes what rounding leaves over.
func (p *Player) draw(n int, probability func(int) rat.Rat) int {
	u := rand.Float64()
	if p.random != nil {
		u = p.random.Float64()
	}
	for i := range n - 1 {
		u -= probability(i).Float64()
		if u < 0 {
			return i
		}
	}
	return n - 1
}
