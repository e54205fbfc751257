package sweep

import (
	"math"
	"math/bits"

	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/limit"
	"categorizer/rat"
)

// A grid has cell i at the gap i × Width. A reward takes a cell to another in
// two stages, each rounded: a shift by the reward, and a stretch by d. The
// stretch is done once for each row, which leaves plain shifts to the hot loop.
type grid struct {
	*arena.Arena
	Width    rat.Rat
	num, den uint64     // of d
	shift    [2][]int64 // by side and outcome: the reward in cells, rounded down and up

	// From each node, a policy that plays guard earns sure cells or more,
	// whatever happens; and no play earns more than top.
	sure, top []int64
	guard     []int32
}

func tooFine() error {
	return &limit.Error{Cause: "the payoff's range is past the limit of 2^50 cells at this precision", Advice: "raise Question.Epsilon"}
}

// newGrid is for the payoff times sign.
func newGrid(m *meter.Meter, a *arena.Arena, sign, width rat.Rat) (*grid, error) {
	num, den, ok := a.Discount.Frac64()
	if !ok {
		return nil, &limit.Error{Cause: "the discount is past the limit of 18 digits", Advice: "round it"}
	}
	g := &grid{Arena: a, Width: width, num: uint64(num), den: uint64(den)}
	// Each rounding adds a cell, and the stretch of the last cell must fit too.
	reach := a.LargestReward().Quo(width).Add(rat.Int(4)).Mul(a.EffectiveHorizon())
	if reach.Cmp(rat.Int(maxCell)) > 0 {
		return nil, tooFine()
	}
	for i := range a.Outcomes {
		cells := a.Reward(&a.Outcomes[i]).Mul(sign).Quo(width)
		g.shift[pessimist] = append(g.shift[pessimist], cellOf(cells.Floor()))
		g.shift[optimist] = append(g.shift[optimist], cellOf(cells.Ceil()))
	}
	return g, g.findEnds(m, cellOf(reach.Ceil()))
}

// floorMul returns i × num / den rounded down, and the remainder. A quotient past
// the limit comes back as one of that sign which is still past it.
func floorMul(i int64, num, den uint64) (quotient int64, remainder uint64) {
	hi, lo := bits.Mul64(uint64(max(i, -i)), num)
	q := uint64(math.MaxUint64)
	if hi < den {
		q, remainder = bits.Div64(hi, lo, den)
	}
	switch quotient = int64(min(q, 2*maxCell)); {
	case i >= 0:
		return quotient, remainder
	case remainder == 0:
		return -quotient, 0
	}
	return -quotient - 1, den - remainder
}

func (g *grid) shrinkDown(i int64) int64 {
	q, _ := floorMul(i, g.den, g.num)
	return q
}

func (g *grid) shrinkUp(i int64) int64 { return -g.shrinkDown(-i) }

// before returns the cells that the side's stretch takes into s.
func (g *grid) before(side int, s span) span {
	if side == pessimist { // it rounds up
		return span{g.shrinkDown(s.lo-1) + 1, g.shrinkDown(s.hi-1) + 1}
	}
	return span{g.shrinkUp(s.lo), g.shrinkUp(s.hi)}
}

// findEnds finds sure and top in integers: the greatest and the least fixed
// point. So a cycle of the rounded gap, on which the payoff meets the target
// exactly, counts as the success that it is.
func (g *grid) findEnds(m *meter.Meter, reach int64) error {
	n := g.States()
	g.sure, g.top, g.guard = make([]int64, n), make([]int64, n), make([]int32, n)
	sureAfter, topAfter := make([]int64, n), make([]int64, n) // times gamma
	for node := range n {
		g.sure[node], g.top[node], sureAfter[node], topAfter[node] = reach, -reach, g.shrinkDown(reach), g.shrinkUp(-reach)
	}
	for moved := true; moved; {
		moved = false
		for node := n - 1; node >= 0; node-- {
			sure, top := int64(math.MinInt64), int64(math.MinInt64)
			for c := g.First[node]; c < g.First[node+1]; c++ {
				worst := int64(math.MaxInt64)
				for t := g.Start[c]; t < g.Start[c+1]; t++ {
					worst = min(worst, g.shift[pessimist][g.Label[t]]+sureAfter[g.To[t]])
					top = max(top, g.shift[optimist][g.Label[t]]+topAfter[g.To[t]])
				}
				if worst > sure {
					sure, g.guard[node] = worst, c
				}
			}
			if sure < g.sure[node] {
				g.sure[node], sureAfter[node], moved = sure, g.shrinkDown(sure), true
			}
			if top > g.top[node] {
				g.top[node], topAfter[node], moved = top, g.shrinkUp(top), true
			}
		}
		if err := m.Check(); err != nil {
			return err
		}
	}
	return nil
}

// stretch sets the cells s of dst to those of src that the side's stretch takes them to.
func (g *grid) stretch(side int, dst, src *row, s span) {
	if s.len() == 0 {
		return
	}
	at, remainder := floorMul(s.lo, g.num, g.den)
	if side == pessimist {
		if remainder += g.den - 1; remainder >= g.den {
			at, remainder = at+1, remainder-g.den
		}
	}
	out, in := dst.at(s), src.cells[at-src.lo:]
	stride, extra, den := int(min(g.num/g.den, maxCell)), g.num%g.den, g.den
	if stride == 1 && extra <= den/8 { // long runs are plain copies
		for {
			n := copy(out[:min(uint64(len(out)), (den-remainder+extra-1)/extra)], in)
			if out = out[n:]; len(out) == 0 {
				return
			}
			in, remainder = in[n+1:], remainder+uint64(n)*extra-den
		}
	}
	from := 0
	for i := range out {
		out[i] = in[from]
		from += stride
		if remainder += extra; remainder >= den {
			from, remainder = from+1, remainder-den
		}
	}
}
