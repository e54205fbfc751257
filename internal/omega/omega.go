// Package omega has requirements on whole plays, and finds policies that meet them with probability 1.
//
// A requirement is an [Automaton]: a deterministic ω-automaton that reads which conditions hold in each state of a
// play. Its [Acceptance] says which marks must be seen again and again, and which only finitely often.
// [Automaton.Monitor] multiplies it with a model (monitor.go). On that product, a [Strategy] goes to an end
// component with the right marks, and there visits them in turn (win.go).
package omega

import (
	"fmt"
	"math/bits"
	"slices"

	"categorizer/limit"
)

// Marks is a set of acceptance sets.
type Marks uint64

// MaxSets and MaxAtoms bound an automaton, so that each kind fits a word.
const (
	MaxSets  = 63
	MaxAtoms = 64
)

// rejected marks a run for which the automaton had no edge.
const rejected Marks = 1 << MaxSets

// A Term accepts a run that sees no set of Fin, and every set of Inf, infinitely often.
type Term struct{ Fin, Inf Marks }

// An Acceptance is a disjunction of terms.
type Acceptance []Term

// MaxTerms bounds an acceptance condition in disjunctive form.
const MaxTerms = 4096

// Or returns the disjunction.
func (a Acceptance) Or(b Acceptance) (Acceptance, error) { return slices.Concat(a, b).simplified() }

// And returns the conjunction.
func (a Acceptance) And(b Acceptance) (Acceptance, error) {
	if len(a)*len(b) > 4*MaxTerms {
		return nil, tooManyTerms()
	}
	var both Acceptance
	for _, x := range a {
		for _, y := range b {
			both = append(both, Term{x.Fin | y.Fin, x.Inf | y.Inf})
		}
	}
	return both.simplified()
}

// Not returns the complement.
func (a Acceptance) Not() (none Acceptance, err error) {
	none = Acceptance{{}}
	for _, t := range a {
		var fails Acceptance
		for _, set := range t.Fin.each() {
			fails = append(fails, Term{Inf: set})
		}
		for _, set := range t.Inf.each() {
			fails = append(fails, Term{Fin: set})
		}
		if none, err = none.And(fails); err != nil {
			return nil, err
		}
	}
	return none, nil
}

// simplified drops the terms that are impossible, or that ask more than another.
func (a Acceptance) simplified() (Acceptance, error) {
	slices.SortStableFunc(a, func(x, y Term) int {
		return bits.OnesCount64(uint64(x.Fin|x.Inf)) - bits.OnesCount64(uint64(y.Fin|y.Inf))
	})
	var kept Acceptance
	for _, t := range a {
		weaker := func(k Term) bool { return k.Fin&^t.Fin == 0 && k.Inf&^t.Inf == 0 }
		if t.Fin&t.Inf == 0 && !slices.ContainsFunc(kept, weaker) {
			if kept = append(kept, t); len(kept) > MaxTerms {
				return nil, tooManyTerms()
			}
		}
	}
	return kept, nil
}

func tooManyTerms() error {
	return &limit.Error{
		Cause:  fmt.Sprintf("the acceptance condition is past the limit of %d terms in disjunctive form", MaxTerms),
		Advice: "convert the automaton with autfilt -D -P",
	}
}

func (m Marks) each() (sets []Marks) {
	for ; m != 0; m &= m - 1 {
		sets = append(sets, m&-m)
	}
	return sets
}

// An Automaton reads the states of a play, the initial one first.
type Automaton struct {
	Name string // under which mistakes in the atoms are reported
	// Atoms are conditions on a state, in PRISM's syntax. Bit i of a letter says whether Atoms[i] holds.
	Atoms      []string
	Start      int32
	Acceptance Acceptance
	// Formula, if known, has the same language. It is fully bracketed, uses only
	// ! & | X F G and U, and writes Atoms[i] as "pi".
	Formula string
	// Step returns the next state and the edge's marks, or a negative state if there is no edge.
	Step func(state int32, letter uint64) (int32, Marks)
}

// A Sealed automaton has no fields or methods to show. It is how the library hands one to its users.
type Sealed struct{ automaton *Automaton }

// Seal hides an automaton.
func Seal(a *Automaton) *Sealed { return &Sealed{a} }

// Unseal undoes Seal. It returns nil for nil.
func Unseal(s *Sealed) *Automaton {
	if s == nil {
		return nil
	}
	return s.automaton
}
