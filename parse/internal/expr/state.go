package expr

import (
	"fmt"
	"math/bits"
	"slices"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/rat"
)

// A Layout says how a model's variables are packed into the words of a state.
type Layout struct {
	Variables []mdp.Variable
	Fields    []Field // one for each variable
	word      int     // the last
	used      int     // bits of that word
}

// A Field is where a variable lives in a packed state. None crosses a word.
type Field struct {
	Word  int
	shift uint
	mask  uint64 // before the shift
	bounds
}

// Mask returns the field's bits within its word.
func (f *Field) Mask() uint64 { return f.mask << f.shift }

// Holds reports whether v is in the variable's range.
func (f *Field) Holds(v int64) bool { return f.low <= v && v <= f.high }

// Pack returns the bits for v. It subtracts modulo 2^64, which is exact for any value in the range.
func (f *Field) Pack(v int64) uint64 { return (uint64(v) - uint64(f.low)) << (f.shift & 63) }

// read returns the variable's value in a packed state.
func (f *Field) read(s mdp.State) int64 { return int64(s[f.Word]>>(f.shift&63)&f.mask + uint64(f.low)) }

func (l *Layout) add(v mdp.Variable) {
	width := bits.Len64(uint64(v.Max) - uint64(v.Min))
	if l.used+width > 64 {
		l.word, l.used = l.word+1, 0
	}
	l.Variables = append(l.Variables, v)
	l.Fields = append(l.Fields, Field{l.word, uint(l.used), 1<<width - 1, bounds{v.Min, v.Max}})
	l.used += width
}

// Words returns the length of a state.
func (l *Layout) Words() int { return l.word + 1 }

// Values unpacks a state.
func (l *Layout) Values(s mdp.State) []int64 {
	values := make([]int64, len(l.Fields))
	for i := range l.Fields {
		values[i] = l.Fields[i].read(s)
	}
	return values
}

// VariableAt returns a variable that has one of some bits in a word of a state.
func (l *Layout) VariableAt(word int, bits uint64) mdp.Variable {
	return l.Variables[slices.IndexFunc(l.Fields, func(f Field) bool { return f.Word == word && f.Mask()&bits != 0 })]
}

// An Env is the state in which compiled terms run. It serves one goroutine.
type Env struct {
	State    mdp.State
	Deadlock bool // set by a model that has found no choice in the state, for its predicates to read
	// Transients has the values that Transient terms read. After changing one, enter a state anew.
	Transients []Value

	layout *Layout
	packed mdp.State // where variables are read; it is State, unless the model has a packing of its own
	fault  *fault    // the first in this state; evaluation goes on with a harmless value
	clock  uint64    // advances with the state, and so empties the cache
	cache  []cachedValue
	memos  *[1 << memoLogSize]memo
}

type cachedValue struct {
	Value
	clock uint64
}

// A fault is a mistake that shows only in some state.
type fault struct {
	Place
	cause string
	limit bool
}

// NewEnv returns an Env that is in no state yet.
func (l *Layout) NewEnv() Env { return Env{layout: l} }

// Enter forgets the state before. The new one must not change while terms are run in it.
func (e *Env) Enter(s mdp.State) {
	e.State, e.packed, e.fault = s, s, nil
	e.clock++
}

// value returns that of a variable.
func (e *Env) value(variable int32) int64 { return e.layout.Fields[variable].read(e.packed) }

// Fail records a fault, unless the state has one already.
func (e *Env) Fail(at Place, cause string) {
	if e.fault == nil {
		e.fault = &fault{at, cause, false}
	}
}

// Exceed is Fail for something that is past a limit.
func (e *Env) Exceed(at Place, cause string) {
	if e.fault == nil {
		e.fault = &fault{at, cause, true}
	}
}

// Adopt takes over the fault of another Env, unless the state has one already.
func (e *Env) Adopt(other *Env) {
	if e.fault == nil {
		e.fault = other.fault
	}
}

// Failed reports whether the state has a fault.
func (e *Env) Failed() bool { return e.fault != nil }

// Err returns the first fault, with the values of the state.
func (e *Env) Err() error {
	if e.fault == nil {
		return nil
	}
	return e.faultInState()
}

func (e *Env) faultInState() error {
	cause := e.fault.cause
	if values := source.Valuation(e.layout.Variables, e.layout.Values(e.packed)); len(values) > 2000 {
		cause += ", in state (" + values[:2000] + "...)"
	} else if values != "" {
		cause += ", in state (" + values + ")"
	}
	if e.fault.limit {
		return e.fault.File.LimitAt(e.fault.Offset, cause)
	}
	return e.fault.Mistake(cause)
}

// Bounded returns x if it is within MaxBits. Otherwise it records a fault and returns 0.
func (e *Env) Bounded(x rat.Rat, at Place) rat.Rat {
	if _, _, small := x.Frac64(); !small && number.Bits(x) > MaxBits {
		e.tooLarge(at)
		return rat.Rat{}
	}
	return x
}

func (e *Env) tooLarge(at Place) {
	e.Exceed(at, fmt.Sprintf("this number is past the limit of %d bits", MaxBits))
}
