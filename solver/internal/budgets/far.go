package budgets

import (
	"sort"

	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver/internal/linear"
)

// The exact probability of a far threshold has about as many digits as there are budgets. Such a question gets
// bounds, from values that are rounded to a fixed precision. Those soon stop changing, and then all the layers
// up to the threshold are the same.

// Where bounds will do, a threshold is far once it is this many units away. Otherwise it is far past mostLayers.
const farForBounds = 10_000

// precision is the unit of the rounded values. An epsilon must be well above it, since each layer adds an error.
var precision, leastEpsilon = rat.New(1, 1<<50), rat.New(1, 1e7)

// steadiness returns goal.steady for a utility with one step, if that is far. Otherwise it returns nil.
func (s *solver) steadiness(g *grid, top int64) func(budget int64) int64 {
	near := int64(mostLayers)
	if s.Epsilon.Cmp(leastEpsilon) >= 0 {
		near = farForBounds
	}
	if len(s.Values) != 2 || top <= near {
		return nil
	}
	if cheapest, _ := s.course.distances(g.costs); top-cheapest[done] < near {
		return nil
	}
	// These are the bins of a play's least and greatest true cost. Each moves one way as the budget grows.
	bins := func(budget int64) [2]int {
		cost := g.amount(top - budget)
		return [2]int{s.Bins.Of(cost.Mul(s.sign)), s.Bins.Of(g.atMost(cost).Mul(s.sign))}
	}
	return func(budget int64) int64 {
		own := bins(budget)
		changes := func(more int) bool { return bins(budget+1+int64(more)) != own }
		return budget + int64(sort.Search(never, changes))
	}
}

// A calm sees when the layers have settled.
type calm struct {
	changed int64 // the last layer in which a value changed, or in which a node has its first
	span    int64 // a power of two that is more than any edge reaches back, and so a multiple of each ring's size
}

func newCalm(l *layers) *calm {
	c := &calm{changed: l.allBegun(), span: 1}
	for back := l.furthestBack(); c.span <= back; {
		c.span *= 2
	}
	return c
}

// settle rounds a node's new value, and notes whether it differs from that of the layer before.
func (l *layers) settle(v, before *linear.Shared) *linear.Shared {
	if v == before {
		return v
	}
	if l.rounding < 0 {
		v = l.pool.Of(number.RoundDown(v.Rat(), precision))
	} else {
		v = l.pool.Of(number.RoundUp(v.Rat(), precision))
	}
	if before == nil || l.pool.Cmp(v, before) != 0 {
		l.calm.changed = max(l.calm.changed, l.budget)
	}
	return v
}

// passOver moves on towards a budget, if nothing has changed for as far as any edge reaches back.
// The next layer then reads what the latest did, so it is the same again, until the utility changes.
// It moves by whole spans, which leaves each value at its place in its ring.
func (l *layers) passOver(most int64) {
	if l.budget <= l.calm.changed+l.calm.span {
		return
	}
	spent := l.nodes[done].spent
	last := min(most, l.steady(l.budget-spent)+spent)
	l.budget += (last - l.budget) / l.calm.span * l.calm.span
	l.calm.changed = l.budget
}
