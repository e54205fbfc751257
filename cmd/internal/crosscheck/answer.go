package crosscheck

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver"
)

// An Answer is ours, or that of a tool.
type Answer struct {
	Spans      []Span // one for a value, or one for each bin of a distribution
	Infeasible bool   // no policy meets a condition, and the value is the best probability
}

// A Span has the bounds on one number. They are equal if it is exact.
type Span struct{ Lower, Upper Bound }

// A Bound is a fraction, unless it is Infinite with the sign 1 or -1.
type Bound struct {
	rat.Rat
	Infinite int
}

func (b Bound) cmp(c Bound) int { return cmp.Or(cmp.Compare(b.Infinite, c.Infinite), b.Cmp(c.Rat)) }

func (b Bound) String() string { return b.spelled(rat.Rat.String) }

func (b Bound) spelled(finite func(rat.Rat) string) string {
	if b.Infinite == 0 {
		return finite(b.Rat)
	}
	return map[int]string{1: "inf", -1: "-inf"}[b.Infinite]
}

// Exactly returns the answer that has these values.
func Exactly(values ...rat.Rat) (a Answer) {
	for _, x := range values {
		a.Spans = append(a.Spans, Span{Bound{Rat: x}, Bound{Rat: x}})
	}
	return a
}

// AnswerOf returns what a result claims. For an objective with no value, that is its distribution.
func AnswerOf(r *solver.Result, distribution bool) (a Answer) {
	between := func(lower, upper rat.Rat) Span { return Span{Bound{lower, r.Infinite}, Bound{upper, r.Infinite}} }
	switch {
	case r.Unmet:
		return Answer{[]Span{between(r.Chance.Lower, r.Chance.Upper)}, true}
	case r.Status == solver.Infeasible:
		return Answer{Exactly(r.Requirement.Most).Spans, true}
	case !distribution:
		return Answer{Spans: []Span{between(r.Lower, r.Upper)}}
	}
	for _, b := range r.Distribution {
		a.Spans = append(a.Spans, between(b.Lower, b.Upper))
	}
	return a
}

// Exact reports whether no number is known only by its bounds.
func (a Answer) Exact() bool {
	return !slices.ContainsFunc(a.Spans, func(s Span) bool { return s.Lower.cmp(s.Upper) != 0 })
}

// String gives exact numbers in full, and bounds as decimals.
func (a Answer) String() string {
	var words []string
	for _, s := range a.Spans {
		if s.Lower.cmp(s.Upper) == 0 {
			words = append(words, s.Lower.String())
		} else {
			words = append(words, s.Lower.spelled(number.Decimal)+".."+s.Upper.spelled(number.Decimal))
		}
	}
	return strings.Join(words, " ")
}

// Width returns the greatest distance between two bounds.
func (a Answer) Width() (width Bound) {
	for _, s := range a.Spans {
		if s.Lower.Infinite != s.Upper.Infinite {
			return Bound{Infinite: 1}
		}
		width.Rat = number.Max(width.Rat, s.Upper.Sub(s.Lower.Rat))
	}
	return width
}

// meets reports whether both answers can be true.
func (a Answer) meets(b Answer) bool {
	overlap := func(s, t Span) bool { return s.Lower.cmp(t.Upper) <= 0 && t.Lower.cmp(s.Upper) <= 0 }
	return a.Infeasible == b.Infeasible && slices.EqualFunc(a.Spans, b.Spans, overlap)
}

// parseSpan reads two bounds. With no lower one, the upper is exact.
func parseSpan(lower, upper string) (Span, error) {
	var bounds [2]Bound
	for i, text := range []string{cmp.Or(lower, upper), upper} {
		if sign, infinite := map[string]int{"inf": 1, "-inf": -1}[text]; infinite {
			bounds[i].Infinite = sign
		} else if x, ok := new(big.Rat).SetString(text); ok { // it may be longer than rat.Parse allows
			bounds[i].Rat = rat.FromBig(x)
		} else {
			return Span{}, fmt.Errorf("its result %.40q is no number", text)
		}
	}
	return Span{bounds[0], bounds[1]}, nil
}

// judge gives the verdict on what a tool has found.
func (r *run) judge(found, claimed Answer) {
	r.Found, r.Value, r.Verdict = found, found.String(), Agrees
	if found.meets(claimed) {
		return
	}
	r.Verdict, r.Note = Disagrees, fmt.Sprintf("its value is %s, and ours %s", found, claimed)
	if found.Infeasible != claimed.Infeasible {
		r.Note += "; they differ on whether the condition can be met"
	}
}
