package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver"
)

// Of more bins than this, a report leaves out the empty ones.
const manyBins = 20

// facts are lines of text in aligned columns.
type facts [][]string

// add adds a line, unless its last column is empty.
func (f *facts) add(columns ...string) {
	if columns[len(columns)-1] != "" {
		*f = append(*f, columns)
	}
}

// drop removes the column that has this heading in the first line.
func (f facts) drop(heading string) {
	column := slices.Index(f[0], heading)
	for i := range f {
		f[i] = slices.Delete(f[i], column, column+1)
	}
}

func (f facts) String() string {
	var aligned, b strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, columns := range f {
		fmt.Fprintln(w, strings.Join(columns, "\t"))
	}
	_ = w.Flush() // a strings.Builder cannot fail
	for line := range strings.Lines(aligned.String()) {
		b.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return b.String()
}

// Count returns a number with its noun, as in "1,024 states".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}

func sizeOf(s solver.Size) string {
	return Count(s.States, "state") + ", " + Count(s.Choices, "choice") + ", " + Count(s.Transitions, "transition")
}

// Discount shows the divisor d and the factor gamma.
func Discount(d rat.Rat) string { return "d = " + number.Show(d) + ", gamma = " + number.Show(d.Inv()) }

// Percent shows a share as a percentage, if that has a decimal form.
func Percent(x rat.Rat) string {
	if text := number.Plain(x.Mul(rat.Int(100))); !strings.Contains(text, "/") {
		return text + "%"
	}
	return number.Short(x)
}

// exactMark follows an exact number in a table whose headline says that it has bounds.
const exactMark = " (exact)"

func isExact(b solver.Bounds) bool { return b.Lower.Equal(b.Upper) }

func showBounds(lower, upper rat.Rat) string {
	if lower.Equal(upper) {
		return number.Show(lower)
	}
	return "between " + showBound(lower) + " and " + showBound(upper)
}

// showBound shows a bound in full, since a rounded one would be no bound.
func showBound(x rat.Rat) string {
	if text := number.Plain(x); !strings.Contains(text, "/") && len(text) <= 24 {
		return text
	}
	return number.Show(x)
}

// outwards returns the bounds on a probability as decimals of that many significant digits, which still enclose it.
func outwards(b solver.Bounds, digits int, separator string) string {
	return roundBound(b.Lower, digits, number.RoundDown) + separator + roundBound(b.Upper, digits, number.RoundUp)
}

// roundBound rounds a probability to significant digits, so only 0 comes out as 0. A tiny one gets an exponent.
func roundBound(x rat.Rat, digits int, round func(x, unit rat.Rat) rat.Rat) string {
	if x.Sign() == 0 {
		return "0"
	}
	const mostZeros = 9
	magnitude := number.PowerOfTen(x)
	x = round(x, magnitude.Mul(rat.Int(10).Pow(1-digits)))
	magnitude = number.PowerOfTen(x) // rounding up can reach the next power
	if zeros := len(magnitude.Inv().String()) - 1; zeros > mostZeros {
		return fmt.Sprintf("%se-%d", number.Plain(x.Quo(magnitude)), zeros)
	}
	return number.Plain(x)
}

// bar draws a probability, in eighths of a character. Only 0 gets no mark.
func bar(p rat.Rat) string {
	const width = 24
	eighths := int(math.Round(p.Float64() * 8 * width))
	if p.Sign() > 0 {
		eighths = max(eighths, 1)
	}
	return strings.Repeat("█", eighths/8) + []string{" ", "▏", "▎", "▍", "▌", "▋", "▊", "▉"}[eighths%8]
}
