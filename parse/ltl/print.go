package ltl

import (
	"fmt"
	"strings"

	"categorizer/parse/internal/syntax"
)

// A notation has a template for each operator, in which a and b stand for the operands.
type notation map[syntax.Op]string

var spotNotation = notation{
	syntax.Not: "!a", syntax.And: "a & b", syntax.Or: "a | b", syntax.Implies: "a -> b", syntax.Iff: "a <-> b",
	syntax.Next: "X a", syntax.Finally: "F a", syntax.Globally: "G a",
	syntax.Until: "a U b", syntax.WeakUntil: "a W b", syntax.Release: "a R b",
}

var coreNotation = notation{
	syntax.Not: "!a", syntax.And: "a & b", syntax.Or: "a | b",
	syntax.Implies: "(!a) | b", syntax.Iff: "(a & b) | ((!a) & (!b))",
	syntax.Next: "X a", syntax.Finally: "F a", syntax.Globally: "G a",
	syntax.Until: "a U b", syntax.WeakUntil: "(a U b) | (G a)", syntax.Release: "!((!a) U (!b))",
}

// maxPrinted is above any formula in Spot's notation. The core notation repeats operands, and can pass it.
const maxPrinted = 16 * maxTokens

// print brackets every operator, and writes atom i as "pi".
func (f *formula) print(b *strings.Builder, n notation) {
	if f.args == nil {
		fmt.Fprintf(b, `"p%d"`, f.atom)
		return
	}
	for _, c := range []byte("(" + n[f.op] + ")") {
		if b.Len() > maxPrinted {
			return
		} else if c == 'a' || c == 'b' {
			f.args[c-'a'].print(b, n)
		} else {
			b.WriteByte(c)
		}
	}
}

// core returns f as omega.Automaton.Formula has it.
func (f *formula) core() string {
	var b strings.Builder
	f.print(&b, coreNotation)
	if b.Len() > maxPrinted {
		return ""
	}
	return b.String()
}
