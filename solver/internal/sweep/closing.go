package sweep

import (
	"math"

	"categorizer/internal/arena"
	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// A Utility is what all layers of a question share: the function's outline,
// and what each node can earn.
type Utility struct {
	*envelope.Outline
	// Means has the greatest expectation, and then the least.
	Means [2]*arena.Estimate

	arena     *arena.Arena
	tolerance float64
	offset    float64   // values are kept less this, which makes them positive
	low, high []float64 // each node's least and greatest payoff
}

// NewUtility prepares u. A play is closed once the rest of it can move the
// utility, or its distance from a line, by no more than the tolerance.
func NewUtility(m *meter.Meter, a *arena.Arena, pieces *envelope.Pieces, tolerance float64) (_ *Utility, err error) {
	u := &Utility{arena: a, tolerance: tolerance}
	if u.Outline, err = pieces.Outline(m, tolerance/4); err != nil {
		return nil, err
	}
	u.offset = number.Below(u.Least - max((u.Most-u.Least)/1024, 1e-50))
	for i := range u.Means {
		if u.Means[i], err = a.Expectation(m, i == 1, 1e-12); err != nil {
			return nil, err
		}
		if math.IsInf(u.Means[i].Error, 0) {
			return nil, errRange
		}
	}
	if err := a.Tighten(m); err != nil {
		return nil, err
	}
	for node := range a.States() {
		low, high := a.Range(node)
		below, _ := number.Enclose(low)
		_, above := number.Enclose(high)
		u.low, u.high = append(u.low, below), append(u.high, above)
	}
	return u, nil
}

func (u *Utility) exact(value float64) rat.Rat {
	return number.FromFloat(value).Add(number.FromFloat(u.offset))
}

// A closing bounds the utility of some cells' plays: for every payoff x that
// they can have, u(x) - slope × (x - anchor) lies in [least, most]. What is left is
// then an expectation, or with slope 0 nothing at all.
type closing struct {
	span
	anchor, slope, least, most float64
	forced                     bool // it is the last layer, and no line fits
}

// A weight is off by an ulp for each layer at most, which this part of it covers.
const drift = 1e-10

// payoffs returns the range of final payoffs, for some cells and a range of what is to come.
func (l *Layers) payoffs(y *layer, cells span, low, high float64) (a, b float64) {
	a, b = float64(float64(cells.lo)*l.width), float64(float64(cells.hi)*l.width)
	margin := float64(y.weight*max(-low, high)*drift) + float64(max(-a, b)*0x1p-48)
	return a + float64(y.weight*low) - margin, b + float64(y.weight*high) + margin
}

// reach is what the nodes of a layer have in common.
type reach struct {
	low, high float64 // of their payoffs
	doubt     float64 // how much a fixed policy's choices can move a node's expectation
}

func (l *Layers) reachOf(y *layer) reach {
	r := reach{low: math.Inf(1), high: math.Inf(-1)}
	for _, t := range y.nodes {
		if r.low, r.high = min(r.low, l.low[t.node]), max(r.high, l.high[t.node]); l.Fixed != nil {
			r.doubt = max(r.doubt, l.Means[0].Value[t.node]-l.Means[1].Value[t.node])
		}
	}
	return r
}

// close tries a level line, and then a chord.
func (l *Layers) close(y *layer, cells span, r reach) (c closing, ok bool) {
	a, b := l.payoffs(y, cells, r.low, r.high)
	c = closing{span: cells, anchor: a}
	if c.least, c.most = l.About(a, b, 0, l.tolerance); c.most-c.least <= l.tolerance {
		return c, true
	}
	c.slope = l.Secant(a, b)
	room := l.tolerance - float64(math.Abs(c.slope)*y.weight*r.doubt)
	if c.slope == 0 || room <= 0 {
		return c, false
	}
	c.least, c.most = l.About(a, b, c.slope, room)
	return c, c.most-c.least <= room
}

// fillClosed sets the values of closed cells.
func (p *pass) fillClosed(y *layer, t task, c *closing) {
	r := &p.rows[t.node]
	side := func(lo, hi float64) float64 {
		if p.which == pessimist {
			return number.Below(max(lo, p.Least) - p.offset)
		}
		return number.Above(min(hi, p.Most) - p.offset)
	}
	switch {
	case c.forced:
		size := int64(1 + len(p.layers)/16)
		for lo := t.lo; lo < t.hi; lo += size {
			part := span{lo, min(lo+size, t.hi)}
			a, b := p.payoffs(y, part, p.low[t.node], p.high[t.node])
			fill(r.at(part), side(p.About(a, b, 0, math.Inf(1))))
		}
	case c.slope == 0:
		fill(r.at(t.span), side(c.least, c.most))
	default:
		start, step := p.line(y, t, c), c.slope*p.width
		floor, cells := side(p.Least, p.Least), r.at(t.span)
		for i := range cells {
			cells[i] = max(floor, start+float64(float64(i)*step))
		}
	}
}

// line returns the side's value, less the offset, for the first cell of t.
func (p *pass) line(y *layer, t task, c *closing) float64 {
	best := 0 // the expectation that suits the slope; a fixed policy may have the other
	if c.slope < 0 != (p.Fixed != nil && p.which == pessimist) {
		best = 1
	}
	mean, doubt := p.Means[best].Value[t.node], p.Means[best].Error
	middle := float64((float64(t.lo) + 0.5) * p.width)
	value := float64(c.slope*(middle-c.anchor+float64(y.weight*mean))) - p.offset
	spread := float64(math.Abs(c.slope) * (float64(p.width/2) + float64(y.weight*(doubt+float64(math.Abs(mean)*drift)))))
	sizes := float64(math.Abs(c.slope)*(math.Abs(middle)+math.Abs(c.anchor)+math.Abs(mean)+float64(chunk*p.width))) + math.Abs(p.offset) + max(-c.least, c.most)
	if spread += float64(sizes * 0x1p-47); p.which == pessimist {
		return value + c.least - spread
	}
	return value + c.most + spread
}

// afterwards returns how a play goes on from closed cells.
func (c *closing) afterwards() int32 {
	switch {
	case c.forced || c.slope == 0:
		return AnyPolicy
	case c.slope > 0:
		return GreatestMean
	}
	return LeastMean
}
