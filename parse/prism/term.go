package prism

import (
	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

type kind uint8

const (
	boolKind kind = iota
	intKind
	doubleKind
)

func (k kind) String() string { return [...]string{"bool", "int", "double"}[k] }

func (k kind) withArticle() string { return [...]string{"a bool", "an int", "a double"}[k] }

// holds reports whether a place of kind k can hold a value of the other kind.
func (k kind) holds(other kind) bool { return k == other || k == doubleKind && other == intKind }

// Terms have the operators of the syntax, and these.
const (
	constantOp syntax.Op = syntax.Negate + 1 + iota
	variableOp
	sharedOp // a large formula, evaluated at most once in a state
	deadlockOp
	minOp
	maxOp
	floorOp
	ceilOp
	roundOp
	modOp
	logOp
)

// A term is an expression with its names resolved, its type checked and its
// constant parts folded. Terms form a DAG, because formulas are shared.
type term struct {
	op   syntax.Op
	kind kind
	// narrow says that the term is a bool or an int that provably fits an
	// int64, so that machine arithmetic on narrow terms cannot wrap.
	narrow  bool
	index   int32 // of a variable, or the cache slot of a sharedOp
	reads   int32 // the one variable that it depends on, or readsNone or readsMany
	size    int32 // nodes, with a sharedOp as one
	height  int32
	args    []*term
	span    span // all its values over the variables' ranges; that of a constant is a point
	inexact bool // a constant that was rounded
	place   place

	shared func(*env) value // the code of a sharedOp, once compiled
}

const (
	readsNone = -1
	readsMany = -2
)

// A place is where something was written.
type place struct {
	file   *source.File
	offset int
}

func (p place) error(cause string) error { return p.file.At(p.offset, cause) }

func constant(k kind, v value) *term {
	t := &term{op: constantOp, kind: k, reads: readsNone, size: 1, span: point(v.x), inexact: v.rounded}
	t.narrow = k != doubleKind && t.span.fitsInt64()
	return t
}

var one = constant(intKind, whole(1))

func (t *term) value() value { return value{x: t.span.lo, rounded: t.inexact} }

// smallConstant returns t's value if it is a constant that fits an int64.
func (t *term) smallConstant() (int64, bool) {
	n, _ := t.span.lo.Int64()
	return n, t.op == constantOp && t.narrow
}

// apply returns the term for an operator on well-typed operands.
func apply(op syntax.Op, k kind, at place, args ...*term) *term {
	t := &term{op: op, kind: k, args: args, place: at, reads: readsNone, size: 1}
	var spans [3]span
	for i, arg := range args {
		spans[i] = arg.span
		t.size, t.height = min(t.size+arg.size, 1<<20), max(t.height, arg.height+1)
		if t.reads == readsNone {
			t.reads = arg.reads
		} else if arg.reads != readsNone && arg.reads != t.reads {
			t.reads = readsMany
		}
	}
	t.span = t.enclose(spans[0], spans[1], spans[2])
	t.narrow = k != doubleKind && t.span.fitsInt64()
	return t.folded()
}

// folded leaves alone a constant that has a fault: it may be in a branch that is never taken.
func (t *term) folded() *term {
	first := t.args[0]
	if n, known := first.smallConstant(); known && first.kind == boolKind {
		switch {
		case t.op == syntax.If && t.args[2-n].kind == t.kind:
			return t.args[2-n]
		case t.op == syntax.If:
			return apply(syntax.Add, t.kind, t.place, t.args[2-n], constant(doubleKind, whole(0)))
		case t.op == syntax.And && n == 1, t.op == syntax.Or && n == 0, t.op == syntax.Implies && n == 1:
			return t.args[1]
		case t.op == syntax.And, t.op == syntax.Or:
			return first
		case t.op == syntax.Implies:
			return constant(boolKind, whole(1))
		}
	}
	for _, arg := range t.args {
		if arg.op != constantOp {
			return t
		}
	}
	var e env
	if v := t.number()(&e); e.fault == nil && v.class == finite {
		return constant(t.kind, v)
	}
	return t
}

// operands appends the operands of a chain such as a & b & c.
func (t *term) operands(op syntax.Op, list []*term) []*term {
	if t.op != op {
		return append(list, t)
	}
	return t.args[1].operands(op, t.args[0].operands(op, list))
}

// deadlockIndex stands for the label "deadlock" among the variables that a term mentions.
const deadlockIndex = -1

func (t *term) mentions() map[int32]bool {
	found, seen := map[int32]bool{}, map[*term]bool{}
	var walk func(*term)
	walk = func(t *term) {
		switch t.op {
		case variableOp, deadlockOp:
			found[t.index] = true
		case sharedOp:
			if seen[t] {
				return
			}
			seen[t] = true
		}
		for _, arg := range t.args {
			walk(arg)
		}
	}
	walk(t)
	return found
}
