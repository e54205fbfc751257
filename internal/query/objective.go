package query

import (
	"slices"

	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/rat"
)

// A Kind is a family of objectives.
type Kind int

// The kinds of objective.
const (
	None         Kind = iota
	Threshold         // the probability of one comparison
	Steps             // a utility with one value on each bin
	Distribution      // the probability of each bin, with nothing to optimise
	Curve             // the best probability of each of several targets
	Expectation       // the mean payoff
	Polyline          // a continuous utility made of straight lines
	Utility           // any other utility
	Quantile          // the value at risk
	CVaR              // the mean of the worst outcomes, perhaps blended with the mean of all
	BestTail          // the mean of the best outcomes, which is what an adversary makes of a CVaR
	Constrained       // the mean payoff, among the policies that reach a target often enough
	Entropic          // the certainty equivalent under an exponential utility
	EVaR              // the entropic value at risk
)

// A Form is an objective with its parts open to view. Its kind says which of them are set.
type Form struct {
	Kind Kind
	Text string // the formula, for people

	Bins     automaton.Bins    // of steps and of a distribution; for a polyline, cut at its kinks
	Values   []rat.Rat         // one for each bin, in a Threshold, Steps or a Distribution
	Lines    []Line            // one for each bin, in an Expectation or a Polyline
	Function envelope.Function // of a Utility
	Level    rat.Rat           // the share of the worst outcomes, in a Quantile, a CVaR, a BestTail or an EVaR
	Targets  []rat.Rat         // of a Curve
	Side     Side              // the good payoffs, in a Curve or where the value is a payoff
	Weight   rat.Rat           // of the mean, in a CVaR
	Blended  bool              // that Weight was asked for, though it may be 0
	Aversion rat.Rat           // of an Entropic
	Chance   *Chance           // of a Constrained
	// Exceeds says that a Quantile's target must be reached more often than 1 less the Level, and not just as often.
	Exceeds bool

	// Approximate, if set, is an automaton with a margin. Its verdict then stands for the payoff's bin,
	// as it does in an exported question.
	Approximate *automaton.Spec
}

// An Objective is a Form as the library's users see it: with nothing to show but its formula and its bins.
type Objective struct{ form Form }

// Objective hides the parts of f.
func (f Form) Objective() Objective { return Objective{f} }

// FormOf shows the parts of o.
func FormOf(o Objective) Form { return o.form }

// String returns the objective as a formula.
func (o Objective) String() string { return o.form.Text }

// Bins returns the bins and their values, if the objective is a Threshold, Steps or a Distribution.
func (o Objective) Bins() (bins automaton.Bins, values []rat.Rat, ok bool) {
	return o.form.Bins, slices.Clone(o.form.Values), o.form.Values != nil
}

// Rising reports whether the objective, to be maximised, is no worse for high payoffs than for low ones.
func (f Form) Rising() bool {
	switch {
	case f.Values != nil:
		return f.Values[0].Cmp(f.Values[len(f.Values)-1]) <= 0
	case f.Lines != nil:
		return f.Lines[0].Slope.Add(f.Lines[len(f.Lines)-1].Slope).Sign() >= 0
	}
	return !f.Side.Below
}

// On returns the objective for the signed payoff of a side: f itself, or for the side below, its negation.
func (f Form) On(side Side) Form {
	if side.Below {
		return f.negated()
	}
	return f
}

// negated returns the objective whose maximum is minus the minimum of f.
// For a risk measure of costs, that is the same measure of minus the payoff.
func (f Form) negated() Form {
	f.Values, f.Lines = slices.Clone(f.Values), slices.Clone(f.Lines)
	for i, value := range f.Values {
		f.Values[i] = value.Neg()
	}
	for i, line := range f.Lines {
		f.Lines[i] = Line{Offset: line.Offset.Neg(), Slope: line.Slope.Neg()}
	}
	if f.Function != nil {
		f.Function = envelope.Negated(f.Function)
	}
	f.Side.Below = !f.Side.Below
	return f
}
