package utility

import (
	"math"

	"categorizer/internal/number"
	"categorizer/rat"
)

// An enclosure is a finite number that lies between two floats. An infinite
// float says only that no bound is known.
type enclosure struct {
	lo, hi float64
	exact  bool // the number is x
	x      rat.Rat
}

var (
	zero, one, half = exactly(rat.Rat{}), exactly(number.One), exactly(rat.New(1, 2))
	unknown         = between(math.Inf(-1), math.Inf(1))
)

func between(lo, hi float64) enclosure { return enclosure{lo: lo, hi: hi} }

func exactly(x rat.Rat) enclosure {
	lo, hi := number.Enclose(x)
	return enclosure{lo, hi, true, x}
}

func (a enclosure) isZero() bool { return a.exact && a.x.Sign() == 0 }

func (a enclosure) finite() bool { return a.exact || !math.IsInf(a.lo, 0) && !math.IsInf(a.hi, 0) }

func (a enclosure) neg() enclosure { return enclosure{-a.hi, -a.lo, a.exact, a.x.Neg()} }

// below reports whether a < b is proven.
func (a enclosure) below(b enclosure) bool {
	return a.hi < b.lo || a.exact && b.exact && a.x.Cmp(b.x) < 0
}

// atMost reports whether a <= b is proven.
func (a enclosure) atMost(b enclosure) bool {
	return a.hi <= b.lo || a.exact && b.exact && a.x.Cmp(b.x) <= 0
}

// hull encloses every number from a to b.
func (a enclosure) hull(b enclosure) enclosure {
	if a.exact && b.exact && a.x.Equal(b.x) {
		return a
	}
	return between(min(a.lo, b.lo), max(a.hi, b.hi))
}

func (a enclosure) min(b enclosure) enclosure {
	switch {
	case a.atMost(b):
		return a
	case b.atMost(a):
		return b
	}
	return between(min(a.lo, b.lo), min(a.hi, b.hi))
}

// inv requires that the number is not zero.
func (a enclosure) inv() enclosure {
	switch {
	case a.exact && !a.isZero():
		return exactly(a.x.Inv())
	case a.lo >= 0:
		return between(max(0, number.Below(1/math.Abs(a.hi))), number.Above(1/math.Abs(a.lo)))
	case a.hi <= 0:
		return a.neg().inv().neg()
	}
	return unknown
}

// least returns a fraction that is at most a finite a, and short if possible.
func (a enclosure) least() rat.Rat {
	switch size := math.Abs(a.lo); {
	case a.exact:
		return a.x
	case size >= 0x1p-24 && size < 1:
		return rat.New(int64(math.Floor(a.lo*0x1p62)), 1<<62)
	}
	return number.FromFloat(a.lo)
}

// A precision is the length in bits up to which fractions are kept exact.
type precision int

const (
	quick    precision = 62 // never leaves machine words
	thorough precision = 1 << 13
)

func (p precision) keeps(a, b enclosure) bool {
	return a.exact && b.exact && number.Bits(a.x)+number.Bits(b.x) <= int(p)
}

func (p precision) sum(a, b enclosure) enclosure {
	switch {
	case a.isZero():
		return b
	case b.isZero():
		return a
	case p.keeps(a, b):
		return exactly(a.x.Add(b.x))
	}
	return between(sumDown(a.lo, b.lo), -sumDown(-a.hi, -b.hi))
}

func sumDown(a, b float64) float64 {
	if s := a + b; a == 0 || b == 0 || s == 0 {
		return s
	}
	return number.Below(a + b)
}

func (p precision) product(a, b enclosure) enclosure {
	switch {
	case a.isZero() || b.isZero():
		return zero
	case p.keeps(a, b):
		return exactly(a.x.Mul(b.x))
	case a.lo >= 0 && b.lo >= 0:
		return between(productDown(a.lo, b.lo), -productDown(-a.hi, b.hi))
	case a.hi <= 0 && a.lo < 0:
		return p.product(a.neg(), b).neg()
	case b.hi <= 0 && b.lo < 0:
		return p.product(a, b.neg()).neg()
	}
	lo := min(productDown(a.lo, b.hi), productDown(a.hi, b.lo))
	hi := -min(productDown(-a.lo, b.lo), productDown(-a.hi, b.hi))
	return between(lo, hi)
}

func productDown(a, b float64) float64 {
	if c := a * b; a != 0 && b != 0 && (c != 0 || math.Signbit(c)) {
		return number.Below(c)
	}
	return 0
}

// margin is the relative error allowed to math.Exp and math.Log: some thirty
// times the one unit in the last place that their algorithms are good for.
// Neither is trusted near the ends of the range of floats.
const margin = 0x1p-47

func (a enclosure) exp() enclosure {
	if a.isZero() {
		return one
	}
	e := between(0, math.Inf(1))
	if a.lo > -700 {
		e.lo = math.Exp(min(a.lo, 700)) * (1 - margin)
	}
	if a.hi < 700 {
		e.hi = math.Exp(max(a.hi, -700)) * (1 + margin)
	}
	return e
}

// ln requires that the number is positive.
func (a enclosure) ln() enclosure {
	if a.exact && a.x.Equal(number.One) {
		return zero
	}
	lo, hi := math.Inf(-1), math.Log(max(a.hi, 1e-300))
	if a.lo > 1e-300 {
		lo = math.Log(a.lo)
	}
	return between(min(lo*(1-margin), lo*(1+margin)), max(hi*(1-margin), hi*(1+margin)))
}

// power returns a^b, for an a that is not negative. It is exact where the result is a short fraction.
func (p precision) power(a, b enclosure) enclosure {
	if b.isZero() {
		return one
	}
	if a.isZero() && zero.below(b) || a.exact && a.x.Equal(number.One) {
		return a
	}
	num, den, short := b.x.Frac64()
	if short = short && b.exact && max(num, -num) <= int64(thorough); short && den > 1 && a.exact && p == thorough {
		if root, ok := number.Root(a.x, rat.Int(den)); ok {
			a, den = exactly(root), 1
		}
	}
	a.lo = max(a.lo, 0)
	if short && den == 2 {
		a, den = between(max(0, number.Below(math.Sqrt(a.lo))), number.Above(math.Sqrt(a.hi))), 1
	}
	if !short || den > 1 {
		return p.product(b, a.ln()).exp()
	}
	if num < 0 {
		a, num = a.inv(), -num
	}
	for ; num%2 == 0; num /= 2 {
		a = p.product(a, a)
	}
	result := a
	for num /= 2; num > 0; num /= 2 {
		a = p.product(a, a)
		if num%2 == 1 {
			result = p.product(result, a)
		}
	}
	return result
}

// logarithm narrows an estimate of a's logarithm to a simple fraction, if it is one.
func (p precision) logarithm(a, base, estimate enclosure) enclosure {
	if p == thorough && a.exact && base.exact && !estimate.exact && estimate.hi-estimate.lo < 1e-3 {
		lo, hi := number.FromFloat(number.Below(estimate.lo)), number.FromFloat(number.Above(estimate.hi))
		guess := exactly(number.Simplest(lo, hi))
		if back := p.power(base, guess); back.exact && back.x.Equal(a.x) {
			return guess
		}
	}
	return estimate
}
