package envelope

import (
	"math"
	"sort"
)

// This file finds straight lines that lie under an outline. With sign -1 they lie under minus the function.

// A Line has a Value at some payoff, which its maker was given, and a Slope.
type Line struct{ Value, Slope float64 }

// rounding exceeds the relative error of a few operations on floats.
const rounding = 0x1p-50

// Straight returns the function's own line at a payoff, if it has one line on all of the span.
func (o *Outline) Straight(sign float64, span Interval, at float64) (Line, bool) {
	segments := o.tiers[0]
	i := sort.Search(len(segments), func(i int) bool { return segments[i].To >= span.From })
	if i+1 < len(segments) && segments[i+1].From <= span.To {
		return Line{}, false
	}
	q := search{sign: sign, at: at}
	return Line{q.height(&segments[i], at), sign * segments[i].slope}, true
}

// Lowest returns the highest line of a slope that lies under the function on the span.
func (o *Outline) Lowest(sign float64, span Interval, at, slope float64) Line {
	return Line{o.lowest(sign, span, at, slope).best, slope}
}

// Under returns a line under the function on the span. At the payoff at, no other is higher by more than
// about the tolerance.
//
// That line joins two points of the function's graph, one on each side of at. The search starts with the
// ends of the span. The point that lies furthest below their chord then replaces the end on its side.
func (o *Outline) Under(sign float64, span Interval, at, tolerance float64) Line {
	left, right := span.From, span.To
	leftValue := o.Lowest(sign, Interval{left, left}, at, 0).Value
	rightValue := o.Lowest(sign, Interval{right, right}, at, 0).Value
	best := Line{Value: math.Inf(-1)}
	for range 24 {
		slope := (rightValue - leftValue) / (right - left)
		if !(math.Abs(slope)*max(1, span.To-span.From) < 1e200) {
			break
		}
		found := o.lowest(sign, span, at, slope)
		if found.best > best.Value {
			best = Line{found.best, slope}
		}
		chord, value := leftValue+float64(slope*(at-left)), found.best+float64(slope*(found.where-at))
		if chord-found.best <= tolerance || found.where == left || found.where == right {
			break
		}
		if found.where < at {
			left, leftValue = found.where, value
		} else {
			right, rightValue = found.where, value
		}
	}
	return best
}

// A search is for the least of sign × function - slope × (x - at) on a span, by branch and bound.
type search struct {
	sign, at, slope float64
	span            Interval
	best, where     float64
}

func (o *Outline) lowest(sign float64, span Interval, at, slope float64) search {
	q := search{sign: sign, at: at, slope: slope, span: span, best: math.Inf(1)}
	q.descend(o.tiers, len(o.tiers)-1, 0)
	return q
}

// descend looks at segment i of a tier and at the one after it, the more promising first.
func (q *search) descend(tiers [][]segment, tier, i int) {
	least, where := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{}
	for k := range min(2, len(tiers[tier])-i) {
		least[k], where[k] = q.least(&tiers[tier][i+k])
	}
	order := [2]int{0, 1}
	if least[1] < least[0] {
		order = [2]int{1, 0}
	}
	for _, k := range order {
		switch {
		case least[k] >= q.best:
		case tier == 0:
			q.best, q.where = least[k], where[k]
		default:
			q.descend(tiers, tier-1, 2*(i+k))
		}
	}
}

// least bounds what is searched for on one segment. That is linear, so it is least at an end.
func (q *search) least(s *segment) (value, where float64) {
	from, to := max(q.span.From, s.From), min(q.span.To, s.To)
	if from > to {
		return math.Inf(1), 0
	}
	first, last := q.height(s, from), q.height(s, to)
	if last < first {
		return last, to
	}
	return first, from
}

// height bounds what is searched for at one payoff of a segment, from below.
func (q *search) height(s *segment, x float64) float64 {
	base := s.lo
	if q.sign < 0 {
		base = -s.hi
	}
	if s.slope == 0 && q.slope == 0 {
		return base
	}
	own, asked := float64(q.sign*s.slope*(x-s.anchor)), float64(q.slope*(x-q.at))
	return base + own - asked - float64(rounding*(math.Abs(base)+math.Abs(own)+math.Abs(asked)))
}

// values encloses the function at one payoff of the segment.
func (s *segment) values(x float64) (lo, hi float64) {
	return (&search{sign: 1}).height(s, x), -(&search{sign: -1}).height(s, x)
}

func (o *Outline) buildTiers(segments []segment) {
	o.tiers = [][]segment{segments}
	for len(segments) > 2 {
		var next []segment
		for i := 0; i < len(segments); i += 2 {
			next = append(next, around(segments[i:min(i+2, len(segments))]))
		}
		o.tiers, segments = append(o.tiers, next), next
	}
}

// around returns a parallelogram that encloses some neighbours.
func around(parts []segment) segment {
	first, last := &parts[0], &parts[len(parts)-1]
	s := segment{Interval: Interval{first.From, last.To}, anchor: first.From, lo: math.Inf(1), hi: math.Inf(-1)}
	start, _ := first.values(s.From)
	end, _ := last.values(s.To)
	s.slope = (end - start) / (s.To - s.From)
	if !(math.Abs(s.slope) < 1e100 && s.To-s.From < 1e200) { // the search must then look inside
		return segment{Interval: s.Interval, lo: math.Inf(-1), hi: math.Inf(1)}
	}
	for i := range parts {
		lo, _ := (&search{sign: 1, at: s.anchor, slope: s.slope, span: s.Interval}).least(&parts[i])
		hi, _ := (&search{sign: -1, at: s.anchor, slope: -s.slope, span: s.Interval}).least(&parts[i])
		s.lo, s.hi = min(s.lo, lo), max(s.hi, -hi)
	}
	return s
}
