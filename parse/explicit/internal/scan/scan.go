// Package scan cuts the text formats into lines, words and numbers.
package scan

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"categorizer/internal/listing"
	"categorizer/internal/source"
	"categorizer/limit"
	"categorizer/rat"
)

// A Scanner reads a text line by line. It keeps its first error and then finds nothing more,
// so a reader need not check each step.
type Scanner struct {
	File     *source.File
	Err      error
	Warnings []string

	at, end    int // what is left of the line, with no blank at its start
	next, stop int // what is left of the text
	numbers    map[string]rat.Rat
}

// Read returns a scanner of a whole file, before its first line.
func Read(name string, r io.Reader) (*Scanner, error) {
	f, err := source.ReadUpTo(name, r, listing.MaxSize)
	if err != nil {
		return nil, err
	}
	return New(f, 0, len(f.Text)), nil
}

// New returns a scanner of the text between two offsets.
func New(f *source.File, from, to int) *Scanner {
	return &Scanner{File: f, at: from, end: from, next: from, stop: to, numbers: map[string]rat.Rat{}}
}

// Next moves to the next line that is not blank, and reports whether there is one.
func (s *Scanner) Next() bool {
	for s.NextRaw() {
		s.skipBlanks()
		if s.at < s.end {
			return true
		}
	}
	return false
}

// NextRaw moves to the very start of the next line, even a blank one.
func (s *Scanner) NextRaw() bool {
	if s.Err != nil || s.next >= s.stop {
		s.at = s.end
		return false
	}
	s.at, s.end = s.next, s.stop
	if length := strings.IndexByte(s.File.Text[s.at:s.stop], '\n'); length >= 0 {
		s.end = s.at + length
	}
	s.next = s.end + 1
	return true
}

// Ahead returns the text after this line.
func (s *Scanner) Ahead() string { return s.File.Text[min(s.next, s.stop):s.stop] }

func isBlank(b byte) bool { return b == ' ' || b == '\t' }

func (s *Scanner) skipBlanks() {
	for s.at < s.end && isBlank(s.File.Text[s.at]) {
		s.at++
	}
}

// Offset returns the place of what is next.
func (s *Scanner) Offset() int { return s.at }

// Rest returns what is left of the line.
func (s *Scanner) Rest() string { return s.File.Text[s.at:s.end] }

// More reports whether anything is left of the line.
func (s *Scanner) More() bool { return s.at < s.end }

// Skip passes over n bytes and the blanks after them, and returns those bytes.
func (s *Scanner) Skip(n int) string {
	text := s.Rest()[:n]
	s.at += n
	s.skipBlanks()
	return text
}

// Take passes over a symbol if that is next.
func (s *Scanner) Take(symbol string) bool {
	found := strings.HasPrefix(s.Rest(), symbol)
	if found {
		s.Skip(len(symbol))
	}
	return found
}

// Require is Take for a symbol that must be next.
func (s *Scanner) Require(symbol string) {
	if !s.Take(symbol) {
		s.Expected(`"` + symbol + `"`)
	}
}

// RequireEnd fails if anything is left of the line.
func (s *Scanner) RequireEnd() {
	if s.More() {
		s.Expected("the end of the line")
	}
}

// Word returns what comes before the next blank.
func (s *Scanner) Word() string { return s.Before("") }

// Before returns what comes before the next blank, or before one of the given bytes.
func (s *Scanner) Before(stops string) string {
	rest := s.Rest()
	for i := range len(rest) {
		if isBlank(rest[i]) {
			return s.Skip(i)
		}
		for k := range len(stops) {
			if rest[i] == stops[k] {
				return s.Skip(i)
			}
		}
	}
	return s.Skip(len(rest))
}

// Quoted returns the text between the quotes that are next.
func (s *Scanner) Quoted() string {
	inner, opens := strings.CutPrefix(s.Rest(), `"`)
	text, _, closes := strings.Cut(inner, `"`)
	if !opens || !closes || text == "" {
		s.Expected("a name between two quotes")
		return ""
	}
	s.Skip(len(text) + 2)
	return text
}

// Count reads a whole number. What it counts or names is for errors.
func (s *Scanner) Count(what string) int32 {
	rest := s.Rest()
	var n int64
	length := 0
	for ; length < len(rest) && rest[length]-'0' <= 9; length++ {
		n = min(10*n+int64(rest[length]-'0'), math.MaxInt32)
	}
	switch {
	case length == 0 || length < len(rest) && !isBlank(rest[length]) && rest[length] != ':' && rest[length] != '=':
		s.Expected(what)
	case n == math.MaxInt32:
		s.Wrap(s.at, &limit.Error{Cause: fmt.Sprintf("%s is past the limit of %d", what, math.MaxInt32-1)})
	default:
		s.Skip(length)
		return int32(n)
	}
	return 0
}

// State reads the number of one of so many states.
func (s *Scanner) State(states int32) int32 {
	at := s.at
	n := s.Count("a state's number")
	if n >= states {
		s.Fail(at, fmt.Sprintf("there is no state %d, since the states are 0 to %d", n, states-1))
		return 0
	}
	return n
}

// Expected fails at what is next.
func (s *Scanner) Expected(what string) {
	at, found := s.at, "the end of the line"
	if s.More() {
		found = fmt.Sprintf("%.40q", s.Word())
	}
	s.Fail(at, "expected "+what+", and found "+found)
}

// Fail records a mistake at an offset, unless there has been one.
func (s *Scanner) Fail(at int, cause string) { s.Wrap(at, errors.New(cause)) }

// Wrap is Fail for an error, which may be that of a limit.
func (s *Scanner) Wrap(at int, err error) {
	switch _, isLimit := errors.AsType[*limit.Error](err); {
	case s.Err != nil:
	case isLimit:
		s.Err = s.File.LimitAt(at, err.Error())
	default:
		s.Err = s.File.At(at, err.Error())
	}
	s.at = s.end
}

// Warn adds a warning. It takes time linear in the offset.
func (s *Scanner) Warn(at int, text string) {
	s.Warnings = append(s.Warnings, s.File.Place(at)+": "+text)
}
