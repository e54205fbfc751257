package hoa

import (
	"fmt"
	"math/bits"
	"strconv"
	"strings"

	"categorizer/automaton"
)

// An Encoding spells the position of a letter in the sorted alphabet with propositions.
type Encoding int

const (
	// Binary has the lowest bit first. Spare patterns all stand for the greatest letter.
	Binary Encoding = iota
	// OneHot has a proposition for each letter. The lowest that is true gives
	// the position, and none means the last.
	OneHot
)

// String returns "binary" or "onehot".
func (e Encoding) String() string {
	if e == OneHot {
		return "onehot"
	}
	return "binary"
}

// UnmarshalText reads what String returns.
func (e *Encoding) UnmarshalText(text []byte) error {
	switch string(text) {
	case "binary":
		*e = Binary
	case "onehot":
		*e = OneHot
	default:
		return fmt.Errorf("the encoding is binary or onehot, not %.40q", text)
	}
	return nil
}

// width returns the number of propositions for that many letters. It is at least 1.
func (e Encoding) width(letters int) int {
	if e == OneHot {
		return letters
	}
	return max(1, bits.Len(uint(letters-1)))
}

// Holds reports whether a proposition is true for the letter at a position.
func (e Encoding) Holds(proposition, position int) bool {
	if e == OneHot {
		return proposition == position
	}
	return position>>proposition&1 == 1
}

const (
	// maxNamed is the largest alphabet whose letters get aliases, for people to read.
	maxNamed = 16

	// A one-hot label that is spelled out is as long as the alphabet. Past
	// maxSpelled letters, labels use a chain of aliases instead.
	maxSpelled = 32
)

// A labeller writes the formula for a range of letters.
type labeller struct {
	encoding       Encoding
	letters, width int
	names          []string // the alias of each letter, if they have any
	// The usual labels, once spelled: of one letter, of all up to it, and of all from it.
	spelled [3][]string
}

func newLabeller(e Encoding, letters automaton.Alphabet) *labeller {
	l := &labeller{encoding: e, letters: letters.Len(), width: e.width(letters.Len())}
	if l.letters <= 1<<16 {
		for i := range l.spelled {
			l.spelled[i] = make([]string, l.letters)
		}
	}
	if l.letters <= maxNamed {
		spell := strings.NewReplacer("-", "m", "/", "_")
		for i := range l.letters {
			l.names = append(l.names, "@r"+spell.Replace(letters.At(i).String()))
		}
	}
	return l
}

func (l *labeller) appendAliases(b []byte) []byte {
	for i, name := range l.names {
		b = append(l.appendFormula(fmt.Appendf(b, "Alias: %s ", name), i, i), '\n')
	}
	if l.encoding == OneHot && l.letters > maxSpelled {
		b = append(b, "Alias: @from0 t\n"...)
		for i := 1; i < l.letters; i++ {
			b = fmt.Appendf(b, "Alias: @from%d @from%d&!%d\n", i, i-1, i-1)
		}
	}
	return b
}

func (l *labeller) appendExplicit(b []byte, e automaton.Edge) []byte {
	var known *string
	switch {
	case l.spelled[0] == nil:
	case e.First == e.Last:
		known = &l.spelled[0][e.First]
	case e.First == 0:
		known = &l.spelled[1][e.Last]
	case e.Last == l.letters-1:
		known = &l.spelled[2][e.First]
	}
	if known != nil && *known != "" {
		b = append(b, *known...)
	} else {
		start := len(b)
		b = append(l.appendLabel(append(b, '['), e.First, e.Last), "] "...)
		if known != nil {
			*known = string(b[start:])
		}
	}
	return append(appendInt(b, e.To), '\n')
}

// appendImplicit repeats an edge's target for each of its patterns.
func (l *labeller) appendImplicit(b []byte, e automaton.Edge) []byte {
	if e.Last == l.letters-1 {
		e.Last = 1<<l.width - 1
	}
	for range e.Last - e.First {
		b = append(appendInt(b, e.To), ' ')
	}
	return append(appendInt(b, e.To), '\n')
}

func (l *labeller) appendLabel(b []byte, first, last int) []byte {
	if first == last && l.names != nil {
		return append(b, l.names[first]...)
	}
	return l.appendFormula(b, first, last)
}

func (l *labeller) appendFormula(b []byte, first, last int) []byte {
	toEnd := last == l.letters-1
	switch {
	case first == 0 && toEnd:
		return append(b, 't')
	case l.encoding == Binary && toEnd:
		return l.appendCubes(b, first, 1<<l.width)
	case l.encoding == Binary:
		return l.appendCubes(b, first, last+1)
	case l.letters > maxSpelled:
		b = appendInt(append(b, "@from"...), first)
		if !toEnd {
			b = appendInt(append(b, "&!@from"...), last+1)
		}
		return b
	}
	for p := range first {
		b = append(appendInt(append(b, '!'), p), '&')
	}
	switch {
	case toEnd:
		return b[:len(b)-1]
	case first == last:
		return appendInt(b, first)
	}
	b = append(b, '(')
	for p := first; p < last; p++ {
		b = append(appendInt(b, p), " | "...)
	}
	return append(appendInt(b, last), ')')
}

// appendCubes covers the patterns from first up to end with aligned blocks, at
// most two of each size.
func (l *labeller) appendCubes(b []byte, first, end int) []byte {
	for {
		free := min(bits.TrailingZeros(uint(first)), bits.Len(uint(end-first))-1)
		for p := free; p < l.width; p++ {
			if first>>p&1 == 0 {
				b = append(b, '!')
			}
			b = append(appendInt(b, p), '&')
		}
		b = b[:len(b)-1]
		first += 1 << free
		if first == end {
			return b
		}
		b = append(b, " | "...)
	}
}

func appendInt(b []byte, n int) []byte {
	if n < 10 { // most propositions, and the bulk of a file
		return append(b, byte('0'+n))
	}
	return strconv.AppendInt(b, int64(n), 10)
}
