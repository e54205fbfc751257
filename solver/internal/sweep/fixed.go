package sweep

import (
	"math"

	"categorizer/policy"
)

// This file has what a pass needs to follow a fixed policy with a register. The register is a function of
// the step and the amount, so the pass need not keep it.

// A boundary is the amount fixed + scaled × gamma^step, at which one rule of a policy gives way to the next.
type boundary struct{ fixed, scaled float64 }

// placeRules turns the end of each rule's range of the register into an amount earned.
func (model *Model) placeRules() {
	f, centre := model.Fixed, model.Centre()
	model.rules = make([]boundary, model.Choices())
	for c, upTo := range f.UpTo {
		switch {
		case upTo == nil:
		case f.Kind == policy.Remaining:
			model.rules[c] = boundary{f.Start.Sub(centre).Float64(), centre.Sub(*upTo).Float64()}
		default:
			model.rules[c] = boundary{upTo.Sub(f.Start).Sub(centre).Float64(), centre.Float64()}
		}
	}
}

// eachChoice calls do for each choice of a node, with the cells of the run in which it may be taken.
// Under a fixed policy, a cell that holds a boundary goes to the rules on both sides of it.
func (model *Model) eachChoice(y *layer, node int32, run span, do func(c int32, cells span)) {
	last := model.First[node+1] - 1
	for c := model.First[node]; c < last && run.cells() > 0; c++ {
		if model.Fixed == nil {
			do(c, run)
			continue
		}
		fixed, scaled := model.rules[c].fixed, float64(model.rules[c].scaled*y.weight)
		doubt := float64(2*rounding*(math.Abs(fixed)+math.Abs(scaled))) + 0x1p-1000
		below, above := span{run.lo, run.hi}, span{run.lo, run.hi}
		if !math.IsInf(doubt, 0) {
			below = run.meet(y.cells(math.Inf(-1), fixed+scaled+doubt))
			above = run.meet(y.cells(fixed+scaled-doubt, math.Inf(1)))
		}
		if model.Fixed.Kind == policy.Remaining { // it falls as the amount rises
			below, above = above, below
		}
		run = above
		if below.cells() > 0 {
			do(c, below)
		}
	}
	if run.cells() > 0 {
		do(last, run)
	}
}
