package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/solver"
)

func solveCommand() *cli.Command {
	return &cli.Command{
		Name:      "solve",
		Usage:     "find the best policy for an objective, and its value",
		UsageText: "prism2cat solve MODEL -d X OBJECTIVE [flags]",
		Flags: slices.Concat(modelFlags(), objectiveFlags(), requirementFlags(), []cli.Flag{
			command.OutputFile(&cli.StringSliceFlag{Name: "export-policy", Category: "Output",
				Usage: "write the policy to `FILE`: .json, .csv, .pm, or as a picture .dot, .svg, .png or .pdf; " +
					"may be repeated"}),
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
			return experiment(r, answerColumns(r), solve)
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
	exports, err := readPolicyExports(r, in, q)
	if err != nil {
		return report{}, err
	}
	q.Stationary = slices.ContainsFunc(exports, func(e policyExport) bool { return e.format == "csv" })
	result, err := solver.Solve(r.Context, in.model, q.Question, r.Limits)
	if err != nil {
		return report{}, err
	}
	warn(r, result.Warnings)
	a := answer{in: in, question: q, Result: result}
	rep := a.report()
	// The answer stands, even if a file cannot be written.
	rep.exit = command.Failures{}.With(rep.exit).With(a.writeFiles(r, exports)).Err()
	return rep, nil
}

// writeFiles writes the policy found and its plot. A file that fails does not cancel the others.
func (a *answer) writeFiles(r *command.Run, exports []policyExport) error {
	if a.Status == solver.Infeasible || exports == nil && !r.Flags.IsSet("plot") {
		return nil
	}
	if a.Status == solver.Limit && r.Context.Err() != nil { // the time is up, but the bounds reached have a policy too
		late := fmt.Errorf("the file was not written: %w", context.Cause(r.Context))
		ctx, cancel := context.WithTimeoutCause(context.WithoutCancel(r.Context), time.Second, late)
		defer cancel()
		r = r.WithContext(ctx)
	}
	isChain := a.in.model.Header().Chain
	if exports == nil && isChain {
		return a.plot(r, nil)
	}
	p, err := a.Policy(r.Context)
	if err != nil {
		err = fmt.Errorf("the policy could not be worked out: %w", err)
		if isChain {
			return command.Failures{err}.With(a.plot(r, nil))
		}
		return err
	}
	p.Source = a.in.source
	var failures command.Failures
	write := func(pictures bool) {
		for _, e := range exports {
			if e.isPicture() == pictures {
				failures = failures.With(e.write(r, p))
			}
		}
	}
	// Pictures of the policy come last, since a large one can use up the time or the memory.
	write(false)
	failures = failures.With(a.plotSolved(r, p))
	write(true)
	return failures.Err()
}
