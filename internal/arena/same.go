package arena

import (
	"categorizer/internal/number"
	"categorizer/rat"
)

// SamePayoff is the warning for a model in which every play has the payoff x.
func SamePayoff(x rat.Rat) string {
	return "every play has the payoff " + number.Show(x) + "; to stop the earning at a goal, use mdp.Until"
}

// OnlyPayoff returns the payoff of a complete arena in which every play has the
// same. It may miss one whose states have payoffs of hundreds of digits.
func (a *Arena) OnlyPayoff() (rat.Rat, bool) {
	const maxBits = 512
	// One play gives the payoff: follow first transitions until a node repeats.
	type visit struct{ earned, weight rat.Rat }
	seen, now, node := map[int32]visit{}, visit{weight: number.One}, int32(0)
	for ; seen[node].weight.Sign() == 0 && !a.least.Equal(a.most); node = a.Successors(node)[0] {
		if number.Bits(now.weight) > maxBits {
			return rat.Rat{}, false
		}
		seen[node] = now
		reward := a.Reward(a.Outcome(a.Start[a.First[node]]))
		now = visit{now.earned.Add(now.weight.Mul(reward)), now.weight.Mul(a.Gamma)}
	}
	if a.least.Equal(a.most) {
		return a.least, true
	}
	then := seen[node]
	payoff := then.earned.Add(now.earned.Sub(then.earned).Quo(number.One.Sub(now.weight.Quo(then.weight))))
	// All plays have it exactly if each node is always reached with the same gap.
	gaps, queue := map[int32]rat.Rat{0: payoff}, []int32{0}
	for i := 0; i < len(queue); i++ {
		for t := a.Start[a.First[queue[i]]]; t < a.Start[a.First[queue[i]+1]]; t++ {
			gap := gaps[queue[i]].Sub(a.Reward(a.Outcome(t))).Mul(a.Discount)
			impossible := gap.Cmp(a.least) < 0 || gap.Cmp(a.most) > 0 || number.Bits(gap) > 2*maxBits
			if known, ok := gaps[a.To[t]]; ok && !known.Equal(gap) || impossible {
				return rat.Rat{}, false
			} else if !ok {
				gaps[a.To[t]], queue = gap, append(queue, a.To[t])
			}
		}
	}
	return payoff, true
}
