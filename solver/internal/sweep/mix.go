// Package sweep bounds optima for any discount factor, by value iteration over
// rows of cells. docs/soundness.md has the argument.
//
// Every value is a float that is not negative. Weights are rounded so far to
// one side that a computed sum is on that side of the true one, whatever the
// rounding of each operation. A pessimist's and an optimist's table run side by side.
package sweep

import (
	"math"
	"sync"

	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// A term is a weighted run of cells. mix_amd64.s depends on this layout.
type term struct {
	cells  []float64
	weight float64
}

// A merge says how mix combines a sum with the cell that it replaces.
type merge int

const (
	replace merge = iota
	greater
	lesser
)

// mixPortable is the product's hot loop: it merges base plus the weighted sum of
// the terms into dst. Terms are added in order and never fused, so that every
// machine gets the same bits. A term may be dst itself, shifted forward.
func mixPortable(dst []float64, terms []term, from int, base float64, how merge) {
	i := from
	for ; i+4 <= len(dst); i += 4 {
		s0, s1, s2, s3 := base, base, base, base
		for k := range terms {
			x, w := terms[k].cells[i:i+4:i+4], terms[k].weight
			s0 += float64(w * x[0])
			s1 += float64(w * x[1])
			s2 += float64(w * x[2])
			s3 += float64(w * x[3])
		}
		d := dst[i : i+4 : i+4]
		d[0], d[1], d[2], d[3] = how.of(d[0], s0), how.of(d[1], s1), how.of(d[2], s2), how.of(d[3], s3)
	}
	for ; i < len(dst); i++ {
		s := base
		for k := range terms {
			s += float64(terms[k].weight * terms[k].cells[i])
		}
		dst[i] = how.of(dst[i], s)
	}
}

func (how merge) of(old, sum float64) float64 {
	switch how {
	case greater:
		return max(old, sum)
	case lesser:
		return min(old, sum)
	}
	return sum
}

// chunk is the number of cells mixed at a time: the sums stay in the first-level cache.
const chunk = 2048

// tiny keeps values and weights away from underflow, where errors are not relative.
const tiny = 0x1p-200

// weights returns factor × each outcome's probability, moved in the direction
// (-1 or 1) by more than the error of any choice's sum.
func weights(g *explore.Graph, factor rat.Rat, direction float64) []float64 {
	widest := int32(0)
	for c := range g.Choices() {
		widest = max(widest, g.Start[c+1]-g.Start[c])
	}
	margin := 1 + float64(direction*float64(widest+4)*0x1p-52)
	list := make([]float64, len(g.Outcomes))
	for i, o := range g.Outcomes {
		if list[i] = o.Probability.Mul(factor).Float64() * margin; list[i] < tiny {
			list[i] = max(0, direction*tiny)
		}
	}
	return list
}

// The two sides of every computation.
const (
	pessimist = iota // whose policy achieves its values
	optimist
)

// bothSides runs do for each side, and shares the threads out between them.
func bothSides(m *meter.Meter, do func(side int, m *meter.Meter) error) error {
	var errs [2]error
	if m.Threads() == 1 {
		if err := do(pessimist, m); err != nil {
			return err
		}
		return do(optimist, m)
	}
	var group sync.WaitGroup
	group.Go(func() { errs[optimist] = do(optimist, m.WithThreads(m.Threads()/2)) })
	errs[pessimist] = do(pessimist, m.WithThreads((m.Threads()+1)/2))
	if group.Wait(); errs[pessimist] != nil {
		return errs[pessimist]
	}
	return errs[optimist]
}

// A span is the cells from lo up to, but not including, hi.
type span struct{ lo, hi int64 }

func (s span) len() int64 { return max(0, s.hi-s.lo) }

func (s span) meet(t span) span { return span{max(s.lo, t.lo), min(s.hi, t.hi)} }

func (s span) hull(t span) span {
	if s.len() == 0 {
		return t
	}
	return span{min(s.lo, t.lo), max(s.hi, t.hi)}
}

func (s span) moved(by int64) span { return span{s.lo + by, s.hi + by} }

// A row has a value for each cell of a span.
type row struct {
	span
	cells []float64
}

func newRow(s span) row { return row{span{s.lo, s.lo + s.len()}, make([]float64, s.len())} }

func (r *row) at(s span) []float64 { return r.cells[s.lo-r.lo : s.hi-r.lo] }

// A task is a run of one node's cells.
type task struct {
	node int32
	span
}

func appendTasks(tasks []task, node int32, s span) []task {
	for lo := s.lo; lo < s.hi; lo += chunk {
		tasks = append(tasks, task{node, span{lo, min(lo+chunk, s.hi)}})
	}
	return tasks
}

// gridFor returns a cell width of at most about the one wanted. As it is halved,
// it comes to divide the given numbers, if their common denominator is moderate.
func gridFor(wanted rat.Rat, lists ...[]rat.Rat) rat.Rat {
	common := number.One
	for _, list := range lists {
		all := common
		for _, x := range list {
			if all = all.Mul(number.Denominator(x.Mul(all))); number.Bits(all) > 24 {
				all = common
				break
			}
		}
		common = all
	}
	return number.PowerOfTwo(wanted.Mul(common)).Quo(common)
}

// maxCell bounds a cell's number, so that floats hold it exactly and sums of two cannot wrap.
const maxCell = 1 << 50

// cellOf returns an integer as a cell's number, or one past the limit.
func cellOf(x rat.Rat) int64 {
	n, ok := x.Int64()
	if !ok {
		n = int64(x.Sign()) * math.MaxInt64
	}
	return max(-maxCell-1, min(n, maxCell+1))
}
