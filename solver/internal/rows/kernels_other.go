//go:build !amd64

package rows

// With no vector version, the portable loops do all the work.

func mixFast([]float64, []Term, float64, bool) int { return 0 }

func prepareFast(_, _, _ []float64) (done int, size, slope float64) { return 0, 0, 0 }

func raiseFast(_, _ []float64) int { return 0 }

func equalFast(_, _ []float64) int { return 0 }
