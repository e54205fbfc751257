package number

import (
	"fmt"
	"math/big"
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
