package plot

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"categorizer/cmd/internal/density"
	"categorizer/internal/number"
)

// A Histogram is a distribution of the payoff, with some payoffs marked.
type Histogram struct {
	Title        string
	Distribution density.Distribution
	// Unit, unless it is 0, is a number of which every finite payoff is a multiple.
	Unit float64
	// Marks are drawn as lines. A bar ends at the first.
	Marks []Mark
	// If Tail is set, the plays in the bands of Shaded get another colour, and that name.
	Tail   string
	Shaded []density.Band // in rising order
}

// A Mark is some payoffs under one name.
type Mark struct {
	Name string
	At   []float64
	// Estimated adds the first payoff to the name, with as many digits as the picture's scale calls for.
	Estimated bool
}

const (
	maxBars = 140
	// hidden is the probability that may be cut off at each side, unless a tail is not much more than that.
	hidden = 2e-4
)

// A layout is what a histogram draws over the payoffs from lo to hi.
type layout struct {
	lo, hi, step float64
	bars, stems  []column
	lattice      bool        // each bar is one payoff
	points       []plot.Tick // those payoffs, if they are few

	finiteLo, finiteHi float64     // the part of the axis that has numbers
	infinite           []plot.Tick // the places of the infinite payoffs, outside that part
	onlyInfinite       bool
}

func (h Histogram) layOut() layout {
	all := pieces(h.Distribution, h.Shaded)
	l := layout{lo: -1, hi: 1, step: 1, onlyInfinite: true}
	if d := h.Distribution.Finite(); len(d) > 0 {
		l = h.layOutFinite(d, slices.DeleteFunc(slices.Clone(all), func(p piece) bool { return math.IsInf(p.At, 0) }))
	}
	l.addInfinite(all)
	return l
}

func (h Histogram) layOutFinite(d density.Distribution, all []piece) layout {
	lo, hi, origin := h.extent(d)
	step := roundStep((hi - lo) / maxBars)
	if h.Unit > max(-lo, hi)*1e-9 { // floats cannot tell the points of a finer lattice apart
		apart, point := spacing(d, h.Unit)
		if (hi-lo)/apart <= maxBars {
			return onLattice(all, lo, hi, apart, point)
		}
		// Each bar gets as many points of the lattice, lest the bars differ by the number that they catch.
		step = math.Ceil(step/apart-1e-6) * apart
		origin = point + (math.Ceil((origin-point)/apart-1e-6)-0.5)*apart
	}
	lo = origin + (math.Floor((lo-origin)/step)-2)*step
	n := int((hi-lo)/step) + 3
	stems, rest := splitAtoms(all, step)
	bars := trim(spread(rest, lo, step, n), d[0].At, d[len(d)-1].At, step)
	return layout{lo: lo, hi: lo + float64(n)*step, step: step, bars: bars, stems: stems}
}

func (l layout) note() string {
	const start = "A numerical histogram, not proven bounds."
	switch {
	case l.onlyInfinite:
		return start
	case l.lattice:
		return start + " Each bar is one payoff."
	}
	return fmt.Sprintf("%s Each bar is %.6g wide.", start, l.step)
}

// Write draws bars, and a stem for each payoff that has much probability by itself.
// The part of a bar or a stem that is in the tail is at its foot.
func (h Histogram) Write(w io.Writer, out Output) error {
	l := h.layOut()
	top := 0.0
	for _, c := range slices.Concat(l.bars, l.stems) {
		top = max(top, c.probability)
	}
	f := &figure{
		Plot: newPanel("", "probability", l.lo, l.hi, top*1.06), under: h.cumulative(l), title: h.Title, note: l.note(),
	}
	f.X.Tick.Marker, f.under.X.Tick.Marker = l, l
	f.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, bar := range l.bars {
			fill := func(colour color.NRGBA, from, to float64) {
				if to-from > top*1e-6 {
					c.FillPolygon(tint(colour, 150), box(at(bar.from, from), at(bar.to, to)))
				}
			}
			fill(vermilion, 0, bar.shaded)
			fill(blue, bar.shaded, bar.probability)
		}
	}))
	h.mark(f, l)
	f.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, stem := range l.stems {
			var head color.NRGBA
			stroke := func(colour color.NRGBA, from, to float64) {
				if to-from > top*1e-6 {
					line := draw.LineStyle{Color: colour, Width: 1.5}
					c.StrokeLines(line, []vg.Point{at(stem.from, from), at(stem.from, to)})
					head = colour
				}
			}
			stroke(vermilion, 0, stem.shaded)
			stroke(blue, stem.shaded, stem.probability)
			dot(c, head, at(stem.from, stem.probability))
		}
	}))
	if l.stems != nil {
		f.legend = append(f.legend, entry{"(near) point mass", func(c draw.Canvas) { dot(c, blue, c.Center()) }})
	}
	return f.write(w, out)
}

