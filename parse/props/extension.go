package props

import (
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
)

// PRISM reserves the letters of its operators, but models from Storm and JANI have constants such as T and R.
// So a letter is an operator here only if what follows it fits one.

// Operand implements syntax.Extension. An operator stands in the tree as a name, and the file keeps its node.
func (p *parser) Operand(in *syntax.Parser) *syntax.Expr {
	first := in.Peek()
	leaf := &syntax.Expr{Op: syntax.Name, Offset: int32(first.Pos.Offset), Text: first.Value}
	if in.Temporal && isLetterAsName(*in.PeekingLexer) {
		in.Next()
		return leaf
	}
	node := skipUnsupported(in)
	switch {
	case node != nil:
	case !startsOperand(*in.PeekingLexer):
		return nil
	case p.depth == maxNesting:
		in.Err = &syntax.Error{Offset: first.Pos.Offset, Cause: syntax.TooDeep(maxNesting), Limit: true}
		return leaf
	default:
		p.depth++
		node, in.Err = parse(p.operand, in.PeekingLexer)
		p.depth--
	}
	if node != nil {
		leaf.Text = spelling(node.Tokens)
		p.operands[leaf] = node
	}
	return leaf
}

// Bounds implements syntax.Extension.
func (p *parser) Bounds(in *syntax.Parser, operator *lexer.Token) {
	ahead := *in.PeekingLexer
	switch first := ahead.Next(); {
	case first.Value == "^", first.Value == "{", first.Value == "[", isRelation(first):
	case first.Value == "rew" && ahead.Peek().Value == "{":
	case (first.Value == "steps" || first.Value == "time") && boundFollows(ahead):
	default:
		return
	}
	p.boundsAt[int32(operator.Pos.Offset)], in.Err = parse(p.bounds, in.PeekingLexer)
}

// Ends implements syntax.Extension. A property may start with <<, and || sets off the condition of a probability.
func (p *parser) Ends(in *syntax.Parser) bool {
	ahead := *in.PeekingLexer
	both := ahead.Next().Value + ahead.Next().Value
	return both == "<<" || both == "||" && ahead.Peek().Value == "F"
}

func isRelation(t *lexer.Token) bool {
	return slices.Contains([]string{"<", "<=", ">", ">=", "="}, t.Value)
}

// startsFormula reports whether one comes next. A U, W or R is a name unless a formula follows it in turn.
func startsFormula(ahead lexer.PeekingLexer) bool {
	t := ahead.Next()
	isOperator := t.Value == "U" || t.Value == "W" || t.Value == "R"
	return beginsExpression(t) && (!isOperator || !beginsExpression(ahead.Peek()))
}

func beginsExpression(t *lexer.Token) bool {
	return t.Type == syntax.IdentToken || t.Type == syntax.StringToken || t.Type == syntax.NumberToken ||
		slices.Contains([]string{"(", "!", "true", "false"}, t.Value)
}

// boundFollows tells the <=3 of F<=3 "goal", which a formula follows, from that of the comparison F<=3.
func boundFollows(ahead lexer.PeekingLexer) bool {
	if !isRelation(ahead.Next()) {
		return false
	}
	_, err := parseSum(&ahead)
	return err != nil || startsFormula(ahead) || ahead.Peek().Value == ","
}

// isLetterAsName reports whether the next token is an F, a G or an X that cannot be a temporal operator.
func isLetterAsName(ahead lexer.PeekingLexer) bool {
	letter, next := ahead.Next().Value, ahead.Peek()
	switch {
	case letter != "F" && letter != "G" && letter != "X":
		return false
	case isRelation(next):
		return letter == "X" || !boundFollows(ahead)
	}
	return slices.Contains([]string{"!=", "+", "*", "/", "&", "|", "=>", "<=>", "?", ")", ","}, next.Value)
}

// startsOperand reports whether an operandNode comes next.
func startsOperand(ahead lexer.PeekingLexer) bool {
	switch word, next := ahead.Next().Value, ahead.Peek().Value; word {
	case "filter", "quantile":
		return next == "("
	case "HOA":
		return next == ":"
	default:
		return slices.Contains([]string{"P", "R", "T"}, letterOf(word)) && questionFollows(ahead)
	}
}

// letterOf returns the P of Pmax.
func letterOf(word string) string { return strings.TrimSuffix(strings.TrimSuffix(word, "max"), "min") }

// questionFollows reports whether what comes after the letter of an operator is there.
func questionFollows(ahead lexer.PeekingLexer) bool {
	next := ahead.Next()
	switch {
	case next.Value == "{", next.Value == "min", next.Value == "max", next.Value == "[":
		return true
	case next.Value == "=" && ahead.Peek().Value == "?":
		return true
	case !isRelation(next):
		return false
	}
	_, err := parseSum(&ahead)
	return err == nil && ahead.Peek().Value == "["
}

// skipUnsupported passes over an operator that is not supported, up to its closing bracket.
// It returns nil if none comes next.
func skipUnsupported(in *syntax.Parser) *operandNode {
	ahead, node := *in.PeekingLexer, &operandNode{}
	word, next := ahead.Next().Value, ahead.Peek().Value
	switch {
	case (word == "multi" || word == "multilex") && next == "(":
		node.unsupported = "multi-objective properties"
	case (word == "E" || word == "A") && next == "[":
		node.unsupported = "the operators E and A of CTL"
	case (letterOf(word) == "S" || letterOf(word) == "LRA") && questionFollows(ahead):
		node.unsupported = "long-run averages"
	case word+next == "<<", word+next == "[[":
		node.unsupported = "the operators << >> and [[ ]] on coalitions"
		for !in.Peek().EOF() && !strings.HasSuffix(word, ">>") && !strings.HasSuffix(word, "]]") {
			node.Tokens = append(node.Tokens, *in.Next())
			word = spelling(node.Tokens[max(0, len(node.Tokens)-2):])
		}
	case slices.Contains([]string{"minmin", "minmax", "maxmin", "maxmax"}, strings.TrimLeft(word, "PR")):
		node.unsupported = "the operators for interval probabilities"
	default:
		return nil
	}
	for depth, closed := 0, false; !closed; {
		t := in.Next()
		node.Tokens = append(node.Tokens, *t)
		switch {
		case t.EOF(), t.Value == ";":
			in.Fail(&node.Tokens[0], "the brackets of this operator are not closed")
			return nil
		case t.Value == "(", t.Value == "[":
			depth++
		case t.Value == ")", t.Value == "]":
			depth--
			closed = depth == 0 && (t.Value == "]" || in.Peek().Value != "[")
		}
	}
	return node
}

// parseSum reads the number in a bound.
func parseSum(tokens *lexer.PeekingLexer) (*syntax.Expr, error) {
	in := syntax.Parser{PeekingLexer: tokens, Extension: inBound{}}
	e := in.Sum()
	return e, in.Err
}

// inBound is the extension by which k (x=1), as in F<=k (x=1), is no call of a function.
type inBound struct{}

func (inBound) Operand(in *syntax.Parser) *syntax.Expr {
	if t := in.Peek(); t.Type == syntax.IdentToken && !expr.IsFunction(t.Value) {
		return &syntax.Expr{Op: syntax.Name, Offset: int32(t.Pos.Offset), Text: in.Next().Value}
	}
	return nil
}

func (inBound) Bounds(*syntax.Parser, *lexer.Token) {}

func (inBound) Ends(*syntax.Parser) bool { return false }
