package hoa

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"categorizer/internal/source"
)

type kind uint8

const (
	endOfFile kind = iota
	integer
	identifier
	headerName // with its colon
	aliasName  // with its @
	quoted     // with its quotes
	symbol     // also --BODY-- and --END--
)

type token struct {
	kind   kind
	text   string
	offset int
}

func (t token) unquoted() string {
	var b strings.Builder
	for i := 1; i < len(t.text)-1; i++ {
		if t.text[i] == '\\' {
			i++
		}
		b.WriteByte(t.text[i])
	}
	return b.String()
}

type scanner struct {
	file *source.File
	at   int
	next token
	err  error
}

func (s *scanner) fail(offset int, cause string) {
	if s.err == nil {
		s.stop(s.file.At(offset, cause))
	}
}

func (s *scanner) exceed(offset int, cause string) {
	if s.err == nil {
		s.stop(s.file.LimitAt(offset, cause))
	}
}

func (s *scanner) stop(err error) { s.err, s.at, s.next = err, len(s.file.Text), token{} }

func (s *scanner) expected(want string) {
	found := "the end of the file"
	if s.next.kind != endOfFile {
		found = source.Printable(fmt.Sprintf("%.40s", s.next.text))
	}
	s.fail(s.next.offset, "expected "+want+", but found "+found)
}

// take consumes the next token if it has this text.
func (s *scanner) take(text string) bool {
	if s.next.text != text {
		return false
	}
	s.advance()
	return true
}

func (s *scanner) require(text string) {
	if !s.take(text) {
		s.expected(text)
	}
}

// number reads an integer, which the format keeps below 2^31.
func (s *scanner) number(what string) int {
	if s.next.kind != integer {
		s.expected(what)
		return 0
	}
	t := s.advance()
	n, err := strconv.ParseInt(t.text, 10, 32)
	if err != nil {
		s.exceed(t.offset, "this number is past the format's limit of 2147483647")
		return 0
	}
	return int(n)
}

// index reads a number that must be below the count that a header declares.
func (s *scanner) index(what, header string, count int) int {
	offset := s.next.offset
	n := s.number("the number of a " + what)
	if count != undeclared && n >= count {
		s.fail(offset, fmt.Sprintf("there is no %s %d: %s declares %d, numbered from 0", what, n, header, count))
	}
	return n
}

// advance returns the next token, and finds the one after.
func (s *scanner) advance() token {
	current := s.next
	s.skipBlanks()
	if s.err != nil {
		return current
	}
	rest := s.file.Text[s.at:]
	k, n := measure(rest)
	switch {
	case strings.HasPrefix(rest, "--ABORT--"):
		s.fail(s.at, "the program that wrote this automaton gave up on it")
	case n == 0 && k == quoted:
		s.fail(s.at, "this quotation mark is not closed")
	case n == 0 && rest != "":
		r, _ := utf8.DecodeRuneInString(rest)
		s.fail(s.at, fmt.Sprintf("unexpected character %q", r))
	default:
		s.next = token{k, rest[:n], s.at}
		s.at += n
	}
	return current
}

// measure returns the kind and the length of the first token. The length is 0 if there is none.
func measure(text string) (k kind, n int) {
	isDigit := func(b byte) bool { return '0' <= b && b <= '9' }
	isLetter := func(b byte) bool { return b == '_' || 'a' <= b|0x20 && b|0x20 <= 'z' }
	switch {
	case text == "":
		return endOfFile, 0
	case isDigit(text[0]):
		for n < len(text) && isDigit(text[n]) {
			n++
		}
		return integer, n
	case isLetter(text[0]), text[0] == '@':
		for n = 1; n < len(text) && (isLetter(text[n]) || isDigit(text[n]) || text[n] == '-' || text[n] == '.'); {
			n++
		}
		if text[0] == '@' {
			return aliasName, n
		} else if strings.HasPrefix(text[n:], ":") {
			return headerName, n + 1
		}
		return identifier, n
	case text[0] == '"':
		for n = 1; n < len(text); n++ {
			switch text[n] {
			case '\\':
				n++
			case '"':
				return quoted, n + 1
			}
		}
		return quoted, 0
	case strings.IndexByte("[]{}()!&|", text[0]) >= 0:
		return symbol, 1
	case strings.HasPrefix(text, "--BODY--"):
		return symbol, len("--BODY--")
	case strings.HasPrefix(text, "--END--"):
		return symbol, len("--END--")
	}
	return symbol, 0
}

// skipBlanks also skips comments, which nest.
func (s *scanner) skipBlanks() {
	opened, depth := 0, 0
	for s.at < len(s.file.Text) {
		rest := s.file.Text[s.at:]
		switch r, size := utf8.DecodeRuneInString(rest); {
		case strings.HasPrefix(rest, "/*"):
			if depth++; depth == 1 {
				opened = s.at
			}
			s.at += 2
		case depth > 0 && strings.HasPrefix(rest, "*/"):
			depth, s.at = depth-1, s.at+2
		case depth > 0, unicode.IsSpace(r):
			s.at += size
		default:
			return
		}
	}
	if depth > 0 {
		s.fail(opened, "this comment is not closed")
	}
}
