package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/density"
	"categorizer/cmd/internal/plot"
	"categorizer/cmd/internal/report"
	"categorizer/internal/draw"
	"categorizer/policy"
	"categorizer/solver"
)

// answerFlags are the last flags of solve and of evaluate.
var answerFlags = slices.Concat([]cli.Flag{
	command.OutputFile(command.Output.Value("plot",
		"draw the payoff's distribution under the policy to `FILE`: .svg, .png or .pdf")),
	command.NoLegendFlag, csvFlag,
}, command.OutputFlags, command.LimitFlags, command.ToolFlags)

var solveCommand = &cli.Command{
	Name:      "solve",
	Usage:     "find the best policy for an objective, and its value",
	UsageText: "prism2cat solve MODEL -d X OBJECTIVE [flags]",
	Flags: slices.Concat(modelFlags, questionFlags(), propertyPayoffFlags,
		[]cli.Flag{exportPolicyFlag, policyPictureFlag}, answerFlags),
	Description: `
The objective is maximised, or with --min minimised. For an integer d, a
threshold, --values and --points are exact; --expectation is exact for any
discount. With -d 1, so are --quantile and --cvar. Other answers are proven
bounds, --epsilon apart.

Examples:
  # The best chance of a payoff of 3 or more, and the policy for it
  prism2cat solve corpus:invest -d 2 --threshold '>=3' --export-policy policy.json

  # A utility with one value on each bin
  prism2cat solve corpus:invest -d 2 --cuts 0,3 --values -1,0,2

  # The best mean of the worst tenth of outcomes, at gamma 0.95
  prism2cat solve corpus:machine --const LIFE=6 -d 0.95 --cvar 0.1

  # The time that 99% of runs meet, under the worst scheduler
  prism2cat solve corpus:radio --until '"sent"' -d 1 --costs --quantile 0.01 --worst

  # The best plan for 20 steps, as a table
  prism2cat solve corpus:machine --const LIFE=6 --horizon 20 --expectation --export-policy plan.csv

  # One answer for each value of a constant
  prism2cat solve corpus:machine --const LIFE=2:2:8 -d 0.9 --expectation`,
	Action: command.Action(runSolve),
}

// answerColumns goes by the flags alone, since the header is printed before any model is read.
func answerColumns(r *command.Run) []string {
	if r.HasBins() && !r.Flags.IsSet("threshold") && !r.Flags.IsSet("values") && chosenObjective(r) == nil {
		return report.DistributionColumns
	}
	if r.Flags.IsSet("mean-weight") {
		return report.BlendColumns
	}
	return report.ValueColumns
}

// drawsFrontier reports whether --plot is for the trade-off over several weights, and not for one distribution.
func drawsFrontier(r *command.Run) bool {
	return r.Flags.Command.Name == "solve" && r.Flags.IsSet("plot") &&
		strings.ContainsAny(r.Flags.String("mean-weight"), ",:")
}

func runSolve(r *command.Run) error {
	if !drawsFrontier(r) {
		return runExperiment(r, answerColumns(r), solve)
	} else if err := checkPlot(r); err != nil {
		return err
	}
	var mu sync.Mutex // a point that is given up may still end
	var answers []report.Answer
	err := runExperiment(r, answerColumns(r), func(r *command.Run, in *input) (report.Report, error) {
		a, err := in.answer(r)
		if err != nil {
			return report.Report{}, err
		}
		mu.Lock()
		defer mu.Unlock()
		answers = append(answers, a)
		return a.Report(), nil
	})
	mu.Lock()
	defer mu.Unlock()
	if answers == nil || r.Context.Err() != nil {
		return err
	}
	path := r.Flags.String("plot")
	draw := func(w io.Writer) error { return report.Frontier(answers).Write(w, plotOutput(r, path)) }
	return command.Failures(err, command.FlagError("plot", r.WriteFile(path, draw)))
}

