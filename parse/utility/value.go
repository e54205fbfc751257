package utility

import (
	"math"

	"categorizer/internal/number"
	"categorizer/rat"
)

// A value is what is known of an expression on an open interval of x, or at a
// point. Booleans are 0 and 1.
//
// Interval arithmetic alone forgets that the two x in x*(1-x) are the same. So
// a value also has its slope, and wherever that keeps one sign, its span is
// just what lies between its limits at the two ends.
type value struct {
	span
	// The rest holds only if the expression is proven continuous.
	smooth      bool
	left, right enclosure
	slope       enclosure // at every x; so if it is exact, the expression is affine
}

func constant(a enclosure) value { return value{closed(a, a), true, a, a, zero} }

func (v *value) isConstant() bool { return v.smooth && v.slope.isZero() }

// rough returns a value that may jump, unless the span leaves no room to.
func rough(s span) value {
	if a := s.all(); a.exact {
		return constant(a)
	}
	return value{span: s}
}

func (v *value) negated() value {
	return value{v.flip(), v.smooth, v.left.neg(), v.right.neg(), v.slope.neg()}
}

// fromEnds sets the span of a value that is constant or strictly monotone.
func (v *value) fromEnds() bool {
	switch {
	case !v.smooth:
		return false
	case v.slope.isZero():
		*v = constant(v.left)
	case zero.below(v.slope):
		v.span = span{end{v.left, true}, end{v.right, true}}
	case v.slope.below(zero):
		v.span = span{end{v.right, true}, end{v.left, true}}
	default:
		return false
	}
	return true
}

// narrow sets the span to s, less what the mean value theorem rules out.
func (e *evaluator) narrow(v value, s span) value {
	if !v.smooth || s.all().exact {
		return rough(s)
	}
	reach := e.product(v.slope, e.sum(e.x.right, e.x.left.neg()).hull(zero))
	fromLeft, fromRight := e.sum(v.left, reach), e.sum(v.right, reach.neg())
	lo, hi := max(fromLeft.lo, fromRight.lo), min(fromLeft.hi, fromRight.hi)
	v.span = s
	switch {
	case v.slope.lo >= 0:
		v.span = s.meet(closed(v.left, v.right))
	case v.slope.hi <= 0:
		v.span = s.meet(closed(v.right, v.left))
	case !math.IsInf(lo, 0) && !math.IsInf(hi, 0):
		v.span = s.meet(closed(between(lo, lo), between(hi, hi)))
	}
	return v
}

// ends combines the limits of two operands.
func ends(u, v *value, f func(a, b enclosure) enclosure) (w value) {
	if w.smooth = u.smooth && v.smooth; w.smooth {
		w.left, w.right = f(u.left, v.left), f(u.right, v.right)
	}
	return w
}

func (e *evaluator) add(u, v value) value {
	w := ends(&u, &v, e.sum)
	w.slope = e.sum(u.slope, v.slope)
	if w.fromEnds() {
		return w
	}
	return e.narrow(w, e.spanSum(u.span, v.span))
}

func (e *evaluator) multiply(u, v value) value {
	w := ends(&u, &v, e.product)
	w.slope = e.sum(e.product(u.slope, v.all()), e.product(v.slope, u.all()))
	if w.fromEnds() {
		return w
	}
	return e.narrow(w, e.spanProduct(u.span, v.span))
}

// rising applies a function that rises strictly on u's span, with that slope.
func (e *evaluator) rising(u value, f func(enclosure) enclosure, slope func(result enclosure) enclosure) value {
	if u.isConstant() {
		return constant(f(u.left))
	}
	w := value{span: span{end{f(u.lo.enclosure), u.lo.open}, end{f(u.hi.enclosure), u.hi.open}}, smooth: u.smooth}
	switch {
	case !u.smooth:
		return w
	case u.left == u.lo.enclosure && u.right == u.hi.enclosure:
		w.left, w.right = w.lo.enclosure, w.hi.enclosure
	case u.left == u.hi.enclosure && u.right == u.lo.enclosure:
		w.left, w.right = w.hi.enclosure, w.lo.enclosure
	default:
		w.left, w.right = f(u.left), f(u.right)
	}
	w.slope = e.product(u.slope, slope(w.all()))
	return w
}

func (e *evaluator) exp(u value) value {
	return e.rising(u, enclosure.exp, func(result enclosure) enclosure { return result })
}

// ln requires that u keeps away from zero.
func (e *evaluator) ln(u value) value {
	return e.rising(u, enclosure.ln, func(enclosure) enclosure { return u.all().inv() })
}

// inverse requires that u keeps away from zero.
func (e *evaluator) inverse(u value) value {
	minusInverse := func(a enclosure) enclosure { return a.inv().neg() }
	w := e.rising(u, minusInverse, func(result enclosure) enclosure { return e.product(result, result) })
	return w.negated()
}

// raise returns |u|^n with the sign of u, for a positive n.
func (e *evaluator) raise(u value, n enclosure) value {
	return e.rising(u, func(a enclosure) enclosure {
		switch {
		case zero.atMost(a):
			return e.power(a, n)
		case a.atMost(zero):
			return e.power(a.neg(), n).neg()
		}
		return between(-e.power(between(0, -a.lo), n).hi, e.power(between(0, a.hi), n).hi)
	}, func(enclosure) enclosure {
		a := u.all()
		return e.product(n, e.power(between(max(a.lo, -a.hi, 0), max(a.hi, -a.lo)), e.sum(n, one.neg())))
	})
}

func (e *evaluator) minimum(u, v value) value {
	switch d := e.add(u, v.negated()); {
	case d.notNegative():
		v.span = v.meet(span{v.lo, u.hi})
		return v
	case d.flip().notNegative():
		u.span = u.meet(span{u.lo, v.hi})
		return u
	}
	w := ends(&u, &v, enclosure.min)
	w.slope = u.slope.hull(v.slope)
	return e.narrow(w, span{u.lo.lower(v.lo), u.hi.flip().tighter(v.hi.flip()).flip()})
}

func (e *evaluator) maximum(u, v value) value {
	w := e.minimum(u.negated(), v.negated())
	return w.negated()
}

func (e *evaluator) abs(u value) value {
	w := e.maximum(u, u.negated())
	if !w.notNegative() {
		w.lo = end{enclosure: zero}
	}
	return w
}

func (e *evaluator) floor(u value) value {
	if !u.lo.finite() || !u.hi.finite() {
		return rough(closed(e.sum(u.lo.enclosure, one.neg()), u.hi.enclosure))
	}
	top := u.hi.neg().least().Neg()
	first, last := u.lo.least().Floor(), top.Floor()
	if u.hi.open && top.IsInt() {
		last = last.Sub(number.One)
	}
	if first.Cmp(last) < 0 {
		e.noteJump(&u, first.Add(last).Add(number.One).Mul(half.x).Floor())
	}
	return rough(closed(exactly(first), exactly(last)))
}

// noteJump records where an affine u crosses a level that is inside its span.
func (e *evaluator) noteJump(u *value, level rat.Rat) {
	if e.jump == nil && u.smooth && u.slope.exact && u.left.exact && !u.slope.isZero() {
		e.jump = new(e.x.left.x.Add(level.Sub(u.left.x).Quo(u.slope.x)))
	}
}
