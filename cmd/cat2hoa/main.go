// Cat2hoa builds the automaton that sorts reward sequences into bins by their
// discounted sum, and writes it for Spot, Storm or Graphviz.
package main

import (
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
)

func main() { os.Exit(command.Main(app, os.Args)) }

const automatonGroup command.Group = "Automaton"

var automatonFlags = []cli.Flag{
	automatonGroup.Value("accept",
		"a Büchi automaton that accepts the sums in these `BINS`, such as 0,2 or 3:7; --threshold implies it"),
	automatonGroup.Switch("split", "a Büchi automaton for each bin, one after another"),
	automatonGroup.Switch("minimize", "the smallest deterministic automaton that does the same"),
}

var formatFlags = []cli.Flag{
	command.Output.Value("format",
		"`F` is hoa, dot, or through Graphviz svg, png or pdf (default: by the extension of -o, or else hoa)"),
	command.NoLegendFlag,
	command.Output.Value("encoding", "`E` is binary (default) or onehot: how propositions spell a letter in HOA"),
	command.Output.Value("ap-prefix", "name the propositions `P`0, P1, ... (default: rew)"),
	command.Output.Value("word", "only run a `WORD`: a prefix and a repeated cycle, as in '1 0 (2 -1)'"),
	command.Output.Switch("stats", "only print the sizes"),
}

var app = &cli.App{
	Name:      "cat2hoa",
	Usage:     "build the automaton that tells the bin of a discounted sum",
	UsageText: "cat2hoa [FILE.cat] [flags]",
	Flags: slices.Concat(
		[]cli.Flag{
			command.DiscountFlag,
			command.GammaFlag,
			command.Payoff.Value("mu", "the rewards are the integers from -N to `N`"),
			command.LettersFlag,
		},
		command.BinFlags, automatonFlags, command.MarginFlags, formatFlags, command.OutputFlags,
		[]cli.Flag{command.Limits.Value("max-edges", "stop past `N` edges (default: 1e8)")},
		command.LimitFlags, command.ToolFlags,
	),
	Description: `
The input is a .cat file from prism2cat, flags, or both; flags override the
file. Standard input is read for the name -, or if the flags are not enough.

By default the automaton accepts every word, and the information is in its
marks: a run stays in acceptance set i when its sum is in bin i. For a
language, give --threshold, --accept or --split.

Examples:
  # The sign of the sum, for Spot
  cat2hoa --mu 2 -d 2 --bins '(-inf,0) {0} (0,inf)' | autfilt --stats=%s

  # A picture, from the rewards of a PRISM model
  prism2cat corpus:invest -d 2 --cuts 0,3 | cat2hoa -o invest.svg

  # The smallest Büchi automaton for "the sum is at least 3/2"
  cat2hoa --letters 0,1,2 -d 2 --threshold '>=3/2' --minimize

  # The bin of one word
  cat2hoa --mu 2 -d 2 --cuts 0,3 --word '1 0 (2 -1)'

  # A budget of 5, with no discount
  cat2hoa --letters 0,1,2 -d 1 --threshold '<=5' --minimize

  # Gamma 0.9, right unless the sum is within 0.1 of an endpoint
  cat2hoa --mu 1 -d 0.9 --cuts 5 --margin 0.1 --stats`,
	Action: command.Action(run),
}

func run(r *command.Run) error {
	task, err := r.OneOf("word", "stats")
	if err != nil {
		return err
	}
	if _, err := r.OneOf("split", "accept"); err != nil {
		return err
	}
	out, err := readOutput(r, task)
	if err != nil {
		return err
	}
	spec, err := readSpec(r)
	if err != nil {
		return err
	}
	switch task {
	case "word":
		return runWord(r, spec)
	case "stats":
		return printStats(r, spec)
	}
	return out.write(r, spec)
}
