// Package linear solves sparse linear systems over the rationals, exactly.
package linear

import (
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

// Frexp returns about v as fraction × 2^exponent, however large or small v is.
func (v Value) Frexp() (fraction float64, exponent int) {
	num, den := v.num, v.den
	if num == nil {
		if _, _, small := v.short.Frac64(); small {
			return math.Frexp(v.short.Float64())
		}
		num, den = v.short.Big().Num(), v.short.Big().Denom()
	}
	n, d := max(0, num.BitLen()-62), max(0, den.BitLen()-62)
	var top big.Int
	fraction, exponent = math.Frexp(float64(top.Rsh(num, uint(n)).Int64()) / float64(top.Rsh(den, uint(d)).Int64()))
	return fraction, exponent + n - d
}

// A Term is a multiple of a value.
type Term struct {
	Factor rat.Rat
	Value  Value
}

// A Calculator does arithmetic on Values. It keeps one copy of each long
// denominator, and remembers how they relate. The zero value is ready for use.
type Calculator struct {
	denominators map[uint64][]*big.Int
	joins        map[[2]*big.Int]*big.Int // least common multiples
	quotients    map[[2]*big.Int]*big.Int
	multiples    map[multiple]*big.Int
	sum, a, b, c big.Int
}

type multiple struct {
	den    *big.Int
	factor uint64
}

// A value with a denominator up to this many bits is worth a gcd.
const shortBits = 126

var one = big.NewInt(1)

func (c *Calculator) intern(den *big.Int) *big.Int {
	if den.Cmp(one) == 0 {
		return one
	}
	if c.denominators == nil {
		c.denominators, c.multiples = map[uint64][]*big.Int{}, map[multiple]*big.Int{}
		c.joins, c.quotients = map[[2]*big.Int]*big.Int{}, map[[2]*big.Int]*big.Int{}
	}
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

// over sets z to v's numerator over den, an interned multiple of v's own denominator.
func (c *Calculator) over(z *big.Int, v Value, den *big.Int) *big.Int {
	if v.den == den {
		return z.Set(v.num)
	}
	q := c.quotients[[2]*big.Int{den, v.den}]
	if q == nil {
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
	if den.BitLen() <= shortBits {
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
	var short rat.Rat
	den, scale := one, number.One
	for _, t := range terms {
		if t.Value.num == nil {
			short = short.Add(t.Factor.Mul(t.Value.short))
		} else {
			den, scale = c.join(den, t.Value.den), scale.Mul(number.Denominator(t.Factor.Mul(scale)))
		}
	}
	if _, _, small := short.Frac64(); small && !anyLong(terms) {
		return Of(short)
	}
	rest := c.long(Of(short))
	den = c.join(den, rest.den)
	c.sum.SetInt64(0)
	add := func(factor rat.Rat, v Value) {
		if factor.Sign() != 0 && v.Sign() != 0 {
			c.sum.Add(&c.sum, c.c.Mul(c.over(&c.a, v, den), integer(&c.b, factor.Mul(scale))))
		}
	}
	add(number.One, rest)
	for _, t := range terms {
		if t.Value.num != nil {
			add(t.Factor, t.Value)
		}
	}
	// Cancelling what the factors brought in is cheap, and stops most needless growth.
	extra := integer(&c.b, scale)
	if common := c.a.GCD(nil, nil, c.c.Rem(&c.sum, extra), extra); common.Cmp(one) != 0 {
		c.sum.Quo(&c.sum, common)
		extra.Quo(extra, common)
	}
	return fraction(new(big.Int).Set(&c.sum), c.times(den, extra))
}

func anyLong(terms []Term) bool {
	for _, t := range terms {
		if t.Value.num != nil {
			return true
		}
	}
	return false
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
