package linear

import (
	"errors"
	"fmt"
	"math/big"
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/number"
)

// solve finds integers x and den with a x = den b, by p-adic lifting (Dixon,
// "Exact solution of linear equations using p-adic expansions", 1982).
//
// A first pass keeps only a few random combinations of the unknowns, and
// guesses the common denominator from them. A second lifts den b. Its residual
// reaches 0 exactly if the solution is whole, and that is the proof: a wrong
// guess can only cost another pass. It adds its multiplications to work.
func (a matrix) solve(m *meter.Meter, b []*big.Int, work *int64) (x []*big.Int, den *big.Int, err error) {
	f := newField(firstP)
	lu, err := a.factor(m, f)
	for errors.Is(err, errUnlucky) {
		f = f.next()
		lu, err = a.factor(m, f)
	}
	if err != nil {
		return nil, nil, err
	}
	l := newLifter(a, lu)
	for den, keep := big.NewInt(1), 0; ; l.pass++ {
		keep = max(keep, l.start(b, den)+2)
		factor, length, err := l.lift(m, keep)
		if err != nil {
			return nil, nil, err
		}
		if factor == nil && length <= keep {
			*work += lu.work(3 * length)
			return l.solution(m), den, m.Check()
		}
		if keep = length; factor != nil {
			den.Mul(den, factor)
		}
	}
}

const probes = 4

type lifter struct {
	*factors
	radix
	a    matrix
	pass int

	// The rows of a again, flat. A row whose entries are too large for the
	// residual to fit an int64 has none here, and a residual in wide.
	ends    []int32
	columns []int32
	entries []int64

	right    [][]int64 // the digits of each right-hand side
	residual []int64
	wide     map[int]*big.Int
	work     []uint64
	digits   [][]int64 // of the solution, by step
	probed   [probes][]*big.Int
}

func newLifter(a matrix, lu *factors) *lifter {
	n := len(a)
	l := &lifter{
		factors: lu, radix: newRadix(lu.p), a: a, wide: map[int]*big.Int{},
		ends: []int32{0}, right: make([][]int64, n), residual: make([]int64, n), work: make([]uint64, n),
	}
	for i, row := range a {
		from, room := len(l.columns), int64(1)<<62
		for _, e := range row {
			v, ok := e.value.Int64()
			if room -= max(v, -v); !ok || room < 0 {
				l.columns, l.entries, l.wide[i] = l.columns[:from], l.entries[:from], new(big.Int)
				break
			}
			l.columns, l.entries = append(l.columns, e.column), append(l.entries, v)
		}
		l.ends = append(l.ends, int32(len(l.columns)))
	}
	return l
}

// start sets the right-hand side to den b, and returns its length in digits.
func (l *lifter) start(b []*big.Int, den *big.Int) (length int) {
	known := map[int64][]int64{} // most rows share one of a few small numbers
	for i, x := range b {
		digits, ok := known[x.Int64()]
		if !ok || !x.IsInt64() {
			if digits = l.split(new(big.Int).Mul(x, den)); x.IsInt64() {
				known[x.Int64()] = digits
			}
		}
		l.right[i], length = digits, max(length, len(digits))
	}
	clear(l.residual)
	for _, r := range l.wide {
		r.SetInt64(0)
	}
	l.digits, l.probed = nil, [probes][]*big.Int{}
	return length
}

// lift finds digits, and stores the first keep of them. It stops when the
// solution is whole, with its length; or when it has a guess for a missing
// factor of the denominator, with the length that the solution should then have.
func (l *lifter) lift(m *meter.Meter, keep int) (factor *big.Int, length int, err error) {
	digit := make([]int64, len(l.a))
	for step, attempt := 0, keep; ; step++ {
		if len(l.a) > 100 || step%64 == 63 {
			m.Report(func() string { return fmt.Sprintf("solving a system of %d equations: %d digits", len(l.a), step*17) })
			if err := m.Check(); err != nil {
				return nil, 0, err
			}
		}
		whole := l.step(step, digit)
		if step < keep {
			l.digits = append(l.digits, slices.Clone(digit))
		}
		if whole {
			return nil, step + 1, nil
		}
		l.probe(digit)
		if step+1 >= attempt {
			if factor, length = l.guess(step + 1); factor != nil {
				return factor, length, nil
			}
			attempt += 2 + attempt/8
		}
	}
}

