package plot

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"categorizer/internal/density"
)

// A Histogram is a distribution of the payoff, with some payoffs marked.
type Histogram struct {
	Title        string
	Distribution density.Distribution
	// Marks are drawn as lines. A bar ends at the first.
	Marks []Mark
	// If Tail is set, the payoffs for which InTail holds get another colour, and that name.
	Tail   string
	InTail func(payoff float64) bool
}

// A Mark is some payoffs under one name.
type Mark struct {
	Name string
	At   []float64
}

const (
	maxBars = 140
	// hidden is the probability that may be cut off at each side.
	hidden = 2e-4
	// A mass stands for a cell of payoffs. It is spread over this part of a bar,
	// lest bars differ by the number of cells that they happen to catch.
	blur = 1.0 / 6
)

// Write draws bars, and a stem for each payoff that has much probability by itself.
func (h Histogram) Write(w io.Writer, format Format) error {
	lo, hi, origin := h.extent()
	step := roundStep((hi - lo) / maxBars)
	lo = origin + (math.Floor((lo-origin)/step)-2)*step
	bars := make([]float64, int((hi-lo)/step)+3)
	atoms, rest := splitAtoms(h.Distribution, step)
	for _, mass := range rest {
		if from := (mass.At-lo)/step - blur/2; from >= 0 && from < float64(len(bars)-1) {
			i, past := math.Modf(from)
			spill := mass.Probability * max(past+blur-1, 0) / blur
			bars[int(i)] += mass.Probability - spill
			bars[int(i)+1] += spill
		}
	}
	hi = lo + float64(len(bars))*step
	f := &figure{Plot: newPanel("", "probability", lo, hi, slices.Max(bars)), under: h.cumulative(lo, hi), title: h.Title,
		note: fmt.Sprintf("A numerical histogram, not proven bounds. Each bar is %.6g wide.", step)}
	for _, atom := range atoms {
		f.Y.Max = max(f.Y.Max, atom.Probability)
	}
	f.Y.Max *= 1.06
	f.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for i, p := range bars {
			if x := lo + float64(i)*step; p > f.Y.Max*1e-4 {
				c.FillPolygon(tint(h.colour(x+step/2), 150), box(at(x, 0), at(x+step, p)))
			}
		}
	}))
	h.mark(f)
	f.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, atom := range atoms {
			colour := h.colour(h.snapped(atom.At, step))
			c.StrokeLines(draw.LineStyle{Color: colour, Width: 1.5}, []vg.Point{at(atom.At, 0), at(atom.At, atom.Probability)})
			dot(c, colour, at(atom.At, atom.Probability))
		}
	}))
	if atoms != nil {
		f.legend = append(f.legend, entry{"(near) point mass", func(c draw.Canvas) { dot(c, blue, c.Center()) }})
	}
	return f.write(w, format)
}

// extent covers the distribution, and each single mark unless that would squeeze it too much.
func (h Histogram) extent() (lo, hi, origin float64) {
	lo, hi = widened(h.Distribution.Quantile(hidden), h.Distribution.Quantile(1-hidden))
	least, most := lo-3*(hi-lo), hi+3*(hi-lo)
	for _, mark := range slices.Backward(h.Marks) {
		for _, x := range mark.At {
			if len(mark.At) == 1 && least <= x && x <= most {
				lo, hi = min(lo, x), max(hi, x)
			}
			if lo <= x && x <= hi {
				origin = x
			}
		}
	}
	return lo, hi, origin
}

func (h Histogram) colour(payoff float64) color.NRGBA {
	if h.Tail != "" && h.InTail(payoff) {
		return vermilion
	}
	return blue
}

// snapped moves an atom onto a mark that it cannot be told from.
func (h Histogram) snapped(payoff, step float64) float64 {
	for _, mark := range h.Marks {
		for _, x := range mark.At {
			if math.Abs(x-payoff) < step/16 {
				return x
			}
		}
	}
	return payoff
}

func (h Histogram) mark(f *figure) {
	if h.Tail != "" {
		f.legend = append(f.legend, entry{h.Tail, swatch(tint(vermilion, 150))})
	}
	for i, mark := range h.Marks {
		line := draw.LineStyle{Color: ink, Width: 0.8, Dashes: [][]vg.Length{nil, {4, 2}, {1, 1.5}}[i%3]}
		if len(mark.At) > 3 {
			line.Color, line.Width = muted, 0.3
		}
		f.legend = append(f.legend, entry{mark.Name, dash(line)})
		lines := layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
			for _, x := range mark.At {
				if f.X.Min <= x && x <= f.X.Max {
					c.StrokeLine2(line, at(x, 0).X, c.Min.Y, at(x, 0).X, c.Max.Y)
				}
			}
		})
		f.Add(lines)
		f.under.Add(lines)
	}
}

// cumulative returns the panel of the distribution function, which shows the
// tails even where an atom dwarfs the bars.
func (h Histogram) cumulative(lo, hi float64) *plot.Plot {
	const samples = 800
	p := newPanel("payoff", "cumulative", lo, hi, 1)
	p.Y.Tick.Marker = ticks(2)
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		points, rest, below := make([]vg.Point, samples+1), h.Distribution, 0.0
		for i := range points {
			x := lo + (hi-lo)*float64(i)/samples
			for ; len(rest) > 0 && rest[0].At <= x; rest = rest[1:] {
				below += rest[0].Probability
			}
			points[i] = at(x, below)
		}
		c.StrokeLines(draw.LineStyle{Color: blue, Width: 1.2}, points)
	}))
	return p
}

// splitAtoms takes out the clusters that are far narrower than a bar, and hold
// a fiftieth of the probability and most of what is near them.
func splitAtoms(d density.Distribution, step float64) (atoms, rest density.Distribution) {
	below := make([]float64, len(d)+1)
	for i, mass := range d {
		below[i+1] = below[i] + mass.Probability
	}
	from := func(x float64) int {
		i, _ := slices.BinarySearchFunc(d, x, func(m density.Mass, x float64) int { return int(math.Copysign(1, m.At-x)) })
		return i
	}
	for i := 0; i < len(d); i++ {
		end := max(from(d[i].At+step/16), i+1)
		p, near := below[end]-below[i], below[from(d[i].At+step/2)]-below[from(d[i].At-step/2)]
		if p < 0.02 || p < 0.75*near {
			rest = append(rest, d[i])
			continue
		}
		atoms, i = append(atoms, density.Mass{At: d[i:end].Mean() / p, Probability: p}), end-1
	}
	return atoms, rest
}
