package automaton

import (
	"math/big"
	"sort"

	"categorizer/internal/number"
	"categorizer/rat"
)

// Bound returns the paper's bound on the states, n(2⌊Dq⌋+1)(K0+2)+n, for the
// letters scaled to integers. There, n counts the bins, D is the largest size
// of a sum, q the largest denominator of an endpoint, and K0 = ⌊log_d(2Dq²)⌋.
// It returns nil where the theorem does not apply: with a margin, with
// no discount, or with one that is no integer.
func (c *Categorizer) Bound() *big.Int {
	s, d := c.spec, c.spec.Discount
	if !d.IsInt() || s.Margin.Sign() > 0 || s.undiscounted() {
		return nil
	}
	scale := number.CommonDenominator(s.Letters.list...)
	if s.Letters.list == nil {
		scale = number.CommonDenominator(s.Letters.At(0), s.Letters.At(min(1, s.Letters.Len()-1)))
	}
	q := number.One
	for _, t := range s.Bins.endpoints {
		q = number.Max(q, number.Denominator(t.Mul(scale)))
	}
	// The paper's alphabets reach at least to 1.
	reach := number.Max(number.Max(c.lo.Neg(), c.hi).Mul(scale), d.Quo(d.Sub(number.One)))

	two, n := rat.Int(2), rat.Int(int64(s.Bins.Len()))
	spread := two.Mul(reach).Mul(q).Mul(q)
	k0 := sort.Search(number.Bits(spread)/(number.Bits(d)-1)+1, func(k int) bool { return d.Pow(k+1).Cmp(spread) > 0 })
	gaps := two.Mul(reach.Mul(q).Floor()).Add(number.One)
	return n.Mul(gaps).Mul(rat.Int(int64(k0 + 2))).Add(n).Big().Num()
}
