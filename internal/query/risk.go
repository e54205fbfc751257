package query

import (
	"fmt"

	"categorizer/internal/number"
	"categorizer/rat"
)

// NewQuantile is the least upper bound on a target that can be missed with probability level at most.
func NewQuantile(level rat.Rat) (Form, error) {
	if level.Sign() <= 0 || level.Cmp(number.One) >= 0 {
		return Form{}, fmt.Errorf("the level of a quantile lies strictly between 0 and 1, as 0.05 does; %s does not",
			number.Short(level))
	}
	return Form{Kind: Quantile, Text: "quantile " + number.Plain(level), Level: level}, nil
}

// NewCVaR is the mean of the worst outcomes that together have probability level.
func NewCVaR(level rat.Rat) (Form, error) {
	if level.Sign() <= 0 || level.Cmp(number.One) > 0 {
		return Form{}, fmt.Errorf("the level of a CVaR is above 0 and at most 1, as 0.05 is; %s is not",
			number.Short(level))
	}
	return Form{Kind: CVaR, Text: "CVaR " + number.Plain(level), Level: level}, nil
}

// NewBlend is 1 - weight times the CVaR, plus weight times the mean.
func NewBlend(level, weight rat.Rat) (Form, error) {
	f, err := NewCVaR(level)
	if err == nil && (weight.Sign() < 0 || weight.Cmp(number.One) > 0) {
		return Form{}, fmt.Errorf("the weight of the mean is from 0 to 1, and %s is not", number.Short(weight))
	}
	f.Text = fmt.Sprintf("%s × %s + %s × mean", number.Plain(number.One.Sub(weight)), f.Text, number.Plain(weight))
	f.Weight, f.Blended = weight, true
	return f, err
}

// IsPayoff reports whether the objective's value lies among the payoffs, as that of a measure of risk does.
// The plain Expectation, which is a utility too, does not count.
func (f Form) IsPayoff() bool { return f.Kind >= Quantile }

// IsMean reports whether a measure of risk gives all its weight to the mean, or takes all outcomes for the worst.
func (f Form) IsMean() bool {
	return f.IsPayoff() && f.Kind != Quantile && (f.Level.Equal(number.One) || f.Weight.Equal(number.One))
}

// IsRisk reports whether the objective is a Quantile or a CVaR.
func (f Form) IsRisk() bool { return f.Kind == Quantile || f.Kind == CVaR }

// Shortfall returns a CVaR's utility for one target of the signed payoff: the target, less the amount by
// which it is missed over the level. The CVaR is the greatest mean of that utility over all targets
// (Rockafellar and Uryasev, "Optimization of conditional value-at-risk", 2000).
// With a Weight, that part of the utility is the payoff itself.
func (f Form) Shortfall(target rat.Rat) Form {
	at := func(offset rat.Rat) rat.Rat { return f.Side.Signed(target.Add(offset)) }
	u, _ := NewPolyline([]Point{ // the three payoffs differ
		{at(f.Level.Neg()), target.Sub(f.Steepness())}, {at(rat.Rat{}), target}, {at(number.One), target.Add(f.Weight)},
	})
	return u
}

// Surplus is Shortfall for a BestTail, which is the least mean of that utility over all targets.
// It is the target, plus the amount by which that is passed over the level.
func (f Form) Surplus(target rat.Rat) Form {
	at := func(offset rat.Rat) rat.Rat { return f.Side.Signed(target.Add(offset)) }
	u, _ := NewPolyline([]Point{ // the three payoffs differ
		{at(number.One.Neg()), target}, {at(rat.Rat{}), target}, {at(f.Level), target.Add(number.One)},
	})
	return u
}

// Steepness returns the slope of Shortfall below its target, times the Level.
func (f Form) Steepness() rat.Rat { return number.One.Sub(f.Weight).Add(f.Weight.Mul(f.Level)) }

// LeastCVaR returns a bound on the CVaR of a policy, given one on its Blend and one from above on its mean.
// The Weight must be below 1.
func (f Form) LeastCVaR(blend, mean rat.Rat) rat.Rat {
	return blend.Sub(f.Weight.Mul(mean)).Quo(number.One.Sub(f.Weight))
}

// Suffices reports whether a target that is reached with this probability is at or below the quantile.
func (f Form) Suffices(probability rat.Rat) bool {
	return f.SufficesBy(probability.Add(f.Level).Cmp(number.One))
}

// SufficesBy is Suffices for a caller that has itself compared the probability with 1 less the Level,
// which spares it the cost of reducing a long fraction.
func (f Form) SufficesBy(order int) bool { return order > 0 || order == 0 && !f.Exceeds }
