package sweep

import (
	"iter"
	"slices"

	"categorizer/internal/meter"
	"categorizer/rat"
)

// A Target has bounds on the greatest expected utility of the payoff less any
// amount t with Low < t <= High.
type Target struct {
	Low, High    rat.Rat
	Lower, Upper rat.Rat
}

// ForTargets returns layers for the payoff less each target from low to high.
// They are one computation: a target is an amount lost before the first step.
func ForTargets(m *meter.Meter, u *Utility, precision, low, high rat.Rat) (*Layers, error) {
	return newLayers(m, u, precision, high.Neg(), low.Neg())
}

// Targets yields the bounds for runs of targets, each no longer than about width.
func (l *Layers) Targets(width rat.Rat) iter.Seq[Target] {
	return func(yield func(Target) bool) {
		all, size := l.starts[pessimist].span, max(1, cellOf(width.Quo(l.Width).Floor()))
		for lo := all.lo; lo < all.hi; lo += size {
			run := span{lo, min(lo+size, all.hi)}
			if !yield(Target{
				Low: rat.Int(-run.hi).Mul(l.Width), High: rat.Int(-run.lo).Mul(l.Width),
				Lower: l.exact(slices.Min(l.starts[pessimist].at(run))), Upper: l.exact(slices.Max(l.starts[optimist].at(run))),
			}) {
				return
			}
		}
	}
}
