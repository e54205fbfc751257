package hoa

import (
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/omega"
	"categorizer/internal/source"
)

// label reads [...], if it is there. Most automata repeat a few labels, so each text is read once.
func (p *parser) label() (n node, ok bool) {
	if p.next.text != "[" {
		return never, false
	}
	offset := p.next.offset
	text, _, _ := strings.Cut(p.file.Text[offset:], "]")
	if n, ok := p.labels[text]; ok && offset+len(text) < len(p.file.Text) {
		p.at = offset + len(text) + 1
		p.advance()
		return n, true
	}
	p.advance()
	n = p.labelOr()
	if p.next.offset == offset+len(text) { // no comment hides a bracket
		p.labels[text] = n
	}
	p.require("]")
	return n, true
}

func (p *parser) labelOr() node {
	n := p.labelAnd()
	for p.take("|") {
		n = p.or(n, p.labelAnd())
	}
	p.checkEffort()
	return n
}

func (p *parser) labelAnd() node {
	n := p.labelOperand()
	for p.take("&") {
		n = p.and(n, p.labelOperand())
	}
	return n
}

func (p *parser) checkEffort() {
	if p.exhausted() {
		p.exceed(p.next.offset, "the labels up to here are past the limit on the work of comparing them; "+
			"simplify the automaton with autfilt --small")
	}
}

func (p *parser) labelOperand() (n node) {
	p.descend()
	defer p.ascend()
	offset := p.next.offset
	switch {
	case p.take("t"):
		n = always
	case p.take("f"):
	case p.take("!"):
		n = p.labelOperand().not()
	case p.take("("):
		n = p.labelOr()
		p.require(")")
	case p.next.kind == integer:
		n = p.proposition(offset, p.index("proposition", "AP:", len(p.propositions)))
	case p.next.kind == aliasName:
		n = p.alias()
	default:
		p.expected("the number of a proposition, an alias, t or f")
	}
	return n
}

// proposition orders the variables by first use, which keeps related ones together and the diagrams small.
func (p *parser) proposition(offset, number int) node {
	if p.onlyChecking {
		return never
	}
	if !slices.Contains(p.atoms, number) {
		if len(p.atoms) == omega.MaxAtoms {
			p.exceed(offset, fmt.Sprintf("the labels are past the limit of %d propositions", omega.MaxAtoms))
		}
		if p.err != nil {
			return never
		}
		p.atoms = append(p.atoms, number)
	}
	return p.branch(uint8(slices.Index(p.atoms, number)), never, always)
}

// implicitLabel is that of a state's edge i: proposition k holds if bit k of i is set.
func (p *parser) implicitLabel(offset, i int) node {
	n := always
	for k := range p.propositions {
		literal := p.proposition(offset, k)
		if i>>k&1 == 0 {
			literal = literal.not()
		}
		n = p.and(n, literal)
	}
	return n
}

// example names a letter that satisfies n.
func (p *parser) example(n node) string {
	var literals []string
	for n != always {
		variable, low, high := p.nodes.split(n)
		literal := source.Printable(fmt.Sprintf("%.40s", p.propositions[p.atoms[variable]].text))
		n = high
		if high == never {
			n, literal = low, "!"+literal
		}
		literals = append(literals, literal)
	}
	if literals == nil {
		return "any letter"
	}
	return strings.Join(literals, " & ")
}
