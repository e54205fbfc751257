package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"categorizer/internal/command"
	"categorizer/policy"
	"categorizer/solver"
)

func solveCommand() *cli.Command {
	return &cli.Command{
		Name:      "solve",
		Usage:     "find the best policy for an objective, and its value",
		UsageText: "prism2cat solve MODEL -d X OBJECTIVE [flags]",
		Flags: slices.Concat(modelFlags(), objectiveFlags(), requirementFlags(), []cli.Flag{
			command.OutputFile(&cli.StringFlag{Name: "export-policy", Category: "Output",
				Usage: "write the policy to `FILE`: .json, .csv, .pm, or as a picture .dot, .svg, .png or .pdf"}),
			plotFlag(),
			csvFlag(),
		}, command.OutputFlags(), command.LimitFlags(), []cli.Flag{command.ToolFlag()}),
		Description: `
The objective is maximised, or with --min minimised. For an integer d, a
threshold, --values and --points are exact; --expectation is exact for any
discount. Other answers are proven bounds, --epsilon apart.

Examples:
  # The best chance of a payoff of 3 or more, and the policy for it
  prism2cat solve corpus:invest -d 2 --threshold '>=3' --export-policy policy.json

  # A utility with one value on each bin
  prism2cat solve corpus:invest -d 2 --cuts 0,3 --values -1,0,2

  # The best mean of the worst tenth of outcomes, at gamma 0.95
  prism2cat solve corpus:machine --const LIFE=6 -d 0.95 --cvar 0.1

  # One answer for each value of a constant
  prism2cat solve corpus:machine --const LIFE=2:2:8 -d 0.9 --expectation`,
		Action: command.Action(func(r *command.Run) error {
			return experiment(r, answerColumns, func(in *input) (report, error) { return solve(r, in) })
		}),
	}
}

func solve(r *command.Run, in *input) (report, error) {
	q, err := readQuestion(r, in)
	if err != nil {
		return report{}, err
	}
	if err := checkPlot(r); err != nil {
		return report{}, err
	}
	write, err := policyWriter(r, in, q)
	if err != nil {
		return report{}, err
	}
	q.Stationary = strings.EqualFold(filepath.Ext(r.Flags.String("export-policy")), ".csv")
	result, err := solver.Solve(r.Context, in.model, q.Question, r.Limits)
	if err != nil {
		return report{}, err
	}
	warn(r, result.Warnings)
	a := answer{in: in, question: q, Result: result}
	var p *policy.Policy
	if write != nil && result.Status != solver.Infeasible {
		ctx := r.Context
		if result.Status == solver.Limit && ctx.Err() != nil { // the time is up, but the bounds reached have a policy too
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeoutCause(context.WithoutCancel(ctx), time.Second, fmt.Errorf("the policy was not written: %w", context.Cause(ctx)))
			defer cancel()
		}
		if p, err = result.Policy(ctx); err == nil {
			p.Source = in.source
			err = write(p)
		}
	}
	if err == nil {
		err = a.plotSolved(r, p)
	}
	rep := a.report()
	if err != nil { // the answer stands, though a file could not be written
		rep.exit = err
	}
	return rep, nil
}
