// Package linear solves sparse linear systems over the rationals, exactly. The values of a policy are such a
// solution.
//
// Elimination in fractions is slow, because its numbers grow long. So a [System] is factored once modulo a prime,
// where every number is one word (field.go, factor.go). The solution then follows one digit at a time, in the base
// of that prime (lift.go), and the fractions are recovered from their digits (reconstruct.go). That is Dixon's
// p-adic lifting.
//
// The results may have thousands of digits. A [Value] holds one without reducing it, and a [Calculator] does their
// arithmetic.
package linear

import (
	"cmp"
	"math"
	"math/big"

	"categorizer/internal/number"
	"categorizer/rat"
)

// A Value is a fraction that may have thousands of digits. A long one is not
// in lowest terms: the values of a system share a few denominators, so sums
// take linear time, where a gcd for each would take quadratic time.
type Value struct {
	short    rat.Rat // the value, if num is nil
	num, den *big.Int
}

// Of returns x as a Value.
func Of(x rat.Rat) Value { return Value{short: x} }

// Rat returns v in lowest terms.
func (v Value) Rat() rat.Rat {
	if v.num == nil {
		return v.short
	}
	return rat.FromBig(new(big.Rat).SetFrac(v.num, v.den))
}

// Sign returns -1, 0 or 1.
func (v Value) Sign() int {
	if v.num == nil {
		return v.short.Sign()
	}
	return v.num.Sign()
}

// A Size is about Fraction × 2^Exponent, however large or small. Its sign is exact.
type Size struct {
	Fraction float64
	Exponent int
}

// Exceeds compares a positive size with one that is not negative.
func (s Size) Exceeds(t Size) bool {
	return t.Fraction == 0 || s.Exponent > t.Exponent || s.Exponent == t.Exponent && s.Fraction > t.Fraction
}

// A Term is a multiple of a value.
type Term struct {
	Factor rat.Rat
	Value  Value
}

// A Calculator does arithmetic on Values. It keeps one copy of each long
// denominator, and remembers how they relate. The zero value is ready for use.
type Calculator struct {
	// Work counts, roughly, the multiplications of words that solving systems has taken.
	Work int64

	denominators map[uint64][]*big.Int
	joins        map[[2]*big.Int]*big.Int // least common multiples
	quotients    map[[2]*big.Int]*big.Int
	multiples    map[multiple]*big.Int
	words        int // the length of all denominators together
	sum, a, b, c big.Int
}

type multiple struct {
	den    *big.Int
	factor uint64
}

// A value with a denominator up to this many bits is worth a gcd.
const shortBits = 72

var one = big.NewInt(1)

func (c *Calculator) prepare() {
	if c.denominators == nil {
		c.denominators, c.multiples = map[uint64][]*big.Int{}, map[multiple]*big.Int{}
		c.joins, c.quotients = map[[2]*big.Int]*big.Int{}, map[[2]*big.Int]*big.Int{}
	}
}

// Forget drops what the calculator knows of long denominators, if they have become many or take much memory.
// Its values stay valid.
func (c *Calculator) Forget() {
	const mostEntries, mostWords = 1 << 15, 1 << 21
	if len(c.quotients)+len(c.joins)+len(c.multiples) > mostEntries || c.words > mostWords {
		*c = Calculator{Work: c.Work}
	}
}

func (c *Calculator) intern(den *big.Int) *big.Int {
	if den.Cmp(one) == 0 {
		return one
	}
	c.prepare()
	var h uint64
	for _, word := range den.Bits() {
		h = number.Mix(h + uint64(word) + 1)
	}
	for _, known := range c.denominators[h] {
		if known.Cmp(den) == 0 {
			return known
		}
	}
	den = new(big.Int).Set(den)
	c.words += len(den.Bits())
	c.denominators[h] = append(c.denominators[h], den)
	return den
}

// join returns the least common multiple of two interned denominators.
func (c *Calculator) join(x, y *big.Int) *big.Int {
	if x == y || y == one {
		return x
	}
	if x == one {
		return y
	}
	z := c.joins[[2]*big.Int{x, y}]
	if z == nil {
		z = new(big.Int).GCD(nil, nil, x, y)
		z = c.intern(z.Mul(z.Quo(y, z), x))
		c.joins[[2]*big.Int{x, y}] = z
	}
	return z
}

// over returns v's numerator over den, an interned multiple of v's own denominator. It may use z.
func (c *Calculator) over(z *big.Int, v Value, den *big.Int) *big.Int {
	if v.den == den {
		return v.num
	}
	q := c.quotients[[2]*big.Int{den, v.den}]
	if q == nil {
		c.prepare() // both may come from another calculator
		q = new(big.Int).Quo(den, v.den)
		c.quotients[[2]*big.Int{den, v.den}] = q
	}
	return z.Mul(v.num, q)
}

