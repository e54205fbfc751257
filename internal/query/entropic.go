package query

import (
	"fmt"

	"categorizer/internal/number"
	"categorizer/rat"
)

// The aversion of an entropic value is a float, and so is 1 over it.
var leastAversion, mostAversion = rat.Int(10).Pow(-100), rat.Int(10).Pow(100)

// NewEntropic is -ln E[exp(-aversion × payoff)] / aversion.
func NewEntropic(aversion rat.Rat) (Form, error) {
	if aversion.Cmp(leastAversion) < 0 || aversion.Cmp(mostAversion) > 0 {
		return Form{}, fmt.Errorf("the aversion to risk is above 0, from 1e-100 to 1e100, and %s is not",
			number.Short(aversion))
	}
	return Form{Kind: Entropic, Text: "entropic value " + number.Plain(aversion), Aversion: aversion}, nil
}

// NewEVaR is the supremum, over all aversions, of the entropic value plus ln(level) / aversion
// (Ahmadi-Javid, "Entropic value-at-risk: a new coherent risk measure", 2012).
func NewEVaR(level rat.Rat) (Form, error) {
	if level.Cmp(leastAversion) < 0 || level.Cmp(number.One) > 0 {
		return Form{}, fmt.Errorf("the level of an EVaR is above 0, from 1e-100 to 1, as 0.05 is; %s is not",
			number.Short(level))
	}
	return Form{Kind: EVaR, Text: "EVaR " + number.Plain(level), Level: level}, nil
}
