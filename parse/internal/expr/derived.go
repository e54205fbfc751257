package expr

import "categorizer/parse/internal/syntax"

// DerivedFunctions returns the functions that JANI has beyond PRISM's, each defined by other operators.
// Its pow differs from PRISM's, where an int to a negative power is a fault.
func DerivedFunctions() map[string]*Function {
	x := Parameter{Domain: Domain{Kind: Double}}
	one, two := []Parameter{x}, []Parameter{x, x}
	return map[string]*Function{
		"abs": {Parameters: one, derive: absolute},
		"sgn": {Parameters: one, derive: signum},
		"trc": {Parameters: one, derive: truncated},
		"pow": {Parameters: two, derive: realPower},
	}
}

func negative(at Place, x *Term) *Term { return apply(syntax.Less, Bool, at, x, Integer(0)) }

func absolute(at Place, args []*Term) *Term {
	x := args[0]
	return apply(maxOp, x.Kind, at, x, apply(syntax.Negate, x.Kind, at, x))
}

func signum(at Place, args []*Term) *Term {
	x := args[0]
	positive := apply(syntax.Greater, Bool, at, x, Integer(0))
	return Choose(negative(at, x), Integer(-1), Choose(positive, Integer(1), Integer(0)))
}

func truncated(at Place, args []*Term) *Term {
	x := args[0]
	return Choose(negative(at, x), apply(ceilOp, Int, at, x), apply(floorOp, Int, at, x))
}

// realPower gives an int only where it is sure to be one.
func realPower(at Place, args []*Term) *Term {
	base, exponent := args[0], args[1]
	k := max(base.Kind, exponent.Kind)
	if !exponent.Span.Bounded || exponent.Span.Lo.Sign() < 0 {
		k = Double
	}
	return apply(syntax.Power, k, at, base, exponent)
}
