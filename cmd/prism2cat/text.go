package main

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/dustin/go-humanize"

	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver"
)

// facts are lines of text in aligned columns.
type facts struct{ lines []string }

// add adds a line, unless its last column is empty.
func (f *facts) add(columns ...string) {
	if columns[len(columns)-1] != "" {
		f.lines = append(f.lines, strings.Join(columns, "\t"))
	}
}

func (f *facts) String() string {
	var aligned, b strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, line := range f.lines {
		fmt.Fprintln(w, line)
	}
	_ = w.Flush() // a strings.Builder cannot fail
	for line := range strings.Lines(aligned.String()) {
		b.WriteString(strings.TrimRight(line, " \n") + "\n")
	}
	return b.String()
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}

func showDiscount(d rat.Rat) string {
	return "d = " + number.Show(d) + ", gamma = " + number.Show(d.Inv())
}

func showBounds(b solver.Bounds) string {
	if b.Lower.Equal(b.Upper) {
		return number.Show(b.Lower)
	}
	return "between " + showBound(b.Lower) + " and " + showBound(b.Upper)
}

// showBound shows a bound in full, since a rounded one would be no bound.
func showBound(x rat.Rat) string {
	if text := number.Plain(x); !strings.Contains(text, "/") && len(text) <= 24 {
		return text
	}
	return number.Show(x)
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
