package sweep

import (
	"math"
	"slices"
)

// A Range gives a choice for the cells up to Last, from the end of the one before.
type Range struct {
	Last   int64 // math.MaxInt64 for the final range
	Choice int32 // or one of the following
}

// How a play goes on once Layers have closed it.
const (
	AnyPolicy int32 = -1 - iota
	GreatestMean
	LeastMean
)

// Ranges returns a node's part of a policy that achieves the pessimist's values.
// A gap belongs to the cell at or above it, or for the measure Above, strictly above it.
//
// Any choice that keeps a cell's value will do, so a choice is kept for as long as
// it can be. In a run of equal probabilities only the highest cell decides: its
// choice works for the lower ones too, and makes headway, where theirs might wait for ever.
func (t *Table) Ranges(node int32) []Range {
	s, first := &t.sides[pessimist], t.First[node]
	values := &s.value[node]
	sums := make([][]float64, t.First[node+1]-first)
	for i := range sums {
		sums[i] = make([]float64, min(chunk, values.len()))
	}
	var w worker
	ranges := []Range{{math.MaxInt64, t.mean.Choice[node]}} // from the top down
	take := func(cell int64, choice int32) {
		if choice != ranges[len(ranges)-1].Choice {
			ranges = append(ranges, Range{cell, choice})
		}
	}
	sign, previous := 1.0, 0.0
	if !t.probability() {
		sign, previous = -1, s.linear(node, values.hi-1) // the value that the mean's policy has
	}
	for _, part := range slices.Backward(appendTasks(nil, node, values.span)) {
		for i := range sums {
			mix(sums[i][:part.len()], s.gather(&w, first+int32(i), part.span), s.base, replace)
		}
		for i, v := range slices.Backward(values.at(part.span)) {
			if v == previous {
				continue
			}
			previous = v
			if best := ranges[len(ranges)-1].Choice - first; sign*sums[best][i] < sign*v {
				for c := range sums {
					if sign*sums[c][i] > sign*sums[best][i] {
						best = int32(c)
					}
				}
				take(part.lo+int64(i), first+best)
			}
		}
	}
	take(t.sure[node], t.guard[node])
	slices.Reverse(ranges)
	return ranges
}

// appendRange adds a range after the others, or extends the last.
func appendRange(ranges []Range, last int64, choice int32) []Range {
	if n := len(ranges); n > 0 && ranges[n-1].Choice == choice {
		ranges[n-1].Last = last
		return ranges
	}
	return append(ranges, Range{last, choice})
}
