package prism

import (
	"cmp"
	"fmt"

	"categorizer/internal/number"
	"categorizer/parse/internal/syntax"
)

// An env is the state in which compiled terms run.
type env struct {
	vars     []int64
	deadlock bool
	fault    *fault // the first; evaluation goes on with a harmless value

	clock uint64 // advances with the state, and so empties the cache
	cache []cachedValue
}

type cachedValue struct {
	value
	clock uint64
}

// A fault is a mistake that shows only in some state.
type fault struct {
	place
	cause string
	limit bool
}

func (f *fault) error(suffix string) error {
	if f.limit {
		return f.file.LimitAt(f.offset, f.cause+suffix)
	}
	return f.file.At(f.offset, f.cause+suffix)
}

func (e *env) fail(at place, cause string) {
	if e.fault == nil {
		e.fault = &fault{place: at, cause: cause}
	}
}

func (e *env) tooLarge(at place) value {
	if e.fault == nil {
		e.fault = &fault{at, fmt.Sprintf("this number is past the limit of %d bits", maxBits), true}
	}
	return value{}
}

// test compiles a bool.
func (t *term) test() func(*env) bool {
	switch {
	case t.op == syntax.Not:
		a := t.args[0].test()
		return func(e *env) bool { return !a(e) }
	case t.op == syntax.And, t.op == syntax.Or:
		return chain(t.operands(t.op, nil), t.op == syntax.Or)
	case t.op == syntax.Implies:
		a, b := t.args[0].test(), t.args[1].test()
		return func(e *env) bool { return !a(e) || b(e) }
	case t.op == syntax.Iff:
		return compareIntegers(syntax.Equal, t.args[0], t.args[1])
	case t.op.Compares() && t.args[0].narrow && t.args[1].narrow:
		return compareIntegers(t.op, t.args[0], t.args[1])
	case t.op.Compares():
		op, a, b := t.op, t.args[0].number(), t.args[1].number()
		return func(e *env) bool { return compare(op, a(e), b(e)) }
	case t.op == deadlockOp:
		return func(e *env) bool { return e.deadlock }
	}
	a := t.integer()
	return func(e *env) bool { return a(e) != 0 }
}

// chain compiles a conjunction, or a disjunction if true is decisive.
func chain(terms []*term, decisive bool) func(*env) bool {
	tests := make([]func(*env) bool, len(terms))
	for i, t := range terms {
		tests[i] = t.test()
	}
	if len(tests) == 1 {
		return tests[0]
	}
	return func(e *env) bool {
		for _, test := range tests {
			if test(e) == decisive {
				return decisive
			}
		}
		return !decisive
	}
}

func compareIntegers(op syntax.Op, left, right *term) func(*env) bool {
	holds := [3]bool{op.Holds(-1), op.Holds(0), op.Holds(1)}
	if n, ok := right.smallConstant(); ok && left.op == variableOp {
		v := left.index
		if op == syntax.Equal {
			return func(e *env) bool { return e.vars[v] == n }
		}
		return func(e *env) bool { return holds[1+cmp.Compare(e.vars[v], n)] }
	}
	a, b := left.integer(), right.integer()
	return func(e *env) bool { return holds[1+cmp.Compare(a(e), b(e))] }
}

// native reports whether a narrow term can be computed in machine integers alone.
func (t *term) native() bool {
	switch t.op {
	case constantOp, variableOp, syntax.If, syntax.Negate, syntax.Add, syntax.Subtract, syntax.Multiply, minOp, maxOp, modOp:
		for _, arg := range t.args {
			if !arg.narrow {
				return false
			}
		}
		return t.narrow
	}
	return t.kind == boolKind && t.op != sharedOp
}

// integer compiles a narrow term.
func (t *term) integer() func(*env) int64 {
	switch {
	case !t.native():
		a := t.number()
		return func(e *env) int64 {
			n, _ := a(e).x.Int64()
			return n
		}
	case t.op == constantOp:
		n, _ := t.smallConstant()
		return func(*env) int64 { return n }
	case t.op == variableOp:
		v := t.index
		return func(e *env) int64 { return e.vars[v] }
	case t.op == syntax.If:
		return conditional(t.args[0].test(), t.args[1].integer(), t.args[2].integer())
	case t.kind == boolKind:
		a := t.test()
		return func(e *env) int64 { return truth(a(e)) }
	case t.op == syntax.Negate:
		a := t.args[0].integer()
		return func(e *env) int64 { return -a(e) }
	}
	return t.integerOperator()
}

