package expr

import (
	"math"
	"sync"

	"categorizer/mdp"
)

// A Language is what a text about a model, such as a condition or a property, may say: the model's variables,
// constants, formulas and labels. It is safe for concurrent use.
type Language struct {
	mu      sync.Mutex // guards the scope
	scope   *Scope
	readers sync.Pool
}

// A StateReader enters states for one goroutine.
type StateReader interface {
	// Read returns an Env in the state. If the term to be run has predicates, it also sets what those read.
	Read(s mdp.State, predicates bool) *Env
}

// NewLanguage returns the language of a model whose own file has been checked in the scope.
func NewLanguage(s *Scope, newReader func() StateReader) *Language {
	l := &Language{scope: s}
	l.readers.New = func() any { return newReader() }
	return l
}

// A Speaker is the expander of a model that has a Language. The method belongs to the expander, whose type
// is not exported, so that it is no part of the library's interface.
type Speaker interface{ Language() *Language }

// Use lends out the scope, to check and compile terms in it.
func (l *Language) Use(do func(*Scope)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	do(l.scope)
}

// Condition does the work of mdp.Model's method of that name.
func (l *Language) Condition(name, text string) (holds mdp.Condition, err error) {
	l.Use(func(s *Scope) {
		var t *Term
		if t, err = s.Condition(name, text); err == nil {
			holds = l.Holds(t)
		}
	})
	return holds, err
}

// Holds compiles a bool to a function that is safe for concurrent use. Call it within Use.
func (l *Language) Holds(t *Term) mdp.Condition { return inStates(l, t, t.Test()) }

// Number is Holds for a term of any kind.
func (l *Language) Number(t *Term) func(mdp.State) (Value, error) { return inStates(l, t, t.Number()) }

func inStates[T bool | Value](l *Language, t *Term, run func(*Env) T) func(mdp.State) (T, error) {
	predicates := t.HasPredicate()
	return func(s mdp.State) (T, error) {
		reader := l.readers.Get().(StateReader)
		e := reader.Read(s, predicates)
		result := run(e)
		err := e.Err()
		l.readers.Put(reader)
		return result, err
	}
}

// Supplied returns a term whose value someone else works out, such as that of an operator in a property.
func Supplied(k Kind, value func() Value) *Term {
	t := &Term{op: sharedOp, Kind: k, reads: readsMany, size: 1, code: func(*Env) Value { return value() }}
	if k == Bool {
		t.Narrow, t.Span = true, between(0, 1)
	}
	return t
}

// Infinity returns that of a sign, 1 or -1.
func Infinity(sign int) Value { return fromFloat(math.Inf(sign), false) }

// InfiniteSign returns 1 or -1 if v is that infinity, and otherwise 0.
func (v Value) InfiniteSign() int { return map[class]int{plusInfinity: 1, minusInfinity: -1}[v.class] }

// IsFunction reports whether a name is that of a built-in function.
func IsFunction(name string) bool {
	_, known := functions[name]
	return known || name == "func"
}
