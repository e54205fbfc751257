// Package syntax reads and prints PRISM's expressions, which models,
// conditions, utilities and LTL formulas share.
//
// Start at [Expr], the tree. A [Scanner] cuts text into tokens (lexer.go) and hands them to participle
// a few statements at a time (tokens.go), and a [Parser] makes trees of them (parse.go). Package expr
// gives a tree its meaning in a model's states, and package utility its bounds on an interval.
package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2/lexer"
)

// The kinds of token.
const (
	IdentToken lexer.TokenType = lexer.EOF - 1 - iota
	KeywordToken
	NumberToken
	StringToken
	SymbolToken
	invalidToken // a mistake in spelling, with its explanation as the value
)

// PRISM also reserves the words of its property language, such as P, F and
// max. They cause no ambiguity in a model, so here they are ordinary names.
func isKeyword(word string) bool {
	switch word {
	case "bool", "const", "double", "dtmc", "endinit", "endmodule", "endrewards", "endsystem", "false",
		"formula", "global", "init", "int", "label", "mdp", "module", "nondeterministic", "probabilistic",
		"rewards", "system", "true":
		return true
	}
	return false
}

// A Scanner cuts a text into tokens. It is written by hand because generated
// models have millions of them.
type Scanner struct {
	text     string
	at, line int
	open     int  // brackets
	inSystem bool // between system and endsystem
}

// NewScanner returns a scanner at the start of text.
func NewScanner(text string) *Scanner { return &Scanner{text: text, line: 1} }

// scan returns the next token. A mistake in spelling is a token too, and the
// last, so that a parser reports whichever mistake comes first.
func (s *Scanner) scan() lexer.Token {
	s.skipBlanks()
	rest := s.text[s.at:]
	token := lexer.Token{Type: lexer.EOF, Pos: lexer.Position{Offset: s.at, Line: s.line}}
	n := 0
	switch {
	case rest == "":
	case isLetter(rest[0]):
		for n < len(rest) && (isLetter(rest[n]) || isDigit(rest, n)) {
			n++
		}
		if r, _ := utf8.DecodeRuneInString(rest[n:]); r >= utf8.RuneSelf && unicode.IsLetter(r) {
			return s.invalid(token.Pos, strayCharacter(rest[n:]))
		}
		token.Type = IdentToken
		if isKeyword(rest[:n]) {
			token.Type, s.inSystem = KeywordToken, rest[:n] == "system"
		}
	case strings.HasPrefix(rest, "..."):
		return s.invalid(token.Pos, "a range has two points, as in [0..9]")
	case isDigit(rest, 0), rest[0] == '.' && isDigit(rest, 1):
		token.Type, n = NumberToken, numberLength(rest)
	case rest[0] == '"':
		token.Type, n = StringToken, strings.IndexAny(rest[1:], "\"\n")+2
		if n == 1 || rest[n-1] != '"' {
			return s.invalid(token.Pos, "this quotation mark is not closed on its line")
		}
	default:
		token.Type, n = SymbolToken, symbolLength(rest)
		if n == 0 {
			return s.invalid(token.Pos, strayCharacter(rest))
		}
		switch rest[0] {
		case '(':
			s.open++
		case ')':
			s.open = max(0, s.open-1)
		}
	}
	token.Value = rest[:n]
	s.at += n
	return token
}

func (s *Scanner) invalid(at lexer.Position, cause string) lexer.Token {
	s.at = len(s.text)
	return lexer.Token{Type: invalidToken, Value: cause, Pos: at}
}

func (s *Scanner) skipBlanks() {
	for s.at < len(s.text) {
		switch rest := s.text[s.at:]; {
		case rest[0] == ' ':
			s.at++
		case rest[0] == '\n':
			s.at++
			s.line++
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
	case '\x1b':
		return "this is a terminal's colour code; save the model again without colours"
	case '%':
		return cause + "; write mod(a,b) for a remainder"
	case '‘', '’', '′', '`', '´':
		return cause + "; write a plain ' as in (x'=1)"
	case '“', '”':
		return cause + `; write a plain "`
	case '−', '–', '—':
		return cause + "; write a plain -"
	case '≤', '≥', '≠':
		return cause + "; the comparisons are <=, >= and !="
	case '¬', '~', '∧', '∨':
		return cause + "; the logical operators are !, & and |"
	case '→':
		return cause + "; write ->"
	case '.':
		return cause + "; a number has digits after its point, and a range has two points, as in [0..9]"
	}
	if unicode.IsLetter(r) {
		return cause + "; a name has only ASCII letters, digits and _"
	}
	return cause
}

// Unquote returns the name in a string token.
func Unquote(token string) string { return strings.TrimSpace(strings.Trim(token, `"`)) }
