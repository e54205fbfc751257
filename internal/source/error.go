package source

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"

	"categorizer/limit"
)

// An Error is a mistake at a place in a file.
type Error struct {
	Place   string // name:line:column
	Cause   string
	excerpt string
	limit   *limit.Error
}

func (e *Error) Error() string { return e.Place + ": " + e.Cause + e.excerpt }

// Unwrap returns the limit that the input is past, if that is the cause.
func (e *Error) Unwrap() error {
	if e.limit == nil {
		return nil
	}
	return e.limit
}

// At returns an error that shows the line at offset, with a caret under the place.
func (f *File) At(offset int, cause string) *Error {
	return &Error{Place: f.Place(offset), Cause: cause, excerpt: f.excerpt(min(offset, len(f.Text)))}
}

// LimitAt is At for input that is past a limit.
func (f *File) LimitAt(offset int, cause string) *Error {
	e := f.At(offset, cause)
	e.limit = &limit.Error{Cause: cause}
	return e
}

func (f *File) excerpt(offset int) string {
	const reach = 70 // bytes shown on each side, since generated lines can be megabytes long
	before := f.Text[strings.LastIndexByte(f.Text[:offset], '\n')+1 : offset]
	after, _, _ := strings.Cut(f.Text[offset:], "\n")
	if strings.TrimSpace(before+after) == "" {
		return ""
	}
	if len(before) > reach {
		before = "…" + before[len(before)-reach:]
	}
	if len(after) > reach {
		after = after[:reach] + "…"
	}
	before, after = Printable(before), Printable(after)
	line, _ := f.Position(offset)
	number := fmt.Sprintf("%4d", line)
	return fmt.Sprintf("\n%s | %s%s\n%*s | %*s^", number, before, after, len(number), "", len([]rune(before)), "")
}

// Printable returns text on one line, with nothing that a terminal would obey.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, strings.ToValidUTF8(text, ""))
}

// Suggest returns "; did you mean x?" for the known name nearest to a misspelt
// one, or nothing if none is near.
func Suggest(name string, known []string) string {
	best, least := "", min(len(name)-1, max(2, len(name)/3))+1
	if len(name) > 100 {
		return ""
	}
	for _, k := range known {
		if len(k) > len(name)+least {
			continue
		}
		d := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(k))
		if d < least || d == least && k < best {
			best, least = k, d
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

// List returns the names between commas, and cuts a long list short.
func List(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
