package envelope

import (
	"math"
	"sort"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// An Outline encloses a function in a chain of parallelograms, in floats.
type Outline struct {
	Least, Most float64 // bound the function
	Steepest    float64 // the greatest slope of a parallelogram, in size
	segments    []segment
}

// On [from, to], the function less slope × (x - anchor) lies in [lo, hi].
type segment struct {
	from, to, anchor, slope, lo, hi float64
}

// Outline splits the pieces until no parallelogram is higher than the tolerance.
// Where slopes are known, their number grows only with the root of the precision.
func (p *Pieces) Outline(m *meter.Meter, tolerance float64) (*Outline, error) {
	o := &Outline{}
	narrowest := p.High.Sub(p.Low).Quo(rat.Int(finest))
	var split func(piece int, lo, hi rat.Rat) error
	split = func(piece int, lo, hi rat.Rat) error {
		middle := number.RoundUp(lo.Add(hi.Sub(lo).Mul(rat.New(1, 4))), number.PowerOfTwo(hi.Sub(lo).Mul(half)))
		r := p.inside(piece, lo, hi)
		s := box(lo, hi, r)
		if r.Sloped && !r.Lo.Equal(r.Hi) {
			if sloped := s.tilted(middle, p.inside(piece, middle, middle), r.Slope); sloped.hi-sloped.lo < s.hi-s.lo {
				s = sloped
			}
		}
		if s.hi-s.lo <= max(tolerance, 1e-12*(math.Abs(s.lo)+math.Abs(s.slope*s.to))) || hi.Sub(lo).Cmp(narrowest) < 0 {
			if o.segments = append(o.segments, s); len(o.segments) > 8*maxSteps {
				return &limit.Error{Cause: "the utility is past the limit of eight million pieces at this precision", Advice: "raise Question.Epsilon"}
			}
			return m.Check()
		}
		if err := split(piece, lo, middle); err != nil {
			return err
		}
		if !r.Smooth { // otherwise the parallelograms on both sides hold the point
			o.segments = append(o.segments, box(middle, middle, p.inside(piece, middle, middle)))
		}
		return split(piece, middle, hi)
	}
	for i, cut := range p.cuts {
		if o.segments = append(o.segments, box(cut, cut, p.points[i])); i < len(p.between) {
			if err := split(i, cut, p.cuts[i+1]); err != nil {
				return nil, err
			}
		}
	}
	for _, s := range o.segments {
		o.Steepest = max(o.Steepest, math.Abs(s.slope))
	}
	o.Least, o.Most = o.About(o.segments[0].from, o.segments[len(o.segments)-1].to, 0, math.Inf(1))
	if !(max(-o.Least, o.Most) < 1e100) {
		return nil, &limit.Error{Cause: "the utility is past the limit of 1e100 in size", Advice: "rescale it"}
	}
	return o, nil
}

func box(lo, hi rat.Rat, r Range) (s segment) {
	s.from, s.to = number.Below(lo.Float64()), number.Above(hi.Float64())
	s.lo, _ = number.Enclose(r.Lo)
	_, s.hi = number.Enclose(r.Hi)
	return s
}

// tilted applies the mean value theorem around a point at which the function is known.
func (s segment) tilted(middle rat.Rat, value Range, slope [2]float64) segment {
	t := box(middle, middle, value)
	t.from, t.to, t.anchor, t.slope = s.from, s.to, middle.Float64(), float64((slope[0]+slope[1])/2)
	reach := float64(max(slope[1]-t.slope, t.slope-slope[0])*max(t.to-t.anchor, t.anchor-t.from)) +
		float64(rounding*max(-slope[0], slope[1])*(math.Abs(t.from)+math.Abs(t.to)))
	t.lo, t.hi = number.Below(t.lo-reach), number.Above(t.hi+reach)
	return t
}

// rounding exceeds the relative error of a few operations on floats.
const rounding = 0x1p-48

// Secant returns about the slope of the chord from a to b.
func (o *Outline) Secant(a, b float64) float64 {
	a, b = o.clamp(a), o.clamp(b)
	left, _ := o.About(a, a, 0, math.Inf(1))
	right, _ := o.About(b, b, 0, math.Inf(1))
	if a >= b {
		return 0
	}
	return max(-o.Steepest, min(o.Steepest, (right-left)/(b-a)))
}

func (o *Outline) clamp(x float64) float64 {
	return max(o.segments[0].from, min(x, o.segments[len(o.segments)-1].to))
}

// About bounds the function less slope × (x - a) on [a, b], where that meets its
// domain. It may stop early, with bounds that do not hold, once they are more than enough apart.
func (o *Outline) About(a, b, slope, enough float64) (lo, hi float64) {
	from, to := o.clamp(a), o.clamp(b)
	lo, hi = math.Inf(1), math.Inf(-1)
	first := sort.Search(len(o.segments), func(i int) bool { return o.segments[i].to >= from })
	for i := first; i < len(o.segments) && o.segments[i].from <= to && hi-lo <= enough; i++ {
		s := &o.segments[i]
		for _, x := range [2]float64{max(from, s.from), min(to, s.to)} {
			own, asked := float64(s.slope*(x-s.anchor)), float64(slope*(x-a))
			margin := 0.0
			if own != 0 || asked != 0 {
				margin = float64(rounding * (math.Abs(own) + math.Abs(asked) + max(-s.lo, s.hi)))
			}
			lo, hi = min(lo, s.lo+own-asked-margin), max(hi, s.hi+own-asked+margin)
		}
	}
	return lo, hi
}
