package expr

import (
	"maps"
	"math"
	"math/bits"
	"slices"
)

// A block decides up to 64 guards at once, with a bit for each.
type block struct {
	guards    []Guard
	tables    []maskTable
	unsettled uint64 // the guards that the tables do not decide alone
}

// A maskTable gives, for each value of some adjacent bits of a state, the guards that it allows.
// Its length is a power of two.
type maskTable struct {
	word  int32
	shift uint32
	masks []uint64
}

const (
	tableAbove    = 3    // guards
	tableMaxValue = 1024 // values of a variable
	// joinedBits is the width up to which the tables of neighbouring variables are made one.
	joinedBits = 8
)

func (l *Layout) newBlock(guards []Guard) block {
	b := block{guards: guards}
	if len(guards) <= tableAbove {
		b.unsettled = math.MaxUint64
		return b
	}
	tables := map[int32][]uint64{}
	restrict := func(bit int, variable int32, allows func(value int64) bool) {
		f, masks := &l.Fields[variable], tables[variable]
		if masks == nil {
			masks = slices.Repeat([]uint64{math.MaxUint64}, int(f.mask+1))
			tables[variable] = masks
		}
		for i := range f.high - f.low + 1 {
			if !allows(f.low + i) {
				masks[i] &^= 1 << bit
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
	for _, variable := range slices.Sorted(maps.Keys(tables)) {
		f := &l.Fields[variable]
		b.addTable(maskTable{int32(f.Word), uint32(f.shift), tables[variable]})
	}
	return b
}

// addTable joins a table to the latest one if their bits are near. It takes tables in the order of their bits.
func (b *block) addTable(t maskTable) {
	if len(b.tables) > 0 {
		last := &b.tables[len(b.tables)-1]
		gap := t.shift - last.shift
		if last.word == t.word && gap <= joinedBits && len(t.masks)<<gap <= 1<<joinedBits {
			joined := make([]uint64, len(t.masks)<<gap)
			for i := range joined {
				joined[i] = last.masks[i&(len(last.masks)-1)] & t.masks[i>>gap]
			}
			last.masks = joined
			return
		}
	}
	b.tables = append(b.tables, t)
}

// collect appends the ids of the guards that hold.
func (b *block) collect(e *Env, ids []int32) []int32 {
	live, state := ^uint64(0)>>(64-len(b.guards)), e.packed
	for i := range b.tables {
		t := &b.tables[i]
		live &= t.masks[int(state[t.word]>>(t.shift&63))&(len(t.masks)-1)]
	}
	for ; live != 0; live &= live - 1 {
		if g := &b.guards[bits.TrailingZeros64(live)]; live&-live&b.unsettled == 0 || g.holds(e) {
			ids = append(ids, g.id)
		}
	}
	return ids
}
