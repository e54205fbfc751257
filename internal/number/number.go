// Package number has what the project needs of fractions beyond arithmetic:
// interning, enclosure in floats, lists as users type them, and display.
package number

import (
	"math"
	"math/big"
	"math/bits"

	"categorizer/rat"
)

// One is 1.
var One = rat.Int(1)

// Min returns the lesser of x and y.
func Min(x, y rat.Rat) rat.Rat {
	if y.Cmp(x) < 0 {
		return y
	}
	return x
}

// Max returns the greater of x and y.
func Max(x, y rat.Rat) rat.Rat {
	if y.Cmp(x) > 0 {
		return y
	}
	return x
}

// Abs returns |x|.
func Abs(x rat.Rat) rat.Rat {
	if x.Sign() < 0 {
		return x.Neg()
	}
	return x
}

// FromInt returns n, which it copies.
func FromInt(n *big.Int) rat.Rat { return rat.FromBig(new(big.Rat).SetInt(n)) }

// Denominator returns the denominator of x in lowest terms.
func Denominator(x rat.Rat) rat.Rat {
	if _, den, ok := x.Frac64(); ok {
		return rat.Int(den)
	}
	return FromInt(x.Big().Denom())
}

// CommonDenominator returns the least positive integer whose product with each of xs is an integer.
func CommonDenominator(xs ...rat.Rat) rat.Rat {
	common := One
	for _, x := range xs {
		common = common.Mul(Denominator(x.Mul(common)))
	}
	return common
}

// Bits returns the length of the longer of x's numerator and denominator.
func Bits(x rat.Rat) int {
	if num, den, ok := x.Frac64(); ok {
		return bits.Len64(uint64(max(num, -num, den)))
	}
	return max(x.Big().Num().BitLen(), x.Big().Denom().BitLen())
}

// FromFloat returns the exact value of a finite f.
func FromFloat(f float64) rat.Rat {
	if fraction, exponent := math.Frexp(f); exponent > -9 && exponent <= 53 {
		return rat.New(int64(fraction*(1<<53)), 1<<(53-exponent))
	}
	return rat.FromBig(new(big.Rat).SetFloat64(f))
}

// Enclose returns floats with lo <= x <= hi. They are equal for small dyadic x.
func Enclose(x rat.Rat) (lo, hi float64) {
	f := x.Float64()
	if num, den, ok := x.Frac64(); ok && den&(den-1) == 0 && max(num, -num) <= 1<<53 {
		return f, f
	}
	return Below(f), Above(f)
}

// Below returns the float before f. It is at most any real number that rounds to f.
func Below(f float64) float64 { return math.Nextafter(f, math.Inf(-1)) }

// Above returns the float after f. It is at least any real number that rounds to f.
func Above(f float64) float64 { return math.Nextafter(f, math.Inf(1)) }

// RoundDown returns the greatest multiple of step that is at most x.
func RoundDown(x, step rat.Rat) rat.Rat { return x.Quo(step).Floor().Mul(step) }

// RoundUp returns the least multiple of step that is at least x.
func RoundUp(x, step rat.Rat) rat.Rat { return x.Quo(step).Ceil().Mul(step) }

// PowerOfTen returns the greatest power of ten that is at most a positive x.
func PowerOfTen(x rat.Rat) rat.Rat { return rat.Int(10).Pow(decimalExponent(x)) }

func decimalExponent(x rat.Rat) int {
	b := x.Big()
	e := int(float64(b.Num().BitLen()-b.Denom().BitLen())*math.Log10(2)) + 2
	for rat.Int(10).Pow(e).Cmp(x) > 0 {
		e--
	}
	return e
}

// Root returns the n-th root of x, for a positive integer n, if it is rational
// and x is not negative. The first root of any x is x.
func Root(x, n rat.Rat) (rat.Rat, bool) {
	if n.Equal(One) || x.Equal(One) || x.Sign() == 0 {
		return x, true
	}
	k, ok := n.Int64()
	if !ok || x.Sign() < 0 || k > int64(Bits(x)) {
		return x, false
	}
	root := integerRoot(x.Big().Num(), k).Quo(integerRoot(x.Big().Denom(), k))
	return root, root.Pow(int(k)).Equal(x)
}

// integerRoot returns the k-th root of a positive n, rounded down. Newton's
// method falls to it from any start above.
func integerRoot(n *big.Int, k int64) rat.Rat {
	top := new(big.Float).SetInt(n)
	exponent := top.MantExp(top)
	mantissa, _ := top.Float64()
	length := (float64(exponent) + math.Log2(mantissa)) / float64(k)
	start := big.NewFloat(math.Exp2(length-math.Floor(length)) * (1 + 1e-9))
	x, _ := start.SetMantExp(start, int(length)).Int(nil)
	for x.Add(x, big.NewInt(1)); ; {
		next := new(big.Int).Exp(x, big.NewInt(k-1), nil)
		next.Quo(n, next).Add(next, new(big.Int).Mul(x, big.NewInt(k-1))).Quo(next, big.NewInt(k))
		if next.Cmp(x) >= 0 {
			return FromInt(x)
		}
		x = next
	}
}

// PowerOfTwo returns the greatest power of two that is at most a positive x.
func PowerOfTwo(x rat.Rat) rat.Rat {
	p := rat.Int(2).Pow(x.Big().Num().BitLen() - x.Big().Denom().BitLen())
	if p.Cmp(x) > 0 {
		return p.Mul(rat.New(1, 2))
	}
	return p
}

// Simplest returns the fraction with the least denominator strictly between lo and a greater hi.
func Simplest(lo, hi rat.Rat) rat.Rat {
	switch whole := lo.Floor(); {
	case lo.Sign() < 0 && hi.Sign() > 0:
		return rat.Rat{}
	case lo.Sign() < 0:
		return Simplest(hi.Neg(), lo.Neg()).Neg()
	case whole.Add(One).Cmp(hi) < 0:
		return whole.Add(One)
	case whole.Equal(lo):
		return whole.Add(hi.Sub(whole).Inv().Floor().Add(One).Inv())
	default:
		return whole.Add(Simplest(hi.Sub(whole).Inv(), lo.Sub(whole).Inv()).Inv())
	}
}
