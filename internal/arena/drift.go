package arena

import (
	"fmt"

	"categorizer/internal/graph"
	"categorizer/internal/number"
	"categorizer/rat"
)

// BothSigns is the error for plain sums that can rise and fall for ever. It has a state on a cycle of each sign.
type BothSigns struct{ gains, loses string }

func (b BothSigns) Error() string {
	return fmt.Sprintf("with no discount, the rewards on cycles must all have one sign, or else a sum may rise and fall "+
		"for ever; but one is positive in the state (%.500s), and one is negative in (%.500s)", b.gains, b.loses)
}

// A Drift describes the plain sums of a complete arena, with no discount and no horizon.
type Drift struct {
	// Sign is that of the rewards on cycles, or 0 if no cycle earns anything.
	Sign int
	// Least and Most bound every finite sum of the rewards on no cycle. If Sign is 0, some play has each.
	Least, Most rat.Rat
	// Gains and Losses bound what a play can earn on no cycle, by positive rewards and by negative ones, in size.
	Gains, Losses rat.Rat
}

// Drift fails if the cycles have rewards of both signs. A sum then moves both ways for ever, as the counter
// of a one-counter MDP does, and no exact method is known.
func (a *Arena) Drift() (Drift, error) {
	parts, witness := a.strongParts(), [2]int32{graph.None, graph.None}
	after := make([]Drift, parts.Len())
	for part := range parts.Len() {
		var d Drift
		found := false
		add := func(reward rat.Rat, next Drift) {
			least, most := reward.Add(next.Least), reward.Add(next.Most)
			if found {
				least, most = number.Min(least, d.Least), number.Max(most, d.Most)
			}
			d.Least, d.Most, found = least, most, true
			d.Gains = number.Max(d.Gains, next.Gains.Add(number.Max(reward, rat.Rat{})))
			d.Losses = number.Max(d.Losses, next.Losses.Sub(number.Min(reward, rat.Rat{})))
		}
		cyclic := false
		for _, node := range parts.At(part) {
			for t := a.Start[a.First[node]]; t < a.Start[a.First[node+1]]; t++ {
				reward := a.Reward(a.Outcome(t))
				if to := parts.Of[a.To[t]]; to != part {
					add(reward, after[to])
					continue
				}
				cyclic = true
				if reward.Sign() != 0 {
					witness[(1+reward.Sign())/2] = node
				}
			}
		}
		if cyclic { // a play may stay
			add(rat.Rat{}, Drift{})
		}
		after[part] = d
	}
	d := after[parts.Of[0]]
	switch loses, gains := witness[0], witness[1]; {
	case loses != graph.None && gains != graph.None:
		both := BothSigns{a.Space.Describe(a.Node(gains).State), a.Space.Describe(a.Node(loses).State)}
		return d, fmt.Errorf("%w; set Question.Horizon, or a Question.Discount other than 1", both)
	case loses != graph.None:
		d.Sign = -1
	case gains != graph.None:
		d.Sign = 1
	}
	return d, nil
}

// Unit returns the greatest number of which every reward is a whole multiple, and the greatest of those
// multiples in size. If all rewards are 0, the unit is 1. It gives up, with the unit 0, once a multiple is past most.
func (a *Arena) Unit(most int64) (unit rat.Rat, largest int64) {
	var size rat.Rat
	for _, reward := range a.Rewards.Values {
		if reward.Sign() == 0 {
			continue
		} else if unit.Sign() == 0 {
			unit = number.Abs(reward)
		}
		unit, size = unit.Quo(number.Denominator(reward.Quo(unit))), number.Max(size, number.Abs(reward))
		if size.Quo(unit).Cmp(rat.Int(most)) > 0 {
			return rat.Rat{}, 0
		}
	}
	if unit.Sign() == 0 {
		return number.One, 0
	}
	largest, _ = size.Quo(unit).Int64()
	return unit, largest
}
