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
	w.tokens++
	if token.Value == ";" {
		w.semicolon = w.tokens
	}
	switch {
	case w.open > MaxNesting:
		return token, &Error{token.Pos.Offset, TooDeep(MaxNesting), true}
	case w.open > MaxSystemNesting && w.inSystem:
		return token, &Error{token.Pos.Offset, TooDeep(MaxSystemNesting), true}
	case w.tokens-w.semicolon > maxStatement:
		cause := fmt.Sprintf("this statement is too long or too deep: the limit is %d tokens", maxStatement)
		return token, &Error{token.Pos.Offset, cause, true}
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
		"EOF": lexer.EOF, "Ident": IdentToken, "Keyword": KeywordToken,
		"Number": NumberToken, "String": StringToken, "Symbol": SymbolToken,
	}
}

// Lex implements lexer.Definition, for the first few statements of r.
func (Lexer) Lex(_ string, r io.Reader) (lexer.Lexer, error) {
	text, err := io.ReadAll(r)
	return &window{Scanner: NewScanner(string(text))}, err
}
