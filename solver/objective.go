package solver

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/rat"
)

// An Objective is a function of the payoff's distribution.
type Objective struct {
	kind    kind
	text    string
	bins    automaton.Bins
	values  []rat.Rat      // one for each bin
	lines   []product.Line // one below each endpoint of bins, and one above the last
	utility envelope.Function
	level   rat.Rat
}

type kind int

const (
	noObjective kind = iota
	threshold
	steps
	distribution
	expectation
	polyline
	general
	quantile
	cvar
)

// Threshold is the probability of a comparison, such as ">=3/2", with the payoff.
func Threshold(comparison string) (Objective, error) {
	bins, accept, err := automaton.ParseThreshold(comparison)
	if err != nil {
		return Objective{}, err
	}
	o := Objective{kind: threshold, bins: bins, values: make([]rat.Rat, bins.Len())}
	for _, bin := range accept {
		o.values[bin] = number.One
	}
	// Whether the bins below, at and above the endpoint are accepted spells the relation.
	relation := 0
	for i, bin := range []int{bins.Below(0), bins.OfEndpoint(0), bins.Below(1)} {
		relation |= o.values[bin].Sign() << i
	}
	o.text = fmt.Sprintf("P(payoff %s %s)", []string{1: "<", "=", "<=", ">", "!=", ">="}[relation], bins.Endpoints()[0])
	return o, nil
}

// Steps is the expected utility, for a utility with one value on each bin.
func Steps(bins automaton.Bins, values []rat.Rat) (Objective, error) {
	if len(values) != bins.Len() {
		return Objective{}, fmt.Errorf("there are %d values for %d bins; give one for each of %.200s", len(values), bins.Len(), bins)
	}
	text := fmt.Sprintf("E[u(payoff)] for u = %s on %s", number.Join(values, ", "), bins)
	if len(text) > 100 {
		text = fmt.Sprintf("E[u(payoff)] for a step utility u with %d bins", bins.Len())
	}
	return Objective{kind: steps, text: text, bins: bins, values: slices.Clone(values)}, nil
}

// Distribution asks only for the probability of each bin, in a Markov chain or under a fixed policy.
func Distribution(bins automaton.Bins) Objective {
	return Objective{kind: distribution, text: "the distribution of the payoff", bins: bins, values: make([]rat.Rat, bins.Len())}
}

// Expectation is the expected payoff.
func Expectation() Objective {
	return Objective{kind: expectation, text: "E[payoff]", lines: []product.Line{{Slope: number.One}}}
}

// A Point is the utility of one payoff.
type Point struct{ Payoff, Utility rat.Rat }

// Polyline is the expected utility, for the continuous utility that joins the
// points by straight lines and extends the first and the last.
func Polyline(points []Point) (o Objective, err error) {
	if len(points) < 2 {
		return o, errors.New("a polyline needs at least two points")
	}
	points = slices.SortedStableFunc(slices.Values(points), func(a, b Point) int { return a.Payoff.Cmp(b.Payoff) })
	var kinks []rat.Rat
	texts := []string{fmt.Sprintf("%s:%s", points[0].Payoff, points[0].Utility)}
	for i, to := range points[1:] {
		from := points[i]
		if from.Payoff.Equal(to.Payoff) {
			return o, fmt.Errorf("the payoff %s has two points, but a polyline is continuous; for a jump, use --utility", number.Short(to.Payoff))
		}
		texts = append(texts, fmt.Sprintf("%s:%s", to.Payoff, to.Utility))
		slope := to.Utility.Sub(from.Utility).Quo(to.Payoff.Sub(from.Payoff))
		if i > 0 && slope.Equal(o.lines[len(o.lines)-1].Slope) {
			continue
		}
		if o.lines = append(o.lines, product.Line{Offset: from.Utility.Sub(slope.Mul(from.Payoff)), Slope: slope}); i > 0 {
			kinks = append(kinks, from.Payoff)
		}
	}
	if o.kind, o.text = polyline, "E[u(payoff)] for the polyline u through "+strings.Join(texts, " "); len(o.text) > 120 {
		o.text = fmt.Sprintf("E[u(payoff)] for a polyline u through %d points", len(points))
	}
	if kinks != nil {
		o.bins, err = automaton.Cuts(kinks)
	}
	return o, err
}

// A Utility is a function of the payoff that can bound itself on an interval.
// It is opaque: get one from Lipschitz, or from parse/utility.
type Utility = envelope.Sealed

// Lipschitz returns the utility f, given that |f(x)-f(y)| <= constant × |x-y|
// whenever x and y share a bin. Bounds are as sound as that claim. f(x, tolerance)
// must be within tolerance of the true utility, and safe for concurrent use.
func Lipschitz(f func(x, tolerance rat.Rat) rat.Rat, bins automaton.Bins, constant rat.Rat) Utility {
	return envelope.Seal(envelope.Lipschitz(f, bins, constant))
}

// Expected is the expected value of any utility. Its answer is a pair of bounds.
func Expected(u Utility) Objective {
	f := envelope.Unseal(u)
	if f == nil {
		return Objective{}
	}
	return Objective{kind: general, text: "E[u(payoff)] for " + f.String(), utility: f}
}

// Quantile is the value at risk: the least upper bound on a target that can be
// missed with probability level at most. Its answer is a pair of bounds.
func Quantile(level rat.Rat) (Objective, error) {
	if level.Sign() <= 0 || level.Cmp(number.One) >= 0 {
		return Objective{}, fmt.Errorf("the level of a quantile lies strictly between 0 and 1, as 0.05 does; %s does not", number.Short(level))
	}
	return Objective{kind: quantile, text: "quantile " + number.Plain(level), level: level}, nil
}

// CVaR is the mean of the worst outcomes that together have probability level.
// Its answer is a pair of bounds.
func CVaR(level rat.Rat) (Objective, error) {
	if level.Sign() <= 0 || level.Cmp(number.One) > 0 {
		return Objective{}, fmt.Errorf("the level of a CVaR is above 0 and at most 1, as 0.05 is; %s is not", number.Short(level))
	}
	return Objective{kind: cvar, text: "CVaR " + number.Plain(level), level: level}, nil
}

// String returns the objective as a formula.
func (o Objective) String() string { return o.text }

// Bins returns the bins and their values, if the objective is a Threshold, Steps or a Distribution.
func (o Objective) Bins() (bins automaton.Bins, values []rat.Rat, ok bool) {
	return o.bins, slices.Clone(o.values), o.values != nil
}

// function returns the utility of an objective that is an expected utility.
func (o Objective) function() envelope.Function {
	switch {
	case o.values != nil:
		return envelope.Piecewise(o.bins, func(bin int, _ rat.Rat) rat.Rat { return o.values[bin] })
	case o.lines != nil:
		return envelope.Piecewise(o.bins, func(bin int, x rat.Rat) rat.Rat { return o.lines[bin].At(x) })
	}
	return o.utility
}

// rising reports whether the objective, to be maximised, is no worse for high payoffs than for low ones.
func (o Objective) rising() bool {
	switch {
	case o.values != nil:
		return o.values[0].Cmp(o.values[len(o.values)-1]) <= 0
	case o.lines != nil:
		return o.lines[0].Slope.Add(o.lines[len(o.lines)-1].Slope).Sign() >= 0
	}
	return true
}
