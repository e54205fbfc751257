package density

import (
	"math"
	"slices"
)

// A Mass is the probability of some plays, and the mean of what they earn.
type Mass struct{ At, Probability float64 }

// A Distribution is masses that sum to 1, by rising payoff. The first and the last may be infinite.
type Distribution []Mass

// A Band is the plays from one cumulative probability to another, in the order of their payoffs.
// The lowest tenth is {0, 0.1}. Unlike a range of payoffs, a band can take a part of an atom.
type Band struct{ From, To float64 }

// rounding is the part of a sum of probabilities that floats may have added or lost.
const rounding = 1e-9

// Total returns the sum of the probabilities, which is less than 1 for a part of a distribution.
func (d Distribution) Total() (total float64) {
	for _, mass := range d {
		total += mass.Probability
	}
	return total
}

// Finite returns the part without the infinite payoffs.
func (d Distribution) Finite() Distribution {
	return slices.DeleteFunc(slices.Clone(d), func(m Mass) bool { return math.IsInf(m.At, 0) })
}

// Mean returns the expected payoff. For a part of a distribution, it is conditional on that part.
func (d Distribution) Mean() (mean float64) {
	for _, mass := range d {
		mean += mass.At * mass.Probability
	}
	return mean / d.Total()
}

// Below returns the probability of a payoff below x.
func (d Distribution) Below(x float64) float64 {
	if i := slices.IndexFunc(d, func(m Mass) bool { return m.At >= x }); i >= 0 {
		d = d[:i]
	}
	return d.Total()
}

// Quantile returns the least payoff with more than that probability at or below it.
func (d Distribution) Quantile(level float64) float64 {
	level += level * rounding
	for _, mass := range d {
		level -= mass.Probability
		if level < 0 {
			return mass.At
		}
	}
	return d[len(d)-1].At
}

// In returns the masses of a band. It cuts those at the band's ends.
func (d Distribution) In(b Band) (part Distribution) {
	below := 0.0
	for _, mass := range d {
		p := min(below+mass.Probability, b.To) - max(below, b.From)
		if p > min(mass.Probability, b.To-b.From)*rounding && p > 0 {
			part = append(part, Mass{mass.At, p})
		}
		below += mass.Probability
	}
	return part
}

// CVaR returns the mean of the lowest payoffs, which together have that probability.
func (d Distribution) CVaR(level float64) float64 {
	if tail := d.In(Band{0, level}); tail != nil {
		return tail.Mean()
	}
	return d[0].At
}

// Negated returns the distribution of minus the payoff, whose low tail is the high tail of d.
func (d Distribution) Negated() Distribution {
	negated := make(Distribution, len(d))
	for i, mass := range d {
		negated[len(d)-1-i] = Mass{-mass.At, mass.Probability}
	}
	return negated
}
