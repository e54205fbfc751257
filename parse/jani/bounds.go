package jani

import (
	"strings"

	"categorizer/internal/number"
	"categorizer/parse/internal/expr"
	"categorizer/rat"
)

// A bound is one end of an interval, on the steps of a path or on a reward that it earns.
type bound struct {
	reward        string // empty for steps
	lower, strict bool
	value         rat.Rat
}

// comparison returns the bound without its subject, as in <=5.
func (b bound) comparison() string {
	symbol := "<"
	if b.lower {
		symbol = ">"
	}
	if !b.strict {
		symbol += "="
	}
	return symbol + numeral(b.value)
}

// numeral writes a number so that what follows cannot be taken for a part of it.
func numeral(x rat.Rat) string {
	if x.IsInt() && x.Sign() >= 0 {
		return x.String()
	}
	return "(" + x.String() + ")"
}

// bounds returns what follows a temporal operator, in the shortest of the notation's forms.
func (w *propertyWriter) bounds(n node) string {
	if !n.get("time-bounds").absent() {
		w.refuse(`"time-bounds" are for timed models, which are`)
	}
	all := w.interval(n.get("step-bounds"), "", expr.Int)
	if len(all) == 2 && n.get("reward-bounds").absent() {
		return "[" + numeral(all[0].inclusive()) + "," + numeral(all[1].inclusive()) + "]"
	}
	for _, b := range n.get("reward-bounds").list() {
		b.object("exp", "accumulate", "bounds")
		a, reward := readAccumulation(b.need("accumulate")), ""
		if !countsSteps(b.get("exp"), a) {
			reward = w.structureFor(b.need("exp"), w.space, a)
		}
		all = append(all, w.interval(b.need("bounds"), reward, expr.Double)...)
	}
	switch {
	case len(all) == 0:
		return ""
	case len(all) == 1 && all[0].reward == "":
		return all[0].comparison()
	case len(all) == 1:
		return `{"` + all[0].reward + `"}` + all[0].comparison()
	}
	parts := make([]string, len(all))
	for i, b := range all {
		parts[i] = "steps" + b.comparison()
		if b.reward != "" {
			parts[i] = `rew{"` + b.reward + `"}` + b.comparison()
		}
	}
	return "^{" + strings.Join(parts, ", ") + "}"
}

// inclusive returns the outermost number of steps that the bound allows.
func (b bound) inclusive() rat.Rat {
	switch {
	case !b.strict:
		return b.value
	case b.lower:
		return b.value.Add(number.One)
	}
	return b.value.Sub(number.One)
}

// interval returns the ends that an interval has, the lower one first.
func (w *propertyWriter) interval(n node, reward string, k expr.Kind) (ends []bound) {
	n.object("lower", "lower-exclusive", "upper", "upper-exclusive")
	for _, side := range []string{"lower", "upper"} {
		if end := n.get(side); !end.absent() {
			ends = append(ends, bound{reward, side == "lower", n.get(side + "-exclusive").flag(), w.limit(end, k)})
		}
	}
	if ends == nil {
		n.fail(`an interval needs a "lower" or an "upper" end`)
	}
	return ends
}

// limit evaluates a bound or an instant.
func (w *propertyWriter) limit(n node, k expr.Kind) rat.Rat {
	t := w.constant(n, k, "a bound")
	if _, exact := t.Exact(); !exact {
		w.refuse("a bound that is not rational is")
	}
	return t.Span.Lo
}
