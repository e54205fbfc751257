package props

import (
	"errors"
	"fmt"
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

const (
	// maxTokens bounds a file. A generated goal can have a condition for each of many states.
	maxTokens = 2_000_000
	// maxNesting bounds operators within operators, and definitions that use one another.
	maxNesting = 100
)

// A parser reads one file. Its grammars belong to it, since their expressions note operands and bounds in that file.
type parser struct {
	*File
	items   *participle.Parser[itemNode]
	operand *participle.Parser[operandNode]
	bounds  *participle.Parser[boundsNode]
	depth   int
}

func newParser(f *File) *parser {
	p := &parser{File: f}
	expression := func(tokens *lexer.PeekingLexer, temporal bool) (*syntax.Expr, error) {
		inner := syntax.Parser{PeekingLexer: tokens, Temporal: temporal, Extension: p}
		e := inner.Expr()
		return e, inner.Err
	}
	options := []participle.Option{
		participle.Lexer(syntax.Lexer{}),
		participle.UseLookahead(0),
		participle.ParseTypeWith(func(t *lexer.PeekingLexer) (stateTree, error) { return expression(t, false) }),
		participle.ParseTypeWith(func(t *lexer.PeekingLexer) (pathTree, error) { return expression(t, true) }),
		participle.ParseTypeWith(func(t *lexer.PeekingLexer) (sumTree, error) { return parseSum(t) }),
	}
	p.items = participle.MustBuild[itemNode](options...)
	p.operand = participle.MustBuild[operandNode](options...)
	p.bounds = participle.MustBuild[boundsNode](options...)
	return p
}

// parseItems reads the whole file. As in PRISM, semicolons between its items may be left out.
func (p *parser) parseItems() error {
	if syntax.Longer(p.source.Text, maxTokens) {
		return &syntax.Error{Cause: fmt.Sprintf("the file is past the limit of %d tokens", maxTokens), Limit: true}
	}
	scanner := syntax.NewScanner(p.source.Text)
	for {
		tokens, err := scanner.Statements()
		if err != nil || tokens.Peek().EOF() {
			return err
		}
		for !tokens.Peek().EOF() {
			if err := p.parseItem(tokens); err != nil {
				return err
			}
		}
	}
}

func (p *parser) parseItem(tokens *lexer.PeekingLexer) error {
	first := tokens.Peek()
	if first.Value == ";" {
		tokens.Next()
		return nil
	} else if cause := strayItem(*tokens); cause != "" {
		return &syntax.Error{Offset: first.Pos.Offset, Cause: cause}
	}
	ahead := *tokens
	item, err := parse(p.items, tokens)
	if err != nil {
		return err
	}
	last := first
	for ahead.Cursor() < tokens.Cursor() {
		last = ahead.Next()
	}
	if next := tokens.Peek(); !next.EOF() && next.Value != ";" && next.Pos.Line == last.Pos.Line && last.Value != "]" {
		return syntax.Expected(next, `an operator, or ";"`)
	}
	return p.add(item)
}

// strayItem explains the start of an item that belongs in another kind of file.
func strayItem(ahead lexer.PeekingLexer) string {
	first, next := ahead.Next(), ahead.Next()
	switch {
	case first.Value == "{":
		return "this is JSON, not a file of properties; a JANI file has its properties inside, and needs no second file"
	case first.Value == "formula":
		return "a file of properties has constants and labels, but no formulas; give the expression a name as a property"
	case strings.Contains(" mdp dtmc nondeterministic probabilistic module global rewards ", " "+first.Value+" "):
		return "this is a model, not a file of properties; give the model first, and then its properties"
	case first.Value == "HOA" && next.Value == ":":
		return `an automaton stands inside an operator, as in Pmax=? [ HOA: {"file.hoa"} ]`
	case strings.Contains(" F G X ", " "+first.Value+" ") && beginsExpression(next):
		return `a formula on plays stands inside an operator, as in Pmax=? [ F "goal" ]`
	}
	return ""
}

// parse reads a node of one of the grammars, and words its mistake.
func parse[Node grammarNode](grammar *participle.Parser[Node], tokens *lexer.PeekingLexer) (*Node, error) {
	start := *tokens
	node, err := grammar.ParseFromLexer(tokens, participle.AllowTrailing(true))
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		return nil, mistake
	}
	m, ok := syntax.FindMismatch(err, start)
	if !ok {
		return node, err
	}
	if m.Want == `"="` && m.Previous.Type != syntax.StringToken {
		m.Want = `"=?" or a bound`
	} else if plain, known := plainWords[m.Want]; known {
		m.Want = plain
	}
	return nil, syntax.Expected(m.Found, m.Want)
}

var plainWords = map[string]string{
	"": "a property", "<ident>": "a name", "ConstantNode": "a name",
	"<string>": "a name in quotes", "LabelNode": "a name in quotes", "AtomNode": "a name in quotes",
	"AutomatonNode": "the path of a file, in quotes",
	"FilterNode":    "the kind of filter, such as min or forall",
	"QuantileNode":  "the name of the unknown bound, and a comma",
	"OperatorNode":  "an operator such as Pmax>0.9 [ ... ]",
	"BoundNode":     "a bound such as <=10",
}

// spelling returns the text of some tokens on one line, with no comments.
func spelling(tokens []lexer.Token) string {
	var text strings.Builder
	for i, t := range tokens {
		if i > 0 && t.Pos.Offset > tokens[i-1].Pos.Offset+len(tokens[i-1].Value) {
			text.WriteByte(' ')
		}
		text.WriteString(t.Value)
	}
	return source.Printable(text.String())
}
