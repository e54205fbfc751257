// Package convert writes a model state by state, for other tools: as DRN, UMB, PRISM's explicit files,
// PRISM source or CSV.
//
// Each format has a file. Its function starts a writer, which tidies the transitions for what the format can say of
// rewards (tidy.go), and respells the names that the format would refuse (names.go). What is lost becomes a warning.
package convert

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"

	"categorizer/internal/graph"
	"categorizer/internal/listing"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/rat"
)

// Options say how a model is written.
type Options struct {
	Floats bool // round each number to a double, for tools that read no fractions
	Costs  bool // the rewards are costs, which only a table can say
}

// A Format prepares the files of a model, which it does not change.
type Format func(*listing.Model, Options) (*Result, error)

// A Result is a model that is ready to be written.
type Result struct {
	Write    func(io.Writer) error
	Beside   []File   // for a format that has several files
	Warnings []string // say what the files do not keep
}

// A File goes beside the main one.
type File struct {
	Ending string // takes the place of the main file's extension, as in "2.srew"
	Write  func(io.Writer) error
}

// Exactly returns the function that writes a model in fractions, for a caller that has made it to fit the format.
func Exactly(format Format, m *listing.Model) func(io.Writer) error {
	return func(out io.Writer) error {
		result, err := format(m, Options{})
		if err != nil {
			return err
		}
		return result.Write(out)
	}
}

// A writer has a tidy copy of a model, which it may change to fit a format.
type writer struct {
	*listing.Model
	Options
	decimals      bool
	warnings      []string
	probabilities []string // as text, for each outcome
}

// newWriter starts on a format, which is named in warnings, and whose rewards may vary as far as grain says.
func newWriter(m *listing.Model, opt Options, format string, g grain) (*writer, error) {
	tidied, averaged := tidy(m, g)
	w := &writer{Model: tidied, Options: opt}
	if averaged != nil {
		w.warn("the rewards of " + quoted(averaged) + " differ between transitions that " + format +
			" cannot tell apart, so they become their means; that keeps each expectation, " +
			"but not the distribution of a payoff, which .umb and .csv do keep")
	}
	w.spellProbabilities()
	return w, w.checkFloats()
}

func (w *writer) spellProbabilities() {
	w.probabilities = nil
	for _, o := range w.Outcomes {
		w.probabilities = append(w.probabilities, w.number(o.Probability))
	}
}

// preferDecimals has a number written as a decimal wherever that is exact.
func (w *writer) preferDecimals() {
	w.decimals = true
	w.spellProbabilities()
}

func (w *writer) warn(text string) { w.warnings = append(w.warnings, text) }

// result returns the Result whose main file write writes.
func (w *writer) result(write func(*bufio.Writer)) *Result {
	return &Result{Write: buffered(write), Warnings: w.warnings}
}

func buffered(write func(*bufio.Writer)) func(io.Writer) error {
	return func(out io.Writer) error {
		b := bufio.NewWriter(out)
		write(b)
		return b.Flush()
	}
}

// number spells x exactly, or as the shortest decimal that gives its double.
func (w *writer) number(x rat.Rat) string {
	switch {
	case w.Floats:
		return strconv.FormatFloat(x.Float64(), 'g', -1, 64)
	case w.decimals && !x.IsInt():
		return number.Plain(x)
	}
	return x.String()
}

// checkFloats refuses to round a number to 0 or to an infinity.
func (w *writer) checkFloats() error {
	if !w.Floats {
		return nil
	}
	var all []rat.Rat
	for _, o := range w.Outcomes {
		all = append(all, o.Probability)
	}
	for _, r := range w.Rewards {
		all = append(all, r.Numbers()...)
	}
	for _, x := range all {
		if f := x.Float64(); math.IsInf(f, 0) || f == 0 && x.Sign() != 0 {
			return fmt.Errorf("the number %s is outside the range of doubles; leave out --floats", number.Short(x))
		}
	}
	return nil
}

func (w *writer) writeComments(out *bufio.Writer) {
	for _, line := range w.Comments {
		fmt.Fprintf(out, "// %s\n", source.Printable(line))
	}
}

func (w *writer) kind() string {
	if w.Chain {
		return "DTMC"
	}
	return "MDP"
}

// allLabels returns the labels with init and deadlock, as the formats that list labels have them.
func (w *writer) allLabels() []listing.Label {
	builtIn := []listing.Label{{Name: "init", States: w.Initial}, {Name: "deadlock", States: w.Deadlocks}}
	return append(builtIn, w.Labels...)
}

// byState returns, for each state, the positions of the labels that it has.
func (w *writer) byState(labels []listing.Label) graph.Groups {
	return graph.Group(w.States(), func(add func(state, label int32)) {
		for i, l := range labels {
			for _, s := range l.States {
				add(s, int32(i))
			}
		}
	})
}

// writeInt is fmt.Fprint for the innermost loops, with a text before the number.
func writeInt[T int32 | int64](out *bufio.Writer, before string, n T) {
	out.WriteString(before)
	out.Write(strconv.AppendInt(out.AvailableBuffer(), int64(n), 10))
}
