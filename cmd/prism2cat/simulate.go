package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/cmd/internal/simulate"
)

const playGroup command.Group = "Simulation"

var simulateCommand = &cli.Command{
	Name:      "simulate",
	Usage:     "play a policy at random, and estimate its payoff",
	UsageText: "prism2cat simulate MODEL --policy FILE [--runs N] [--seed S] [BINS] [flags]",
	Flags: slices.Concat(modelFlags, policyFlags, []cli.Flag{
		playGroup.Value("runs", "play `N` times (default: 10000, or 1 with --trace)"),
		playGroup.Value("seed", "the same whole number `S` gives the same plays (default: 1)"),
		playGroup.Value("max-steps", "with -d 1 and no horizon, cut a run off after `N` steps (default: 100000)"),
		playGroup.Switch("trace", "print the first play, step by step"),
		playGroup.Value("values", "also estimate the expected utility, for a `LIST` of one value for each bin"),
	}, payoffFlags, []cli.Flag{
		command.Output.Switch("csv", "print a row for each estimate, or each step of --trace (implied by -o FILE.csv)"),
	}, command.BinFlags, command.OutputFlags, command.LimitFlags),
	Description: `
Only the states that the plays visit are built, and --max-states counts those.
Each estimate has a 95% confidence interval: Wilson's for a frequency, and the
normal one for a mean. For exact answers and proven bounds, use evaluate.

Examples:
  prism2cat solve corpus:invest -d 2 --threshold '>=3' --export-policy policy.json
  prism2cat simulate corpus:invest --policy policy.json --runs 1e5 --cuts 0,3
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
	if err = in.readPayoff(r); err == nil && (r.HasBins() || r.Flags.IsSet("values")) {
		in.Objective, err = in.readSteps(r)
	}
	if err != nil {
		return opt, err
	}
	opt.Discount, opt.Horizon = in.Discount, in.Horizon
	opt.Bins, _, _ = in.Objective.Bins()
	opt.CutOff, err = in.readCutOff(r)
	return opt, err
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
