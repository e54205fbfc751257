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

// maxSpanBits keeps spans cheap. Past it, nothing is known of a result.
const maxSpanBits = 2048

func (s span) bits() int { return max(number.Bits(s.lo), number.Bits(s.hi)) }

func (s span) isPoint() bool { return s.bounded && s.lo.Equal(s.hi) }

func (s span) with(x rat.Rat) span { return span{number.Min(s.lo, x), number.Max(s.hi, x), s.bounded} }

func (s span) canHold() bool { return s.hi.Sign() > 0 }

func (s span) canFail() bool { return s.lo.Sign() == 0 }

func possibly(holds, fails bool) span { return between(truth(!fails), truth(holds)) }

// enclose is interval arithmetic for t's operator, on up to three operands.
func (t *term) enclose(a, b, c span) span {
	switch op := t.op; {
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
	case max(a.bits(), b.bits()) > maxSpanBits:
		return span{}
	case op == syntax.Power && t.kind == intKind:
		return encloseIntegerPower(a, b)
	}
	return encloseArithmetic(t.op, a, b)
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
		if b.lo.Sign() > 0 && a.isPoint() && b.isPoint() {
			return point(a.lo.Sub(number.RoundDown(a.lo, b.lo)))
		} else if b.lo.Sign() > 0 {
			return span{rat.Rat{}, b.hi.Sub(number.One), true}
		}
	case syntax.Power:
		return enclosePower(a, b)
	}
	return span{}
}

// corners encloses the powers of the ends of a, to the integers around b.
// It gives up well within the range of a float64.
func corners(a, b span) span {
	const most = 1000 // bits
	var s span
	for _, base := range [...]rat.Rat{a.lo, a.hi} {
		for _, exponent := range [...]rat.Rat{b.lo.Floor(), b.hi.Ceil()} {
			if number.Bits(base) > 1 && number.Abs(exponent).Cmp(rat.Int(most/int64(number.Bits(base)-1))) > 0 {
				return span{}
			}
			x, ok := exactPower(base, exponent)
			if !ok || number.Bits(x) > most {
				return span{}
			} else if !s.bounded {
				s = point(x)
			}
			s = s.with(x)
		}
	}
	return s
}

func encloseIntegerPower(a, b span) span {
	switch {
	case b.lo.Sign() < 0:
		return span{}
	case a.lo.Sign() >= 0:
		return corners(a, b)
	case !b.isPoint():
		most := corners(point(number.Max(a.lo.Neg(), a.hi)), b)
		return most.with(most.hi.Neg())
	case a.hi.Sign() > 0:
		return corners(a, b).with(rat.Rat{})
	}
	return corners(a, b)
}

// enclosePower is for doubles. The extremes are at corners or at 0, and doubling them covers rounding.
func enclosePower(a, b span) span {
	natural := b.isPoint() && b.lo.IsInt() && b.lo.Sign() >= 0
	if !natural && (a.lo.Sign() < 0 || a.lo.Sign() == 0 && b.lo.Sign() < 0) {
		return span{}
	}
	s := corners(a, b).with(rat.Rat{})
	return span{s.lo.Add(s.lo), s.hi.Add(s.hi), s.bounded}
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
