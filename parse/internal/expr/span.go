package expr

import (
	"categorizer/internal/number"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// A Span encloses the values of a term. The zero Span says nothing: the
// value may even be infinite. Spans prove that int64 arithmetic is safe, bound
// the rewards of a model that is never built, and steer the search for initial states.
type Span struct {
	Lo, Hi  rat.Rat
	Bounded bool
}

func point(x rat.Rat) Span { return Span{x, x, true} }

func between(lo, hi int64) Span { return Span{rat.Int(lo), rat.Int(hi), true} }

func (s Span) fitsInt64() bool {
	_, lo := s.Lo.Int64()
	_, hi := s.Hi.Int64()
	return s.Bounded && lo && hi
}

// maxSpanBits keeps spans cheap. Past it, nothing is known of a result.
const maxSpanBits = 2048

func (s Span) bits() int { return max(number.Bits(s.Lo), number.Bits(s.Hi)) }

func (s Span) isPoint() bool { return s.Bounded && s.Lo.Equal(s.Hi) }

// With widens s so that it holds x.
func (s Span) With(x rat.Rat) Span { return Span{number.Min(s.Lo, x), number.Max(s.Hi, x), s.Bounded} }

// Join returns a span that holds the values of both.
func (s Span) Join(other Span) Span {
	s.Bounded = s.Bounded && other.Bounded
	return s.With(other.Lo).With(other.Hi)
}

func (s Span) canHold() bool { return s.Hi.Sign() > 0 }

// CanFail reports whether a bool with this span may be false.
func (s Span) CanFail() bool { return s.Lo.Sign() == 0 }

func possibly(holds, fails bool) Span { return between(truth(!fails), truth(holds)) }

// enclose is interval arithmetic for t's operator, on up to three operands.
func (t *Term) enclose(a, b, c Span) Span {
	switch op := t.op; {
	case op == syntax.Not:
		return possibly(a.CanFail(), a.canHold())
	case op == syntax.And:
		return possibly(a.canHold() && b.canHold(), a.CanFail() || b.CanFail())
	case op == syntax.Or:
		return possibly(a.canHold() || b.canHold(), a.CanFail() && b.CanFail())
	case op == syntax.Implies:
		return possibly(a.CanFail() || b.canHold(), a.canHold() && b.CanFail())
	case op == syntax.Iff:
		return encloseComparison(syntax.Equal, a, b)
	case op.Compares():
		return encloseComparison(op, a, b)
	case op == syntax.If && !a.CanFail():
		return b
	case op == syntax.If && !a.canHold():
		return c
	case op == syntax.If:
		return b.Join(c)
	case !a.Bounded:
		return Span{}
	case op == sharedOp:
		return a
	case op == syntax.Negate:
		return Span{a.Hi.Neg(), a.Lo.Neg(), true}
	case op == floorOp, op == ceilOp, op == roundOp:
		return Span{toInteger(op, a.Lo), toInteger(op, a.Hi), true}
	case !b.Bounded, max(a.bits(), b.bits()) > maxSpanBits:
		return Span{}
	case op == syntax.Power && t.Kind == Int:
		return encloseIntegerPower(a, b)
	}
	return encloseArithmetic(t.op, a, b)
}

func encloseComparison(op syntax.Op, a, b Span) Span {
	if !a.Bounded || !b.Bounded {
		return between(0, 1)
	}
	var holds, fails bool
	for sign := a.Lo.Cmp(b.Hi); sign <= a.Hi.Cmp(b.Lo); sign++ {
		holds, fails = holds || op.Holds(sign), fails || !op.Holds(sign)
	}
	return possibly(holds, fails)
}

func encloseArithmetic(op syntax.Op, a, b Span) Span {
	switch op {
	case syntax.Add:
		return Span{a.Lo.Add(b.Lo), a.Hi.Add(b.Hi), true}
	case syntax.Subtract:
		return Span{a.Lo.Sub(b.Hi), a.Hi.Sub(b.Lo), true}
	case syntax.Multiply:
		return point(a.Lo.Mul(b.Lo)).With(a.Lo.Mul(b.Hi)).With(a.Hi.Mul(b.Lo)).With(a.Hi.Mul(b.Hi))
	case syntax.Divide:
		if b.Lo.Sign()*b.Hi.Sign() > 0 {
			return encloseArithmetic(syntax.Multiply, a, Span{b.Hi.Inv(), b.Lo.Inv(), true})
		}
	case minOp:
		return Span{number.Min(a.Lo, b.Lo), number.Min(a.Hi, b.Hi), true}
	case maxOp:
		return Span{number.Max(a.Lo, b.Lo), number.Max(a.Hi, b.Hi), true}
	case modOp:
		if b.Lo.Sign() > 0 && a.isPoint() && b.isPoint() {
			return point(a.Lo.Sub(number.RoundDown(a.Lo, b.Lo)))
		} else if b.Lo.Sign() > 0 {
			return Span{rat.Rat{}, b.Hi.Sub(number.One), true}
		}
	case syntax.Power:
		return enclosePower(a, b)
	}
	return Span{}
}

// corners encloses the powers of the ends of a, to the integers around b.
// It gives up well within the range of a float64.
func corners(a, b Span) Span {
	const most = 1000 // bits
	var s Span
	for _, base := range [...]rat.Rat{a.Lo, a.Hi} {
		for _, exponent := range [...]rat.Rat{b.Lo.Floor(), b.Hi.Ceil()} {
			if bits := int64(number.Bits(base)); bits > 1 && number.Abs(exponent).Cmp(rat.Int(most/(bits-1))) > 0 {
				return Span{}
			}
			x, ok := exactPower(base, exponent)
			if !ok || number.Bits(x) > most {
				return Span{}
			} else if !s.Bounded {
				s = point(x)
			}
			s = s.With(x)
		}
	}
	return s
}

func encloseIntegerPower(a, b Span) Span {
	switch {
	case b.Lo.Sign() < 0:
		return Span{}
	case a.Lo.Sign() >= 0:
		return corners(a, b)
	case !b.isPoint():
		most := corners(point(number.Max(a.Lo.Neg(), a.Hi)), b)
		return most.With(most.Hi.Neg())
	case a.Hi.Sign() > 0:
		return corners(a, b).With(rat.Rat{})
	}
	return corners(a, b)
}

// enclosePower is for doubles. The extremes are at corners or at 0, and doubling them covers rounding.
func enclosePower(a, b Span) Span {
	natural := b.isPoint() && b.Lo.IsInt() && b.Lo.Sign() >= 0
	if !natural && (a.Lo.Sign() < 0 || a.Lo.Sign() == 0 && b.Lo.Sign() < 0) {
		return Span{}
	}
	s := corners(a, b).With(rat.Rat{})
	return Span{s.Lo.Add(s.Lo), s.Hi.Add(s.Hi), s.Bounded}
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
