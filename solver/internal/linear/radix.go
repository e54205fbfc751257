package linear

import (
	"math/big"
	"math/bits"
)

// A radix converts to and from base p by halving, in less than quadratic time.
type radix struct {
	powers []*big.Int // p, p², p⁴, ...
}

func newRadix(p uint64) radix { return radix{[]*big.Int{new(big.Int).SetUint64(p)}} }

// reach prepares for numbers of that many digits. Up to that length, join is
// then safe for concurrent use.
func (r *radix) reach(digits int) {
	for len(r.powers) < bits.Len(uint(digits)) {
		last := r.powers[len(r.powers)-1]
		r.powers = append(r.powers, new(big.Int).Mul(last, last))
	}
}

// split returns the digits of x, lowest first, each with x's sign.
func (r *radix) split(x *big.Int) []int64 {
	digits := make([]int64, (x.BitLen()+primeBits-2)/(primeBits-1))
	r.reach(len(digits))
	r.fill(digits, x)
	return digits
}

func (r *radix) fill(digits []int64, x *big.Int) {
	switch {
	case x.Sign() == 0:
	case len(digits) == 1:
		digits[0] = x.Int64()
	default:
		level := bits.Len(uint(len(digits)-1)) - 1
		high, low := new(big.Int).QuoRem(x, r.powers[level], new(big.Int))
		r.fill(digits[:1<<level], low)
		r.fill(digits[1<<level:], high)
	}
}

// join returns the number with n digits, of any sign and size, which digit stores in z.
func (r *radix) join(n int, digit func(z *big.Int, i int) *big.Int) *big.Int {
	r.reach(n)
	var d, product big.Int
	var part func(from, to int) *big.Int
	part = func(from, to int) *big.Int {
		if to-from <= 32 {
			x := new(big.Int).SetBits(make([]big.Word, 0, to-from+4))
			for i := to - 1; i >= from; i-- {
				x.Add(product.Mul(x, r.powers[0]), digit(&d, i))
			}
			return x
		}
		level := bits.Len(uint(to-from-1)) - 1
		low, high := part(from, from+1<<level), part(from+1<<level, to)
		return low.Add(low, product.Mul(high, r.powers[level]))
	}
	return part(0, n)
}
