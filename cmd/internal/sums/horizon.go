package sums

import (
	"fmt"

	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// maxWork bounds the exact induction of Within to a few seconds. A unit is an operation on small fractions.
const maxWork = 5e7

// Within returns the range of the sum of so many steps in a complete space, for the divisor d.
// Where backward induction in fractions would take long, it gives bounds from the extreme rewards.
func Within(m *meter.Meter, space *explore.Space, horizon int, d rat.Rat) (Range, error) {
	perStep := float64(len(space.To))
	if !d.Equal(number.One) { // fractions then grow with each step
		words := 1 + float64(horizon)*float64(number.Bits(d))/64
		perStep *= 8*words + words*words/8
	}
	if perStep*float64(horizon) > maxWork {
		return looseRange(space, horizon, d), nil
	}
	least, err := induce(m, space, horizon, d, number.Min)
	if err != nil {
		return Range{}, err
	}
	most, err := induce(m, space, horizon, d, number.Max)
	return Range{End{Finite: least}, End{Finite: most}, true}, err
}

// induce returns the payoff of the play that pick prefers.
func induce(m *meter.Meter, space *explore.Space, horizon int, d rat.Rat, pick func(x, y rat.Rat) rat.Rat) (
	rat.Rat, error,
) {
	now, later := make([]rat.Rat, space.States()), make([]rat.Rat, space.States())
	for step := range horizon {
		for s := range later {
			later[s] = now[s].Quo(d)
		}
		for s := range space.States() {
			first := space.Start[space.First[s]]
			for i := first; i < space.Start[space.First[s+1]]; i++ {
				sum := space.Reward(space.Outcome(i)).Add(later[space.To[i]])
				if i > first {
					sum = pick(sum, now[s])
				}
				now[s] = sum
			}
		}
		m.Report(func() string { return fmt.Sprintf("the range of payoffs: step %d of %d", step, horizon) })
		if err := m.Check(); err != nil {
			return rat.Rat{}, err
		}
	}
	extreme := now[0]
	for _, sum := range now[:space.Initial] {
		extreme = pick(extreme, sum)
	}
	return extreme, nil
}

func looseRange(space *explore.Space, horizon int, d rat.Rat) Range {
	least, most := space.RewardRange()
	least, most = Bounds(least, most, &horizon, d)
	return Range{Least: End{Finite: least}, Most: End{Finite: most}}
}

// Bounds encloses what the rest of a play can earn from any step, in the money of that step, if the rewards lie
// between least and most. It needs a horizon, or a divisor d above 1.
func Bounds(least, most rat.Rat, horizon *int, d rat.Rat) (low, high rat.Rat) {
	if horizon != nil { // the steps past it earn 0
		least, most = number.Min(least, rat.Rat{}), number.Max(most, rat.Rat{})
	}
	weight := Weight(horizon, d)
	return least.Mul(weight), most.Mul(weight)
}

// Weight bounds the sum of the weights of all steps. It needs a horizon, or a divisor d above 1.
func Weight(horizon *int, d rat.Rat) rat.Rat {
	if d.Equal(number.One) {
		return rat.Int(int64(*horizon))
	}
	weight := d.Quo(d.Sub(number.One))
	if horizon != nil {
		return number.Min(weight, rat.Int(int64(*horizon)))
	}
	return weight
}
