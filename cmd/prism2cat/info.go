package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/internal/arena"
)

var infoCommand = &cli.Command{
	Name:      "info",
	Usage:     "build and check the whole model, and print its size and rewards",
	UsageText: "prism2cat info MODEL [flags]",
	Flags:     slices.Concat(modelFlags, payoffFlags, []cli.Flag{csvFlag}, command.OutputFlags, command.LimitFlags),
	Description: `
Give --discount or --horizon to see the least and the greatest payoff, between
which bins are worth placing.

Examples:
  prism2cat info corpus:machine --const LIFE=6 -d 0.9
  prism2cat info corpus:ring --const N=10:10:40,TOP=5`,
	Action: command.Action(func(r *command.Run) error { return runExperiment(r, report.InfoColumns, info) }),
}

func info(r *command.Run, in *input) (rep report.Report, err error) {
	if hasPayoff(r) {
		if err = in.readPayoff(r); err != nil {
			return rep, err
		}
	}
	space, err := in.build(r)
	if err != nil {
		return rep, err
	}
	var payoffs *report.Payoffs
	if hasPayoff(r) {
		found, err := in.payoffRange(r, space)
		if err != nil {
			return rep, err
		}
		least, most := report.Extended(found.Least), report.Extended(found.Most)
		if least.Infinite == 0 && most.Infinite == 0 && least.Finite.Equal(most.Finite) && in.earns(r) {
			r.Warn(arena.SamePayoff(least.Finite))
		}
		payoffs = &report.Payoffs{Min: least, Max: most, Exact: found.Exact}
	}
	return report.Info(in.Setting, space, in.rewards, payoffs), nil
}
