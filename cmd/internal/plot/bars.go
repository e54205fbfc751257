package plot

// This file turns a distribution into the bars and stems of a histogram.

import (
	"math"
	"slices"
	"sort"

	"categorizer/cmd/internal/density"
)

// A mass stands for a cell of payoffs. It is spread over this part of a bar,
// lest bars differ by the number of cells that they happen to catch.
const cellWidth = 1.0 / 6

// A column is a bar over some payoffs, or a stem at one.
type column struct {
	from, to            float64
	probability, shaded float64 // shaded is the part of the probability that is in the tail
}

func (c *column) add(probability float64, shaded bool) {
	c.probability += probability
	if shaded {
		c.shaded += probability
	}
}

// A piece is a mass that lies wholly in the tail, or wholly outside it.
type piece struct {
	density.Mass
	shaded          bool
	least, greatest float64 // the payoffs of its band, past which it is not spread
}

// pieces cuts a distribution at the ends of the tail's bands, which are in rising order.
func pieces(d density.Distribution, tail []density.Band) (all []piece) {
	add := func(b density.Band, shaded bool) {
		part := d.In(b)
		for _, mass := range part {
			all = append(all, piece{mass, shaded, part[0].At, part[len(part)-1].At})
		}
	}
	from := 0.0
	for _, b := range tail {
		add(density.Band{From: from, To: b.From}, false)
		add(b, true)
		from = b.To
	}
	add(density.Band{From: from, To: 1}, false)
	return all
}

// splitAtoms takes out the clusters that are far narrower than a bar, and hold
// a fiftieth of the probability and most of what is near them.
func splitAtoms(all []piece, step float64) (stems []column, rest []piece) {
	below := make([]float64, len(all)+1)
	for i, p := range all {
		below[i+1] = below[i] + p.Probability
	}
	from := func(x float64) int { return sort.Search(len(all), func(i int) bool { return all[i].At >= x }) }
	for i := 0; i < len(all); {
		at := all[i].At
		end := max(from(at+step/16), i+1)
		cluster, near := below[end]-below[i], below[from(at+step/2)]-below[from(at-step/2)]
		if cluster < 0.02 || cluster < 0.75*near {
			rest = append(rest, all[i])
			i++
			continue
		}
		var stem column
		offset := 0.0
		for _, p := range all[i:end] {
			stem.add(p.Probability, p.shaded)
			offset += (p.At - at) * p.Probability
		}
		stem.from = at + offset/stem.probability
		stem.to = stem.from
		stems = append(stems, stem)
		i = end
	}
	return stems, rest
}

// spread puts pieces into n bars, of which the first starts at lo. It drops the pieces that lie outside.
func spread(all []piece, lo, step float64, n int) []column {
	bars := make([]column, n)
	for i := range bars {
		bars[i].from, bars[i].to = lo+float64(i)*step, lo+float64(i+1)*step
	}
	for _, p := range all {
		from := max((p.At-lo)/step-cellWidth/2, (p.least-lo)/step)
		to := min((p.At-lo)/step+cellWidth/2, (p.greatest-lo)/step)
		if from < 0 || from >= float64(n-1) {
			continue
		}
		i, spill := int(from), 0.0
		if edge := math.Floor(from) + 1; to > edge {
			spill = p.Probability * (to - edge) / (to - from)
		}
		bars[i].add(p.Probability-spill, p.shaded)
		bars[i+1].add(spill, p.shaded)
	}
	return bars
}

// trim keeps bars within the least and the greatest payoff. An outer bar
// that is left too thin to be seen joins its neighbour.
func trim(bars []column, least, greatest, step float64) []column {
	for i := range bars {
		bars[i].from = min(max(bars[i].from, least), greatest)
		bars[i].to = min(max(bars[i].to, least), greatest)
	}
	thin := func(c column) bool { return c.to-c.from < step/4 }
	join := func(a, b column) column {
		return column{a.from, b.to, a.probability + b.probability, a.shaded + b.shaded}
	}
	for len(bars) > 1 && thin(bars[0]) {
		bars = slices.Replace(bars, 0, 2, join(bars[0], bars[1]))
	}
	for n := len(bars); n > 1 && thin(bars[n-1]); n-- {
		bars = slices.Replace(bars, n-2, n, join(bars[n-2], bars[n-1]))
	}
	return bars
}
