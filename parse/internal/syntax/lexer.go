// Package syntax reads and prints PRISM's expressions, which models,
// conditions, utilities and LTL formulas share.
package syntax

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/internal/source"
)

// The kinds of token.
const (
	IdentToken lexer.TokenType = lexer.EOF - 1 - iota
	KeywordToken
	NumberToken
	StringToken
	SymbolToken
)

// PRISM also reserves the words of its property language, such as P, F and
// max. They cause no ambiguity in a model, so here they are ordinary names.
func isKeyword(word string) bool {
	switch word {
	case "bool", "const", "double", "dtmc", "endinit", "endmodule", "endrewards", "endsystem", "false", "formula",
		"global", "init", "int", "label", "mdp", "module", "nondeterministic", "probabilistic", "rewards", "system", "true":
		return true
	}
	return false
}

// An Error is a mistake at a byte offset.
type Error struct {
	Offset int
	Cause  string
	Limit  bool
}

func (e *Error) Error() string { return e.Cause }

// In places the error in its file.
func (e *Error) In(f *source.File) error {
	if e.Limit {
		return f.LimitAt(e.Offset, e.Cause)
	}
	return f.At(e.Offset, e.Cause)
}

// Lexer is the participle lexer for PRISM. It is written by hand because
// generated models have millions of tokens.
type Lexer struct{}

// Symbols implements lexer.Definition.
func (Lexer) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF": lexer.EOF, "Ident": IdentToken, "Keyword": KeywordToken, "Number": NumberToken, "String": StringToken, "Symbol": SymbolToken,
	}
}

// Lex implements lexer.Definition.
func (l Lexer) Lex(name string, r io.Reader) (lexer.Lexer, error) {
	text, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	return l.LexString(name, string(text))
}

// LexString implements lexer.StringDefinition.
func (Lexer) LexString(_, text string) (lexer.Lexer, error) {
	return &scanner{text: text, line: 1}, nil
}

type scanner struct {
	text                string
	at, line, lineStart int
	open                int // brackets; the grammar of system ... endsystem recurses on them
}

func (s *scanner) Next() (lexer.Token, error) {
	s.skipBlanks()
	rest := s.text[s.at:]
	token := lexer.Token{Type: lexer.EOF, Pos: lexer.Position{Offset: s.at, Line: s.line, Column: s.at - s.lineStart + 1}}
	n := 0
	switch {
	case rest == "":
	case isLetter(rest[0]):
		for n < len(rest) && (isLetter(rest[n]) || isDigit(rest, n)) {
			n++
		}
		if token.Type = IdentToken; isKeyword(rest[:n]) {
			token.Type = KeywordToken
		}
	case isDigit(rest, 0), rest[0] == '.' && isDigit(rest, 1):
		token.Type, n = NumberToken, numberLength(rest)
	case rest[0] == '"':
		if token.Type, n = StringToken, strings.IndexAny(rest[1:], "\"\n")+2; n == 1 || rest[n-1] != '"' {
			return token, &Error{Offset: s.at, Cause: "this quotation mark is not closed on its line"}
		}
	default:
		if token.Type, n = SymbolToken, symbolLength(rest); n == 0 {
			return token, &Error{Offset: s.at, Cause: strayCharacter(rest)}
		}
		if rest[0] == ')' {
			s.open--
		} else if rest[0] == '(' {
			if s.open++; s.open > MaxNesting {
				return token, tooDeep(s.at)
			}
		}
	}
	token.Value = rest[:n]
	s.at += n
	return token, nil
}

func (s *scanner) skipBlanks() {
	for s.at < len(s.text) {
		switch rest := s.text[s.at:]; {
		case rest[0] == ' ':
			s.at++
		case rest[0] == '\n':
			s.at++
			s.line, s.lineStart = s.line+1, s.at
		case strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			s.at += len(comment)
		default:
			r, size := utf8.DecodeRuneInString(rest)
			if !unicode.IsSpace(r) && r != '\ufeff' {
				return
			}
			s.at += size
		}
	}
}

func isLetter(b byte) bool { return b == '_' || 'a' <= b|0x20 && b|0x20 <= 'z' }

func isDigit(text string, i int) bool { return i < len(text) && '0' <= text[i] && text[i] <= '9' }

func numberLength(text string) int {
	digitsFrom := func(i int) int {
		for isDigit(text, i) {
			i++
		}
		return i
	}
	n := digitsFrom(0)
	if isDigit(text, n+1) && text[n] == '.' {
		n = digitsFrom(n + 1)
	}
	if n+1 < len(text) && text[n]|0x20 == 'e' {
		if isDigit(text, n+1) {
			n = digitsFrom(n + 1)
		} else if (text[n+1] == '-' || text[n+1] == '+') && isDigit(text, n+2) {
			n = digitsFrom(n + 2)
		}
	}
	return n
}

func symbolLength(text string) int {
	if strings.HasPrefix(text, "<=>") {
		return 3
	}
	switch text[:min(2, len(text))] {
	case "->", "..", "=>", "<=", ">=", "!=":
		return 2
	case "/*":
		return 0
	}
	if strings.IndexByte("!&|:;,()[]{}=<>+-*/^'?", text[0]) >= 0 {
		return 1
	}
	return 0
}

func strayCharacter(text string) string {
	r, _ := utf8.DecodeRuneInString(text)
	cause := fmt.Sprintf("unexpected character %q", r)
	switch r {
	case '/':
		return "PRISM has no /* */ comments; start each line of a comment with //"
	case '#':
		return cause + "; a comment starts with //, and a template must go through its preprocessor first"
	case '%':
		return cause + "; write mod(a,b) for a remainder"
	case '‘', '’', '′', '`', '´':
		return cause + "; write a plain ' as in (x'=1)"
	case '“', '”':
		return cause + `; write a plain "`
	case '−', '–', '—':
		return cause + "; write a plain -"
	}
	return cause
}

// Quote returns a token for a message.
func Quote(t *lexer.Token) string {
	switch t.Type {
	case lexer.EOF:
		return "the end of the text"
	case StringToken:
		return source.Printable(fmt.Sprintf("%.40s", t.Value))
	case KeywordToken:
		return "the keyword " + t.Value
	}
	return fmt.Sprintf("%.40q", t.Value)
}

// Unquote returns the name in a string token.
func Unquote(token string) string { return strings.TrimSpace(strings.Trim(token, `"`)) }
