package hoa

import (
	"fmt"
	"slices"
	"unicode"

	"categorizer/internal/source"
)

const determinise = "; make the automaton deterministic with autfilt -D -P"

// header reads up to the body. Items come in any order, so a number that is
// used before its count is declared is checked at the end.
func (p *parser) header() {
	if p.next.text != "HOA:" {
		p.expected("an automaton that starts with HOA: v1")
	}
	p.advance()
	if version := p.advance(); version.text != "v1" && version.text != "v1.1" {
		p.fail(version.offset, "this reads version v1 of the format, and no other")
	}
	var seen []string
	var postponed []scanner
	for p.next.kind == headerName && p.next.text != "State:" {
		at := p.scanner
		item := p.advance()
		if slices.Contains(seen, item.text) {
			p.fail(item.offset, "there is already a line "+item.text)
		}
		switch item.text {
		case "States:":
			p.declaredStates, seen = p.number("the number of states"), append(seen, item.text)
		case "AP:":
			p.readPropositions(item)
			seen = append(seen, item.text)
		case "Acceptance:":
			p.declaredSets = p.number("the number of acceptance sets")
			seen = append(seen, item.text)
			p.acceptance = p.acceptanceOr()
		default:
			if item.text == "Start:" || item.text == "Alias:" {
				postponed = append(postponed, at)
			} else if unicode.IsUpper(rune(item.text[0])) { // the format says that such an item affects the meaning
				known := []string{"States:", "Start:", "AP:", "Alias:", "Acceptance:"}
				hint := source.Suggest(item.text, known)
				p.fail(item.offset, fmt.Sprintf("unknown header item %.40s%s", item.text, hint))
			}
			for !p.atItemEnd() {
				p.advance()
			}
		}
	}
	if p.next.text != "--BODY--" {
		p.expected("--BODY--")
	} else if p.declaredSets == undeclared {
		p.fail(p.next.offset, "the header has no line Acceptance:")
	}
	used := usedAliases(postponed, p.scanner)
	for _, at := range append(postponed, p.scanner) {
		if p.err != nil {
			return
		}
		p.scanner = at
		p.postponedItem(used)
	}
}

func (s *scanner) atItemEnd() bool {
	return s.next.kind == headerName || s.next.kind == endOfFile || s.next.text == "--BODY--"
}

func (p *parser) postponedItem(usedAliases map[string]bool) {
	switch item := p.advance(); item.text {
	case "Start:":
		start := p.target()
		if p.start != noState && p.start != start {
			p.fail(item.offset, "a second initial state makes this nondeterministic"+determinise)
		}
		p.start = start
	case "Alias:":
		p.defineAlias(usedAliases)
	default:
		return
	}
	if !p.atItemEnd() {
		p.expected("the next header item")
	}
}

func (p *parser) readPropositions(item token) {
	count := p.number("the number of propositions")
	numbers := map[string]int{}
	for p.next.kind == quoted {
		proposition := p.advance()
		name := proposition.unquoted()
		if earlier, repeated := numbers[name]; repeated {
			cause := fmt.Sprintf("%.60q is already proposition %d; each needs a name of its own", name, earlier)
			p.fail(proposition.offset, cause)
		}
		numbers[name] = len(p.propositions)
		p.propositions = append(p.propositions, proposition)
	}
	if !p.atItemEnd() {
		p.expected("a name in quotes")
	} else if count != len(p.propositions) {
		p.fail(item.offset, fmt.Sprintf("this declares %d propositions, and names %d", count, len(p.propositions)))
	}
}

// maxNesting bounds brackets and negations, and so the stack.
const maxNesting = 10_000

// descend must be followed by ascend.
func (p *parser) descend() {
	if p.depth++; p.depth > maxNesting {
		p.exceed(p.next.offset, fmt.Sprintf("this is nested too deeply: the limit is %d levels", maxNesting))
	}
}

func (p *parser) ascend() { p.depth-- }
