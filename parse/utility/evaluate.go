package utility

import (
	"categorizer/internal/number"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// An evaluator bounds terms on one interval of x.
type evaluator struct {
	precision
	x value

	jump     *rat.Rat // where a comparison or a rounding of an affine form changes
	overflow *term    // the first that was too large for a float
}

// A fault is an operation whose operand is not proven to be in its domain.
type fault struct {
	at, operand *term
	role, flaw  string
}

func newEvaluator(p precision, lo, hi rat.Rat) evaluator {
	e := evaluator{precision: p, x: constant(exactly(lo))}
	if !lo.Equal(hi) {
		e.x.right, e.x.slope = exactly(hi), one
		e.x.fromEnds()
	}
	return e
}

var no, yes, maybe = constant(zero), constant(one), rough(closed(zero, one))

func (e *evaluator) evaluate(t *term) (value, *fault) {
	switch {
	case t.fixed != nil:
		return *t.fixed, nil
	case t.Op == syntax.Name:
		return e.x, nil
	}
	u, f := e.evaluate(t.args[0])
	switch {
	case f != nil:
		return u, f
	case t.Op == syntax.If:
		return e.choose(&u, t.args[1], t.args[2])
	case t.Op == syntax.And:
		return e.choose(&u, t.args[1], &term{fixed: &no})
	case t.Op == syntax.Or:
		return e.choose(&u, &term{fixed: &yes}, t.args[1])
	case t.Op == syntax.Implies:
		return e.choose(&u, t.args[1], &term{fixed: &yes})
	case len(t.args) == 1:
		u, f = e.unary(t, u)
	}
	for i := 1; i < len(t.args) && f == nil; i++ {
		var v value
		if v, f = e.evaluate(t.args[i]); f == nil {
			u, f = e.binary(t, u, v)
		}
	}
	if e.overflow == nil && (!u.lo.finite() || !u.hi.finite()) {
		e.overflow = t
	}
	return u, f
}

func (e *evaluator) choose(condition *value, then, otherwise *term) (value, *fault) {
	if condition.isConstant() && condition.left.isZero() {
		return e.evaluate(otherwise)
	}
	u, f := e.evaluate(then)
	if f != nil || condition.isConstant() {
		return u, f
	}
	v, f := e.evaluate(otherwise)
	return rough(u.join(v.span)), f
}

func (e *evaluator) unary(t *term, u value) (value, *fault) {
	switch t.Text {
	case "exp":
		return e.exp(u), nil
	case "ln":
		if !zero.below(u.lo.enclosure) {
			return u, t.fault(0, "argument", "zero or negative")
		}
		return e.ln(u), nil
	case "sqrt":
		if !u.notNegative() {
			return u, t.fault(0, "argument", "negative")
		}
		return e.raise(u, half), nil
	case "abs":
		return e.abs(u), nil
	case "floor":
		return e.floor(u), nil
	case "round":
		return e.floor(e.add(u, constant(half))), nil
	case "ceil":
		u = e.floor(u.negated())
	}
	if t.Op == syntax.Not {
		return e.add(yes, u.negated()), nil
	}
	return u.negated(), nil
}

func (e *evaluator) binary(t *term, u, v value) (value, *fault) {
	switch {
	case t.Op == syntax.Add:
		return e.add(u, v), nil
	case t.Op == syntax.Subtract:
		return e.add(u, v.negated()), nil
	case t.Op == syntax.Multiply:
		return e.multiply(u, v), nil
	case t.Op == syntax.Divide:
		if !avoidsZero(v.span) {
			return u, t.fault(1, "divisor", "zero")
		}
		return e.multiply(u, e.inverse(v)), nil
	case t.Op == syntax.Iff:
		return e.compare(syntax.Equal, u, v), nil
	case t.Op.Compares():
		return e.compare(t.Op, u, v), nil
	case t.Text == "min":
		return e.minimum(u, v), nil
	case t.Text == "max":
		return e.maximum(u, v), nil
	case t.Text == "mod":
		return e.mod(t, u, v)
	case t.Text == "log":
		return e.log(t, u, v)
	}
	return e.pow(t, u, v)
}

func avoidsZero(s span) bool { return zero.below(s.lo.enclosure) || s.hi.below(zero) }

func (e *evaluator) compare(op syntax.Op, u, v value) value {
	d := e.add(u, v.negated())
	holds, fails := false, false
	// Whether the difference can be negative, zero and positive
	signs := [...]bool{!d.notNegative(), !d.positive() && !d.flip().positive(), !d.flip().notNegative()}
	for i, possible := range signs {
		holds, fails = holds || possible && op.Holds(i-1), fails || possible && !op.Holds(i-1)
	}
	switch {
	case !fails:
		return yes
	case !holds:
		return no
	}
	e.noteJump(&d, rat.Rat{})
	return maybe
}

// mod is PRISM's, extended from integers to all numbers.
func (e *evaluator) mod(t *term, u, v value) (value, *fault) {
	if !zero.below(v.lo.enclosure) {
		return u, t.fault(1, "divisor", "zero or negative")
	}
	whole := e.multiply(v, e.floor(e.multiply(u, e.inverse(v))))
	w := e.add(u, whole.negated())
	w.span = w.meet(span{end{zero, false}, end{v.hi.enclosure, true}})
	return w, nil
}

func (e *evaluator) log(t *term, u, base value) (value, *fault) {
	if !zero.below(u.lo.enclosure) {
		return u, t.fault(0, "argument", "zero or negative")
	}
	if !zero.below(base.lo.enclosure) {
		return u, t.fault(1, "base", "zero or negative")
	}
	divisor := e.ln(base)
	if !avoidsZero(divisor.span) {
		return u, t.fault(1, "base", "1")
	}
	w := e.multiply(e.ln(u), e.inverse(divisor))
	if w.smooth {
		w.left, w.right = e.logarithm(u.left, base.left, w.left), e.logarithm(u.right, base.right, w.right)
		w.fromEnds()
	}
	return w, nil
}

func (e *evaluator) pow(t *term, u, v value) (value, *fault) {
	n := v.left
	whole := v.isConstant() && n.exact && n.x.IsInt()
	switch {
	case whole && n.isZero():
		return yes, nil
	case !whole && !u.notNegative():
		return u, t.fault(0, "base", "negative, with an exponent that is no integer")
	case whole && n.x.Mul(half.x).IsInt():
		u = e.abs(u)
	}
	switch {
	case whole && n.x.Equal(number.One), u.all().isZero() && v.positive():
		return u, nil
	case v.isConstant() && v.positive():
		return e.raise(u, n), nil
	case !avoidsZero(u.span):
		return u, t.fault(0, "base", "zero, with an exponent that is not a positive constant")
	case whole:
		return e.raise(e.inverse(u), n.neg()), nil
	}
	w := e.exp(e.multiply(v, e.ln(u)))
	if w.smooth && e.precision == thorough {
		w.left, w.right = e.power(u.left, v.left), e.power(u.right, v.right)
		w.fromEnds()
	}
	return w, nil
}
