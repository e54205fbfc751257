package ltl

import (
	"slices"

	"categorizer/internal/omega"
	"categorizer/parse/internal/syntax"
)

// A pattern says when a literal must hold.
type pattern int

const (
	initially    pattern = iota // p
	always                      // G p
	eventually                  // F p
	recurrently                 // G F p
	persistently                // F G p
	patterns
)

// These give the pattern of p within G p and within F p, from the pattern around those.
var (
	withinG = [patterns]pattern{
		initially: always, always: always,
		eventually: persistently, recurrently: persistently, persistently: persistently,
	}
	withinF = [patterns]pattern{
		initially: eventually, always: recurrently,
		eventually: eventually, recurrently: recurrently, persistently: recurrently,
	}
)

type literal struct {
	atom    int
	negated bool
}

// A conjunction has the literals of each pattern.
type conjunction [patterns][]literal

// maxEventual lets the goals not yet reached fit a state, beside the bit that marks the start.
const maxEventual = 30

// builtIn returns the automaton for a conjunction of patterns, or nil for any other formula.
//
// A state has a bit for each F p that is still open. Set 0 must be seen only
// finitely often: it marks an open F p, and a letter that breaks an F G p.
// Set i+1 marks the letters that satisfy G F p number i.
func builtIn(f *formula) *omega.Automaton {
	var c conjunction
	if !c.add(f, initially, false) || len(c[eventually]) > maxEventual || len(c[recurrently]) >= omega.MaxSets {
		return nil
	}
	const atStart = 1 << maxEventual
	recurrent := omega.Marks(1<<len(c[recurrently])-1) << 1
	a := &omega.Automaton{Start: 1<<len(c[eventually]) - 1, Acceptance: omega.Acceptance{{Fin: 1, Inf: recurrent}}}
	if c[initially] != nil {
		a.Start |= atStart
	}
	a.Step = func(state int32, letter uint64) (int32, omega.Marks) {
		if c.failing(always, letter) != 0 || state&atStart != 0 && c.failing(initially, letter) != 0 {
			return -1, 0
		}
		open := state & int32(c.failing(eventually, letter))
		marks := recurrent &^ omega.Marks(c.failing(recurrently, letter)<<1)
		if open != 0 || c.failing(persistently, letter) != 0 {
			marks |= 1
		}
		return open, marks
	}
	return a
}

// failing has bit i set if the letter breaks literal i of the pattern. Those from 63 on share a bit.
func (c *conjunction) failing(p pattern, letter uint64) (bits uint64) {
	for i, l := range c[p] {
		if (letter>>l.atom&1 != 0) == l.negated {
			bits |= 1 << min(i, 63)
		}
	}
	return bits
}

// add adds f, or its negation, under a pattern. It reports whether that is possible.
func (c *conjunction) add(f *formula, p pattern, negated bool) bool {
	switch {
	case f.args == nil:
		if l := (literal{f.atom, negated}); !slices.Contains(c[p], l) {
			c[p] = append(c[p], l)
		}
		return true
	case f.op == syntax.Not:
		return c.add(f.args[0], p, !negated)
	case f.op == syntax.Globally && !negated, f.op == syntax.Finally && negated:
		return c.add(f.args[0], withinG[p], negated)
	case f.op == syntax.Finally, f.op == syntax.Globally:
		return c.add(f.args[0], withinF[p], negated)
	case f.op == syntax.And && !negated, f.op == syntax.Or && negated, f.op == syntax.Implies && negated:
		distributes := p != eventually && p != recurrently
		return distributes && c.add(f.args[0], p, f.op == syntax.Or) && c.add(f.args[1], p, negated)
	}
	return false
}
