package expr

import (
	"categorizer/internal/number"
	"categorizer/parse/internal/syntax"
)

// A Domain is a type whose numbers may have bounds.
type Domain struct {
	Kind      Kind
	Low, High *Term // constants, or nil where there is no bound
}

// Confine returns a term of the domain's kind with t's value. It has a fault wherever that value is outside
// the bounds. The name, for the message, says what has the domain.
func (c *checker) Confine(t *Term, d Domain, at Place, name string) *Term {
	if t.Kind == Int && d.Kind == Double {
		t = apply(syntax.Add, Double, at, t, Constant(Double, whole(0)))
	}
	if d.Low != nil {
		t = c.bound(t, syntax.AtLeast, d.Low, at, name+" is below its lower bound ")
	}
	if d.High != nil {
		t = c.bound(t, syntax.AtMost, d.High, at, name+" is above its upper bound ")
	}
	return t
}

// bound returns t, with a fault wherever the comparison with a constant fails.
func (c *checker) bound(t *Term, op syntax.Op, constant *Term, at Place, cause string) *Term {
	if !encloseComparison(op, t.Span, constant.Span).CanFail() {
		return t
	}
	t = c.Share(t)
	return Choose(apply(op, Bool, at, t, constant), t, failing(t, at, cause+number.Short(constant.Span.Lo)))
}

// failing returns a term that has a fault wherever it is evaluated. It can stand in for the other term.
func failing(other *Term, at Place, cause string) *Term {
	t := &Term{op: faultOp, Kind: other.Kind, Narrow: other.Narrow, Span: other.Span, reads: readsNone, size: 1}
	t.code = func(e *Env) Value {
		e.Fail(at, cause)
		return Value{X: t.Span.Lo}
	}
	return t
}

// A Case is a value that applies under a condition.
type Case struct {
	When, Value *Term
	Place       Place
}

// Agreed returns the term for the value of the cases that apply, or the other value if none does.
// It has a fault with the given cause wherever two of them apply and differ.
func (c *checker) Agreed(cases []Case, otherwise *Term, cause string) *Term {
	if len(cases) == 0 {
		return otherwise
	}
	some, value := cases[0].When, cases[0].Value
	for _, next := range cases[1:] {
		some, value = c.Share(some), c.Share(value)
		when, its := c.Share(next.When), c.Share(next.Value)
		differ := All(some, apply(syntax.NotEqual, Bool, next.Place, value, its))
		value = Choose(when, Choose(differ, failing(its, next.Place, cause), its), value)
		some = Any(some, when)
	}
	return c.Share(Choose(some, value, otherwise))
}
