package expr

import (
	"cmp"
	"maps"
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

const (
	blockSize  = 64  // guards
	splitAbove = 128 // guards
)

// NewIndex indexes groups of guards, such as those of each module, whose ids ascend. The guards of a group
// tend to test the same variables, so a large group is split apart from the others.
func (l *Layout) NewIndex(groups ...[]Guard) *Index {
	x := &Index{}
	var small []Guard
	for _, guards := range groups {
		if len(guards) <= splitAbove {
			small = append(small, guards...)
			continue
		}
		if small != nil {
			x.parts = append(x.parts, l.newIndex(small))
		}
		x.parts, small = append(x.parts, l.newIndex(guards)), nil
	}
	if x.parts == nil {
		return l.newIndex(small)
	}
	x.parts = append(x.parts, l.newIndex(small))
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
	for part := range slices.Chunk(guards, blockSize) {
		x.blocks = append(x.blocks, l.newBlock(part))
	}
	return x
}

// bestSplit finds the variable and the pivot that spare a state the most
// guards, if that is an eighth or more. It judges by a sample.
func bestSplit(guards []Guard) (best *Index) {
	sampled, ranges := min(len(guards), 256), map[int32][]bounds{}
	random := rand.New(rand.NewPCG(1, 1))
	for i := range sampled {
		if sampled < len(guards) {
			i = random.IntN(len(guards))
		}
		some := guards[i].ranges
		for _, r := range some[:min(len(some), 64)] {
			ranges[r.variable] = append(ranges[r.variable], r.bounds)
		}
	}
	most := sampled / 8
	for _, v := range slices.Sorted(maps.Keys(ranges)) {
		if len(ranges[v]) <= 2*most {
			continue
		}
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

// Find returns the ids of the guards that hold, in order, reusing the buffer.
func (x *Index) Find(e *Env, buffer []int32) []int32 {
	ids := buffer[:0]
	if x.below != nil || x.parts == nil {
		return slices.Compact(x.collectSorted(e, ids))
	}
	for _, part := range x.parts { // the groups, in order
		ids = part.collectSorted(e, ids)
	}
	return slices.Compact(ids)
}

// collectSorted is collect with the new ids in order, which only a split disturbs.
func (x *Index) collectSorted(e *Env, ids []int32) []int32 {
	from := len(ids)
	ids = x.collect(e, ids)
	if x.below != nil {
		slices.Sort(ids[from:])
	}
	return ids
}

func (x *Index) collect(e *Env, ids []int32) []int32 {
	for _, part := range x.parts {
		ids = part.collect(e, ids)
	}
	if x.below != nil {
		if e.value(x.variable) < x.pivot {
			return x.below.collect(e, ids)
		}
		return x.above.collect(e, ids)
	}
	for i := range x.blocks {
		ids = x.blocks[i].collect(e, ids)
	}
	return ids
}
