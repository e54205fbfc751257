package syntax

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"categorizer/internal/source"
)

// An Error is a mistake at a byte offset.
type Error struct {
	Offset int
	Cause  string
	Limit  bool
}

func (e *Error) Error() string { return e.Cause }

// Locate places an Error in its file. It returns any other error, or nil, as it is.
func Locate(err error, f *source.File) error {
	e, ok := errors.AsType[*Error](err)
	switch {
	case !ok:
		return err
	case e.Limit:
		return f.LimitAt(e.Offset, e.Cause)
	}
	return f.At(e.Offset, e.Cause)
}

// Expected returns the error for a token that stands where another must.
func Expected(found *lexer.Token, want string) *Error {
	var what string
	switch found.Type {
	case invalidToken:
		return &Error{Offset: found.Pos.Offset, Cause: found.Value}
	case lexer.EOF:
		what = "the end of the text"
	case StringToken:
		what = source.Printable(fmt.Sprintf("%.40s", found.Value))
	case KeywordToken:
		what = "the keyword " + found.Value
	default:
		what = fmt.Sprintf("%.40q", found.Value)
	}
	return &Error{Offset: found.Pos.Offset, Cause: "expected " + want + ", but found " + what + spellings[found.Value]}
}

// A Mismatch is where a participle grammar stopped.
type Mismatch struct {
	Previous, Found, Next *lexer.Token
	Want                  string // a token in quotes, or the name of a rule
}

// firstWord finds, in participle's account of the rest of a rule, what must come first.
var firstWord = regexp.MustCompile(`"[^"]+"|<\w+>|\w+`)

// FindMismatch takes the tokens at which participle began. It reports false for an error that is not participle's own.
func FindMismatch(err error, tokens lexer.PeekingLexer) (Mismatch, bool) {
	located, ok := errors.AsType[participle.Error](err)
	if _, ours := errors.AsType[*Error](err); ours || !ok {
		return Mismatch{}, false
	}
	m := Mismatch{Previous: &lexer.Token{}}
	for !tokens.Peek().EOF() && tokens.Peek().Pos.Offset < located.Position().Offset {
		m.Previous = tokens.Next()
	}
	m.Found = tokens.Next()
	m.Next = tokens.Peek()
	_, rule, _ := strings.Cut(located.Message(), " (expected ")
	m.Want = firstWord.FindString(rule)
	return m, true
}

// spellings has advice for what other languages write.
var spellings = map[string]string{
	"and": "; PRISM writes &", "or": "; PRISM writes |",
	"mod": "; write mod(a,b)", "then": "; write condition ? a : b",
}

// TooDeep returns the cause of an error for nesting that is past a limit.
func TooDeep(limit int) string {
	return fmt.Sprintf("this is nested too deeply: the limit is %d levels", limit)
}
