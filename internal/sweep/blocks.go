package sweep

import (
	"math"
	"math/bits"

	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// blocks bound a utility, less an offset that makes it positive, on blocks of
// 2^shift cells. They are the leaves of two segment trees.
type blocks struct {
	shift       uint
	first       int64
	least, most []float64
	offset      float64
}

func newBlocks(m *meter.Meter, u *envelope.Pieces, width rat.Rat, size int64) (*blocks, error) {
	b := &blocks{shift: uint(bits.Len64(uint64(size)))}
	width = width.Mul(rat.Int(1 << b.shift))
	b.first = cellOf(u.Low.Quo(width).Floor())
	n := cellOf(u.High.Quo(width).Floor()) - b.first + 1
	if err := m.Reserve(32 * n); err != nil {
		return nil, err
	}
	b.least, b.most = make([]float64, 2*n), make([]float64, 2*n)
	m.Parallel(int((n+255)/256), func(_, part int) { b.measure(m, u, width, span{256 * int64(part), min(n, 256*int64(part+1))}) })
	if err := m.Check(); err != nil {
		return nil, err
	}
	b.join()
	least, most := b.least[1], b.most[1]
	if !(max(-least, most) < 1e100) {
		return nil, &limit.Error{Cause: "the utility is past the limit of 1e100 in size", Advice: "rescale it"}
	}
	b.offset = number.Below(least - max((most-least)/1024, 1e-50))
	for i := range b.least {
		b.least[i], b.most[i] = number.Below(b.least[i]-b.offset), number.Above(b.most[i]-b.offset)
	}
	return b, nil
}

// measure fills some leaves. Where the utility is constant, one look does for all.
func (b *blocks) measure(m *meter.Meter, u *envelope.Pieces, width rat.Rat, part span) {
	on := func(s span) envelope.Range {
		return u.Closed(rat.Int(b.first+s.lo).Mul(width), rat.Int(b.first+s.hi).Mul(width))
	}
	n, all := int64(len(b.least)/2), on(part)
	for i := part.lo; i < part.hi && m.Context().Err() == nil; i++ {
		r := all
		if !all.Lo.Equal(all.Hi) {
			r = on(span{i, i + 1})
		}
		b.least[n+i], _ = number.Enclose(r.Lo)
		_, b.most[n+i] = number.Enclose(r.Hi)
	}
}

func (b *blocks) join() {
	for i := len(b.least)/2 - 1; i > 0; i-- {
		b.least[i], b.most[i] = min(b.least[2*i], b.least[2*i+1]), max(b.most[2*i], b.most[2*i+1])
	}
}

// over bounds the utility on some cells. No payoff is outside the blocks, so the nearest stands in there.
func (b *blocks) over(cells span) (least, most float64) {
	n := int64(len(b.least) / 2)
	leaf := func(cell int64) int64 { return n + max(0, min(cell>>b.shift-b.first, n-1)) }
	least, most = math.Inf(1), math.Inf(-1)
	for lo, hi := leaf(cells.lo), leaf(cells.hi-1); lo <= hi; lo, hi = (lo+1)/2, (hi-1)/2 {
		least, most = min(least, b.least[lo], b.least[hi]), max(most, b.most[lo], b.most[hi])
		if lo == hi {
			break
		}
	}
	return least, most
}

func (b *blocks) utility(value float64) rat.Rat {
	return number.FromFloat(value).Add(number.FromFloat(b.offset))
}
