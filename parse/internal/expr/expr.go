// Package expr checks expressions once, and compiles them to closures that run on packed states.
// It takes syntax trees, which package syntax reads from PRISM's notation and which the reader of
// another notation can build itself, with offsets into its own file.
//
// A format that has only variables, valuations and labels needs just [Vocabulary], in condition.go,
// which is also the shortest example of the rest. A format with a language goes through three steps:
//
//  1. It declares its constants, formulas and variables in a [Scope] (names.go). The scope's [Layout]
//     gives each variable its bits in a state (state.go).
//  2. [Scope.Expect] turns a tree into a [Term], with names resolved, types checked and constants
//     folded (check.go, types.go, term.go). A term knows a [Span] that holds all its values (span.go).
//  3. [Term.Test], [Term.Integer] and [Term.Number] compile a term to a function of an [Env], which
//     holds one state (eval.go). Numbers are exact fractions (value.go), and costly values
//     are remembered (memo.go).
//
// A format may also declare functions (functions.go, derived.go), bound its types (domain.go), and make terms
// of its own (compose.go).
//
// An [Index] finds which of many conditions hold in a state (guard.go, index.go, block.go), and [Solutions]
// finds the states in which one condition holds (solutions.go).
package expr

import "categorizer/internal/source"

// A Place is where something was written.
type Place struct {
	File   *source.File
	Offset int
}

// String returns name:line:column.
func (p Place) String() string { return p.File.Place(p.Offset) }

// Mistake returns an error at the place.
func (p Place) Mistake(cause string) error { return p.File.At(p.Offset, cause) }
