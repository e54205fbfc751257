package expr

import (
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// A Kind is the type of an expression. A double is an exact fraction wherever that is possible.
type Kind uint8

// The kinds. Each number fits a place of a later kind.
const (
	Bool Kind = iota
	Int
	Double
)

func (k Kind) String() string { return [...]string{"bool", "int", "double"}[k] }

// WithArticle returns "a bool", "an int" or "a double".
func (k Kind) WithArticle() string { return [...]string{"a bool", "an int", "a double"}[k] }

// holds reports whether a place of kind k can hold a value of the other kind.
func (k Kind) holds(other Kind) bool { return k == other || k == Double && other == Int }

// Terms have the operators of the syntax, and these.
const (
	constantOp syntax.Op = syntax.Negate + 1 + iota
	variableOp
	sharedOp // a large formula, evaluated at most once in a state
	predicateOp
	transientOp
	faultOp // fails when it is evaluated
	numeratorOp
	denominatorOp
	minOp
	maxOp
	floorOp
	ceilOp
	roundOp
	modOp
	logOp
)

// A Term is an expression with its names resolved, its type checked and its
// constant parts folded. Terms form a DAG, because formulas are shared.
type Term struct {
	op   syntax.Op
	Kind Kind
	// Narrow says that the term is a bool or an int that provably fits an
	// int64, so that machine arithmetic on narrow terms cannot wrap.
	Narrow     bool
	inexact    bool  // a constant that was rounded
	remembered bool  // see memo.go
	index      int32 // of a variable or a transient one, or the cache slot of a sharedOp
	reads      int32 // the one variable that it depends on, or readsNone or readsMany
	size       int32 // nodes, with a sharedOp as one
	height     int32
	support    support
	args       []*Term
	field      *Field // of a variable
	Span       Span   // all its values over the variables' ranges; that of a constant is a point
	place      Place

	code func(*Env) Value // of a predicateOp, transientOp or faultOp, and of a sharedOp once it is compiled
}

const (
	readsNone = -1
	readsMany = -2
)

// Constant returns the term for a finite value.
func Constant(k Kind, v Value) *Term {
	t := &Term{op: constantOp, Kind: k, reads: readsNone, size: 1, Span: point(v.X), inexact: v.Rounded}
	t.Narrow = k != Double && t.Span.fitsInt64()
	return t
}

// Predicate returns a bool that the reader of a format works out itself, such as the label "deadlock".
func Predicate(holds func(*Env) bool) *Term {
	code := func(e *Env) Value { return whole(truth(holds(e))) }
	return &Term{op: predicateOp, Narrow: true, index: aPredicate, reads: readsMany, Span: between(0, 1), code: code}
}

// Transient returns the term for the value at a position of an Env's Transients.
func Transient(k Kind, position int) *Term {
	t := &Term{op: transientOp, Kind: k, index: int32(position), reads: readsMany, size: 1}
	t.code = func(e *Env) Value { return e.Transients[position] }
	if k == Bool {
		t.Narrow, t.Span = true, between(0, 1)
	}
	return t
}

// AsTransient returns the position that t reads, if t is what Transient returns.
func (t *Term) AsTransient() (int32, bool) { return t.index, t.op == transientOp }

// Is returns the condition that t has the value n.
func (t *Term) Is(n int64) *Term {
	return apply(syntax.Equal, Bool, Place{}, t, Constant(t.Kind, whole(n)))
}

// All returns the conjunction of any number of conditions.
func All(conditions ...*Term) *Term {
	return balanced(syntax.And, Place{}, append(conditions, Constant(Bool, whole(1))))
}

// Exact returns t's value if it is a constant that was not rounded.
func (t *Term) Exact() (rat.Rat, bool) { return t.Span.Lo, t.op == constantOp && !t.inexact }

func (t *Term) value() Value { return Value{X: t.Span.Lo, Rounded: t.inexact} }

// Int64 returns t's value if it is a constant that fits an int64.
func (t *Term) Int64() (int64, bool) {
	n, _ := t.Span.Lo.Int64()
	return n, t.op == constantOp && t.Narrow
}

// apply returns the term for an operator on well-typed operands.
func apply(op syntax.Op, k Kind, at Place, args ...*Term) *Term {
	t := &Term{op: op, Kind: k, args: args, place: at, reads: readsNone, size: 1}
	var spans [3]Span
	for i, arg := range args {
		spans[i] = arg.Span
		t.size, t.height = min(t.size+arg.size, 1<<20), max(t.height, arg.height+1)
		if t.reads == readsNone {
			t.reads = arg.reads
		} else if arg.reads != readsNone && arg.reads != t.reads {
			t.reads = readsMany
		}
	}
	t.Span = t.enclose(spans[0], spans[1], spans[2])
	t.Narrow = k != Double && t.Span.fitsInt64()
	t.decideMemo()
	return t.folded()
}

// folded works out what does not depend on the state.
// It leaves alone a constant that has a fault: it may be in a branch that is never taken.
func (t *Term) folded() *Term {
	first := t.args[0]
	if n, known := first.Int64(); known && first.Kind == Bool {
		switch {
		case t.op == syntax.If && t.args[2-n].Kind == t.Kind:
			return t.args[2-n]
		case t.op == syntax.If:
			return apply(syntax.Add, t.Kind, t.place, t.args[2-n], Constant(Double, whole(0)))
		case t.op == syntax.And && n == 1, t.op == syntax.Or && n == 0, t.op == syntax.Implies && n == 1:
			return t.args[1]
		case t.op == syntax.And, t.op == syntax.Or:
			return first
		case t.op == syntax.Implies:
			return Constant(Bool, whole(1))
		}
	}
	for _, arg := range t.args {
		if arg.op != constantOp {
			return t
		}
	}
	var e Env
	if v := t.Number()(&e); e.fault == nil && v.Finite() {
		return Constant(t.Kind, v)
	}
	return t
}

// operands appends the operands of a chain such as a & b & c.
func (t *Term) operands(op syntax.Op, list []*Term) []*Term {
	if t.op != op {
		return append(list, t)
	}
	return t.args[1].operands(op, t.args[0].operands(op, list))
}

// aPredicate stands for any predicate among the variables that a term mentions.
const aPredicate = -1

// HasPredicate reports whether t depends on a Predicate.
func (t *Term) HasPredicate() bool { return t.Mentions()[aPredicate] }

// Mentions returns the positions of the variables that t depends on.
func (t *Term) Mentions() map[int32]bool {
	found, seen := map[int32]bool{}, map[*Term]bool{}
	var walk func(*Term)
	walk = func(t *Term) {
		switch t.op {
		case variableOp, predicateOp:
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
