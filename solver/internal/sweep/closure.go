package sweep

import (
	"math"

	"categorizer/internal/envelope"
	"categorizer/solver/internal/rows"
)

// A play is closed by a line under the utility, over all payoffs that it can still have. The expectation of
// a line is the line at the expected payoff, and that is known without any row.

// A line is a side's bound on a range of amounts, and how the pessimist's play goes on from there.
type line struct {
	middle, value, slope float64
	then                 int32
	straight             bool // no other line would be better on any part of the range
}

func (l *line) at(amount float64) float64 { return l.value + float64(l.slope*(amount-l.middle)) }

// reach returns the payoffs of the plays that have one of the amounts, and then add one of the rest, discounted.
func (s *side) reach(y *layer, amounts, rest Interval) Interval {
	low, high := float64(y.weight*rest.From), float64(y.weight*rest.To)
	return Interval{
		From: amounts.From + low - s.blur(y) - float64(rounding*(math.Abs(amounts.From)+math.Abs(low))),
		To:   amounts.To + high + s.blur(y) + float64(rounding*(math.Abs(amounts.To)+math.Abs(high))),
	}
}

// blur returns by how much the payoff may differ from what the side reckons with.
func (s *side) blur(y *layer) float64 {
	blur := float64(y.drift*y.width) + 0x1p-1000
	if s.sign == pessimist {
		blur += s.Margin
	}
	return float64(blur * (1 + rounding))
}

// closure returns the best line that it finds for a range of amounts.
func (s *side) closure(y *layer, node int32, amounts Interval) line {
	u, rest := s.Utility, y.Payoffs(node)
	payoffs, middle := s.reach(y, amounts, rest), float64((amounts.From+amounts.To)/2)
	if own, ok := u.Straight(s.sign, payoffs, middle); ok && own.Slope == 0 {
		return line{middle, own.Value, 0, Settled, true}
	} else if d := directionOf(own.Slope); ok && s.hasMean(d) {
		mean := s.mean(y, node, d)
		own, _ = u.Straight(s.sign, payoffs, middle+mean)
		return s.through(y, amounts, mean, own, true)
	}
	for d, sure := range y.Sure {
		if sure == nil {
			continue
		}
		guarded := Interval{From: sure.Lower[node], To: rest.To}
		if Direction(d) == Down {
			guarded = Interval{From: rest.From, To: -sure.Lower[node]}
		}
		guarded = s.reach(y, amounts, guarded)
		if Direction(d) == Up && guarded.From <= s.summit(Up) || Direction(d) == Down && guarded.To >= s.summit(Down) {
			continue
		}
		l := line{middle, 0, 0, Guarding + int32(d), true}
		switch {
		case s.sign == optimist:
			l.value = u.Lowest(s.sign, payoffs, middle, 0).Value
		case s.Fixed != nil:
			l.value = *s.Secured
		default:
			l.value = u.Lowest(s.sign, s.pastSummit(guarded, Direction(d)), middle, 0).Value
		}
		return l
	}
	level := u.Lowest(s.sign, payoffs, middle, 0).Value
	best := line{middle, level, 0, Settled, false}
	for _, d := range []Direction{Up, Down} {
		if !s.hasMean(d) {
			continue
		}
		mean := s.mean(y, node, d)
		under := u.Under(s.sign, payoffs, middle+mean, s.Tolerance/4)
		if under.Slope*d.Sign() <= 0 {
			continue
		}
		// A line must not sink below the level one. For the optimist that would be more than the utility ever
		// gives, and its plays would steer towards it.
		l := s.through(y, amounts, mean, under, false)
		if l.value > best.value && min(l.at(amounts.From), l.at(amounts.To)) >= level-float64(s.Tolerance/4) {
			best = l
		}
	}
	return best
}

