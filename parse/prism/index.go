package prism

import (
	"maps"
	"math"
	"math/bits"
	"slices"

	"categorizer/parse/internal/syntax"
)

// A guard is a conjunction, taken apart so that an index can decide most of it.
type guard struct {
	id     int32
	ranges []rangeTest
	sets   []setTest
	rest   func(*env) bool // nil if nothing is left
}

type rangeTest struct {
	variable int32
	bounds
}

// A setTest has a bit for each value of a variable with a small range.
type setTest struct {
	variable int32
	low      int64
	allowed  uint64
}

// asRange recognises x<3, 3>x, b, !b and their like.
func (t *term) asRange() (rangeTest, bool) {
	switch {
	case t.op == variableOp:
		return rangeTest{t.index, bounds{1, 1}}, true
	case t.op == syntax.Not && t.args[0].op == variableOp:
		return rangeTest{t.args[0].index, bounds{0, 0}}, true
	case !t.op.Compares() || t.op == syntax.NotEqual:
		return rangeTest{}, false
	}
	v, c, side := t.args[0], t.args[1], 1
	if v.op != variableOp {
		v, c, side = c, v, -1
	}
	n, ok := c.smallConstant()
	if !ok || v.op != variableOp || n == math.MaxInt64 {
		return rangeTest{}, false
	}
	r := rangeTest{v.index, bounds{n + 1, n - 1}}
	if t.op.Holds(0) {
		r.bounds = bounds{n, n}
	}
	if t.op.Holds(-side) {
		r.low = math.MinInt64
	}
	if t.op.Holds(side) {
		r.high = math.MaxInt64
	}
	return r, true
}

func (m *Model) newGuard(id int, t *term, scratch *env) guard {
	g := guard{id: int32(id)}
	var rest []*term
	for _, part := range t.operands(syntax.And, nil) {
		if n, known := part.smallConstant(); known && n == 1 {
			continue
		}
		if r, ok := part.asRange(); ok {
			g.ranges = append(g.ranges, r)
		} else if s, ok := m.tabulate(part, scratch); ok {
			g.sets = append(g.sets, s)
		} else {
			rest = append(rest, part)
		}
	}
	if rest != nil {
		g.rest = chain(rest, false)
	}
	return g
}

func (m *Model) tabulate(t *term, e *env) (setTest, bool) {
	if t.reads < 0 || m.fields[t.reads].mask >= 64 {
		return setTest{}, false
	}
	f, test := &m.fields[t.reads], t.test()
	s := setTest{variable: t.reads, low: f.low}
	e.fault = nil
	for i := range f.high - f.low + 1 {
		e.vars[t.reads] = f.low + i
		e.clock++
		s.allowed |= uint64(truth(test(e))) << i
	}
	return s, e.fault == nil
}

func (g *guard) holds(e *env) bool {
	for _, r := range g.ranges {
		if v := e.vars[r.variable]; v < r.low || v > r.high {
			return false
		}
	}
	for _, s := range g.sets {
		if s.allowed>>(e.vars[s.variable]-s.low)&1 == 0 {
			return false
		}
	}
	return g.rest == nil || g.rest(e)
}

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
			if value, fixed := g.fixes(r.variable); fixed && r.low == r.high {
				key := fixing{r.variable, value}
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
	restrict := func(bit int, variable int32, allows func(value int64) bool) {
		f := &m.fields[variable]
		at := slices.IndexFunc(b.tables, func(t maskTable) bool { return t.variable == variable })
		if at < 0 {
			at = len(b.tables)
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
