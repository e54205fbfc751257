package query

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/number"
	"categorizer/rat"
)

// A Line is the utility Offset + Slope × payoff.
type Line struct{ Offset, Slope rat.Rat }

// At returns the utility of a payoff.
func (l Line) At(x rat.Rat) rat.Rat { return l.Offset.Add(l.Slope.Mul(x)) }

// NewExpectation is the expected payoff: a polyline with no kink.
func NewExpectation() Form {
	return Form{Kind: Expectation, Text: "E[payoff]", Lines: []Line{{Slope: number.One}}}
}

// A Point is the utility of one payoff.
type Point struct{ Payoff, Utility rat.Rat }

// NewPolyline is the expected utility, for the continuous utility that joins the
// points by straight lines and extends the first and the last.
func NewPolyline(points []Point) (f Form, err error) {
	if len(points) < 2 {
		return f, errors.New("a polyline needs at least two points")
	}
	points = slices.SortedStableFunc(slices.Values(points), func(a, b Point) int { return a.Payoff.Cmp(b.Payoff) })
	var kinks []rat.Rat
	texts := []string{fmt.Sprintf("%s:%s", points[0].Payoff, points[0].Utility)}
	for i, to := range points[1:] {
		from := points[i]
		if from.Payoff.Equal(to.Payoff) {
			return Form{}, fmt.Errorf("the payoff %s has two points, but a polyline is continuous; "+
				"for a jump, use solver.Expected",
				number.Short(to.Payoff))
		}
		texts = append(texts, fmt.Sprintf("%s:%s", to.Payoff, to.Utility))
		slope := to.Utility.Sub(from.Utility).Quo(to.Payoff.Sub(from.Payoff))
		if i > 0 && slope.Equal(f.Lines[len(f.Lines)-1].Slope) {
			continue
		}
		f.Lines = append(f.Lines, Line{Offset: from.Utility.Sub(slope.Mul(from.Payoff)), Slope: slope})
		if i > 0 {
			kinks = append(kinks, from.Payoff)
		}
	}
	f.Kind, f.Text = Polyline, "E[u(payoff)] for the polyline u through "+strings.Join(texts, " ")
	if len(f.Text) > 120 {
		f.Text = fmt.Sprintf("E[u(payoff)] for a polyline u through %d points", len(points))
	}
	if kinks != nil {
		f.Bins, err = automaton.Cuts(kinks)
	}
	return f, err
}

// Broken returns the utility that is the signed payoff, plus a prize on each of some bins.
// It is a Polyline that jumps.
func Broken(side Side, bins automaton.Bins, prizes []rat.Rat) Form {
	f := Form{Kind: Polyline, Bins: bins}
	for _, prize := range prizes {
		f.Lines = append(f.Lines, Line{Offset: prize, Slope: side.Signed(number.One)})
	}
	return f
}

// IsBroken reports whether the utility is made of lines that do not all meet.
func (f Form) IsBroken() bool {
	for bin := 1; bin < len(f.Lines); bin++ {
		if at := f.Bins.At(bin).Lo; !f.Lines[bin-1].At(at).Equal(f.Lines[bin].At(at)) {
			return true
		}
	}
	return false
}

// NewUtility is the expected value of any utility.
func NewUtility(u envelope.Function) Form {
	if u == nil {
		return Form{}
	}
	return Form{Kind: Utility, Text: "E[u(payoff)] for " + u.String(), Function: u}
}

// AsUtility returns the function whose expected value is the objective, or nil if there is none.
func (f Form) AsUtility() envelope.Function {
	switch {
	case f.Kind == Distribution:
		return nil
	case f.Values != nil || f.Lines != nil:
		return envelope.Piecewise(f.Bins, f.OnBin)
	}
	return f.Function
}

// OnBin returns the utility of a payoff, by the value or the line of one bin.
func (f Form) OnBin(bin int, x rat.Rat) rat.Rat {
	if f.Values != nil {
		return f.Values[bin]
	}
	return f.Lines[bin].At(x)
}

// At returns the utility of a payoff, for a utility that is made of steps or lines.
func (f Form) At(x rat.Rat) rat.Rat { return f.OnBin(f.Bins.Of(x), x) }

// LineOn returns the line of one bin. That of a step is level.
func (f Form) LineOn(bin int) Line {
	if f.Values != nil {
		return Line{Offset: f.Values[bin]}
	}
	return f.Lines[bin]
}
