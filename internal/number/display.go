package number

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"categorizer/rat"
)

// Short returns x as a fraction, with the middle of a long part left out.
func Short(x rat.Rat) string {
	parts := strings.Split(x.String(), "/")
	for i, part := range parts {
		if len(part) > 24 {
			parts[i] = fmt.Sprintf("%s…%s[%d digits]", part[:6], part[len(part)-4:], len(strings.TrimPrefix(part, "-")))
		}
	}
	return strings.Join(parts, "/")
}

// Decimal returns x to about six significant digits. It takes more where six
// would pass a fraction off as a whole number.
func Decimal(x rat.Rat) string {
	f := new(big.Float).SetPrec(128).SetRat(x.Big())
	for digits := 6; ; digits += 2 {
		text := f.Text('g', digits)
		if x.IsInt() || digits >= 20 || strings.Contains(text, "e-") ||
			strings.Contains(text, ".") && !strings.Contains(text, "e") {
			return text
		}
	}
}

// Rounded returns an estimate to that many significant digits, or to more where it takes more to show
// differences of the given size. Below 1e15 it keeps every digit before the point.
func Rounded(x float64, digits int, difference float64) string {
	size := math.Abs(x)
	if size == 0 || math.IsInf(size, 0) || math.IsNaN(size) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	place := func(x float64) int { return int(math.Floor(math.Log10(x))) }
	if size < 1e15 {
		digits = max(digits, place(size)+1)
	}
	if difference > 0 && difference < size {
		digits = max(digits, place(size)-place(difference)+1)
	}
	text := strconv.FormatFloat(x, 'g', min(digits, 17), 64)
	if rounded, err := strconv.ParseFloat(text, 64); err == nil && 1 <= size && size < 1e15 {
		return strconv.FormatFloat(rounded, 'f', -1, 64) // rounding up can add a digit, and with it an exponent
	}
	return text
}

// Show returns x for a person: a fraction with a decimal beside it.
func Show(x rat.Rat) string {
	short := Short(x)
	if x.IsInt() && len(short) <= 15 {
		return short
	}
	decimal, relation := Decimal(x), " ≈ "
	if y, err := rat.Parse(decimal); err == nil && y.Equal(x) {
		relation = " = "
	}
	return short + relation + decimal
}

// Plain returns x exactly: as a decimal if that ends soon, or else as a fraction.
func Plain(x rat.Rat) string {
	if places, exact := x.Big().FloatPrec(); exact && places <= 30 {
		return x.Big().FloatString(places)
	}
	return x.String()
}

// Join returns the numbers as fractions, with a separator between them.
func Join(xs []rat.Rat, separator string) string {
	texts := make([]string, len(xs))
	for i, x := range xs {
		texts[i] = x.String()
	}
	return strings.Join(texts, separator)
}
