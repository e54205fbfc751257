package rows

import "golang.org/x/sys/cpu"

// Each function here does as much of its loop as fills whole vectors, and returns how much that is.
// The assembly checks no bounds, so that is done first.

var vectors = cpu.X86.HasAVX

func mixFast(dst []float64, terms []Term, base float64, onlyLower bool) int {
	done := len(dst) &^ 3
	if !vectors || done == 0 {
		return 0
	}
	for k := range terms {
		_ = terms[k].Values[done-1]
	}
	mixAVX(dst[:done], terms, base, onlyLower)
	return done
}

// prepareFast leaves out the first cell and the last, which lack a neighbour.
func prepareFast(v, left, right []float64) (done int, size, slope float64) {
	done = max(0, len(v)-3) &^ 3
	if !vectors || done == 0 {
		return 0, 0, 0
	}
	var greatest [2][4]float64
	prepareAVX(v[:done+3], left[1:done+1], right[1:done+1], &greatest)
	for i := range 4 {
		size, slope = greater(size, greatest[0][i]), greater(slope, greatest[1][i])
	}
	return done, size, slope
}

func raiseFast(dst, row []float64) int {
	done := len(dst) &^ 3
	if !vectors || done == 0 {
		return 0
	}
	raiseAVX(dst[:done], row[:done])
	return done
}

// equalFast stops before the first vector in which a and b differ.
func equalFast(a, b []float64) int {
	whole := len(a) &^ 3
	if !vectors || whole == 0 {
		return 0
	}
	return equalAVX(a[:whole], b[:whole])
}

//go:noescape
func mixAVX(dst []float64, terms []Term, base float64, onlyLower bool)

//go:noescape
func prepareAVX(v, left, right []float64, greatest *[2][4]float64)

//go:noescape
func raiseAVX(dst, row []float64)

//go:noescape
func equalAVX(a, b []float64) int
