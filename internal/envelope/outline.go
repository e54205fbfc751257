package envelope

import (
	"math"
	"slices"

	"categorizer/automaton"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// An Outline encloses a function in a chain of parallelograms, in floats. Its payoffs are measured from
// an origin and its values from Level, so that large numbers with small differences keep their digits.
type Outline struct {
	Level rat.Rat
	// Between the Bends the function is straight, and between the Slopes it is also level.
	Bends, Slopes []Interval
	// The function is at its greatest from Above upwards, and from Below downwards. Each may be infinite.
	Above, Below float64
	// Rises and Falls say whether it does so anywhere. Steepest is the greatest slope, in size.
	Rises, Falls bool
	Steepest     float64

	// tiers[0] has the parallelograms, and each further tier has one around each pair of the tier before.
	tiers [][]segment
}

// An Interval is a closed range of floats.
type Interval struct{ From, To float64 }

// On its interval, the function less slope × (x - anchor) lies in [lo, hi].
type segment struct {
	Interval
	anchor, slope, lo, hi float64
}

var errHuge = &limit.Error{Cause: "the utility is past the limit of 1e100 in size", Advice: "rescale it"}

// OutlineLines outlines the function that on each bin is linear, and equal to at.
// The floats are most precise near the payoff focus.
func OutlineLines(bins automaton.Bins, at func(bin int, x rat.Rat) rat.Rat, origin, focus rat.Rat) (*Outline, error) {
	o := &Outline{Level: at(bins.Of(focus), focus)}
	var segments []segment
	var offset, slope rat.Rat // of the last segment
	for bin := range bins.Len() {
		v, anchor := bins.At(bin), focus
		span := spanOf(origin, v.Lo, v.Hi)
		if v.LoInf {
			span.From = math.Inf(-1)
		} else {
			anchor = number.Max(anchor, v.Lo)
		}
		if v.HiInf {
			span.To = math.Inf(1)
		} else {
			anchor = number.Min(anchor, v.Hi)
		}
		value := at(bin, rat.Rat{})
		rise := at(bin, number.One).Sub(value)
		if bin > 0 && value.Equal(offset) && rise.Equal(slope) {
			segments[len(segments)-1].To = span.To
			continue
		}
		offset, slope = value, rise
		s := segment{Interval: span, anchor: anchor.Sub(origin).Float64(), slope: slope.Float64()}
		if math.IsInf(s.anchor, 0) {
			return nil, &limit.Error{Cause: "a target is past the limit of 1e308 in size", Advice: "take a smaller one"}
		}
		value = at(bin, origin.Add(number.FromFloat(s.anchor))).Sub(o.Level)
		s.lo, s.hi = number.Enclose(value)
		segments = append(segments, s)
	}
	return o, o.finish(segments, 0, 0)
}

// Outline splits the pieces until no parallelogram is higher than the tolerance.
// Where slopes are known, their number grows only with the root of the precision.
func (p *Pieces) Outline(m *meter.Meter, tolerance float64, origin, focus rat.Rat) (*Outline, error) {
	o := &Outline{Level: p.Closed(focus, focus).Lo}
	segments := []segment{{}} // the first is filled in below
	narrowest := p.High.Sub(p.Low).Quo(rat.Int(finest))
	var split func(piece int, lo, hi rat.Rat) error
	split = func(piece int, lo, hi rat.Rat) error {
		middle := number.RoundUp(lo.Add(hi.Sub(lo).Mul(rat.New(1, 4))), number.PowerOfTwo(hi.Sub(lo).Mul(half)))
		r := p.inside(piece, lo, hi)
		s := o.box(origin, lo, hi, r)
		if r.Sloped && !r.Lo.Equal(r.Hi) {
			tilted := o.box(origin, middle, middle, p.inside(piece, middle, middle)).tilted(s.Interval, r.Slope)
			if tilted.hi-tilted.lo < s.hi-s.lo {
				s = tilted
			}
		}
		noise := 1e-13 * (math.Abs(o.Level.Float64()) + math.Abs(s.lo) + math.Abs(s.slope*s.To))
		// One far outlier can make the range so long that its finest part is still coarse near the focus.
		tiny := number.Min(narrowest, number.Abs(lo.Sub(focus)).Add(narrowest).Quo(rat.Int(finest)))
		if s.hi-s.lo <= max(tolerance, noise) || hi.Sub(lo).Cmp(tiny) < 0 {
			segments = append(segments, s)
			if len(segments) > 8*maxSteps {
				cause := "the utility is past the limit of eight million pieces at this precision"
				return &limit.Error{Cause: cause, Advice: "raise Question.Epsilon"}
			}
			return m.Spend(pieceWork)
		}
		if err := split(piece, lo, middle); err != nil {
			return err
		}
		if !r.Smooth { // otherwise the parallelograms on both sides hold the point
			segments = append(segments, o.box(origin, middle, middle, p.inside(piece, middle, middle)))
		}
		return split(piece, middle, hi)
	}
	for i, cut := range p.cuts {
		segments = append(segments, o.box(origin, cut, cut, p.points[i]))
		if i == len(p.between) {
			break
		}
		if err := split(i, cut, p.cuts[i+1]); err != nil {
			return nil, err
		}
	}
	segments[0] = p.extension(segments[1], -1)
	segments = append(segments, p.extension(segments[len(segments)-1], 1))
	return o, o.finish(segments, p.High.Sub(p.Low).Float64()/64, tolerance)
}

// pieceWork is what one parallelogram costs, in the meter's units of work.
const pieceWork = 50_000

// extension continues the function from the point at one end of its domain: to the left for side -1, and to
// the right for 1. No payoff lies there, so any line would be sound. One without a kink costs the least precision.
func (p *Pieces) extension(end segment, side int64) segment {
	step := p.High.Sub(p.Low).Mul(rat.New(side, 256))
	edge := p.Low
	if side > 0 {
		edge = p.High
	}
	if step.Sign() != 0 && !p.Jumps {
		inner := edge.Sub(step)
		end.slope = p.Closed(edge, edge).Lo.Sub(p.Closed(inner, inner).Lo).Quo(step).Float64()
	}
	if side > 0 {
		end.To = math.Inf(1)
	} else {
		end.From = math.Inf(-1)
	}
	return end
}

// spanOf encloses the payoffs from lo to hi. Its ends rise with theirs, which keeps the segments in order.
func spanOf(origin, lo, hi rat.Rat) Interval {
	from, to := lo.Sub(origin).Float64(), hi.Sub(origin).Float64()
	return Interval{number.Below(from - 0x1p-600), number.Above(to + 0x1p-600)}
}

// box returns the level segment of a range of values.
func (o *Outline) box(origin, lo, hi rat.Rat, r Range) segment {
	s := segment{Interval: spanOf(origin, lo, hi), anchor: lo.Sub(origin).Float64()}
	s.lo, _ = number.Enclose(r.Lo.Sub(o.Level))
	_, s.hi = number.Enclose(r.Hi.Sub(o.Level))
	return s
}

// tilted applies the mean value theorem around s, which is a point of the span.
func (s segment) tilted(span Interval, slope [2]float64) segment {
	s.Interval, s.slope = span, float64((slope[0]+slope[1])/2)
	reach := float64(max(slope[1]-s.slope, s.slope-slope[0])*max(s.To-s.anchor, s.anchor-s.From)) +
		float64(4*rounding*max(-slope[0], slope[1])*(math.Abs(s.From)+math.Abs(s.To)))
	s.lo, s.hi = number.Below(s.lo-reach), number.Above(s.hi+reach)
	return s
}

// finish works out the function's shape. A segment shorter than long counts as a part of a curve.
func (o *Outline) finish(segments []segment, long, tolerance float64) error {
	most := math.Inf(-1)
	for i, s := range segments {
		if !(max(-s.lo, s.hi, math.Abs(s.slope)) < 1e100) {
			return errHuge
		}
		most, o.Steepest = max(most, s.lo), max(o.Steepest, math.Abs(s.slope))
		o.Rises, o.Falls = o.Rises || s.slope > 0, o.Falls || s.slope < 0
		if i > 0 {
			joint := Interval{s.From, segments[i-1].To}
			o.Bends, o.Slopes = extend(o.Bends, joint), extend(o.Slopes, joint)
			beforeLo, beforeHi := segments[i-1].values(joint.From)
			afterLo, afterHi := s.values(joint.To)
			o.Rises, o.Falls = o.Rises || afterLo > beforeHi, o.Falls || afterHi < beforeLo
			most = max(most, beforeLo, afterLo)
		}
		if s.To-s.From < long {
			o.Bends = extend(o.Bends, s.Interval)
		}
		if s.To-s.From < long || s.slope != 0 {
			o.Slopes = extend(o.Slopes, s.Interval)
		}
	}
	if !o.Rises && !o.Falls && len(segments) > 1 { // boxes that overlap show no direction
		o.Rises, o.Falls = true, true
	}
	o.findSummits(segments, most-tolerance)
	o.buildTiers(segments)
	return nil
}

// findSummits sets Above and Below, for a function that counts as greatest where it is level at top or more.
func (o *Outline) findSummits(segments []segment, top float64) {
	lower := func(s segment) bool { return s.slope != 0 || s.lo < top }
	o.Above, o.Below = math.Inf(1), math.Inf(-1)
	first := slices.IndexFunc(segments, lower)
	if first < 0 {
		return
	}
	last := len(segments) - 1
	for !lower(segments[last]) {
		last--
	}
	if last < len(segments)-1 && segments[0].slope >= 0 {
		o.Above = segments[last].To
	}
	if first > 0 && segments[len(segments)-1].slope <= 0 {
		o.Below = segments[first].From
	}
}

// extend adds an interval to a sorted list, and joins it to the last if they meet.
func extend(list []Interval, next Interval) []Interval {
	if n := len(list); n > 0 && list[n-1].To >= next.From {
		list[n-1].To = max(list[n-1].To, next.To)
		return list
	}
	return append(list, next)
}
