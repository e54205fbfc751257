package prism

import (
	"errors"
	"fmt"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

// maxTokens bounds a model, with its renamed modules written out. Reading
// takes about a hundred bytes for each.
const maxTokens = 20_000_000

// A parser reads a file a few statements at a time.
type parser struct {
	file    *source.File
	scanner *syntax.Scanner
	tokens  *lexer.PeekingLexer
	read    int   // tokens
	err     error // the first; from then on, the text seems to have ended
}

func newParser(f *source.File) *parser { return &parser{file: f, scanner: syntax.NewScanner(f.Text)} }

// peek returns the first token of the next statement.
func (p *parser) peek() *lexer.Token {
	if p.err == nil && (p.tokens == nil || p.tokens.Peek().EOF()) {
		p.tokens, p.err = p.scanner.Statements()
	}
	if p.err != nil {
		return &lexer.Token{Type: lexer.EOF}
	}
	return p.tokens.Peek()
}

// take consumes the next token if it is the given word. After a mistake it is always there.
func (p *parser) take(word string) bool {
	found := p.peek().Value == word
	if found {
		p.tokens.Next()
	}
	return found || p.err != nil
}

var allowTrailing = participle.AllowTrailing(true)

// parse reads the statement that peek has seen.
func parse[Node statement](p *parser, grammar func() *participle.Parser[Node]) *Node {
	start := *p.tokens
	node, err := grammar().ParseFromLexer(p.tokens, allowTrailing)
	if err != nil {
		p.err = p.explain(err, start)
		return new(Node)
	}
	p.read += p.tokens.Cursor() - start.Cursor()
	return node
}

func parseFile(f *source.File) (*fileNode, error) {
	if syntax.Longer(f.Text, maxTokens) {
		return nil, f.LimitAt(0, fmt.Sprintf("the model is past the limit of %d tokens", maxTokens))
	}
	p, tree := newParser(f), &fileNode{}
	for !p.peek().EOF() {
		item := parse(p, itemGrammar)
		if item.Module != nil {
			p.moduleBody(item.Module)
		} else if item.Rewards != nil {
			p.rewardsBody(item.Rewards)
		}
		tree.Items = append(tree.Items, item)
	}
	if mistake, ok := errors.AsType[*syntax.Error](p.err); ok && hasProperties(f) {
		mistake.Cause = propertiesFile
	}
	return tree, syntax.Locate(p.err, f)
}

func (p *parser) moduleBody(m *moduleNode) {
	before := p.read
	for !p.take("endmodule") {
		ahead := *p.tokens
		switch first := ahead.Next(); {
		case m.Copy != nil:
			p.err = syntax.Expected(first, "endmodule, since a renamed module has no body of its own")
		case first.Value == "[":
			m.Commands = append(m.Commands, parse(p, commandGrammar))
		case first.Type == syntax.IdentToken && ahead.Peek().Value == ":" && m.Commands == nil:
			m.Variables = append(m.Variables, parse(p, variableGrammar))
		default:
			p.err = strayInModule(m.Name.Text, *p.tokens)
		}
	}
	m.tokens = p.read - before
}

func (p *parser) rewardsBody(r *rewardsNode) {
	for !p.take("endrewards") {
		ahead := *p.tokens
		switch first, next := ahead.Next(), ahead.Next(); {
		case first.EOF(), first.Type == syntax.KeywordToken && first.Value != "true" && first.Value != "false":
			p.err = syntax.Expected(first, "endrewards")
		case first.Type != syntax.IdentToken, next.Type == syntax.SymbolToken && next.Value != "[":
			r.Items = append(r.Items, parse(p, rewardGrammar))
		case source.Suggest(first.Value, []string{"endrewards"}) != "":
			p.err = syntax.Expected(first, "endrewards")
		case r.Name == "" && r.Items == nil:
			p.err = mistakeAt(first,
				fmt.Sprintf("the name of a reward structure stands in quotes, as in rewards %.40q", first.Value))
		default:
			p.err = syntax.Expected(first, "a reward item such as x=0 : 1, or endrewards")
		}
	}
}

// parseRewardItems reads a text that has only reward items.
func parseRewardItems(f *source.File) (items []*rewardNode, err error) {
	p := newParser(f)
	for !p.peek().EOF() {
		items = append(items, parse(p, rewardGrammar))
	}
	return items, syntax.Locate(p.err, f)
}
