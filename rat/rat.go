// Package rat has the exact fractions in which categorizer keeps every probability, reward and answer.
//
// Most of those are short, so a [Rat] lives in two machine words, and grows into math/big only when a result does
// not fit. Make one with [Int], [New] or [Parse], which reads 0.1 as exactly 1/10. Each operation returns a new
// value, and changes none.
package rat

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// A Rat is an immutable rational number. The zero value is 0.
// Compare with Equal or Cmp, not with ==.
type Rat struct {
	// A number has one form: in lowest terms, and small whenever numerator
	// and denominator both lie within ±math.MaxInt64.
	num   int64
	extra int64 // the denominator less one, so that the zero value is 0/1
	big   *big.Rat
}

// Int returns n.
func Int(n int64) Rat {
	if n == math.MinInt64 {
		return Rat{big: new(big.Rat).SetInt64(n)}
	}
	return Rat{num: n}
}

// New returns num/den. It panics if den is 0.
func New(num, den int64) Rat { return Int(num).Quo(Int(den)) }

// FromBig returns x, which the caller must not change afterwards.
func FromBig(x *big.Rat) Rat {
	if n, d := x.Num(), x.Denom(); n.BitLen() < 64 && d.BitLen() < 64 {
		return Rat{num: n.Int64(), extra: d.Int64() - 1}
	}
	return Rat{big: x}
}

// Big returns x as a big.Rat, which the caller must not change.
func (x Rat) Big() *big.Rat {
	if x.big != nil {
		return x.big
	}
	z := new(big.Rat).SetInt64(x.num)
	z.Denom().SetInt64(x.extra + 1) // already in lowest terms
	return z
}

// Frac64 returns x in lowest terms, if both parts fit.
func (x Rat) Frac64() (num, den int64, ok bool) { return x.num, x.extra + 1, x.big == nil }

// Int64 returns x if it is an integer within ±math.MaxInt64.
func (x Rat) Int64() (n int64, ok bool) { return x.num, x.extra == 0 && x.big == nil }

// Float64 returns the float64 nearest to x.
func (x Rat) Float64() float64 {
	if x.big == nil && magnitude(x.num) <= 1<<53 && x.extra < 1<<53 {
		return float64(x.num) / float64(x.extra+1)
	}
	f, _ := x.Big().Float64()
	return f
}

// IsInt reports whether x is an integer.
func (x Rat) IsInt() bool {
	if x.big != nil {
		return x.big.IsInt()
	}
	return x.extra == 0
}

// Sign returns -1, 0 or 1.
func (x Rat) Sign() int {
	if x.big != nil {
		return x.big.Sign()
	}
	return cmp.Compare(x.num, 0)
}

// Equal reports whether x and y are the same number.
func (x Rat) Equal(y Rat) bool {
	if x.big == nil || y.big == nil {
		return x == y
	}
	return x.big.Num().Cmp(y.big.Num()) == 0 && x.big.Denom().Cmp(y.big.Denom()) == 0
}

// Cmp returns -1, 0 or 1 as x is below, equal to or above y.
func (x Rat) Cmp(y Rat) int {
	if x.big != nil || y.big != nil {
		return x.Big().Cmp(y.Big())
	}
	if x.extra == y.extra || x.num^y.num < 0 {
		return cmp.Compare(x.num, y.num)
	}
	xh, xl := bits.Mul64(magnitude(x.num), uint64(y.extra+1))
	yh, yl := bits.Mul64(magnitude(y.num), uint64(x.extra+1))
	order := cmp.Compare(xh, yh)
	if order == 0 {
		order = cmp.Compare(xl, yl)
	}
	if x.num < 0 {
		return -order
	}
	return order
}

// Neg returns -x.
func (x Rat) Neg() Rat {
	if x.big != nil {
		return Rat{big: new(big.Rat).Neg(x.big)}
	}
	return Rat{num: -x.num, extra: x.extra}
}

// Add returns x+y.
func (x Rat) Add(y Rat) Rat {
	if x.big == nil && y.big == nil {
		if x.extra|y.extra == 0 {
			if n, ok := add(x.num, y.num); ok {
				return Rat{num: n}
			}
		} else if z, ok := addFractions(x, y); ok {
			return z
		}
	}
	return FromBig(new(big.Rat).Add(x.Big(), y.Big()))
}

