package scan

import (
	"strings"

	"categorizer/internal/listing"
	"categorizer/internal/number"
	"categorizer/rat"
)

// NoIntervals refuses a model whose probabilities are not numbers.
const NoIntervals = "this is an interval model, and only plain probabilities can be read"

// Number reads a decimal or a fraction, exactly, or a name that Define has given to one.
func (s *Scanner) Number() rat.Rat {
	at := s.at
	return s.parse(at, s.numberText())
}

func (s *Scanner) numberText() string { return s.Before(",]:") }

// Define gives a number a name, and reports whether the name is new.
func (s *Scanner) Define(name string, x rat.Rat) bool {
	_, taken := s.numbers[name]
	s.numbers[name] = x
	return !taken
}

// Storm writes a fraction of a parametric model as (1)/(2), even if it has no parameter.
var withoutBrackets = strings.NewReplacer("(", "", ")", "")

func (s *Scanner) parse(at int, text string) rat.Rat {
	switch text {
	case "0":
		return rat.Rat{}
	case "1":
		return number.One
	}
	x, known := s.numbers[text]
	if known {
		return x
	}
	x, err := rat.Parse(withoutBrackets.Replace(text))
	switch {
	case err == nil:
		s.numbers[text] = x
	case text == "":
		s.Expected("a number")
	case text[0] == '[':
		s.Fail(at, NoIntervals)
	case text[0] == '$':
		s.Fail(at, "this placeholder is not defined")
	default:
		s.Wrap(at, err)
	}
	return x
}

// Probabilities reads numbers, and has a model intern each spelling once.
type Probabilities struct {
	Model    *listing.Model
	interned map[string]int32
}

// Read returns the probability that is next, as listing.Model.Intern numbers it.
func (p *Probabilities) Read(s *Scanner) int32 {
	at := s.at
	text := s.numberText()
	i, known := p.interned[text]
	if known {
		return i
	}
	x := s.parse(at, text)
	if x.Sign() < 0 {
		s.Fail(at, "a probability cannot be negative")
	}
	if p.interned == nil {
		p.interned = map[string]int32{}
	}
	p.interned[text] = p.Model.Intern(x)
	return p.interned[text]
}
