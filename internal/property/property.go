// Package property has a property of PRISM or Storm as plain data, with its names resolved and its conditions
// compiled. Package parse/props makes one, and solver.Checker answers it.
//
// Start with Formula. The operators P and R are in operator.go.
package property

import (
	"errors"

	"categorizer/mdp"
	"categorizer/rat"
)

// A Formula gives each state a number or a truth value. One of its three forms is set.
type Formula struct {
	Bool  bool // its values are 0 for false and 1 for true
	Whole bool // they are ints

	Operator   *Operator
	Filter     *Filter
	Expression *Expression
}

// A Value is a fraction or an infinity.
type Value struct {
	X        rat.Rat
	Infinite int // 1 or -1 for the infinity of that sign, and X is then 0
}

// Cmp returns the sign of v - w.
func (v Value) Cmp(w Value) int {
	if v.Infinite != w.Infinite {
		return max(-1, min(v.Infinite-w.Infinite, 1))
	}
	return v.X.Cmp(w.X)
}

// Truth returns the value for true or false.
func Truth(holds bool) Value {
	if holds {
		return Value{X: rat.Int(1)}
	}
	return Value{}
}

// An Expression computes with a state's variables and with the values of other formulas in that state.
type Expression struct {
	Operands []*Formula
	// Value is not safe for concurrent use.
	Value func(s mdp.State, operands []Value) (Value, error)
}

// A Filter sums up the values of a formula in a set of states. It has the same value in every state.
type Filter struct {
	Summary Summary
	Of      *Formula
	States  *Formula // nil for the initial states
}

// A Summary is how a filter makes one value of many. Each is called as in PRISM.
type Summary string

// The summaries.
const (
	Min    Summary = "min"
	Max    Summary = "max"
	Sum    Summary = "sum"
	Avg    Summary = "avg"
	Count  Summary = "count"
	ForAll Summary = "forall"
	Exists Summary = "exists"
	First  Summary = "first"  // in the state with the least values of the variables
	State  Summary = "state"  // there must be just one
	Values Summary = "values" // they must all be the same
)

// Walk calls visit for f and for each formula within it, once each.
func (f *Formula) Walk(visit func(*Formula)) {
	seen := map[*Formula]bool{nil: true}
	for pending := []*Formula{f}; len(pending) > 0; pending = pending[1:] {
		next := pending[0]
		if seen[next] {
			continue
		}
		seen[next] = true
		visit(next)
		if next.Filter != nil {
			pending = append(pending, next.Filter.Of, next.Filter.States)
		} else if next.Expression != nil {
			pending = append(pending, next.Expression.Operands...)
		}
	}
}

// Unsupported is the error for a property that is well formed, but asks what cannot be answered here.
// It is a sentence that names the form.
type Unsupported string

func (u Unsupported) Error() string { return string(u) }

// Is makes it an errors.ErrUnsupported.
func (Unsupported) Is(target error) bool { return target == errors.ErrUnsupported }

// A Sealed formula has no fields or methods to show. It is how the library hands one to its users.
type Sealed struct{ formula *Formula }

// Seal hides a formula.
func Seal(f *Formula) *Sealed { return &Sealed{f} }

// Unseal undoes Seal.
func Unseal(s *Sealed) *Formula { return s.formula }
