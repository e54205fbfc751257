package main

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/simulate"
	"categorizer/internal/meter"
)

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name:      "simulate",
		Usage:     "play a policy at random, and estimate its payoff",
		UsageText: "prism2cat simulate MODEL --policy FILE [--runs N] [--seed S] [BINS] [flags]",
		Flags: slices.Concat(modelFlags(), policyFlags(), []cli.Flag{
			&cli.StringFlag{Name: "runs", Category: "Simulation", Usage: "play `N` times (default: 10000, or 1 with --trace)"},
			&cli.StringFlag{Name: "seed", Category: "Simulation", Usage: "the same whole number `S` gives the same plays (default: 1)"},
			&cli.BoolFlag{Name: "trace", Category: "Simulation", Usage: "print the first play, step by step"},
			&cli.StringFlag{Name: "values", Category: "Simulation", Usage: "also estimate the expected utility, for a `LIST` of one value for each bin"},
			command.DiscountFlag(),
		}, command.BinFlags(), command.OutputFlags(), command.LimitFlags()),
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
}

func runSimulation(r *command.Run) error {
	in, err := load(r)
	if err != nil {
		return err
	}
	s := simulation{in: in, path: r.Flags.String("policy")}
	if s.policy, err = readPolicy(r); err != nil {
		return err
	}
	if err := in.adopt(r, s.policy); err != nil {
		return err
	}
	if err := s.readOptions(r); err != nil {
		return err
	}
	simulator, err := simulate.New(meter.New(r.Context, r.Limits), in.model, s.policy, s.Options)
	if err != nil {
		return err
	}
	if s.Result, err = simulator.Run(); err != nil {
		return err
	}
	if r.Flags.Bool("trace") {
		if s.trace, s.repeats, err = simulator.Trace(); err != nil {
			return err
		}
	}
	if warn(r, in.model.Warnings()); s.Free > 0 {
		r.Warn(freeNote)
	}
	if s.Unproven > 0 {
		r.Warn(fmt.Sprintf("%s stayed on the end of a bin for as long as they were followed, and count as equal to it without proof", count(s.Unproven, "run")))
	}
	return report{text: s.text(), json: jsonLine(s.json())}.print(r)
}

func (s *simulation) readOptions(r *command.Run) (err error) {
	if s.Runs, err = r.Count("runs"); err != nil {
		return err
	}
	if s.Runs == 0 {
		if s.Runs = 10_000; r.Flags.Bool("trace") {
			s.Runs = 1
		}
	}
	if s.Seed = 1; r.Flags.IsSet("seed") {
		if s.Seed, err = strconv.ParseUint(r.Flags.String("seed"), 10, 64); err != nil {
			return fmt.Errorf("--seed must be a whole number from 0 to 2^64-1, not %.40q", r.Flags.String("seed"))
		}
	}
	if s.Discount, err = r.Discount(); err != nil || !r.HasBins() && !r.Flags.IsSet("values") {
		return err
	}
	s.question.Discount = s.Discount
	if r.Flags.IsSet("threshold") {
		s.question.flag = "threshold"
	}
	err = s.question.readSteps(r, s.in)
	s.Bins, _, _ = s.question.Objective.Bins()
	return err
}