func solve(r *command.Run, in *input) (report.Report, error) {
	a, err := in.answer(r)
	if err != nil {
		return report.Report{}, err
	}
	rep := a.Report()
	rep.Exit = command.Failures(rep.Exit, in.writeFiles(r, a)) // the answer stands, even if a file cannot be written
	return rep, nil
}

func (in *input) answer(r *command.Run) (a report.Answer, err error) {
	if err := in.readQuestion(r); err != nil {
		return a, err
	}
	if err := cmp.Or(checkPlot(r), in.checkPolicyFiles(r)); err != nil {
		return a, err
	}
	isTable := func(path string) bool { return policyFormat(path) == "csv" }
	in.Stationary = slices.ContainsFunc(r.Flags.StringSlice("export-policy"), isTable)
	a.Setting = in.Setting
	if in.shared == nil {
		a.Result, err = solver.Solve(r.Context, in.model, in.Question, r.Limits)
	} else {
		in.shared.series = cmp.Or(in.shared.series, solver.NewSeries(in.model))
		a.Result, err = in.shared.series.Solve(r.Context, in.Question, r.Limits)
	}
	if err == nil {
		r.Warn(a.Warnings...)
	}
	if advice := exponentialAdvice(r, a.Result); advice != "" {
		r.Warn(advice)
	}
	return a, err
}

// writeFiles writes the policy found and its plot. A file that fails does not cancel the others.
func (in *input) writeFiles(r *command.Run, a report.Answer) error {
	exports := r.Flags.IsSet("export-policy")
	if a.Status == solver.Infeasible || a.Unmet || !exports && !r.Flags.IsSet("plot") {
		return nil
	}
	if a.Status == solver.Limit && r.Context.Err() != nil { // the time is up, but the bounds reached have a policy too
		late := fmt.Errorf("the file was not written: %w", context.Cause(r.Context))
		ctx, cancel := context.WithTimeoutCause(context.WithoutCancel(r.Context), time.Second, late)
		defer cancel()
		r = r.WithContext(ctx)
	}
	if !exports && in.Chain {
		return in.plot(r, a, nil)
	}
	p, err := a.Policy(r.Context)
	if err != nil {
		err = fmt.Errorf("the policy could not be worked out: %w", err)
		if in.Chain {
			return command.Failures(err, in.plot(r, a, nil))
		}
		return err
	}
	p.Source = in.Source
	err = in.writePolicyFiles(r, p, false)
	if r.Flags.IsSet("plot") && !in.Chain && hasFreeMemory(p) {
		r.Warn("--plot: " + freeNote)
	}
	// Pictures of the policy come last, since a large one can use up the time or the memory.
	return command.Failures(err, in.plot(r, a, p), in.writePolicyFiles(r, p, true))
}

// checkPlot fails now if --plot could not be written after solving.
func checkPlot(r *command.Run) error {
	if path := r.Flags.String("plot"); r.Flags.IsSet("plot") && !draw.Rendered(command.Extension(path)) {
		return fmt.Errorf("--plot: %.60q does not end in .svg, .png or .pdf", path)
	}
	return nil
}

// plotOutput says how to write a plot to that file.
func plotOutput(r *command.Run, path string) plot.Output {
	return plot.Output{Format: command.Extension(path), NoLegend: r.NoLegend()}
}

// plot draws what --plot asks for, if anything. A Markov chain needs no policy.
func (in *input) plot(r *command.Run, a report.Answer, p *policy.Policy) error {
	if !r.Flags.IsSet("plot") {
		return nil
	}
	d, unit, err := density.Of(r.Meter(), in.model, p, in.Discount, in.Horizon)
	if err != nil {
		return command.FlagError("plot", err)
	}
	path := r.Flags.String("plot")
	h := a.Histogram(d)
	h.Unit = unit
	return r.WriteFile(path, func(w io.Writer) error { return h.Write(w, plotOutput(r, path)) })
}
