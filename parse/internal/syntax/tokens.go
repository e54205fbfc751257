package syntax

import (
	"fmt"
	"io"

	"github.com/alecthomas/participle/v2/lexer"
)

// maxStatement bounds the tokens between two semicolons. It keeps every list
// within participle's million repetitions.
const maxStatement = 2_000_000

// Statements returns the tokens of the next few statements, each up to its
// semicolon. participle wants its tokens in one array, and for a whole file
// that would take most of the time and the memory.
func (s *Scanner) Statements() (*lexer.PeekingLexer, error) {
	return lexer.Upgrade(&window{Scanner: s})
}

type window struct {
	*Scanner
	tokens    int
	semicolon int // tokens up to the latest
}

func (w *window) Next() (lexer.Token, error) {
	const enough = 200 // most windows then fit an array of 256
	if w.semicolon >= enough {
		return lexer.EOFToken(lexer.Position{Offset: w.at, Line: w.line}), nil
	}
	token := w.scan()
	if w.tokens++; token.Value == ";" {
		w.semicolon = w.tokens
	}
	switch {
	case w.open > MaxNesting:
		return token, tooDeep(token.Pos.Offset, MaxNesting)
	case w.open > MaxSystemNesting && w.inSystem:
		return token, tooDeep(token.Pos.Offset, MaxSystemNesting)
	case w.tokens-w.semicolon > maxStatement:
		return token, &Error{token.Pos.Offset, fmt.Sprintf("this statement is too long or too deep: the limit is %d tokens", maxStatement), true}
	}
	return token, nil
}

// Longer reports whether text has more than n tokens.
func Longer(text string, n int) bool {
	if len(text) <= n {
		return false
	}
	for s := NewScanner(text); n >= 0 && !s.scan().EOF(); {
		n--
	}
	return n < 0
}

// Lexer tells participle the kinds of token.
type Lexer struct{}

// Symbols implements lexer.Definition.
func (Lexer) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Ident": IdentToken, "Keyword": KeywordToken, "Number": NumberToken, "String": StringToken, "Symbol": SymbolToken,
	}
}

// Lex implements lexer.Definition, for the first few statements of r.
func (Lexer) Lex(_ string, r io.Reader) (lexer.Lexer, error) {
	text, err := io.ReadAll(r)
	return &window{Scanner: NewScanner(string(text))}, err
}

// Take consumes the next token if it is the given symbol or word.
func Take(tokens *lexer.PeekingLexer, symbol string) bool {
	if tokens.Peek().Value != symbol {
		return false
	}
	tokens.Next()
	return true
}

// Require is Take for a symbol that must be there.
func Require(tokens *lexer.PeekingLexer, symbol string) error {
	if Take(tokens, symbol) {
		return nil
	}
	mistake := Expected(tokens.Peek(), `"`+symbol+`"`)
	if tokens.Peek().Value == "'" {
		mistake.Cause += "; a prime belongs only on the left of an update, as in [] guard -> 0.5 : (x'=1) + 0.5 : true;"
	}
	return mistake
}
