package prism

import (
	"maps"
	"math"
	"math/bits"
	"slices"
)

// An index finds the guards that hold in a state. Generated models have a
// command for each state, so many guards are first split by a variable that
// they fix. A few are then decided 64 at a time, by tables of bit masks.
type index struct {
	variable int32
	byValue  map[int64]*index
	others   *index // the guards that do not fix the variable

	blocks []block
}

type block struct {
	guards    []guard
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
	splitAbove    = 256  // guards
	tableAbove    = 3    // guards
	tableMaxValue = 1024 // values of a variable
)

func (m *Model) newIndex(guards []guard) *index {
	if len(guards) > splitAbove {
		if v, ok := bestSplit(guards); ok {
			return m.split(guards, v)
		}
	}
	x := &index{}
	for part := range slices.Chunk(guards, 64) {
		x.blocks = append(x.blocks, m.newBlock(part))
	}
	return x
}

// bestSplit finds the variable that spares a state the most guards, if that is an eighth or more.
func bestSplit(guards []guard) (best int32, ok bool) {
	type fixing struct {
		variable int32
		value    int64
	}
	alike, total, largest := map[fixing]int{}, map[int32]int{}, map[int32]int{}
	for _, g := range guards {
		for _, r := range g.ranges {
			if r.low == r.high {
				key := fixing{r.variable, r.low}
				alike[key]++
				total[r.variable]++
				largest[r.variable] = max(largest[r.variable], alike[key])
			}
		}
	}
	most := len(guards) / 8
	for _, v := range slices.Sorted(maps.Keys(total)) {
		if spared := total[v] - largest[v]; spared > most {
			best, most, ok = v, spared, true
		}
	}
	return best, ok
}

func (g *guard) fixes(variable int32) (int64, bool) {
	for _, r := range g.ranges {
		if r.variable == variable && r.low == r.high {
			return r.low, true
		}
	}
	return 0, false
}

func (m *Model) split(guards []guard, variable int32) *index {
	var others []guard
	parts := map[int64][]guard{}
	for _, g := range guards {
		if value, ok := g.fixes(variable); ok {
			parts[value] = append(parts[value], g)
		} else {
			others = append(others, g)
		}
	}
	x := &index{variable: variable, byValue: make(map[int64]*index, len(parts)), others: m.newIndex(others)}
	for value, part := range parts {
		x.byValue[value] = m.newIndex(part)
	}
	return x
}

func (m *Model) newBlock(guards []guard) block {
	b := block{guards: guards}
	if len(guards) <= tableAbove {
		b.unsettled = math.MaxUint64
		return b
	}
	tableOf := map[int32]int{}
	restrict := func(bit int, variable int32, allows func(value int64) bool) {
		f := &m.fields[variable]
		at, known := tableOf[variable]
		if !known {
			at, tableOf[variable] = len(b.tables), len(b.tables)
			b.tables = append(b.tables, maskTable{variable, f.low, slices.Repeat([]uint64{math.MaxUint64}, int(f.high-f.low+1))})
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
			small := m.fields[r.variable].mask < min(tableMaxValue, 16*uint64(len(guards)))
			if small {
				restrict(bit, r.variable, func(v int64) bool { return r.low <= v && v <= r.high })
			}
			return small
		})
		for _, s := range g.sets {
			restrict(bit, s.variable, func(v int64) bool { return s.allowed>>(v-s.low)&1 != 0 })
		}
		if g.sets = nil; len(g.ranges) > 0 || g.rest != nil {
			b.unsettled |= 1 << bit
		}
	}
	return b
}

// find returns the ids of the guards that hold, in order, reusing the buffer.
func (x *index) find(e *env, buffer []int32) []int32 {
	ids := x.collect(e, buffer[:0])
	if x.byValue != nil {
		slices.Sort(ids)
	}
	return ids
}

func (x *index) collect(e *env, ids []int32) []int32 {
	for ; x.byValue != nil; x = x.others {
		if part := x.byValue[e.vars[x.variable]]; part != nil {
			ids = part.collect(e, ids)
		}
	}
	for i := range x.blocks {
		b := &x.blocks[i]
		live := ^uint64(0) >> (64 - len(b.guards))
		for j := range b.tables {
			t := &b.tables[j]
			live &= t.masks[e.vars[t.variable]-t.low]
		}
		for ; live != 0; live &= live - 1 {
			if g := &b.guards[bits.TrailingZeros64(live)]; live&-live&b.unsettled == 0 || g.holds(e) {
				ids = append(ids, g.id)
			}
		}
	}
	return ids
}
