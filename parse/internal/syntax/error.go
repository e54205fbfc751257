package syntax

import (
	"errors"
	"fmt"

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

// spellings has advice for what other languages write.
var spellings = map[string]string{
	"and": "; PRISM writes &", "or": "; PRISM writes |",
	"mod": "; write mod(a,b)", "then": "; write condition ? a : b",
}

// TooDeep returns the cause of an error for nesting that is past a limit.
func TooDeep(limit int) string {
	return fmt.Sprintf("this is nested too deeply: the limit is %d levels", limit)
}
