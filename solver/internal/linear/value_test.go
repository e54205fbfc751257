package linear

import (
	"testing"

	"categorizer/rat"
)

func TestACalculatorForgetsLongDenominators(t *testing.T) {
	var calc Calculator
	const steps = 2000
	factor, v := rat.New(1, 1<<61-1).Pow(4), Of(rat.Int(1))
	for range steps {
		calc.Forget()
		v = calc.Sum([]Term{{factor, v}})
	}
	words := 0
	for _, list := range calc.denominators {
		for _, den := range list {
			words += len(den.Bits())
		}
	}
	if words > 3<<20 {
		t.Errorf("the calculator holds %d words", words)
	}
	if !v.Rat().Equal(factor.Pow(steps)) {
		t.Error("the product is wrong")
	}
}
