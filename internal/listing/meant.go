package listing

import (
	"math"

	"categorizer/rat"
)

// meant returns the plain number that p stands for, if a tool has rounded it by up to the given error:
// a fraction with a small denominator, or else a decimal that has fewer digits, or else p itself.
// So Storm's 1-0.55, which it writes as 0.44999999999999996, is 9/20. Floats will do, since this is only a guess.
func meant(p rat.Rat, rounding float64) rat.Rat {
	x := p.Float64()
	if x == 0 {
		return p
	}
	radius := min(rounding, x*1e-6) // a small probability must not lose its size
	// Only one number in a thousand is that near to a fraction with such a denominator by chance.
	largest := math.Sqrt(1e-3 / rounding)
	// These are the last two convergents of the continued fraction of x.
	num, den, oldNum, oldDen := 1.0, 0.0, 0.0, 1.0
	for rest := x; ; {
		whole := math.Floor(rest)
		num, den, oldNum, oldDen = whole*num+oldNum, whole*den+oldDen, num, den
		if den > largest {
			break
		}
		if math.Abs(num/den-x) <= radius {
			return rat.New(int64(num), int64(den))
		}
		rest = 1 / (rest - whole)
	}
	scale := math.Pow(10, math.Floor(-math.Log10(10*rounding)))
	if digits := math.Round(x * scale); math.Abs(digits/scale-x) <= radius && digits > 0 {
		return rat.New(int64(digits), int64(scale))
	}
	return p
}
