package report

import (
	"encoding/json"

	"categorizer/internal/number"
	"categorizer/rat"
)

// An Extended is a fraction, or an infinity.
type Extended struct {
	Finite   rat.Rat
	Infinite int // 1 or -1 for the infinity of that sign, and otherwise 0
}

// infinity names that of a sign, which is not 0.
func infinity(sign int) string {
	if sign < 0 {
		return "-inf"
	}
	return "inf"
}

// format returns "inf" or "-inf", or a fraction in the given form.
func (x Extended) format(form func(rat.Rat) string) string {
	if x.Infinite != 0 {
		return infinity(x.Infinite)
	}
	return form(x.Finite)
}

// String returns the number for people.
func (x Extended) String() string { return x.format(number.Show) }

// MarshalText returns the number for programs: "inf", "-inf", or a fraction in lowest terms.
func (x Extended) MarshalText() ([]byte, error) { return []byte(x.format(rat.Rat.String)), nil }

// decimal returns nil for an infinity, for which JSON has no number.
func (x Extended) decimal() *json.Number {
	if x.Infinite != 0 {
		return nil
	}
	return new(decimal(x.Finite))
}