// long returns v with a numerator and an interned denominator.
func (c *Calculator) long(v Value) Value {
	if v.num != nil {
		return v
	}
	x := v.short.Big()
	return Value{num: x.Num(), den: c.intern(x.Denom())}
}

// fraction returns num/den for an interned den. It keeps num.
func fraction(num, den *big.Int) Value {
	if num.Sign() == 0 {
		return Value{}
	}
	v := Value{num: num, den: den}
	if den.BitLen() <= shortBits && num.BitLen() <= shortBits {
		x := v.Rat()
		if _, _, small := x.Frac64(); small {
			return Of(x)
		}
	}
	return v
}

// Sum adds up the terms.
func (c *Calculator) Sum(terms []Term) Value {
	if len(terms) == 1 && terms[0].Factor == number.One {
		return terms[0].Value
	}
	short, den, scale := c.add(terms)
	if den == nil {
		return Of(short)
	}
	// Cancelling what the factors brought in is cheap, and stops most needless growth.
	extra := integer(&c.b, scale)
	if c.c.Rem(&c.sum, extra); extra.IsInt64() {
		c.a.SetInt64(gcd(extra.Int64(), max(c.c.Int64(), -c.c.Int64())))
	} else {
		c.a.GCD(nil, nil, &c.c, extra)
	}
	if c.a.Cmp(one) != 0 {
		c.sum.Quo(&c.sum, &c.a)
		extra.Quo(extra, &c.a)
	}
	return fraction(new(big.Int).Set(&c.sum), c.times(den, extra))
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// add returns the sum of the terms if it is short throughout, with a nil den.
// Otherwise the sum is c.sum over den × scale.
func (c *Calculator) add(terms []Term) (short rat.Rat, den *big.Int, scale rat.Rat) {
	scale = number.One
	for _, t := range terms {
		if t.Value.num == nil {
			short = short.Add(t.Factor.Mul(t.Value.short))
			continue
		}
		if den == nil {
			den = one
		}
		if den = c.join(den, t.Value.den); !t.Factor.IsInt() {
			scale = scale.Mul(number.Denominator(scale.Quo(number.Denominator(t.Factor))))
		}
	}
	_, under, small := short.Frac64()
	switch c.sum.SetInt64(0); {
	case small && den == nil:
		return short, nil, scale
	case small: // it joins the factors
		scale = scale.Mul(number.Denominator(scale.Quo(rat.Int(under))))
		c.sum.Mul(den, integer(&c.b, short.Mul(scale)))
	default:
		rest := c.long(Of(short))
		den = c.join(rest.den, cmp.Or(den, one))
		c.sum.Mul(c.over(&c.a, rest, den), integer(&c.b, scale))
	}
	for _, t := range terms {
		if t.Value.num != nil {
			c.sum.Add(&c.sum, c.c.Mul(c.over(&c.a, t.Value, den), integer(&c.b, t.Factor.Mul(scale))))
		}
	}
	return short, den, scale
}

// Weigh adds up the terms exactly, and keeps only the size of the sum.
func (c *Calculator) Weigh(terms []Term) (s Size) {
	short, den, scale := c.add(terms)
	if den == nil {
		s.Fraction, s.Exponent = math.Frexp(short.Float64())
		return s
	}
	leading := func(x *big.Int, direction int) float64 {
		shift := max(0, x.BitLen()-62)
		s.Exponent += direction * shift
		return float64(c.c.Rsh(x, uint(shift)).Int64())
	}
	fraction, exponent := math.Frexp(leading(&c.sum, 1) / leading(den, -1) / leading(integer(&c.b, scale), -1))
	return Size{fraction, s.Exponent + exponent}
}

// times returns the interned product of an interned denominator and a factor.
func (c *Calculator) times(den, factor *big.Int) *big.Int {
	if factor.Cmp(one) == 0 {
		return den
	}
	if !factor.IsUint64() {
		return c.intern(new(big.Int).Mul(den, factor))
	}
	key := multiple{den, factor.Uint64()}
	product := c.multiples[key]
	if product == nil {
		product = c.intern(new(big.Int).Mul(den, factor))
		c.multiples[key] = product
	}
	return product
}

// integer sets z to x, which must be an integer.
func integer(z *big.Int, x rat.Rat) *big.Int {
	if n, ok := x.Int64(); ok {
		return z.SetInt64(n)
	}
	return z.Set(x.Big().Num())
}

// Cmp returns -1, 0 or 1 as x is below, equal to or above y.
func (c *Calculator) Cmp(x, y Value) int {
	if x.num == nil && y.num == nil {
		return x.short.Cmp(y.short)
	}
	x, y = c.long(x), c.long(y)
	if x.den == y.den {
		return x.num.Cmp(y.num)
	}
	den := c.join(x.den, y.den)
	return c.over(&c.a, x, den).Cmp(c.over(&c.b, y, den))
}