func conditional[T int64 | value](test func(*env) bool, a, b func(*env) T) func(*env) T {
	return func(e *env) T {
		if test(e) {
			return a(e)
		}
		return b(e)
	}
}

func (t *term) integerOperator() func(*env) int64 {
	if n, ok := t.args[1].smallConstant(); ok && t.args[0].op == variableOp {
		switch v := t.args[0].index; t.op {
		case syntax.Add:
			return func(e *env) int64 { return e.vars[v] + n }
		case syntax.Subtract:
			return func(e *env) int64 { return e.vars[v] - n }
		}
	}
	a, b := t.args[0].integer(), t.args[1].integer()
	switch t.op {
	case syntax.Add:
		return func(e *env) int64 { return a(e) + b(e) }
	case syntax.Subtract:
		return func(e *env) int64 { return a(e) - b(e) }
	case syntax.Multiply:
		return func(e *env) int64 { return a(e) * b(e) }
	case minOp:
		return func(e *env) int64 { return min(a(e), b(e)) }
	case maxOp:
		return func(e *env) int64 { return max(a(e), b(e)) }
	}
	return func(e *env) int64 { // a mod is narrow only if its divisor is positive
		x, y := a(e), b(e)
		if x %= y; x < 0 {
			x += y
		}
		return x
	}
}

// number compiles any term, to exact values of any size.
func (t *term) number() func(*env) value {
	switch {
	case t.op == constantOp:
		v := t.value()
		return func(*env) value { return v }
	case t.native():
		a := t.integer()
		return func(e *env) value { return whole(a(e)) }
	case t.op == sharedOp:
		return t.sharedNumber()
	case t.op == syntax.If:
		return conditional(t.args[0].test(), t.args[1].number(), t.args[2].number())
	}
	op, k, at, a := t.op, t.kind, t.place, t.args[0].number()
	switch op {
	case syntax.Negate:
		return func(e *env) value { return e.binary(syntax.Subtract, k, at, value{}, a(e)) }
	case floorOp, ceilOp, roundOp:
		return func(e *env) value {
			v := a(e)
			v.x, v.rounded = toInteger(op, v.x), false
			return v
		}
	}
	b := t.args[1].number()
	return func(e *env) value { return e.binary(op, k, at, a(e), b(e)) }
}

func (e *env) binary(op syntax.Op, k kind, at place, x, y value) value {
	var v value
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
		if v = (value{class: notANumber, why: badModulus}); x.class == finite && y.class == finite && y.x.Sign() > 0 {
			v = value{x: x.x.Sub(number.RoundDown(x.x, y.x))}
		}
	case logOp:
		v = logarithm(x, y)
		v.why = undefined
	case syntax.Power:
		if k == intKind && y.sign() < 0 {
			v = value{class: notANumber, why: negativeExponent}
			break
		}
		var ok bool
		if v, ok = power(k, x, y); !ok {
			return e.tooLarge(at)
		}
		v.why = undefined
	default:
		v = arithmetic(op, x, y)
	}
	switch _, _, small := v.x.Frac64(); {
	case x.class != finite:
		v.why = x.why
	case y.class != finite:
		v.why = y.why
	case !small && number.Bits(v.x) > maxBits:
		return e.tooLarge(at)
	}
	return v
}

func (t *term) sharedNumber() func(*env) value {
	if t.shared == nil {
		slot, a := int(t.index), t.args[0].number()
		t.shared = func(e *env) value {
			if slot >= len(e.cache) {
				e.cache = append(e.cache, make([]cachedValue, slot+1-len(e.cache))...)
			}
			if e.cache[slot].clock != e.clock+1 { // plus one, so that a new entry is stale
				v := a(e)
				e.cache[slot] = cachedValue{v, e.clock + 1}
			}
			return e.cache[slot].value
		}
	}
	return t.shared
}
