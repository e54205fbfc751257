package prism

import (
	"categorizer/internal/number"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// A span encloses the values of a term. The zero span says nothing: the
// value may even be infinite. Spans prove that int64 arithmetic is safe, bound
// the rewards of a model that is never built, and steer the search for initial states.
type span struct {
	lo, hi  rat.Rat
	bounded bool
}

func point(x rat.Rat) span { return span{x, x, true} }

func between(lo, hi int64) span { return span{rat.Int(lo), rat.Int(hi), true} }

func (s span) fitsInt64() bool {
	_, lo := s.lo.Int64()
	_, hi := s.hi.Int64()
	return s.bounded && lo && hi
}

func (s span) isPoint() bool { return s.bounded && s.lo.Equal(s.hi) }

func (s span) with(x rat.Rat) span { return span{number.Min(s.lo, x), number.Max(s.hi, x), s.bounded} }

func (s span) canHold() bool { return s.hi.Sign() > 0 }

func (s span) canFail() bool { return s.lo.Sign() == 0 }

func possibly(holds, fails bool) span { return between(truth(!fails), truth(holds)) }

// enclose is interval arithmetic for an operator on up to three operands.
func enclose(op syntax.Op, a, b, c span) span {
	switch {
	case op == syntax.Not:
		return possibly(a.canFail(), a.canHold())
	case op == syntax.And:
		return possibly(a.canHold() && b.canHold(), a.canFail() || b.canFail())
	case op == syntax.Or:
		return possibly(a.canHold() || b.canHold(), a.canFail() && b.canFail())
	case op == syntax.Implies:
		return possibly(a.canFail() || b.canHold(), a.canHold() && b.canFail())
	case op == syntax.Iff:
		return encloseComparison(syntax.Equal, a, b)
	case op.Compares():
		return encloseComparison(op, a, b)
	case op == syntax.If && !a.canFail():
		return b
	case op == syntax.If && !a.canHold():
		return c
	case op == syntax.If:
		b.bounded = b.bounded && c.bounded
		return b.with(c.lo).with(c.hi)
	case op == modOp && b.bounded && b.hi.Sign() > 0 && (!a.isPoint() || !b.isPoint()):
		return span{rat.Rat{}, b.hi.Sub(number.One), true}
	case !a.bounded:
		return span{}
	case op == sharedOp:
		return a
	case op == syntax.Negate:
		return span{a.hi.Neg(), a.lo.Neg(), true}
	case op == floorOp, op == ceilOp, op == roundOp:
		return span{toInteger(op, a.lo), toInteger(op, a.hi), true}
	case !b.bounded:
		return span{}
	}
	if s := encloseArithmetic(op, a, b); max(number.Bits(s.lo), number.Bits(s.hi)) <= maxBits {
		return s
	}
	return span{}
}

func encloseComparison(op syntax.Op, a, b span) span {
	if !a.bounded || !b.bounded {
		return between(0, 1)
	}
	var holds, fails bool
	for sign := a.lo.Cmp(b.hi); sign <= a.hi.Cmp(b.lo); sign++ {
		holds, fails = holds || op.Holds(sign), fails || !op.Holds(sign)
	}
	return possibly(holds, fails)
}

func encloseArithmetic(op syntax.Op, a, b span) span {
	switch op {
	case syntax.Add:
		return span{a.lo.Add(b.lo), a.hi.Add(b.hi), true}
	case syntax.Subtract:
		return span{a.lo.Sub(b.hi), a.hi.Sub(b.lo), true}
	case syntax.Multiply:
		return point(a.lo.Mul(b.lo)).with(a.lo.Mul(b.hi)).with(a.hi.Mul(b.lo)).with(a.hi.Mul(b.hi))
	case syntax.Divide:
		if b.lo.Sign()*b.hi.Sign() > 0 {
			return encloseArithmetic(syntax.Multiply, a, span{b.hi.Inv(), b.lo.Inv(), true})
		}
	case minOp:
		return span{number.Min(a.lo, b.lo), number.Min(a.hi, b.hi), true}
	case maxOp:
		return span{number.Max(a.lo, b.lo), number.Max(a.hi, b.hi), true}
	case modOp:
		if b.lo.Sign() > 0 {
			return point(a.lo.Sub(number.RoundDown(a.lo, b.lo)))
		}
	case syntax.Power:
		return enclosePower(a, b)
	}
	return span{}
}

func enclosePower(a, b span) span {
	if b.isPoint() && b.lo.IsInt() && b.lo.Sign() >= 0 {
		lo, ok1 := exactPower(a.lo, b.lo)
		hi, ok2 := exactPower(a.hi, b.lo)
		s := span{lo, lo, ok1 && ok2}.with(hi)
		if a.lo.Sign() < 0 && a.hi.Sign() > 0 {
			return s.with(rat.Rat{})
		}
		return s
	}
	if a.lo.Sign() <= 0 {
		return span{}
	}
	// For a positive base the extremes are at corners. Doubling the greatest covers rounding.
	s := point(rat.Rat{})
	for _, base := range []rat.Rat{a.lo, a.hi} {
		for _, exponent := range []rat.Rat{b.lo.Floor(), b.hi.Ceil()} {
			x, ok := exactPower(base, exponent)
			if !ok || number.Bits(x) > 1000 {
				return span{}
			}
			s = s.with(x.Add(x))
		}
	}
	return s
}

func toInteger(op syntax.Op, x rat.Rat) rat.Rat {
	switch op {
	case floorOp:
		return x.Floor()
	case ceilOp:
		return x.Ceil()
	}
	return x.Add(rat.New(1, 2)).Floor()
}
