// Package envelope bounds a utility on intervals of payoffs, and finds its jumps.
//
// The solver cannot work with an arbitrary curve. It needs simpler functions that are proven to lie below and above
// it. A [Function] is a utility that can enclose its own values on any interval, and [Prepare] cuts one into
// [Pieces] at its jumps. From those come [Steps], two step functions for the exact product, and an [Outline], a
// chain of parallelograms for the layers.
package envelope

import (
	"categorizer/internal/number"
	"categorizer/rat"
)

// A Function is a utility that can bound itself. It is safe for concurrent use.
type Function interface {
	// On bounds the function on the open interval (lo, hi), or at the point if lo equals hi.
	// No cut lies inside the interval. It fails if the function may be undefined or unbounded there.
	On(lo, hi rat.Rat) (Range, error)
	// Cuts returns, in order, payoffs at which the function is known to change its form.
	Cuts() []rat.Rat
	// String describes the function, as in "u(x) = 1-exp(-x)".
	String() string
}

// A Sealed function has no methods to show. It is how the library hands one to its users.
type Sealed struct{ function Function }

// Seal hides a function.
func Seal(f Function) Sealed { return Sealed{f} }

// Unseal undoes Seal.
func Unseal(s Sealed) Function { return s.function }

// A Range encloses a function's values on an interval.
type Range struct {
	Lo, Hi rat.Rat
	// Smooth says that the function is proven to have no jump in the interval.
	Smooth bool
	// If Sloped, the function is smooth, and Slope encloses that of its every chord in the interval.
	Sloped bool
	Slope  [2]float64
	// Jump, if set, is a good place to split an interval that is not smooth, or on which On failed.
	Jump *rat.Rat
}

// Width returns Hi - Lo.
func (r Range) Width() rat.Rat { return r.Hi.Sub(r.Lo) }

func (r Range) hull(s Range) Range {
	return Range{Lo: number.Min(r.Lo, s.Lo), Hi: number.Max(r.Hi, s.Hi)}
}
