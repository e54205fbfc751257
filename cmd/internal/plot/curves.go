package plot

import (
	"errors"
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Curves are up to three monotone functions, known between bounds at rising targets.
type Curves struct {
	Title   string
	Rising  bool // they are for a payoff of the target or less
	Targets []float64
	Series  []Series
}

// A Series bounds one curve at each target.
type Series struct {
	Name         string
	Lower, Upper []float64
}

// Write draws each curve as the band in which it is known to lie.
func (s Curves) Write(w io.Writer, out Output) error {
	lo, hi := s.Targets[0], s.Targets[len(s.Targets)-1]
	if max(-lo, hi) > 1e100 {
		return errors.New("the targets are too large to plot")
	}
	label := "probability of a payoff of t or more"
	if s.Rising {
		label = "probability of a payoff of t or less"
	}
	lo, hi = widened(lo, hi)
	f := &figure{Plot: newPanel("target t", label, lo, hi, 1), title: s.Title,
		note: "Each curve is proven to lie in its band: it is bounded at the targets, and monotone between them."}
	for i, series := range slices.Backward(s.Series) {
		colour := []color.NRGBA{blue, vermilion, green}[i]
		line := draw.LineStyle{Color: colour, Width: 0.7, Dashes: [][]vg.Length{nil, {3, 1.5}, {1, 1.2}}[i]}
		f.Add(s.band(series, tint(colour, 70), line))
		f.legend = slices.Insert(f.legend, 0, entry{series.Name, func(c draw.Canvas) {
			swatch(tint(colour, 70))(c)
			dash(line)(c)
		}})
	}
	return f.write(w, out)
}

func (s Curves) band(series Series, fill color.Color, line draw.LineStyle) layer {
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		var top, bottom []vg.Point
		for i, target := range s.Targets {
			upper, lower := at(target, series.Upper[i]), at(target, series.Lower[i])
			// Between two targets, a monotone curve is within the looser of their bounds.
			switch {
			case i > 0 && s.Rising:
				top = append(top, at(s.Targets[i-1], series.Upper[i]))
				bottom = append(bottom, at(target, series.Lower[i-1]))
			case i > 0:
				top = append(top, at(target, series.Upper[i-1]))
				bottom = append(bottom, at(s.Targets[i-1], series.Lower[i]))
			}
			top, bottom = append(top, upper), append(bottom, lower)
			if len(s.Targets) <= 40 {
				dot(c, line.Color, upper)
				dot(c, line.Color, lower)
			}
		}
		slices.Reverse(bottom)
		c.FillPolygon(fill, slices.Concat(top, bottom))
		slices.Reverse(bottom) // so that dashes coincide where the edges do
		c.StrokeLines(line, top, bottom)
	}
}
