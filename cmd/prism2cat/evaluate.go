package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/solver"
)

var evaluateCommand = &cli.Command{
	Name:      "evaluate",
	Usage:     "find the value of a fixed policy, for any objective",
	UsageText: "prism2cat evaluate MODEL --policy FILE OBJECTIVE [flags]",
	Flags:     slices.Concat(modelFlags, policyFlags, questionFlags(), answerFlags),
	Description: `
Nothing is optimised: the answer comes from the model and the file alone.
Bins without --values give the payoff's distribution.

Examples:
  # How often does the policy that is best in expectation earn 3 or more?
  prism2cat solve corpus:invest -d 2 --expectation --export-policy mean.json
  prism2cat evaluate corpus:invest --policy mean.json --threshold '>=3'

  # A policy of your own: a table with the columns state and action
  prism2cat solve corpus:invest -d 2 --expectation --export-policy mine.csv
  prism2cat evaluate corpus:invest --policy mine.csv -d 0.9 --cvar 0.1`,
	Action: command.Action(func(r *command.Run) error {
		file, err := readPolicy(r)
		if err != nil {
			return err
		}
		return runExperiment(r, answerColumns(r), func(r *command.Run, in *input) (report.Report, error) {
			return evaluate(r, in, file)
		})
	}),
}

func evaluate(r *command.Run, in *input, file policyFile) (rep report.Report, err error) {
	in.PolicyFile = r.Flags.String("policy")
	p, err := in.policyOf(r, file)
	if err != nil {
		return rep, err
	}
	if err := cmp.Or(in.readQuestion(r), checkPlot(r)); err != nil {
		return rep, err
	}
	result, err := solver.Evaluate(r.Context, in.model, p, in.Question, r.Limits)
	if err != nil {
		return rep, err
	}
	r.Warn(result.Warnings...)
	if _, own, _ := strings.Cut(p.Objective, " "); hasFreeMemory(p) && own != in.Objective.String() {
		r.Warn(freeNote)
	}
	a := report.Answer{Setting: in.Setting, Result: result}
	rep = a.Report()
	rep.Exit = command.Failures(rep.Exit, in.plot(r, a, p))
	return rep, nil
}
