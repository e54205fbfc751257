package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/cmd/internal/simulate"
	"categorizer/cmd/internal/sums"
	"categorizer/internal/explore"
	"categorizer/internal/induced"
	"categorizer/internal/query"
	"categorizer/policy"
)

const playGroup command.Group = "Simulation"

var simulateCommand = &cli.Command{
	Name:      "simulate",
	Usage:     "play a policy at random, and estimate any objective",
	UsageText: "prism2cat simulate MODEL --policy FILE [--runs N] [--seed S] [OBJECTIVE] [flags]",
	Flags: slices.Concat(modelFlags, policyFlags, []cli.Flag{
		playGroup.Value("runs", "play `N` times (default: 10000, or 1 with --trace)"),
		playGroup.Value("seed", "the same whole number `S` gives the same plays (default: 1)"),
		playGroup.Value("max-steps", "with -d 1 and no horizon, cut a run off after `N` steps (default: 100000)"),
		playGroup.Switch("trace", "print the first play, step by step"),
	}, without(questionFlags(), "min", "worst", "epsilon", "engine", "subject-to", "subject-to-hoa"), []cli.Flag{
		command.Output.Switch("csv", "print a row for each estimate, or each step of --trace (implied by -o FILE.csv)"),
	}, command.OutputFlags, command.LimitFlags),
	Description: `
Only the states that the plays visit are built, and --max-states counts those.
Each estimate has a 95% confidence interval: Wilson's for a frequency, order
statistics for a quantile, and else the normal one. For exact answers and proven
bounds, use evaluate.

Examples:
  prism2cat solve corpus:invest -d 2 --threshold '>=3' --export-policy policy.json
  prism2cat simulate corpus:invest --policy policy.json --runs 1e5 --cuts 0,3
  prism2cat simulate corpus:invest --policy policy.json --cvar 0.1
  prism2cat simulate corpus:invest --policy policy.json --trace --seed 7`,
	Action: command.Action(runSimulation),
}

func runSimulation(r *command.Run) error {
	if _, err := r.OneOf("json", "csv"); err != nil {
		return err
	}
	in, err := load(r, true)
	if err != nil {
		return err
	}
	in.PolicyFile = r.Flags.String("policy")
	p, err := in.loadPolicy(r)
	if err != nil {
		return err
	}
	opt, err := in.readSimulation(r)
	if err != nil {
		return err
	}
	simulator, err := simulate.New(r.Meter(), in.model, p, opt)
	if err != nil {
		return err
	}
	s := report.Simulation{Setting: in.Setting, Runs: opt.Runs, Seed: opt.Seed, Policy: p, CutOff: opt.CutOff}
	if s.Result, err = simulator.Run(); err == nil && r.Flags.Bool("trace") {
		s.Trace, s.Ending, err = simulator.Trace()
	}
	if err != nil {
		return err
	}
	if s.Estimate, err = in.estimate(r, simulator, s); err != nil {
		return err
	}
	r.Warn(in.model.Warnings()...)
	if s.Free > 0 {
		r.Warn(freeNote)
	}
	if s.Unproven > 0 {
		r.Warn(report.Count(s.Unproven, "run") +
			" stayed on the end of a bin for as long as they were followed, and count as equal to it without proof")
	}
	return s.Report().Print(r)
}

func (in *input) readSimulation(r *command.Run) (opt simulate.Options, err error) {
	if opt.Runs, err = r.Count("runs"); err != nil {
		return opt, err
	}
	if opt.Runs == 0 && !r.Flags.Bool("trace") {
		opt.Runs = 10_000
	}
	opt.Runs, opt.Seed = max(opt.Runs, 1), 1
	if r.Flags.IsSet("seed") {
		seed := r.Flags.String("seed")
		if opt.Seed, err = strconv.ParseUint(seed, 10, 64); err != nil {
			return opt, fmt.Errorf("--seed must be a whole number from 0 to 2^64-1, not %.40q", seed)
		}
	}
	in.Costs = in.Costs || r.Flags.Bool("costs")
	refined := slices.ContainsFunc(refinements, func(f refinement) bool { return r.Flags.IsSet(f.flag) })
	if err = in.readPayoff(r); err == nil && (refined || chosenObjective(r) != nil) {
		if in.Objective, err = in.readObjective(r); err == nil {
			_, err = query.Check(in.Question)
		}
	} else if err == nil && (r.HasBins() || r.Flags.IsSet("values")) {
		in.Objective, err = in.readSteps(r)
	}
	if err != nil {
		return opt, err
	}
	opt.Discount, opt.Horizon = in.Discount, in.Horizon
	opt.Objective = query.FormOf(in.Objective)
	if opt.Bins, err = simulate.BinsFor(opt.Objective); err != nil {
		return opt, err
	}
	opt.CutOff, err = in.readCutOff(r)
	return opt, err
}

// estimate returns that of an objective which needs more than the mean and the bins.
func (in *input) estimate(r *command.Run, simulator *simulate.Simulator, s report.Simulation) (
	e simulate.Estimate, err error,
) {
	least, most := math.Inf(-1), math.Inf(1)
	switch query.FormOf(in.Objective).Kind {
	case query.Polyline, query.Utility:
	case query.Quantile, query.CVaR, query.Entropic, query.EVaR:
		if least, most, err = in.rangeUnder(r, s.Policy); err != nil {
			return e, err
		}
	default:
		return e, nil
	}
	return simulator.Estimate(s.Result, in.Costs, least, most), nil
}

// rangeUnder bounds the payoff of any play under the policy. The bounds are infinite if that would take long.
func (in *input) rangeUnder(r *command.Run, p *policy.Policy) (least, most float64, err error) {
	const maxStates = 20_000
	least, most = math.Inf(-1), math.Inf(1)
	bound, err := induced.Bind(in.model, p)
	if err != nil {
		return least, most, err
	}
	var payoffs sums.Range
	space, err := explore.Build(r.Meter().Within(maxStates), bound)
	if err == nil {
		payoffs, err = in.payoffRange(r, space)
	}
	if err != nil { // the runs have not met whatever stops this, and they stand without it
		return least, most, context.Cause(r.Context)
	}
	return payoffs.Least.Float64(), payoffs.Most.Float64(), nil
}

// readCutOff returns 0 for a payoff whose runs all end.
func (in *input) readCutOff(r *command.Run) (int, error) {
	if in.isTotal() {
		steps, err := r.Count("max-steps")
		return cmp.Or(steps, simulate.DefaultCutOff), err
	}
	if r.Flags.IsSet("max-steps") {
		return 0, errors.New("--max-steps is for -d 1 with no --horizon, since every other run ends by itself")
	}
	return 0, nil
}