// addFractions follows Knuth, The Art of Computer Programming, 4.5.1: only a
// factor common to both denominators can cancel.
func addFractions(x, y Rat) (Rat, bool) {
	xd, yd := x.extra+1, y.extra+1
	g := gcd(xd, yd)
	if g > 1 {
		xd, yd = xd/g, yd/g
	}
	a, ok1 := mul(x.num, yd)
	b, ok2 := mul(y.num, xd)
	n, ok3 := add(a, b)
	d, ok4 := mul(xd, y.extra+1)
	if !ok1 || !ok2 || !ok3 || !ok4 {
		return Rat{}, false
	}
	if g = gcd(n, g); g > 1 {
		n, d = n/g, d/g
	}
	return Rat{num: n, extra: d - 1}, true
}

// Sub returns x-y.
func (x Rat) Sub(y Rat) Rat { return x.Add(y.Neg()) }

// Mul returns x*y.
func (x Rat) Mul(y Rat) Rat {
	if x.big == nil && y.big == nil {
		xn, xd, yn, yd := x.num, x.extra+1, y.num, y.extra+1
		if g := gcd(xn, yd); g > 1 {
			xn, yd = xn/g, yd/g
		}
		if g := gcd(yn, xd); g > 1 {
			yn, xd = yn/g, xd/g
		}
		n, ok1 := mul(xn, yn)
		d, ok2 := mul(xd, yd)
		if ok1 && ok2 {
			return Rat{num: n, extra: d - 1}
		}
	}
	return FromBig(mulBig(x.Big(), y.Big()))
}

// mulBig cancels across before it multiplies. For a long fraction and a short one that takes linear time,
// where reducing the product, as big.Rat does, takes quadratic time.
func mulBig(x, y *big.Rat) *big.Rat {
	cancelled := func(num, den *big.Int) (*big.Int, *big.Int) {
		common := new(big.Int).GCD(nil, nil, num, den)
		return new(big.Int).Quo(num, common), common.Quo(den, common)
	}
	xn, yd := cancelled(x.Num(), y.Denom())
	yn, xd := cancelled(y.Num(), x.Denom())
	product := big.NewRat(1, 1) // Num and Denom are references into it
	product.Num().Mul(xn, yn)
	product.Denom().Mul(xd, yd)
	return product
}

// Inv returns 1/x. It panics if x is 0.
func (x Rat) Inv() Rat {
	switch {
	case x.big != nil:
		return Rat{big: new(big.Rat).Inv(x.big)}
	case x.num > 0:
		return Rat{num: x.extra + 1, extra: x.num - 1}
	case x.num < 0:
		return Rat{num: -x.extra - 1, extra: -x.num - 1}
	}
	panic("rat: division by zero")
}

// Quo returns x/y. It panics if y is 0.
func (x Rat) Quo(y Rat) Rat { return x.Mul(y.Inv()) }

// Floor returns the greatest integer that is at most x.
func (x Rat) Floor() Rat {
	if x.IsInt() {
		return x
	}
	if x.big != nil {
		return FromBig(new(big.Rat).SetInt(new(big.Int).Div(x.big.Num(), x.big.Denom())))
	}
	q := x.num / (x.extra + 1)
	if x.num < 0 {
		q--
	}
	return Rat{num: q}
}

// Ceil returns the least integer that is at least x.
func (x Rat) Ceil() Rat { return x.Neg().Floor().Neg() }

// String returns x in lowest terms, as "3" or "-11/20".
func (x Rat) String() string {
	switch {
	case x.big != nil:
		return x.big.RatString()
	case x.extra == 0:
		return strconv.FormatInt(x.num, 10)
	}
	return strconv.FormatInt(x.num, 10) + "/" + strconv.FormatInt(x.extra+1, 10)
}

func magnitude(n int64) uint64 {
	if n < 0 {
		return uint64(-n)
	}
	return uint64(n)
}

func add(a, b int64) (int64, bool) {
	c := a + b
	return c, (a^c)&(b^c) >= 0 && c != math.MinInt64
}

func mul(a, b int64) (int64, bool) {
	hi, lo := bits.Mul64(magnitude(a), magnitude(b))
	return a * b, hi == 0 && lo <= math.MaxInt64
}

// gcd requires a positive den.
func gcd(num, den int64) int64 {
	if den == 1 || num == 1 {
		return 1
	}
	a, b := uint64(den), magnitude(num)%uint64(den)
	if b == 0 {
		return den
	}
	twos := bits.TrailingZeros64(a | b)
	for a >>= bits.TrailingZeros64(a); b != 0; {
		b >>= bits.TrailingZeros64(b)
		a, b = min(a, b), max(a, b)-min(a, b)
	}
	return int64(a << twos)
}
