package plot

// This file lays out what only a sum with no discount has: payoffs on a lattice, and infinite ones.

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"

	"categorizer/cmd/internal/density"
)

const (
	// barShare is the part of the distance between two points of a lattice that a bar fills.
	barShare = 0.8
	// A lattice of up to this many points has a tick at each, and thinner bars, lest they be read as ranges.
	fewPoints = 12
)

// spacing returns the greatest multiple of the unit by which all the payoffs differ, and one of those payoffs.
// Masses that were joined can lie between multiples of the unit. The spacing is then the unit.
func spacing(d density.Distribution, unit float64) (step, origin float64) {
	first, common := math.Round(d[0].At/unit), 0.0
	for _, mass := range d {
		n := math.Round(mass.At / unit)
		if !(math.Abs(mass.At/unit-n) < 1e-3) {
			return unit, first * unit
		}
		for rest := n - first; rest > 0; {
			common, rest = rest, math.Mod(common, rest)
		}
	}
	return max(common, 1) * unit, first * unit
}

// onLattice gives a bar to each point of the lattice from lo to hi.
func onLattice(all []piece, lo, hi, step, origin float64) layout {
	first := origin + math.Floor((lo-origin)/step+1e-6)*step
	l := layout{step: step, lattice: true, bars: make([]column, int(math.Ceil((hi-first)/step-1e-6))+1)}
	half := step * barShare / 2 * min(1, float64(len(l.bars))/fewPoints)
	for i := range l.bars {
		at := first + float64(i)*step
		if math.Abs(at) < step*1e-9 { // a tick must not show the rounding
			at = 0
		}
		l.bars[i] = column{from: at - half, to: at + half}
		if len(l.bars) <= fewPoints {
			l.points = append(l.points, plot.Tick{Value: at, Label: strconv.FormatFloat(at, 'g', 12, 64)})
		}
	}
	for _, p := range all {
		if i := math.Round((p.At - first) / step); i >= 0 && i < float64(len(l.bars)) {
			l.bars[int(i)].add(p.Probability, p.shaded)
		}
	}
	l.lo, l.hi = first-step, first+float64(len(l.bars))*step
	return l
}

// addInfinite widens the layout by a bar for each infinite payoff, which stands apart from the finite ones.
func (l *layout) addInfinite(all []piece) {
	l.finiteLo, l.finiteHi = l.lo, l.hi
	gap := (l.hi - l.lo) / 9
	for _, side := range []struct {
		sign  int
		end   *float64
		label string
	}{{-1, &l.lo, "-inf"}, {1, &l.hi, "inf"}} {
		at := *side.end + float64(side.sign)*gap
		bar := column{from: at - gap/5, to: at + gap/5}
		for _, p := range all {
			if math.IsInf(p.At, side.sign) {
				bar.add(p.Probability, p.shaded)
			}
		}
		if bar.probability > 0 {
			*side.end = at + float64(side.sign)*gap/2
			l.bars, l.infinite = append(l.bars, bar), append(l.infinite, plot.Tick{Value: at, Label: side.label})
		}
	}
}

// place returns where on the axis a payoff is drawn. An infinite payoff that has no bar is off the axis.
func (l layout) place(payoff float64) float64 {
	for _, tick := range l.infinite {
		if math.IsInf(payoff, 0) && (payoff > 0) == (tick.Value > l.finiteHi) {
			return tick.Value
		}
	}
	if payoff < l.finiteLo || payoff > l.finiteHi {
		return math.Inf(1)
	}
	return payoff
}

// Ticks implements plot.Ticker: round numbers for the finite payoffs, and a name for each infinite one.
func (l layout) Ticks(_, _ float64) []plot.Tick {
	if l.onlyInfinite || l.points != nil {
		return slices.Concat(l.points, l.infinite)
	}
	return append(ticks(9).Ticks(l.finiteLo, l.finiteHi), l.infinite...)
}
