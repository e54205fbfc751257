//go:build !amd64

package sweep

func mix(dst []float64, terms []term, base float64, how merge) { mixPortable(dst, terms, 0, base, how) }
