package prism

import (
	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/parse/internal/syntax"
)

type updatesTree interface{ list() updatesNode }

type updatesNode []updateNode

func (u updatesNode) list() updatesNode { return u }

type updateNode struct {
	Probability *syntax.Expr // nil for the only update of a command
	Assignments []assignmentNode
}

type assignmentNode struct {
	Offset   int
	Variable string
	Value    *syntax.Expr
}

const needsProbability = "each of several updates needs a probability, as in 0.5 : (x'=1) + 0.5 : true"

// startsAssignment looks ahead, since both (1-p) : ... and (x'=1) start with a bracket.
func startsAssignment(ahead lexer.PeekingLexer) bool {
	first, second, third := ahead.Next(), ahead.Next(), ahead.Next()
	return first.Value == "(" && third.Value == "'" || first.Value == "true" && second.Value != "?"
}

func parseExpression(tokens *lexer.PeekingLexer) (syntax.Tree, error) {
	p := syntax.Parser{PeekingLexer: tokens}
	e := p.Expr()
	return e, p.Err
}

func parseUpdates(tokens *lexer.PeekingLexer) (updatesTree, error) {
	p := &syntax.Parser{PeekingLexer: tokens}
	if startsAssignment(*tokens) {
		first := p.Peek()
		only := updateNode{nil, parseAssignments(p)}
		if next := p.Peek().Value; next == "+" || next == ":" {
			p.Fail(first, needsProbability)
		}
		return updatesNode{only}, p.Err
	}
	var updates updatesNode
	for more := true; more; more = p.Take("+") {
		start := p.Peek()
		switch {
		case start.Value == ";":
			p.Expected("an update such as (x'=1), or true to change nothing")
		case start.Value == "[":
			p.Fail(start, unsupported("a model with interval probabilities"))
		case startsAssignment(*tokens):
			p.Fail(start, needsProbability)
		}
		probability := p.Expr()
		switch next := p.Peek(); {
		case p.Take(":"):
		case next.Value == "'", probability.Op == syntax.Equal, next.Value == ";" && len(updates) == 0:
			p.Fail(start, "an update stands in brackets and has a prime, as in (x'=1)")
		case next.Value == "," && probability.Op == syntax.Number:
			p.Fail(next, "a number has a decimal point, not a comma")
		default:
			p.Expected(`":" after the probability`)
		}
		updates = append(updates, updateNode{probability, parseAssignments(p)})
	}
	return updates, p.Err
}

func parseAssignments(p *syntax.Parser) (assignments []assignmentNode) {
	if p.Take("true") {
		return nil
	}
	for more := true; more; more = p.Take("&") {
		if !p.Take("(") {
			p.Expected("an update such as (x'=1)")
		} else if p.Peek().Type != syntax.IdentToken {
			p.Expected("a variable")
		}
		name := p.Next()
		if !p.Take("'") || !p.Take("=") {
			p.Expected("'= after " + name.Value)
		}
		assignments = append(assignments, assignmentNode{name.Pos.Offset, name.Value, p.Expr()})
		p.Require(")")
	}
	if next := p.Peek().Value; next == "(" || next == "," {
		p.Expected(`"&" between the parts of an update`)
	}
	return assignments
}
