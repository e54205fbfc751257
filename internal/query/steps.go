package query

import (
	"fmt"
	"slices"

	"categorizer/automaton"
	"categorizer/internal/number"
	"categorizer/rat"
)

// NewThreshold is the probability of a comparison, such as ">=3/2", with the payoff.
func NewThreshold(comparison string) (Form, error) {
	bins, accept, err := automaton.ParseThreshold(comparison)
	if err != nil {
		return Form{}, err
	}
	return indicator(bins, accept), nil
}

// indicator is the probability of the accepted bins, which lie around one endpoint.
func indicator(bins automaton.Bins, accept []int) Form {
	f := Form{Kind: Threshold, Bins: bins, Values: make([]rat.Rat, bins.Len())}
	for _, bin := range accept {
		f.Values[bin] = number.One
	}
	// Whether the bins below, at and above the endpoint are accepted spells the relation.
	relation := 0
	for i, bin := range []int{bins.Below(0), bins.OfEndpoint(0), bins.Below(1)} {
		relation |= f.Values[bin].Sign() << i
	}
	relations := []string{1: "<", "=", "<=", ">", "!=", ">="}
	f.Text = fmt.Sprintf("P(payoff %s %s)", relations[relation], bins.Endpoints()[0])
	return f
}

// NewSteps is the expected utility, for a utility with one value on each bin.
func NewSteps(bins automaton.Bins, values []rat.Rat) (Form, error) {
	if len(values) != bins.Len() {
		return Form{}, fmt.Errorf("there are %d values for %d bins; give one for each of %.200s",
			len(values), bins.Len(), bins)
	}
	text := fmt.Sprintf("E[u(payoff)] for u = %s on %s", number.Join(values, ", "), bins)
	if len(text) > 100 {
		text = fmt.Sprintf("E[u(payoff)] for a step utility u with %d bins", bins.Len())
	}
	return Form{Kind: Steps, Text: text, Bins: bins, Values: slices.Clone(values)}, nil
}

// NewDistribution asks for the probability of each bin.
func NewDistribution(bins automaton.Bins) Form {
	values := make([]rat.Rat, bins.Len())
	return Form{Kind: Distribution, Text: "the distribution of the payoff", Bins: bins, Values: values}
}

// NewCurve asks for the best probability of reaching each of the targets. Each may need its own policy.
func NewCurve(targets []rat.Rat, side Side) Form {
	return Form{Kind: Curve, Text: "P(payoff " + side.relation() + " target)", Targets: targets, Side: side}
}

// A Side says which payoffs reach a target. The zero value is the target itself and all above it.
type Side struct {
	Below  bool
	Strict bool // the target itself does not count
}

// Signed returns x, or for the side below, minus x. Higher is then better on either side.
func (s Side) Signed(x rat.Rat) rat.Rat {
	if s.Below {
		return x.Neg()
	}
	return x
}

func (s Side) relation() string {
	return map[Side]string{{}: ">=", {Strict: true}: ">", {Below: true}: "<=", {Below: true, Strict: true}: "<"}[s]
}

// Reaching is the probability of reaching the target.
func (s Side) Reaching(target rat.Rat) Form {
	bins, accept, _ := automaton.Comparator(s.relation(), target) // the relation is a valid one
	return indicator(bins, accept)
}

// A Step is a utility with two values: one for reaching a target, and a lower one for missing it.
type Step struct {
	Target          rat.Rat
	Side            Side
	Missed, Reached rat.Rat
}

// OneStep recognises a utility that is a single step.
func (f Form) OneStep() (Step, bool) {
	if len(slices.CompactFunc(slices.Clone(f.Values), rat.Rat.Equal)) != 2 {
		return Step{}, false
	}
	first, last := f.Values[0], f.Values[len(f.Values)-1]
	before := f.Bins.At(slices.IndexFunc(f.Values, last.Equal) - 1)
	step := Step{Target: before.Hi, Missed: number.Min(first, last), Reached: number.Max(first, last)}
	step.Side.Below = first.Cmp(last) > 0
	step.Side.Strict = before.HiClosed != step.Side.Below
	return step, true
}
