// Package rows has the arithmetic of the layers engine. A row is a polyline: a value for each node of a
// uniform grid, joined by straight lines. Each operation here takes lower bounds to a lower bound that
// holds between the nodes too. For an upper bound, negate. docs/soundness.md has the argument.
//
// The loops have a vector version in kernels_amd64.s, which gives the same bits. No operation is fused.
package rows

import "math"

// Chunk is the number of nodes that are best mixed at a time: the sums then stay in the first-level cache.
const Chunk = 512

// Ramp has the numbers from 0 to Chunk, so that a straight line can be a Term.
var Ramp = func() (ramp []float64) {
	for i := range Chunk + 1 {
		ramp = append(ramp, float64(i))
	}
	return ramp
}()

// A Term is a weighted run of values. kernels_amd64.s depends on this layout.
type Term struct {
	Values []float64
	Weight float64
}

// Mix sets dst to base plus the weighted sum of the terms, or if onlyLower, to the lesser of that and itself.
func Mix(dst []float64, terms []Term, base float64, onlyLower bool) {
	for i := mixFast(dst, terms, base, onlyLower); i < len(dst); i++ {
		sum := base
		for k := range terms {
			sum += float64(terms[k].Weight * terms[k].Values[i])
		}
		if !onlyLower || sum < dst[i] {
			dst[i] = sum
		}
	}
}

// Prepare gets a row v, of two nodes or more, ready to be read between its nodes. For any t from 0 to 1,
// the polyline with the value (1-t) × left[i] + t × right[i] at i + t lies below v.
//
// Plain interpolation would cut across each kink that opens upwards. So each kink gets the line through it
// whose slope is the flatter of its two, or level in a valley or on a peak, and the nodes on both sides stay
// below that line. The loss is the row's curvature, and no value leaves the range of its cell.
//
// Prepare returns the greatest size of a value, and of a difference between neighbours.
func Prepare(v, left, right []float64) (size, slope float64) {
	last := len(v) - 2
	prepare := func(i int) {
		rise := v[i+1] - v[i]
		before, after := rise, rise
		if i > 0 {
			before = v[i] - v[i-1]
		}
		if i < last {
			after = v[i+2] - v[i+1]
		}
		left[i] = lesser(v[i], v[i+1]-flatter(rise, after))
		right[i] = lesser(v[i+1], v[i]+flatter(before, rise))
		size, slope = greater(size, greater(math.Abs(v[i]), math.Abs(v[i+1]))), greater(slope, math.Abs(rise))
	}
	done, size, slope := prepareFast(v, left, right)
	prepare(0)
	for i := 1 + done; i <= last; i++ {
		prepare(i)
	}
	return size, slope
}

// flatter returns the median of two slopes and 0.
func flatter(a, b float64) float64 { return greater(lesser(a, b), lesser(greater(a, b), 0)) }

// lesser and greater are min and max as the vector instructions have them, which is also faster.
func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

func greater(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

// Halve overwrites the start of a row of an odd length with one that lies below it, on every other node.
// Where a chord would pass above the node that is dropped, its higher end is lowered.
func Halve(v []float64) []float64 {
	cells, from := len(v)/2, v[0]
	for i := range cells {
		middle, to := v[2*i+1], v[2*i+2]
		margin := float64(0x1p-50 * (math.Abs(from) + math.Abs(middle) + math.Abs(to)))
		left := min(from, max(middle, middle+(middle-to)-margin))
		right := min(to, max(middle, middle+(middle-from)-margin))
		v[i], v[i+1], from = min(v[i], left), right, to
	}
	return v[:cells+1]
}
