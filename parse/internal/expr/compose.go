package expr

import (
	"categorizer/internal/number"
	"categorizer/parse/internal/syntax"
)

// The functions of this file make terms that a model implies, and that its source does not spell out.

// Integer returns the term for n.
func Integer(n int64) *Term { return Constant(Int, whole(n)) }

// Choose returns the term for condition ? a : b, where both are bools or both are numbers.
func Choose(condition, a, b *Term) *Term {
	return apply(syntax.If, max(a.Kind, b.Kind), a.place, condition, a, b)
}

// Below returns the condition that t is less than n.
func (t *Term) Below(n int64) *Term { return apply(syntax.Less, Bool, Place{}, t, Integer(n)) }

// Any returns the disjunction of any number of conditions.
func Any(conditions ...*Term) *Term {
	if len(conditions) == 0 {
		return Constant(Bool, whole(0))
	}
	return balanced(syntax.Or, Place{}, conditions)
}

// Both returns the conjunction of two conditions.
func Both(a, b *Term) *Term { return apply(syntax.And, Bool, Place{}, a, b) }

// Not returns the negation of a condition.
func Not(condition *Term) *Term { return apply(syntax.Not, Bool, Place{}, condition) }

// Quotient returns the term for a/b.
func Quotient(at Place, a, b *Term) *Term { return apply(syntax.Divide, Double, at, a, b) }

// Fraction returns the terms for the numerator and the denominator of t, in lowest terms.
func Fraction(at Place, t *Term) (numerator, denominator *Term) {
	return apply(numeratorOp, Int, at, t), apply(denominatorOp, Int, at, t)
}

// part returns v's numerator or its denominator. A value that is not finite stays as it is.
func (v Value) part(op syntax.Op) Value {
	if op == numeratorOp {
		v.X = v.X.Mul(number.Denominator(v.X))
	} else {
		v.X = number.Denominator(v.X)
	}
	return v
}
