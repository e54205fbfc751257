package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/internal/arena"
	"categorizer/solver"
)

var infoCommand = &cli.Command{
	Name:      "info",
	Usage:     "build and check the whole model, and print its size and rewards",
	UsageText: "prism2cat info MODEL [flags]",
	Flags:     slices.Concat(modelFlags, payoffFlags, []cli.Flag{csvFlag}, command.OutputFlags, command.LimitFlags),
	Description: `
Give --discount to see the least and the greatest payoff, between which bins
are worth placing.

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
	if hasPayoff(r) && in.Horizon == nil && !in.isTotal() {
		b, exact, err := solver.PayoffRange(r.Context, space.Built(), in.Discount, r.Limits)
		if err != nil {
			return rep, err
		}
		if b.Lower.Equal(b.Upper) && in.earns(r) {
			r.Warn(arena.SamePayoff(b.Lower))
		}
		payoffs = &report.Payoffs{Min: report.Extended{Finite: b.Lower}, Max: report.Extended{Finite: b.Upper}, Exact: exact}
	}
	return report.Info(in.Setting, space, in.rewards, payoffs), nil
}
