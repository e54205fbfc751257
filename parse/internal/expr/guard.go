package expr

import (
	"cmp"
	"math"
	"slices"

	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
)

// A Guard is a conjunction, taken apart so that an index can decide most of it.
// The alternatives of a disjunction are guards with one id.
type Guard struct {
	id     int32
	ranges []rangeTest
	sets   []setTest
	rest   func(*Env) bool // nil if nothing is left
}

// bounds are the integers from low to high.
type bounds struct{ low, high int64 }

func (b bounds) within(other bounds) bounds {
	return bounds{max(b.low, other.low), min(b.high, other.high)}
}

func (b bounds) empty() bool { return b.low > b.high }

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
func (t *Term) asRange() (rangeTest, bool) {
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
	n, ok := c.Int64()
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

// AppendGuards adds the alternatives of t, except for those that no value of some variable satisfies.
func (c *checker) AppendGuards(guards []Guard, id int, t *Term) []Guard {
	for _, alternative := range t.operands(syntax.Or, make([]*Term, 0, 4)) {
		if g := c.newGuard(id, alternative); !slices.ContainsFunc(g.ranges, rangeTest.empty) {
			guards = append(guards, g)
		}
	}
	return guards
}

func (c *checker) newGuard(id int, t *Term) Guard {
	g := Guard{id: int32(id)}
	var rest []*Term
	for _, part := range t.operands(syntax.And, make([]*Term, 0, 8)) {
		if n, known := part.Int64(); known && n == 1 {
			continue
		}
		if r, ok := part.asRange(); ok {
			r.bounds = r.within(c.Fields[r.variable].bounds)
			g.ranges = append(g.ranges, r)
		} else if s, ok := c.tabulate(part); ok {
			g.sets = append(g.sets, s)
		} else {
			rest = append(rest, part)
		}
	}
	if rest != nil {
		g.rest = balanced(syntax.And, Place{}, rest).Test()
	}
	g.ranges = intersect(g.ranges)
	return g
}

// intersect leaves one range for each variable, in their order.
func intersect(ranges []rangeTest) []rangeTest {
	slices.SortFunc(ranges, func(a, b rangeTest) int { return cmp.Compare(a.variable, b.variable) })
	kept := ranges[:0]
	for _, r := range ranges {
		if n := len(kept) - 1; n >= 0 && kept[n].variable == r.variable {
			kept[n].bounds = kept[n].within(r.bounds)
		} else {
			kept = append(kept, r)
		}
	}
	return kept
}

// tabulate tries t on every value of the one variable that it reads, if those are few and none gives a fault.
func (c *checker) tabulate(t *Term) (setTest, bool) {
	if t.reads < 0 || c.Fields[t.reads].mask >= 64 {
		return setTest{}, false
	}
	f, test, e := &c.Fields[t.reads], t.Test(), &c.scratch
	s := setTest{variable: t.reads, low: f.low}
	e.fault = nil
	if len(e.packed) < c.Words() {
		e.packed = make(mdp.State, c.Words())
	}
	for i := range f.high - f.low + 1 {
		e.packed[f.Word] = f.Pack(f.low + i)
		e.clock++
		s.allowed |= uint64(truth(test(e))) << i
	}
	return s, e.fault == nil
}

func (g *Guard) holds(e *Env) bool {
	for _, r := range g.ranges {
		if v := e.value(r.variable); v < r.low || v > r.high {
			return false
		}
	}
	for _, s := range g.sets {
		if s.allowed>>(e.value(s.variable)-s.low)&1 == 0 {
			return false
		}
	}
	return g.rest == nil || g.rest(e)
}
