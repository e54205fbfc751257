package hoa

import (
	"fmt"
	"slices"

	"categorizer/internal/omega"
)

// A set is an acceptance set of the file, or its complement.
type set struct {
	number     int
	complement bool
}

// maxComparisons bounds the work of putting a condition in disjunctive form to a few seconds.
const maxComparisons = 1 << 32

func (p *parser) acceptanceOr() omega.Acceptance {
	offset := p.next.offset
	operands := []omega.Acceptance{p.acceptanceAnd()}
	for terms := len(operands[0]); p.take("|"); {
		operands = append(operands, p.acceptanceAnd())
		if terms += len(operands[len(operands)-1]); terms > 2*omega.MaxTerms {
			operands = []omega.Acceptance{p.combine(offset, omega.Acceptance.Or, slices.Concat(operands...), nil)}
			terms = len(operands[0])
		}
	}
	return p.combine(offset, omega.Acceptance.Or, slices.Concat(operands...), nil)
}

func (p *parser) acceptanceAnd() omega.Acceptance {
	offset := p.next.offset
	a := p.acceptanceOperand()
	for p.take("&") {
		a = p.combine(offset, omega.Acceptance.And, a, p.acceptanceOperand())
	}
	return a
}

func (p *parser) combine(
	offset int, op func(a, b omega.Acceptance) (omega.Acceptance, error), a, b omega.Acceptance,
) omega.Acceptance {
	both, err := op(a, b)
	if err != nil {
		p.exceed(offset, err.Error())
	} else if p.comparisons += int64(len(a)*max(1, len(b))) * int64(len(both)); p.comparisons > maxComparisons {
		p.exceed(offset, "this acceptance condition is past the limit on the work of putting it in disjunctive form; "+
			"convert the automaton with autfilt -D -P")
	}
	if p.err != nil {
		return nil
	}
	return both
}

func (p *parser) acceptanceOperand() (a omega.Acceptance) {
	p.descend()
	defer p.ascend()
	switch {
	case p.take("t"):
		a = omega.Acceptance{{}}
	case p.take("f"):
	case p.take("Inf"):
		a = omega.Acceptance{{Inf: p.readSet()}}
	case p.take("Fin"):
		a = omega.Acceptance{{Fin: p.readSet()}}
	case p.take("("):
		a = p.acceptanceOr()
		p.require(")")
	default:
		p.expected("Inf(n), Fin(n), t or f")
	}
	return a
}

// readSet reads (n) or (!n), and gives it a bit. Sets that the condition leaves out need none.
func (p *parser) readSet() omega.Marks {
	p.require("(")
	offset := p.next.offset
	s := set{complement: p.take("!")}
	s.number = p.index("set", "Acceptance:", p.declaredSets)
	p.require(")")
	if !slices.Contains(p.sets, s) {
		if len(p.sets) == omega.MaxSets {
			p.exceed(offset, fmt.Sprintf("the acceptance condition is past the limit of %d sets", omega.MaxSets))
			return 0
		}
		p.sets = append(p.sets, s)
	}
	return 1 << slices.Index(p.sets, s)
}

// membership reads {0 2}, if it is there, and returns the bits of those sets and of their complements.
func (p *parser) membership() (bits omega.Marks) {
	if !p.take("{") {
		return 0
	}
	for p.next.kind == integer {
		n := p.index("set", "Acceptance:", p.declaredSets)
		for i, s := range p.sets {
			if s.number == n {
				bits |= 1 << i
			}
		}
	}
	p.require("}")
	return bits
}

// complements turns a membership into marks, by exclusive or.
func (p *parser) complements() (bits omega.Marks) {
	for i, s := range p.sets {
		if s.complement {
			bits |= 1 << i
		}
	}
	return bits
}
