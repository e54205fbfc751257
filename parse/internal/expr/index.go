package expr

import (
	"cmp"
	"maps"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// An Index finds the guards that hold in a state. Generated models have a
// command for each state, so many guards are first halved by the ranges that
// they allow a variable. A few are then decided 64 at a time, by tables of bit masks.
type Index struct {
	variable     int32
	pivot        int64
	below, above *Index   // the guards that need the variable below the pivot, or from it on
	parts        []*Index // other guards
	blocks       []block
}

// A block is up to 64 guards, with a bit for each.
type block struct {
	guards    []Guard
	tables    []maskTable
	unsettled uint64 // the guards that the tables do not decide alone
}

// A maskTable gives, for each value of a variable, the guards that it allows.
type maskTable struct {
	variable int32
	low      int64
	masks    []uint64
}

const (
	splitAbove    = 128  // guards
	tableAbove    = 3    // guards
	tableMaxValue = 1024 // values of a variable
)

// NewIndex indexes groups of guards, such as those of each module. The guards of a group tend to test
// the same variables, so a large group is split apart from the others.
func (l *Layout) NewIndex(groups ...[]Guard) *Index {
	var small []Guard
	var large []*Index
	for _, guards := range groups {
		if len(guards) > 8*splitAbove {
			large = append(large, l.newIndex(guards))
		} else {
			small = append(small, guards...)
		}
	}
	x := l.newIndex(small)
	x.parts = append(x.parts, large...)
	return x
}

// newIndex takes over guards. Unless it splits them, they keep their order.
func (l *Layout) newIndex(guards []Guard) *Index {
	if len(guards) > splitAbove {
		if x := bestSplit(guards); x != nil {
			l.split(x, guards)
			return x
		}
	}
	x := &Index{}
	for part := range slices.Chunk(guards, 64) {
		x.blocks = append(x.blocks, l.newBlock(part))
	}
	return x
}

// bestSplit finds the variable and the pivot that spare a state the most
// guards, if that is an eighth or more. It judges by a sample.
func bestSplit(guards []Guard) (best *Index) {
	const sampled = 256
	ranges, random := map[int32][]bounds{}, rand.New(rand.NewPCG(1, 1))
	for range sampled {
		some := guards[random.IntN(len(guards))].ranges
		for _, r := range some[:min(len(some), 64)] {
			ranges[r.variable] = append(ranges[r.variable], r.bounds)
		}
	}
	most := sampled / 8
	for _, v := range slices.Sorted(maps.Keys(ranges)) {
		var lows, highs []int64
		for _, r := range ranges[v] {
			lows, highs = append(lows, r.low), append(highs, r.high)
		}
		slices.Sort(lows)
		slices.Sort(highs)
		for i, pivot := range lows {
			below, _ := slices.BinarySearch(highs, pivot)
			if spared := min(below, len(lows)-i); spared > most {
				best, most = &Index{variable: v, pivot: pivot}, spared
			}
		}
	}
	return best
}

func (l *Layout) split(x *Index, guards []Guard) {
	below, above := 0, len(guards) // the others end up between these
	for next := 0; next < above; {
		g := guards[next]
		i, tested := slices.BinarySearchFunc(g.ranges, x.variable, func(r rangeTest, v int32) int {
			return cmp.Compare(r.variable, v)
		})
		switch {
		case tested && g.ranges[i].high < x.pivot:
			guards[next], guards[below] = guards[below], g
			below, next = below+1, next+1
		case tested && g.ranges[i].low >= x.pivot:
			above--
			guards[next], guards[above] = guards[above], g
		default:
			next++
		}
	}
	x.below, x.above = l.newIndex(guards[:below]), l.newIndex(guards[above:])
	if below < above {
		x.parts = []*Index{l.newIndex(guards[below:above])}
	}
}

func (l *Layout) newBlock(guards []Guard) block {
	b := block{guards: guards}
	if len(guards) <= tableAbove {
		b.unsettled = math.MaxUint64
		return b
	}
	tableOf := map[int32]int{}
	restrict := func(bit int, variable int32, allows func(value int64) bool) {
		f := &l.Fields[variable]
		at, known := tableOf[variable]
		if !known {
			at, tableOf[variable] = len(b.tables), len(b.tables)
			masks := slices.Repeat([]uint64{math.MaxUint64}, int(f.high-f.low+1))
			b.tables = append(b.tables, maskTable{variable, f.low, masks})
		}
		for i := range b.tables[at].masks {
			if !allows(f.low + int64(i)) {
				b.tables[at].masks[i] &^= 1 << bit
			}
		}
	}
	for bit := range guards {
		g := &guards[bit]
		g.ranges = slices.DeleteFunc(g.ranges, func(r rangeTest) bool {
			small := l.Fields[r.variable].mask < min(tableMaxValue, 16*uint64(len(guards)))
			if small {
				restrict(bit, r.variable, func(v int64) bool { return r.low <= v && v <= r.high })
			}
			return small
		})
		for _, s := range g.sets {
			restrict(bit, s.variable, func(v int64) bool { return s.allowed>>(v-s.low)&1 != 0 })
		}
		g.sets = nil
		if len(g.ranges) > 0 || g.rest != nil {
			b.unsettled |= 1 << bit
		}
	}
	return b
}

// Find returns the ids of the guards that hold, in order, reusing the buffer.
func (x *Index) Find(e *Env, buffer []int32) []int32 {
	ids := x.collect(e, buffer[:0])
	if x.parts != nil || x.below != nil {
		slices.Sort(ids)
	}
	return slices.Compact(ids)
}

func (x *Index) collect(e *Env, ids []int32) []int32 {
	for _, part := range x.parts {
		ids = part.collect(e, ids)
	}
	if x.below != nil {
		if e.Values[x.variable] < x.pivot {
			return x.below.collect(e, ids)
		}
		return x.above.collect(e, ids)
	}
	for i := range x.blocks {
		b := &x.blocks[i]
		live := ^uint64(0) >> (64 - len(b.guards))
		for j := range b.tables {
			t := &b.tables[j]
			live &= t.masks[e.Values[t.variable]-t.low]
		}
		for ; live != 0; live &= live - 1 {
			if g := &b.guards[bits.TrailingZeros64(live)]; live&-live&b.unsettled == 0 || g.holds(e) {
				ids = append(ids, g.id)
			}
		}
	}
	return ids
}
