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

func parseUpdates(tokens *lexer.PeekingLexer) (updatesTree, error) {
	if first := tokens.Peek(); startsAssignment(*tokens) {
		assignments, err := parseAssignments(tokens)
		if next := tokens.Peek().Value; err == nil && (next == "+" || next == ":") {
			err = mistakeAt(first, needsProbability)
		}
		return updatesNode{{nil, assignments}}, err
	}
	var updates updatesNode
	for more := true; more; more = syntax.Take(tokens, "+") {
		start := tokens.Peek()
		if start.Value == ";" {
			return nil, syntax.Expected(start, "an update such as (x'=1), or true to change nothing")
		}
		if start.Value == "[" {
			return nil, mistakeAt(start, unsupported("a model with interval probabilities"))
		}
		if startsAssignment(*tokens) {
			return nil, mistakeAt(start, needsProbability)
		}
		probability, err := syntax.Parse(tokens)
		if err != nil {
			return nil, err
		}
		if next := tokens.Peek().Value; next == "'" || next != ":" && probability.Op == syntax.Equal || next == ";" && len(updates) == 0 {
			return nil, mistakeAt(start, "an update stands in brackets and has a prime, as in (x'=1)")
		}
		if next := tokens.Peek(); next.Value == "," && probability.Op == syntax.Number {
			return nil, mistakeAt(next, "a number has a decimal point, not a comma")
		} else if !syntax.Take(tokens, ":") {
			return nil, syntax.Expected(next, `":" after the probability`)
		}
		assignments, err := parseAssignments(tokens)
		if err != nil {
			return nil, err
		}
		updates = append(updates, updateNode{probability, assignments})
	}
	return updates, nil
}

func parseAssignments(tokens *lexer.PeekingLexer) ([]assignmentNode, error) {
	if syntax.Take(tokens, "true") {
		return nil, nil
	}
	var assignments []assignmentNode
	for more := true; more; more = syntax.Take(tokens, "&") {
		if !syntax.Take(tokens, "(") {
			return nil, syntax.Expected(tokens.Peek(), "an update such as (x'=1)")
		}
		name := tokens.Next()
		if name.Type != syntax.IdentToken {
			return nil, syntax.Expected(name, "a variable")
		}
		if !syntax.Take(tokens, "'") || !syntax.Take(tokens, "=") {
			return nil, syntax.Expected(tokens.Peek(), "'= after "+name.Value)
		}
		value, err := syntax.Parse(tokens)
		if err == nil {
			err = syntax.Require(tokens, ")")
		}
		if err != nil {
			return nil, err
		}
		assignments = append(assignments, assignmentNode{name.Pos.Offset, name.Value, value})
	}
	if next := tokens.Peek(); next.Value == "(" || next.Value == "," {
		return nil, syntax.Expected(next, `"&" between the parts of an update`)
	}
	return assignments, nil
}
