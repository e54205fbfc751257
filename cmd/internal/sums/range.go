package sums

import (
	"container/heap"
	"math"
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/rat"
)

// An End is one end of a range of payoffs.
type End struct {
	Finite   rat.Rat
	Infinite int // 1 or -1 for the infinity of that sign, and otherwise 0
}

func (e End) less(f End) bool {
	if e.Infinite != 0 || f.Infinite != 0 {
		return e.Infinite < f.Infinite
	}
	return e.Finite.Cmp(f.Finite) < 0
}

func (e End) plus(x rat.Rat) End {
	if e.Infinite == 0 {
		e.Finite = e.Finite.Add(x)
	}
	return e
}

func (e End) negated() End { return End{e.Finite.Neg(), -e.Infinite} }

// A Range holds the payoffs of the plays from all initial states.
type Range struct {
	Least, Most End
	Exact       bool // no smaller range does
}

// Total returns the range of the plain sum in a complete space. It leaves out the plays that have probability 0
// under every policy, such as one that tosses a coin for ever. An end is infinite if a payoff can be,
// or if the finite payoffs have no bound on that side.
func Total(m *meter.Meter, space *explore.Space) (Range, error) {
	t, err := newTotal(space)
	if err != nil {
		return Range{}, err
	}
	ends := t.ends(graph.Filled(t.Choices(), true))
	r := Range{Least: t.least(ends, 1), Most: t.least(ends, -1).negated(), Exact: true}
	switch endless := (End{Infinite: t.endless()}); {
	case !t.canBeEndless():
	case r.Most.less(r.Least): // no payoff is finite
		r.Least, r.Most = endless, endless
	case endless.Infinite < 0:
		r.Least = endless
	default:
		r.Most = endless
	}
	return r, m.Check()
}

// canBeEndless reports whether some policy gives an infinite payoff a positive probability.
func (t *total) canBeEndless() bool {
	for c, inside := range t.reverse.EndComponents(graph.Filled(t.Choices(), true)).Inside {
		switch {
		case !inside:
		case t.missed != 0 && !t.stopped[t.reverse.Owner[c]], t.missed == 0 && !t.isFree(int32(c)):
			return true
		}
	}
	return false
}

// least returns the least sum of the rewards times sign, on a path from an initial state to one of the ends.
// With no such path it is infinity. The strongly connected components are taken from the last to the first.
func (t *total) least(ends []bool, sign int64) End {
	parts := graph.Strong(t.States(), t.Successors)
	cost := func(i int32) rat.Rat { return t.Reward(t.Outcome(i)).Mul(rat.Int(sign)) }
	owner := make([]int32, len(t.To))
	inner := graph.Group(t.States(), func(add func(group, item int32)) { // the transitions into each state
		for s := range t.States() {
			for i := t.Start[t.First[s]]; i < t.Start[t.First[s+1]]; i++ {
				owner[i] = s
				if parts.Of[t.To[i]] == parts.Of[s] {
					add(t.To[i], i)
				}
			}
		}
	})
	best := slices.Repeat([]End{{Infinite: 1}}, int(t.States()))
	for part := range parts.Len() {
		var open queue
		lower := func(s int32, sum End) {
			if sum.less(best[s]) {
				best[s] = sum
				heap.Push(&open, entry{s, sum})
			}
		}
		for _, s := range parts.At(part) {
			if ends[s] {
				lower(s, End{})
			}
			for i := t.Start[t.First[s]]; i < t.Start[t.First[s+1]]; i++ {
				if parts.Of[t.To[i]] != part {
					lower(s, best[t.To[i]].plus(cost(i)))
				}
			}
		}
		for len(open) > 0 { // Dijkstra's search, against the transitions
			e := heap.Pop(&open).(entry)
			if best[e.state].less(e.sum) {
				continue
			}
			for _, i := range inner.At(e.state) {
				if cost(i).Sign() < 0 { // no cycle costs more than 0 then, so a path can go round this one at will
					lower(owner[i], End{Infinite: -1})
				} else {
					lower(owner[i], e.sum.plus(cost(i)))
				}
			}
		}
	}
	least := best[0]
	for _, sum := range best[:t.Initial] {
		if sum.less(least) {
			least = sum
		}
	}
	return least
}

type entry struct {
	state int32
	sum   End
}

// A queue is a heap.Interface, with the least sum on top.
type queue []entry

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].sum.less(q[j].sum) }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)        { *q = append(*q, x.(entry)) }

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// Float64 returns the nearest float, which may be infinite.
func (e End) Float64() float64 {
	if e.Infinite != 0 {
		return math.Inf(e.Infinite)
	}
	return e.Finite.Float64()
}
