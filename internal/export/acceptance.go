package export

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"
)

// Storm looks for end components once for each clause.
const maxClauses = 4096

var (
	errAcceptance = errors.New("this is no acceptance condition")
	errClauses    = errors.New("this condition is too long in disjunctive form")
	atom          = regexp.MustCompile(`^(Inf|Fin)(\(!?\d+\))`)
)

// disjunctive returns an HOA acceptance condition, or its negation, in disjunctive normal form.
func disjunctive(tokens []token, negate bool) (string, error) {
	if len(tokens) > 8*maxClauses {
		return "", errClauses
	}
	p := &conditionParser{negate: negate}
	for _, t := range tokens {
		p.rest += t.text
	}
	clauses := p.chain("|")
	if p.rest != "" {
		p.err = cmp.Or(p.err, errAcceptance)
	}
	var texts []string
	for _, clause := range clauses {
		texts = append(texts, cmp.Or(strings.Join(clause, " & "), "t"))
	}
	return cmp.Or(strings.Join(texts, " | "), "f"), p.err
}

type conditionParser struct {
	rest   string
	negate bool
	err    error
}

func (p *conditionParser) skip(text string) (ok bool) {
	p.rest, ok = strings.CutPrefix(p.rest, text)
	return ok
}

// chain reads operands with "|" or "&" between them.
func (p *conditionParser) chain(operator string) [][]string {
	operand := p.primary
	if operator == "|" {
		operand = func() [][]string { return p.chain("&") }
	}
	clauses := operand()
	for p.err == nil && p.skip(operator) {
		right := operand()
		if (operator == "|") != p.negate {
			clauses = append(clauses, right...)
			continue
		}
		if len(clauses)*len(right) > maxClauses {
			p.err = errClauses
			return nil
		}
		var both [][]string
		for _, a := range clauses {
			for _, b := range right {
				both = append(both, slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b)))))
			}
		}
		clauses = both
	}
	return clauses
}

func (p *conditionParser) primary() [][]string {
	if parts := atom.FindStringSubmatch(p.rest); parts != nil {
		if p.skip(parts[0]); (parts[1] == "Inf") != p.negate {
			return [][]string{{"Inf" + parts[2]}}
		}
		return [][]string{{"Fin" + parts[2]}}
	}
	if always := p.skip("t"); always || p.skip("f") {
		if always != p.negate {
			return [][]string{nil}
		}
		return nil
	}
	if p.skip("(") {
		if clauses := p.chain("|"); p.skip(")") {
			return clauses
		}
	}
	p.err = cmp.Or(p.err, errAcceptance)
	return nil
}
