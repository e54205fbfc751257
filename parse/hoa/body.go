package hoa

import (
	"fmt"
	"slices"

	"categorizer/internal/omega"
)

// maxImplicit bounds the propositions of a state that lists an edge for each letter.
const maxImplicit = 20

func (p *parser) body() {
	for p.take("State:") {
		p.state()
	}
	if !p.take("--END--") {
		p.expected("an edge, State: or --END--")
	} else if p.next.text == "HOA:" {
		p.fail(p.next.offset, "a second automaton starts here; "+
			"a requirement is one automaton, and autfilt --product joins two")
	} else if p.next.kind != endOfFile {
		p.expected("nothing after --END--")
	}
	p.checkListed()
}

// checkListed refuses a state that is used and never listed. To take it for a
// dead end would turn a lost line into a stricter requirement.
func (p *parser) checkListed() {
	i := slices.IndexFunc(p.states, func(s state) bool { return !s.listed })
	if i < 0 {
		return
	}
	offset := int(p.states[i].mention)
	_, length := measure(p.file.Text[offset:])
	p.fail(offset, fmt.Sprintf(`state %.20[1]s is used and never listed; a dead end needs the line "State: %.20[1]s"`,
		p.file.Text[offset:offset+length]))
}

// target reads a state's number, and returns its index.
func (p *parser) target() int32 {
	offset := p.next.offset
	n := p.index("state", "States:", p.declaredStates)
	if p.next.text == "&" {
		p.fail(p.next.offset, "a conjunction of states makes this alternating"+determinise)
	}
	i, ok := p.numbered[n]
	if !ok {
		i, p.states = int32(len(p.states)), append(p.states, state{mention: int32(offset)})
		p.numbered[n] = i
	}
	return i
}

// A listedEdge is an edge as the file has it.
type listedEdge struct {
	edge
	offset   int
	labelled bool
}

func (p *parser) state() {
	shared, hasLabel := p.label()
	name := p.next
	from := p.target()
	if p.states[from].listed {
		p.fail(name.offset, "state "+name.text+" is listed twice")
	}
	if p.next.kind == quoted {
		p.advance()
	}
	member, complements := p.membership(), p.complements()
	var edges []listedEdge
	for p.next.text == "[" || p.next.kind == integer {
		e := listedEdge{offset: p.next.offset}
		switch e.label, e.labelled = p.label(); {
		case hasLabel && e.labelled:
			p.fail(e.offset, "the state has a label, so its edges can have none")
		case hasLabel:
			e.label = shared
		case len(edges) > 0 && edges[0].labelled != e.labelled:
			p.fail(e.offset, "either every edge of a state has a label, or none has")
		}
		e.to = p.target()
		e.marks = (member | p.membership()) ^ complements
		edges = append(edges, e)
	}
	if len(edges) > 0 && !hasLabel && !edges[0].labelled {
		p.labelImplicitly(name, edges)
	}
	p.states[from].edges = p.deterministic(name, edges)
	p.states[from].listed = true
}

func (p *parser) labelImplicitly(name token, edges []listedEdge) {
	if n := len(p.propositions); n > maxImplicit {
		p.exceed(name.offset, fmt.Sprintf("edges without labels are limited to %d propositions", maxImplicit))
	} else if len(edges) != 1<<n {
		p.fail(name.offset, fmt.Sprintf("without labels, state %s needs one edge for each of the %d letters, "+
			"but it has %d", name.text, 1<<n, len(edges)))
	}
	for i := 0; i < len(edges) && p.err == nil; i++ {
		edges[i].label = p.implicitLabel(name.offset, i)
	}
}

// deterministic joins the edges that have the same effect, and checks that the others share no letter.
func (p *parser) deterministic(name token, listed []listedEdge) (edges []edge) {
	type effect struct {
		to    int32
		marks omega.Marks
	}
	place, covered := map[effect]int{}, never
	for k, e := range listed {
		i, ok := place[effect{e.to, e.marks}]
		if !ok {
			i, edges = len(edges), append(edges, edge{never, e.to, e.marks})
			place[effect{e.to, e.marks}] = i
		}
		if p.and(p.and(e.label, covered), edges[i].label.not()) != never {
			p.reportClash(name, e, listed[:k])
		}
		edges[i].label, covered = p.or(edges[i].label, e.label), p.or(covered, e.label)
		p.checkEffort()
		if p.err != nil {
			break
		}
	}
	return edges
}

func (p *parser) reportClash(name token, e listedEdge, earlier []listedEdge) {
	for _, other := range earlier {
		both := p.and(e.label, other.label)
		if both != never && !p.exhausted() && (e.to != other.to || e.marks != other.marks) {
			line, _ := p.file.Position(other.offset)
			p.fail(e.offset, fmt.Sprintf("state %s is nondeterministic: "+
				"this edge and the one on line %d both take %s%s",
				name.text, line, p.example(both), determinise))
			return
		}
	}
}
