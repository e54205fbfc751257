// Prism2cat answers questions about the discounted or total payoff of a PRISM model:
// how likely it is to land in a range, under which policy, and at what risk.
//
// Each command has a file, in which it reads its flags, calls the library and has package report print the result.
// They share the model (input.go, with the table of formats in formats.go), its payoff (payoff.go)
// and the question on it (question.go, with the table of objectives in objectives.go).
package main

import (
	"os"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
)

func main() { os.Exit(command.Main(app, os.Args)) }

var app = &cli.App{
	Name:      "prism2cat",
	Usage:     "exact answers on the discounted or total payoff of an MDP",
	UsageText: "prism2cat [COMMAND] MODEL [flags]",
	Flags:     catFlags,
	Action:    command.Action(writeCat),
	Commands: []*cli.Command{
		infoCommand,
		checkPropertiesCommand,
		solveCommand,
		evaluateCommand,
		curveCommand,
		simulateCommand,
		convertCommand,
		exportCommand,
		crosscheckCommand,
		corpusCommand,
	},
	Description: `
MODEL is a PRISM mdp or dtmc, a .jani, .drn, .umb or .tra file, a .csv or .tsv
table of transitions, corpus:NAME for a built-in example, or - for standard input.
A file may be gzipped. Step i earns the state's reward plus the transition's,
divided by d^i. These add up to the payoff: for ever, until the goal of --until,
or for the steps of --horizon. -d 1 is no discount.

With no command, prism2cat writes the .cat file that cat2hoa reads.

Examples:
  # The best chance of a payoff of 3 or more
  prism2cat solve corpus:invest -d 2 --threshold '>=3'

  # The size of a model, its rewards and its range of payoffs
  prism2cat info corpus:machine --const LIFE=6 -d 0.9

  # The automaton for a model's rewards, as a picture
  prism2cat corpus:invest -d 2 --cuts 0,3 | cat2hoa -o invest.svg`,
}