// pastSummit extends the payoffs of which a play is sure back to the summit. A guarding policy spends all that it
// has beyond the summit on a better mean, and an outline's top need not be quite level.
func (s *side) pastSummit(guarded Interval, d Direction) Interval {
	if d == Up {
		return Interval{From: math.Nextafter(s.summit(Up), math.Inf(1)), To: guarded.To}
	}
	return Interval{From: guarded.From, To: math.Nextafter(s.summit(Down), math.Inf(-1))}
}

func directionOf(slope float64) Direction {
	if slope < 0 {
		return Down
	}
	return Up
}

func (s *side) hasMean(d Direction) bool {
	if !s.chooses {
		d = 1 - d
	}
	return s.Mean[d] != nil
}

// mean bounds the discounted expectation of the rest of a play, for a line that rises in direction d.
// A side that chooses can move the mean that way. Any other must expect it to be moved the other way.
func (s *side) mean(y *layer, node int32, d Direction) float64 {
	if s.chooses {
		return float64(d.Sign() * y.weight * y.Mean[d].Lower[node])
	}
	return float64(-d.Sign() * y.weight * y.Mean[1-d].Upper[node])
}

// through turns a line under the utility, given at the middle of the amounts plus the mean, into one of amounts.
func (s *side) through(y *layer, amounts Interval, mean float64, under envelope.Line, straight bool) line {
	sizes := math.Abs(amounts.From) + math.Abs(amounts.To) + math.Abs(mean)
	doubt := float64(math.Abs(under.Slope) * (s.blur(y) + float64(2*rounding*sizes)))
	doubt += float64(2 * rounding * math.Abs(under.Value))
	then := Following + int32(directionOf(under.Slope))
	return line{float64((amounts.From + amounts.To) / 2), under.Value - doubt, under.Slope, then, straight}
}

// close lowers the values of some cells to their closure. It halves the cells until one line serves them well.
func (s *side) close(w *worker, y *layer, node int32, cells span, values []float64) {
	if cells.cells() == 0 {
		return
	}
	amounts := Interval{From: float64(float64(cells.lo) * y.width), To: float64(float64(cells.hi) * y.width)}
	l := s.closure(y, node, amounts)
	if !l.straight && cells.cells() > 1 && !s.serves(y, node, amounts, &l) {
		middle := cells.lo + cells.cells()/2
		s.close(w, y, node, span{cells.lo, middle}, values)
		s.close(w, y, node, span{middle, cells.hi}, values[middle-cells.lo:])
		return
	}
	w.record(float64(cells.lo), l.then)
	w.terms = append(w.terms[:0], rows.Term{Values: rows.Ramp, Weight: l.slope * y.width})
	for i := int64(0); i <= cells.cells(); i += rows.Chunk {
		base := l.at(float64(float64(cells.lo+i) * y.width))
		rows.Mix(values[i:min(i+rows.Chunk, cells.cells()+1)], w.terms, base, true)
	}
}

// serves reports whether shorter lines would gain little over l.
func (s *side) serves(y *layer, node int32, amounts Interval, l *line) bool {
	rest := y.Payoffs(node)
	// In a long range, a whole bump of the utility could lie between the ends.
	if amounts.To-amounts.From > float64(y.weight*(rest.To-rest.From)/4) {
		payoffs := s.reach(y, amounts, rest)
		below := s.Utility.Lowest(s.sign, payoffs, l.middle, l.slope)
		above := s.Utility.Lowest(-s.sign, payoffs, l.middle, -l.slope)
		return -above.Value-below.Value <= 3*s.Tolerance // the outline itself may be a Tolerance high
	}
	for _, end := range []float64{amounts.From, amounts.To} {
		there := s.closure(y, node, Interval{From: end, To: end}).value
		// A play that was closed for being unlikely may lose a part of what it has lost already.
		enough := s.Tolerance
		if s.sign == pessimist {
			expected := end + float64(y.weight*y.expected(node, s.Prefer))
			hope := s.Utility.Lowest(s.sign, Interval{From: expected, To: expected}, expected, 0).Value
			enough += float64(max(0, hope-there) / 4)
		}
		if there-l.at(end) > enough {
			return false
		}
	}
	return true
}
