package envelope

import (
	"categorizer/automaton"
	"categorizer/internal/number"
	"categorizer/rat"
)

// Piecewise returns the function that on each bin is linear, and equal to at.
func Piecewise(bins automaton.Bins, at func(bin int, x rat.Rat) rat.Rat) Function {
	return &binned{bins, "a piecewise-linear utility", func(bin int, lo, hi rat.Rat) Range {
		a, b := at(bin, lo), at(bin, hi)
		r := Range{Lo: number.Min(a, b), Hi: number.Max(a, b), Smooth: true, Sloped: true}
		if !a.Equal(b) {
			r.Slope[0], r.Slope[1] = number.Enclose(b.Sub(a).Quo(hi.Sub(lo)))
		}
		return r
	}}
}

// Lipschitz returns the function with that oracle, and that constant on each bin.
func Lipschitz(f func(x, tolerance rat.Rat) rat.Rat, bins automaton.Bins, constant rat.Rat) Function {
	return &binned{bins, "a Lipschitz utility u", func(_ int, lo, hi rat.Rat) Range {
		reach := number.Abs(constant).Mul(hi.Sub(lo)).Mul(half)
		tolerance := number.Max(reach.Mul(rat.New(1, 4)), rat.New(1, 1<<32))
		middle := f(lo.Add(hi).Mul(half), tolerance)
		return Range{Lo: middle.Sub(reach).Sub(tolerance), Hi: middle.Add(reach).Add(tolerance), Smooth: true}
	}}
}

var half = rat.New(1, 2)

// A binned function has one form on each bin. Its intervals hold no endpoint.
type binned struct {
	bins automaton.Bins
	text string
	on   func(bin int, lo, hi rat.Rat) Range
}

func (b *binned) On(lo, hi rat.Rat) (Range, error) {
	return b.on(b.bins.Of(lo.Add(hi).Mul(half)), lo, hi), nil
}

func (b *binned) Cuts() []rat.Rat { return b.bins.Endpoints() }

func (b *binned) String() string { return b.text }

// Negated returns -f.
func Negated(f Function) Function { return negated{f} }

type negated struct{ Function }

func (n negated) On(lo, hi rat.Rat) (Range, error) {
	r, err := n.Function.On(lo, hi)
	r.Lo, r.Hi, r.Slope = r.Hi.Neg(), r.Lo.Neg(), [2]float64{-r.Slope[1], -r.Slope[0]}
	return r, err
}
