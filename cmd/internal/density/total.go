package density

// This file follows plays with no discount and no horizon. Each leaves the flow once its fate is known.

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"categorizer/cmd/internal/sums"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/policy"
	"categorizer/rat"
)

const (
	// unfollowed is the probability of the longest plays, which are left out.
	unfollowed = 1e-8
	// From this step on, whenever the steps double, a fate is also sought for each value of the register.
	longPlay = 256
	// Past this many masses of plays that are over, those that lie close together are joined.
	manyEnded = 1 << 17
)

// total returns the distribution of the plain sum. The space must be complete.
func (f *flow) total(m *meter.Meter) (Distribution, error) {
	fates, err := sums.NewFates(f.space)
	if err != nil {
		return nil, err
	}
	least, most := f.space.RewardRange()
	largest := max(-least.Float64(), most.Float64())
	if largest > maxPayoff/maxSteps {
		return nil, errTooLarge
	}
	var ended Distribution
	var infinite [2]float64 // the probabilities of minus infinity and of infinity
	for {
		f.retire(fates, func(mass Mass, fate sums.Fate) {
			if fate.Infinite == 0 {
				ended = append(ended, mass)
			} else {
				infinite[(fate.Infinite+1)/2] += mass.Probability
			}
		})
		if len(ended) > manyEnded {
			ended = ended.joined(manyEnded / 4)
		}
		going := Distribution(f.masses).Total()
		if going <= unfollowed {
			break
		}
		if f.steps == maxSteps {
			const cause = "a plot follows plays for %d steps at most, and %.3g%% of these last longer"
			return nil, &limit.Error{Cause: fmt.Sprintf(cause, maxSteps, 100*going)}
		}
		// The number of steps is not known beforehand, so each gets less effort than the one before.
		f.scale, f.budget = largest*float64(f.steps+1), stepBudget(2*float64(f.steps+1))
		if _, err := f.step(m, 1); err != nil {
			return nil, err
		}
	}
	f.masses = ended.joined(manyEnded)
	for i, probability := range infinite {
		if probability > 0 {
			f.masses = append(f.masses, Mass{math.Inf(2*i - 1), probability})
		}
	}
	return f.finish(0), nil
}

// retire takes out the masses whose fate is known.
func (f *flow) retire(fates *sums.Fates, take func(Mass, sums.Fate)) {
	var unit rat.Rat
	if f.under != nil && f.under.Policy.Register != nil && f.steps >= longPlay && f.steps&(f.steps-1) == 0 {
		unit = f.unit()
	}
	start, masses, groups := int32(0), f.masses[:0], f.groups[:0]
	for _, g := range f.groups {
		before := len(masses)
		for _, mass := range f.masses[start:g.end] {
			fate := fates.Of(g.state)
			if !fate.Known && unit.Sign() != 0 {
				fate = fates.With(g.state, f.register(mass, unit))
			}
			if fate.Known {
				take(mass, fate)
			} else {
				masses = append(masses, mass)
			}
		}
		start = g.end
		if len(masses) > before {
			groups = append(groups, group{g.state, int32(len(masses))})
		}
	}
	f.masses, f.groups = masses, groups
}

// register returns that of the plays in a mass. They have earned a multiple of the unit.
func (f *flow) register(mass Mass, unit rat.Rat) rat.Rat {
	earned := number.RoundDown(number.FromFloat(mass.At).Add(unit.Quo(rat.Int(2))), unit)
	r := f.under.Policy.Register
	if r.Kind == policy.Remaining {
		return r.Start.Sub(earned)
	}
	return r.Start.Add(earned)
}

// unit returns the greatest number of which each reward so far is a whole multiple, or 1 if all are 0.
func (f *flow) unit() rat.Rat {
	var unit rat.Rat
	for _, reward := range f.space.Rewards.Values {
		if unit.Sign() == 0 {
			unit = number.Abs(reward)
		} else {
			unit = unit.Quo(number.Denominator(reward.Quo(unit)))
		}
	}
	if unit.Sign() == 0 {
		return number.One
	}
	return unit
}

// joined sorts finite masses, and joins those that share one of so many cells. That keeps the mean.
func (d Distribution) joined(cells float64) Distribution {
	if len(d) == 0 {
		return d
	}
	slices.SortStableFunc(d, func(a, b Mass) int { return cmp.Compare(a.At, b.At) })
	width, kept := (d[len(d)-1].At-d[0].At)/cells, d[:1]
	from := d[0].At
	for _, mass := range d[1:] {
		if mass.At > from+width {
			kept, from = append(kept, mass), mass.At
			continue
		}
		last := &kept[len(kept)-1]
		last.Probability += mass.Probability
		last.At += (mass.At - last.At) * mass.Probability / last.Probability
	}
	return kept
}
