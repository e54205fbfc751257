package linear

import (
	"math/big"
	"math/bits"

	"categorizer/rat"
)

// A field is the integers modulo a prime below 2^56, which leaves room to add
// up 2^15 products in 128 bits before reducing. Matrix entries are kept times
// 2^64 (Montgomery, 1985), so that reducing takes no division; vectors are plain.
// Arithmetic modulo 2^64 is intended throughout.
type field struct {
	p       uint64
	inverse uint64 // of p, modulo 2^64
	square  uint64 // 2^128 modulo p
}

const (
	primeBits = 56
	firstP    = 1<<primeBits - 5
	maxTerms  = 1 << 15
)

func newField(p uint64) field {
	f := field{p: p, inverse: p}
	for range 5 { // each step doubles the correct bits
		f.inverse *= 2 - p*f.inverse
	}
	f.square = bits.Rem64(bits.Rem64(1, 0, p), 0, p)
	return f
}

// next returns the field of the next smaller prime.
func (f field) next() field {
	p := f.p - 2
	for !new(big.Int).SetUint64(p).ProbablyPrime(0) { // certain below 2^64
		p -= 2
	}
	return newField(p)
}

// reduce returns (hi, lo) / 2^64 for hi below p.
func (f field) reduce(hi, lo uint64) uint64 {
	carry, _ := bits.Mul64(lo*f.inverse, f.p)
	return f.sub(hi, carry)
}

func (f field) mul(a, b uint64) uint64 { return f.reduce(bits.Mul64(a, b)) }

func (f field) sub(a, b uint64) uint64 {
	d := a - b
	return d + f.p&uint64(int64(d)>>63)
}

// entry returns an integer as a matrix entry.
func (f field) entry(x rat.Rat) uint64 {
	if n, ok := x.Int64(); ok {
		return f.mul(f.plain(n), f.square)
	}
	return f.mul(new(big.Int).Mod(x.Big().Num(), new(big.Int).SetUint64(f.p)).Uint64(), f.square)
}

func (f field) plain(n int64) uint64 {
	n %= int64(f.p)
	return uint64(n) + f.p&uint64(n>>63)
}

// invert returns the inverse of a matrix entry that is not 0.
func (f field) invert(a uint64) uint64 {
	r0, r1, t0, t1 := int64(f.p), int64(a), int64(0), int64(1)
	for r1 != 0 {
		q := r0 / r1
		r0, r1, t0, t1 = r1, r0-q*r1, t1, t0-q*t1
	}
	return f.mul(f.mul(f.plain(t0), f.square), f.square)
}

func (f field) reduceSum(hi, lo uint64) uint64 {
	if hi >= f.p {
		hi %= f.p
	}
	return f.reduce(hi, lo)
}

// lessDot returns start less the product of a dense row and x.
func (f field) lessDot(start uint64, row, x []uint64) uint64 {
	for len(row) > 0 {
		n := min(len(row), maxTerms)
		start = f.sub(start, f.reduceSum(dot(row[:n], x[:n])))
		row, x = row[n:], x[n:]
	}
	return start
}

func dot(a, b []uint64) (hi, lo uint64) {
	b = b[:len(a)]
	i := 0
	for ; i+4 <= len(a); i += 4 {
		a, b := a[i:i+4:i+4], b[i:i+4:i+4]
		hi, lo = addProduct(hi, lo, a[0], b[0])
		hi, lo = addProduct(hi, lo, a[1], b[1])
		hi, lo = addProduct(hi, lo, a[2], b[2])
		hi, lo = addProduct(hi, lo, a[3], b[3])
	}
	for ; i < len(a); i++ {
		hi, lo = addProduct(hi, lo, a[i], b[i])
	}
	return hi, lo
}

func addProduct(hi, lo, a, b uint64) (uint64, uint64) {
	h, l := bits.Mul64(a, b)
	lo, carry := bits.Add64(lo, l, 0)
	hi, _ = bits.Add64(hi, h, carry)
	return hi, lo
}

// lessSparseDot is lessDot for a sparse row.
func (f field) lessSparseDot(start uint64, columns []int32, row, x []uint64) uint64 {
	for len(row) > 0 {
		n := min(len(row), maxTerms)
		var hi, lo uint64
		for i, j := range columns[:n] {
			hi, lo = addProduct(hi, lo, row[i], x[j])
		}
		start = f.sub(start, f.reduceSum(hi, lo))
		row, columns = row[n:], columns[n:]
	}
	return start
}
