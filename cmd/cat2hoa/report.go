package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math/big"
	"slices"

	"github.com/dustin/go-humanize"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/internal/number"
	"categorizer/rat"
)

// A setting is what every report ends with.
type setting struct {
	Discount rat.Rat `json:"discount"`
	Gamma    rat.Rat `json:"gamma"`
	Margin   string  `json:"margin,omitempty"`
	Bias     string  `json:"bias,omitempty"`
}

func settingOf(spec automaton.Spec) setting {
	s := setting{Discount: spec.Discount, Gamma: spec.Discount.Inv()}
	if spec.Margin.Sign() > 0 {
		s.Margin, s.Bias = spec.Margin.String(), spec.Bias.String()
	}
	return s
}

func (s setting) text() string {
	text := line("discount", fmt.Sprintf("d = %s, gamma = %s", number.Short(s.Discount), number.Show(s.Gamma)))
	if s.Discount.Equal(number.One) {
		text = line("discount", "none")
	}
	if s.Margin != "" {
		text += line("margin", fmt.Sprintf("within %s of an endpoint, the bin may be too %s", s.Margin, s.Bias))
	}
	return text
}

func line(name, value string) string { return fmt.Sprintf("%-9s %s\n", name, value) }

type wordReport struct {
	Bin      int                `json:"bin"`
	Interval automaton.Interval `json:"interval"`
	Sum      string             `json:"sum"` // a fraction, "inf" or "-inf"
	Accepted *bool              `json:"accepted,omitempty"`
	setting
}

func runWord(r *command.Run, spec automaton.Spec) error {
	word, err := automaton.ParseWord(r.Flags.String("word"))
	if err != nil {
		return command.FlagError("word", err)
	}
	bin, err := binOf(r, spec, word)
	if err != nil {
		return err
	}
	report := wordReport{Bin: bin, Interval: spec.Bins.At(bin), setting: settingOf(spec)}
	verdict := fmt.Sprintf("%d: %v", bin, report.Interval)
	if spec.Accept != nil {
		report.Accepted = new(slices.Contains(spec.Accept, bin))
		if *report.Accepted {
			verdict += ", accepted"
		} else {
			verdict += ", rejected"
		}
	}
	var sum string
	report.Sum, sum = sumOf(spec, word, bin)
	if r.Flags.Bool("json") {
		return r.Output(func(w io.Writer) error { return json.NewEncoder(w).Encode(report) })
	}
	return r.Print(line("bin", verdict) + line("sum", sum) + report.text())
}

// sumOf returns the sum of a word that the automaton put in a bin: for JSON, and for people.
func sumOf(spec automaton.Spec, word automaton.Word, bin int) (exact, shown string) {
	switch word.Infinite(spec.Discount) {
	case 1:
		return "inf", "inf"
	case -1:
		return "-inf", "-inf"
	}
	sum := word.Sum(spec.Discount)
	shown = number.Show(sum)
	if truth := spec.Bins.Of(sum); truth != bin {
		shown += fmt.Sprintf(", which is in bin %d but within the margin", truth)
	}
	return sum.String(), shown
}

// binOf lists the automaton only to minimise it, and then keeps all its bins.
func binOf(r *command.Run, spec automaton.Spec, word automaton.Word) (bin int, err error) {
	c, err := automaton.New(spec)
	if err != nil {
		return 0, err
	}
	if bin, err = c.Run(r.Context, word); err != nil || !r.Flags.Bool("minimize") {
		return bin, err
	}
	spec.Accept = nil
	if c, err = automaton.New(spec); err != nil {
		return 0, err
	}
	err = build(r, c, false, func(g *automaton.Graph) error {
		q, err := g.Run(r.Context, word)
		bin = g.Bin(q)
		return err
	})
	return bin, err
}

type statsReport struct {
	States  int      `json:"states"`
	Edges   int64    `json:"edges"`
	Letters int      `json:"num_letters"`
	Bins    int      `json:"num_bins"`
	Bound   *big.Int `json:"bound"`
	Accept  []int    `json:"accept,omitzero"`
	setting
}

func printStats(r *command.Run, spec automaton.Spec) error {
	c, err := automaton.New(spec)
	if err != nil {
		return err
	}
	split := r.Flags.Bool("split")
	stats := statsReport{Letters: spec.Letters.Len(), Bins: spec.Bins.Len(), Bound: c.Bound(), setting: settingOf(spec)}
	return r.Output(func(w io.Writer) error {
		sizes := ""
		err := build(r, c, split, func(g *automaton.Graph) error {
			stats.States, stats.Edges, stats.Accept = g.Len(), g.NumEdges(), g.Spec().Accept
			if r.Flags.Bool("json") {
				return json.NewEncoder(w).Encode(stats)
			}
			sizes += stats.sizes(spec.Bins, split)
			return nil
		})
		if err != nil || r.Flags.Bool("json") {
			return err
		}
		letters := fmt.Sprintf("%s, from %s to %s", humanize.Comma(int64(stats.Letters)),
			number.Short(spec.Letters.At(0)), number.Short(spec.Letters.At(stats.Letters-1)))
		sizes += line("letters", letters) + line("bins", humanize.Comma(int64(stats.Bins)))
		return command.Text(sizes + stats.text())(w)
	})
}

func (s statsReport) sizes(bins automaton.Bins, split bool) string {
	states, edges := humanize.Comma(int64(s.States)), humanize.Comma(s.Edges)
	if split {
		bin := s.Accept[0]
		return line(fmt.Sprint("bin ", bin), fmt.Sprintf("states %s, edges %s, for %v", states, edges, bins.At(bin)))
	}
	if s.Bound != nil && s.Bound.IsInt64() {
		states += " (the paper's bound is " + humanize.Comma(s.Bound.Int64()) + ")"
	} else if s.Bound != nil {
		states += " (the paper's bound is about " + number.Decimal(number.FromInt(s.Bound)) + ")"
	}
	return line("states", states) + line("edges", edges)
}
