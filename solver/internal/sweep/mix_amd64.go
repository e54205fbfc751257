package sweep

import "golang.org/x/sys/cpu"

// mixAVX is mixPortable for the cells up to the last multiple of 16. It checks no bounds.
//
//go:noescape
func mixAVX(dst []float64, terms []term, base float64, how merge)

func mix(dst []float64, terms []term, base float64, how merge) {
	done := 0
	if cpu.X86.HasAVX && len(dst) >= 16 {
		for k := range terms {
			_ = terms[k].cells[len(dst)-1]
		}
		mixAVX(dst, terms, base, how)
		done = len(dst) &^ 15
	}
	mixPortable(dst, terms, done, base, how)
}