// step finds one digit of each unknown, between -p/2 and p/2, and reports whether nothing is left to lift.
func (l *lifter) step(step int, digit []int64) (whole bool) {
	whole = true
	for i, digits := range l.right {
		if step < len(digits) {
			l.residual[i] += digits[step]
			whole = whole && step == len(digits)-1
		}
		l.work[i] = l.plain(l.residual[i])
	}
	var t, u big.Int
	for i, r := range l.wide {
		r.Add(r, t.SetInt64(l.residual[i]))
		l.work[i], l.residual[i] = t.Mod(r, l.powers[0]).Uint64(), 0
	}
	l.solve(l.work)
	for i, x := range l.work {
		if digit[i] = int64(x); x > l.p/2 {
			digit[i] -= int64(l.p)
		}
	}
	for i, r := range l.residual {
		// The difference is a multiple of p, and the quotient fits an int64.
		// So it can be found modulo 2^64, by multiplying with p's inverse.
		rest := uint64(r)
		for e := l.ends[i]; e < l.ends[i+1]; e++ {
			rest -= uint64(l.entries[e]) * uint64(digit[l.columns[e]])
		}
		l.residual[i] = int64(rest * l.inverse)
		whole = whole && rest == 0
	}
	var product big.Int
	for i, r := range l.wide {
		for _, e := range l.a[i] {
			r.Sub(r, product.Mul(integer(&t, e.value), u.SetInt64(digit[e.column])))
		}
		whole = r.Quo(r, l.powers[0]).Sign() == 0 && whole
	}
	return whole
}

// probe adds a digit to each of the random combinations.
func (l *lifter) probe(digit []int64) {
	const half = primeBits / 2 // a digit is added in halves, which cannot overflow
	var high, low [probes]int64
	for i, x := range digit {
		random := number.Mix(uint64(i)<<8 + uint64(l.pass) + 1)
		for k := range probes {
			weight := int64(random >> (8 * k) & 31)
			high[k] += weight * (x >> half)
			low[k] += weight * (x & (1<<half - 1))
		}
	}
	for k := range probes {
		sum := big.NewInt(high[k])
		l.probed[k] = append(l.probed[k], sum.Add(sum.Lsh(sum, half), big.NewInt(low[k])))
	}
}

// guess returns the common denominator of the combinations, if that many digits show one.
// It is 1 if the weights happen to cancel every denominator, and the next pass has other weights.
func (l *lifter) guess(steps int) (den *big.Int, length int) {
	modulus := new(big.Int).Exp(l.powers[0], big.NewInt(int64(steps)), nil)
	den = big.NewInt(1)
	for _, digits := range l.probed {
		x := l.join(len(digits), func(z *big.Int, i int) *big.Int { return z.Set(digits[i]) })
		// Each pass asks for more evidence, so that no false guess can recur for ever.
		num, factor := reconstruct(x.Mod(x.Mul(x, den), modulus), modulus, 64*(1+l.pass))
		if factor == nil {
			return nil, 0
		}
		den.Mul(den, factor)
		length = max(length, num.BitLen()/(primeBits-1)+4)
	}
	return den, length
}

func (l *lifter) solution(m *meter.Meter) []*big.Int {
	const chunk = 256
	x := make([]*big.Int, len(l.a))
	l.reach(len(l.digits))
	m.Parallel((len(x)+chunk-1)/chunk, func(_, task int) {
		for i := task * chunk; i < min(len(x), (task+1)*chunk) && m.Context().Err() == nil; i++ {
			x[i] = l.join(len(l.digits), func(z *big.Int, step int) *big.Int { return z.SetInt64(l.digits[step][i]) })
		}
	})
	return x
}
