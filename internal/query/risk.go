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

// IsRisk reports whether the objective is a Quantile or a CVaR.
func (f Form) IsRisk() bool { return f.Kind == Quantile || f.Kind == CVaR }

// Shortfall returns a CVaR's utility for one target of the signed payoff: the target, less the amount by
// which it is missed over the level. The CVaR is the greatest mean of that utility over all targets
// (Rockafellar and Uryasev, "Optimization of conditional value-at-risk", 2000).
func (f Form) Shortfall(target rat.Rat) Form {
	at := func(offset rat.Rat) rat.Rat { return f.Side.Signed(target.Add(offset)) }
	u, _ := NewPolyline([]Point{ // the three payoffs differ
		{at(f.Level.Neg()), target.Sub(number.One)}, {at(rat.Rat{}), target}, {at(number.One), target},
	})
	return u
}

// Suffices reports whether a target that is reached with this probability is at or below the quantile.
func (f Form) Suffices(probability rat.Rat) bool {
	return f.SufficesBy(probability.Add(f.Level).Cmp(number.One))
}

// SufficesBy is Suffices for a caller that has itself compared the probability with 1 less the Level,
// which spares it the cost of reducing a long fraction.
func (f Form) SufficesBy(order int) bool { return order > 0 || order == 0 && !f.Exceeds }
