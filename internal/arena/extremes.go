package arena

import (
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/optimum"
	"categorizer/rat"
)

// Up to this many nodes, the extreme payoffs are found exactly. Their digits
// grow with the length of a path, so the cost is quadratic at worst.
const exactExtremes = 20_000

// Extremes returns the least and the greatest payoff of any play from the first
// few nodes of a complete arena: exactly if it is small, or else proven bounds.
func (a *Arena) Extremes(m *meter.Meter, starts int) (least, most rat.Rat, exact bool, err error) {
	low, high := a.Range, a.Range
	if exact = a.States() <= exactExtremes; !exact {
		err = a.Tighten(m)
	} else if low, err = a.extreme(m, true); err == nil {
		high, err = a.extreme(m, false)
	}
	if err != nil {
		return least, most, false, err
	}
	least, most = a.most, a.least
	for node := range int32(starts) {
		below, _ := low(node)
		_, above := high(node)
		least, most = number.Min(least, below), number.Max(most, above)
	}
	if !exact && most.Cmp(least) > 0 {
		unit := number.PowerOfTen(most.Sub(least)).Mul(rat.New(1, 1_000_000))
		least, most = number.Max(a.least, number.RoundDown(least, unit)), number.Min(a.most, number.RoundUp(most, unit))
	}
	return least, most, exact || least.Equal(most), nil
}

// extreme lets the policy choose the transitions too.
func (a *Arena) extreme(m *meter.Meter, minimize bool) (func(node int32) (rat.Rat, rat.Rat), error) {
	p := optimum.NewProblem(minimize)
	for node := range a.States() {
		for t := a.Start[a.First[node]]; t < a.Start[a.First[node+1]]; t++ {
			p.Add(a.To[t], a.Gamma)
			p.EndChoice(a.Reward(a.Outcome(t)))
		}
		p.EndState()
	}
	s, err := optimum.Solve(m, p)
	return func(node int32) (rat.Rat, rat.Rat) {
		x := s.Value[node].Rat()
		return x, x
	}, err
}

// SamePayoff is the warning for a model in which every play has the payoff x.
func SamePayoff(x rat.Rat) string {
	return "every play has the payoff " + number.Show(x) + "; to stop the earning at a goal, give --until CONDITION"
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
		now = visit{now.earned.Add(now.weight.Mul(a.Reward(a.Outcome(a.Start[a.First[node]])))), now.weight.Mul(a.Gamma)}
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
			if known, ok := gaps[a.To[t]]; ok && !known.Equal(gap) || gap.Cmp(a.least) < 0 || gap.Cmp(a.most) > 0 || number.Bits(gap) > 2*maxBits {
				return rat.Rat{}, false
			} else if !ok {
				gaps[a.To[t]], queue = gap, append(queue, a.To[t])
			}
		}
	}
	return payoff, true
}
