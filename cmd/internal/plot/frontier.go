package plot

import (
	"errors"
	"io"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Frontier shows what some policies achieve in a measure of risk, and in the mean.
type Frontier struct {
	Title, Risk string
	Costs       bool // less is better, on both axes
	Points      []Achieved
}

// Achieved has the bounds for the policy that is best with one weight of the mean.
type Achieved struct {
	Weight     string
	Risk, Mean [2]float64
}

// Write draws each policy as a dot in the box of its bounds.
func (s Frontier) Write(w io.Writer, out Output) error {
	x, y := [2]float64{math.Inf(1), math.Inf(-1)}, [2]float64{math.Inf(1), math.Inf(-1)}
	for _, p := range s.Points {
		x, y = [2]float64{min(x[0], p.Risk[0]), max(x[1], p.Risk[1])}, [2]float64{min(y[0], p.Mean[0]), max(y[1], p.Mean[1])}
	}
	if len(s.Points) == 0 || max(-x[0], x[1], -y[0], y[1]) > 1e100 {
		return errors.New("no policy has a CVaR and a mean that are finite, and small enough to plot")
	}
	x, y = padded(x, 0.1), padded(y, 0.14)
	if room := (x[1] - x[0]) * 0.2; s.Costs { // for the label of the last dot
		x[0] -= room
	} else {
		x[1] += room
	}
	better := map[bool]string{false: "Up and to the right", true: "Down and to the left"}[s.Costs]
	f := &figure{Plot: newPanel(s.Risk, "mean", x[0], x[1], y[1]), title: s.Title,
		note: "Each dot is the best policy for a weight W of the mean, in the box of its proven bounds. " + better + " is better."}
	f.Y.Min = y[0]
	f.Add(layer(s.draw))
	return f.write(w, out)
}

// padded adds a share of a range's length at each end.
func padded(r [2]float64, share float64) [2]float64 {
	lo, hi := widened(r[0], r[1])
	return [2]float64{lo - (hi-lo)*share, hi + (hi-lo)*share}
}

func (s Frontier) draw(c draw.Canvas, at func(x, y float64) vg.Point) {
	var centres []vg.Point
	for _, p := range s.Points {
		c.FillPolygon(tint(blue, 70), box(at(p.Risk[0], p.Mean[0]), at(p.Risk[1], p.Mean[1])))
		centres = append(centres, at((p.Risk[0]+p.Risk[1])/2, (p.Mean[0]+p.Mean[1])/2))
	}
	c.StrokeLines(draw.LineStyle{Color: blue, Width: 0.7}, centres)
	label, offset := style(8, ink), vg.Point{X: 5, Y: 3} // on the better side, where no policy is
	if s.Costs {
		label.XAlign, label.YAlign, offset = text.XRight, text.YTop, vg.Point{X: -5, Y: -3}
	}
	for _, centre := range centres {
		dot(c, blue, centre)
	}
	// Dots that lie too close for a label each share one.
	for first := 0; first < len(centres); {
		last := first
		for last+1 < len(centres) && isNear(centres[first], centres[last+1]) {
			last++
		}
		name := "W = " + s.Points[first].Weight
		if last > first {
			name += " to " + s.Points[last].Weight
		}
		c.FillText(label, centres[first].Add(offset), fitted(label, name, c.Size().X/2))
		first = last + 1
	}
}

func isNear(a, b vg.Point) bool {
	return math.Abs(float64(a.X-b.X)) < 44 && math.Abs(float64(a.Y-b.Y)) < 10
}
