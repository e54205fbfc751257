package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/internal/arena"
	"categorizer/internal/listing"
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
	var size listing.Size
	var payoffs *report.Payoffs
	if hasPayoff(r) {
		size, payoffs, err = in.sizeAndPayoffs(r)
	} else if size, err = listing.SizeOf(r.Meter(), in.model); err == nil {
		r.Warn(size.Warnings...)
	}
	if err != nil {
		return rep, err
	}
	return report.Info(in.Setting, size, in.rewards, in.model.Header().Labels, payoffs), nil
}

func (in *input) sizeAndPayoffs(r *command.Run) (size listing.Size, payoffs *report.Payoffs, err error) {
	if err := in.readPayoff(r); err != nil {
		return size, nil, err
	}
	space, err := in.build(r)
	if err != nil {
		return size, nil, err
	}
	found, err := in.payoffRange(r, space)
	if err != nil {
		return size, nil, err
	}
	least, most := report.Extended(found.Least), report.Extended(found.Most)
	if least.Infinite == 0 && most.Infinite == 0 && least.Finite.Equal(most.Finite) && in.earns(r) {
		r.Warn(arena.SamePayoff(least.Finite))
	}
	return listing.SizeOfSpace(space), &report.Payoffs{Min: least, Max: most, Exact: found.Exact}, nil
}