// extent covers the finite payoffs d, and each single mark unless that would squeeze it too much.
func (h Histogram) extent(d density.Distribution) (lo, hi, origin float64) {
	cut := hidden
	for _, b := range h.Shaded {
		if b.To > b.From {
			cut = min(cut, (b.To-b.From)/500)
		}
	}
	lo, hi = widened(d.Quantile(cut*d.Total()), d.Quantile((1-cut)*d.Total()))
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

func (h Histogram) mark(f *figure, l layout) {
	step := l.step
	if l.lattice { // a mean lies between the bars, however few they are
		step = min(step, roundStep((l.finiteHi-l.finiteLo)/maxBars))
	}
	if h.Tail != "" {
		f.legend = append(f.legend, entry{h.Tail, swatch(tint(vermilion, 150))})
	}
	for i, mark := range h.Marks {
		line := draw.LineStyle{Color: ink, Width: 0.8, Dashes: [][]vg.Length{nil, {4, 2}, {1, 1.5}}[i%3]}
		if len(mark.At) > 3 {
			line.Color, line.Width = muted, 0.3
		}
		if mark.Estimated {
			mark.Name += " " + estimate(mark.At[0], step)
		}
		f.legend = append(f.legend, entry{mark.Name, dash(line)})
		lines := layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
			for _, x := range mark.At {
				if x = l.place(x); x <= f.X.Max {
					c.StrokeLine2(line, at(x, 0).X, c.Min.Y, at(x, 0).X, c.Max.Y)
				}
			}
		})
		f.Add(lines)
		f.under.Add(lines)
	}
}

// estimate shows a payoff finely enough to place it within a bar, and no finer than a distribution knows it.
func estimate(payoff, step float64) string {
	if math.IsInf(payoff, 0) {
		return strings.ToLower(strings.TrimPrefix(fmt.Sprint(payoff), "+"))
	}
	unit := math.Pow(10, math.Floor(math.Log10(step/19)))
	rounded := math.Round(payoff/unit) * unit
	if rounded == 0 {
		return "0" // and not -0
	}
	return number.Rounded(rounded, 4, step/2)
}

// cumulative returns the panel of the distribution function, which shows the
// tails even where an atom dwarfs the bars. A stripe shows the probability of the shaded tail.
func (h Histogram) cumulative(l layout) *plot.Plot {
	const samples = 800
	lo, hi := l.lo, l.hi
	reached := func(payoff, x float64) bool {
		if math.IsInf(payoff, 0) {
			return l.place(payoff) <= x
		}
		if l.infinite != nil { // the payoffs that are cut off count before the gap to an infinite one
			payoff = min(max(payoff, l.finiteLo), l.finiteHi)
		}
		return payoff <= x
	}
	p := newPanel("payoff", "cumulative", lo, hi, 1)
	p.Y.Tick.Marker = ticks(2)
	p.Add(layer(func(c draw.Canvas, at func(x, y float64) vg.Point) {
		for _, b := range h.Shaded {
			if b.To > b.From {
				c.FillPolygon(tint(vermilion, 40), box(at(lo, b.From), at(hi, b.To)))
			}
		}
		points, rest, below := make([]vg.Point, samples+1), h.Distribution, 0.0
		for i := range points {
			x := lo + (hi-lo)*float64(i)/samples
			for ; len(rest) > 0 && reached(rest[0].At, x); rest = rest[1:] {
				below += rest[0].Probability
			}
			points[i] = at(x, below)
		}
		c.StrokeLines(draw.LineStyle{Color: blue, Width: 1.2}, points)
	}))
	return p
}
