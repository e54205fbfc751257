package expr

import (
	"cmp"
	"slices"

	"categorizer/internal/number"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// Test compiles a bool.
func (t *Term) Test() func(*Env) bool {
	if recall := t.memoized(); recall != nil {
		return func(e *Env) bool { return recall(e).X != rat.Rat{} }
	}
	switch {
	case t.op == syntax.Not:
		a := t.args[0].Test()
		return func(e *Env) bool { return !a(e) }
	case t.op == syntax.And, t.op == syntax.Or:
		return chain(t.operands(t.op, nil), t.op == syntax.Or)
	case t.op == syntax.Implies:
		a, b := t.args[0].Test(), t.args[1].Test()
		return func(e *Env) bool { return !a(e) || b(e) }
	case t.op == syntax.Iff:
		return compareIntegers(syntax.Equal, t.args[0], t.args[1])
	case t.op.Compares() && t.args[0].Narrow && t.args[1].Narrow:
		return compareIntegers(t.op, t.args[0], t.args[1])
	case t.op.Compares():
		op, a, b := t.op, t.args[0].Number(), t.args[1].Number()
		return func(e *Env) bool { return compare(op, a(e), b(e)) }
	case t.op == predicateOp, t.op == transientOp, t.op == faultOp:
		return func(e *Env) bool { return t.code(e).X.Sign() != 0 }
	}
	a := t.Integer()
	return func(e *Env) bool { return a(e) != 0 }
}

// chain compiles a conjunction, or a disjunction if true is decisive.
func chain(terms []*Term, decisive bool) func(*Env) bool {
	tests := make([]func(*Env) bool, len(terms))
	for i, t := range terms {
		tests[i] = t.Test()
	}
	if len(tests) == 1 {
		return tests[0]
	}
	return func(e *Env) bool {
		for _, test := range tests {
			if test(e) == decisive {
				return decisive
			}
		}
		return !decisive
	}
}

func compareIntegers(op syntax.Op, left, right *Term) func(*Env) bool {
	holds := [3]bool{op.Holds(-1), op.Holds(0), op.Holds(1)}
	if n, ok := right.Int64(); ok && left.op == variableOp {
		f := left.field
		if op == syntax.Equal {
			return func(e *Env) bool { return f.read(e.packed) == n }
		}
		return func(e *Env) bool { return holds[1+cmp.Compare(f.read(e.packed), n)] }
	}
	a, b := left.Integer(), right.Integer()
	return func(e *Env) bool { return holds[1+cmp.Compare(a(e), b(e))] }
}

// native reports whether a narrow term can be computed in machine integers alone.
func (t *Term) native() bool {
	switch t.op {
	case constantOp, variableOp, minOp, maxOp, modOp,
		syntax.If, syntax.Negate, syntax.Add, syntax.Subtract, syntax.Multiply:
		return t.Narrow && !slices.ContainsFunc(t.args, func(arg *Term) bool { return !arg.Narrow })
	}
	return t.Kind == Bool && t.op != sharedOp
}

// Integer compiles a narrow term.
func (t *Term) Integer() func(*Env) int64 {
	if recall := t.memoized(); recall != nil {
		return func(e *Env) int64 {
			n, _ := recall(e).X.Int64()
			return n
		}
	}
	switch {
	case !t.native():
		a := t.Number()
		return func(e *Env) int64 {
			n, _ := a(e).X.Int64()
			return n
		}
	case t.op == constantOp:
		n, _ := t.Int64()
		return func(*Env) int64 { return n }
	case t.op == variableOp:
		f := t.field
		return func(e *Env) int64 { return f.read(e.packed) }
	case t.op == syntax.If:
		return conditional(t.args[0].Test(), t.args[1].Integer(), t.args[2].Integer())
	case t.Kind == Bool:
		a := t.Test()
		return func(e *Env) int64 { return truth(a(e)) }
	case t.op == syntax.Negate:
		a := t.args[0].Integer()
		return func(e *Env) int64 { return -a(e) }
	}
	return t.integerOperator()
}

func conditional[T int64 | Value](test func(*Env) bool, a, b func(*Env) T) func(*Env) T {
	return func(e *Env) T {
		if test(e) {
			return a(e)
		}
		return b(e)
	}
}

func (t *Term) integerOperator() func(*Env) int64 {
	if n, ok := t.args[1].Int64(); ok && t.args[0].op == variableOp {
		f := t.args[0].field
		switch t.op {
		case syntax.Add:
			return func(e *Env) int64 { return f.read(e.packed) + n }
		case syntax.Subtract:
			return func(e *Env) int64 { return f.read(e.packed) - n }
		}
	}
	a := t.args[0].Integer()
	if n, ok := t.args[1].Int64(); ok && t.op == minOp { // as in min(x+1,N), a counter that saturates
		return func(e *Env) int64 { return min(a(e), n) }
	}
	b := t.args[1].Integer()
	switch t.op {
	case syntax.Add:
		return func(e *Env) int64 { return a(e) + b(e) }
	case syntax.Subtract:
		return func(e *Env) int64 { return a(e) - b(e) }
	case syntax.Multiply:
		return func(e *Env) int64 { return a(e) * b(e) }
	case minOp:
		return func(e *Env) int64 { return min(a(e), b(e)) }
	case maxOp:
		return func(e *Env) int64 { return max(a(e), b(e)) }
	}
	return func(e *Env) int64 { // a mod is narrow only if its divisor is positive
		x, y := a(e), b(e)
		x %= y
		if x < 0 {
			x += y
		}
		return x
	}
}

// Number compiles any term, to exact values of any size.
func (t *Term) Number() func(*Env) Value {
	if recall := t.memoized(); recall != nil {
		return func(e *Env) Value { return *recall(e) }
	}
	switch {
	case t.op == constantOp:
		v := t.value()
		return func(*Env) Value { return v }
	case t.native():
		a := t.Integer()
		return func(e *Env) Value { return whole(a(e)) }
	case t.op == sharedOp:
		return t.sharedNumber()
	case t.op == transientOp, t.op == faultOp:
		return t.code
	case t.op == syntax.If:
		return conditional(t.args[0].Test(), t.args[1].Number(), t.args[2].Number())
	}
	op, k, at, a := t.op, t.Kind, t.place, t.args[0].Number()
	switch op {
	case syntax.Negate:
		return func(e *Env) Value { return e.binary(syntax.Subtract, k, at, Value{}, a(e)) }
	case floorOp, ceilOp, roundOp:
		return func(e *Env) Value {
			v := a(e)
			v.X, v.Rounded = toInteger(op, v.X), false
			return v
		}
	case numeratorOp, denominatorOp:
		return func(e *Env) Value { return a(e).part(op) }
	}
	b := t.args[1].Number()
	return func(e *Env) Value { return e.binary(op, k, at, a(e), b(e)) }
}

// binary applies an arithmetic operator, whose result has the kind k.
func (e *Env) binary(op syntax.Op, k Kind, at Place, x, y Value) Value {
	var v Value
	if e.fault != nil {
		return v
	}
	switch op {
	case minOp, maxOp:
		if x.class == notANumber || y.class != notANumber && compare(syntax.Less, x, y) == (op == minOp) {
			return x
		}
		return y
	case modOp:
		v = Value{class: notANumber, Why: badModulus}
		if x.Finite() && y.Finite() && y.X.Sign() > 0 {
			v = Value{X: x.X.Sub(number.RoundDown(x.X, y.X))}
		}
	case logOp:
		v = logarithm(x, y)
		v.Why = undefined
	case syntax.Power:
		if k == Int && y.sign() < 0 {
			v = Value{class: notANumber, Why: negativeExponent}
			break
		}
		result, ok := power(k, x, y)
		if !ok {
			e.tooLarge(at)
			return Value{}
		}
		v = result
		v.Why = undefined
	default:
		v = arithmetic(op, x, y)
	}
	switch {
	case !x.Finite():
		v.Why = x.Why
	case !y.Finite():
		v.Why = y.Why
	default:
		v.X = e.Bounded(v.X, at)
	}
	return v
}

// sharedNumber compiles a large formula once, to code that runs at most once in each state.
func (t *Term) sharedNumber() func(*Env) Value {
	if t.code == nil {
		slot, a := int(t.index), t.args[0].Number()
		t.code = func(e *Env) Value {
			if slot >= len(e.cache) {
				e.cache = append(e.cache, make([]cachedValue, slot+1-len(e.cache))...)
			}
			if e.cache[slot].clock != e.clock+1 { // plus one, so that a new entry is stale
				v := a(e)
				e.cache[slot] = cachedValue{v, e.clock + 1}
			}
			return e.cache[slot].Value
		}
	}
	return t.code
}
