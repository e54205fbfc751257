package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"categorizer/automaton"
	"categorizer/internal/query"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/crosscheck"
	"categorizer/cmd/internal/export"
	"categorizer/internal/source"
	"categorizer/parse/prism"
	"categorizer/rat"
	"categorizer/solver"
)

func crosscheckCommand() *cli.Command {
	return &cli.Command{
		Name:      "crosscheck",
		Usage:     "solve, and have Storm, PRISM and Spot check an exact answer",
		UsageText: "prism2cat crosscheck MODEL -d X OBJECTIVE [--with TOOLS] [flags]",
		Flags: slices.Concat(modelFlags(), stepFlags(), requirementFlags(), command.MarginFlags(), []cli.Flag{
			&cli.StringFlag{Name: "with", Category: "Checks", Usage: "the `TOOLS` that must check, such as storm,spot (default: those of storm, prism and spot that are installed)"},
			&cli.StringFlag{Name: "keep", Category: "Checks", Usage: "leave the tools' files in `DIR` (default: in a temporary one, if a check disagrees)"},
			&cli.DurationFlag{Name: "tool-timeout", Category: "Checks", Value: 5 * time.Minute, Usage: "stop a tool after `TIME`; its check then fails (default: 5m)"},
		}, command.OutputFlags(), command.LimitFlags(), []cli.Flag{wholeFlag(), command.ToolFlag()}),
		Description: `
The objective is --threshold, or bins with --values; a dtmc with bins alone
gives its distribution. Values are compared as exact fractions, which --json
gives in full. With --subject-to, the tools get the Markov chain of the policy
found, and Storm also checks the requirement.

The report says what was confirmed, and what the tools took from us on trust.
Only Storm and PRISM check the value; Spot checks the automaton.

The exit code is 1 if a check disagrees. It is 2 if no check ran, or if a tool
that --with names is missing or fails. Storm is stormpy or the storm program, so
--tool storm=PATH may name a Python, a virtual environment or that program.

Examples:
  prism2cat crosscheck corpus:invest -d 2 --threshold '>=3'
  prism2cat crosscheck corpus:invest -d 2 --cuts 0,3 --values -1,0,2 --with storm

  # At gamma 0.9, on the approximate automaton
  prism2cat crosscheck corpus:invest -d 0.9 --threshold '>=12' --margin 4`,
		Action: command.Action(crosscheckAnswer),
	}
}

func crosscheckAnswer(r *command.Run) error {
	tools, err := readTools(r)
	if err != nil {
		return err
	}
	in, err := load(r)
	if err != nil {
		return err
	}
	if err := claimKept(r, tools); err != nil {
		return err
	}
	if err := checkableUnder(r); err != nil {
		return err
	}
	q, asked, err := readStepQuestion(r, in, false)
	if err != nil {
		return err
	}
	v := verification{in: in, asked: asked, claim: &crosscheck.Claim{Question: q, Original: original(r, in)}, named: r.Flags.IsSet("with")}
	began := time.Now()
	if asked.SubjectTo != nil {
		if !slices.Contains(tools, "storm") {
			return errors.New("--with: only storm can check a requirement; add it")
		}
		err = claimUnder(r, in, v.claim, asked)
	} else {
		v.claim.Answer, err = ourAnswer(r, q, asked)
	}
	if err != nil {
		return err
	}
	v.time, v.kept = time.Since(began), r.Flags.String("keep")
	opt := crosscheck.Options{Paths: r.Tools, Timeout: r.Flags.Duration("tool-timeout"), Dir: v.kept, Progress: r.Limits.Progress}
	if opt.Dir == "" {
		if opt.Dir, err = r.TempDir(); err != nil {
			return err
		}
	} else if err := os.MkdirAll(opt.Dir, 0o777); err != nil {
		return command.FlagError("keep", err)
	}
	if v.checks, err = crosscheck.Run(r.Context, v.claim, tools, opt); err != nil {
		return err
	}
	if v.kept == "" && v.count(crosscheck.Disagrees) > 0 {
		if v.kept, err = keep(opt.Dir); err != nil {
			r.Warn("cannot keep the files: " + err.Error())
		}
	}
	return v.report().print(r)
}

func readTools(r *command.Run) ([]string, error) {
	known := crosscheck.Tools()
	if !r.Flags.IsSet("with") {
		return known, nil
	}
	tools := strings.Fields(strings.ToLower(strings.ReplaceAll(r.Flags.String("with"), ",", " ")))
	for _, name := range tools {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("--with: unknown tool %.40q; the tools are %s%s", name, source.List(known), source.Suggest(name, known))
		}
	}
	if len(tools) == 0 {
		return nil, errors.New("--with: name some of " + source.List(known))
	}
	return tools, nil
}

func original(r *command.Run, in *input) *crosscheck.Original {
	if in.isTable {
		return nil
	}
	return &crosscheck.Original{File: in.file, Until: in.source.Until != "", Limits: r.Limits, Options: prism.Options{
		Constants: in.source.Constants, Reward: r.Flags.String("reward"), RewardItems: r.Flags.StringSlice("reward-item"), Initial: r.Flags.String("initial"),
	}}
}

// ourAnswer is that of solve. With a margin, it is the exact optimum for the approximate automaton.
func ourAnswer(r *command.Run, q *export.Question, asked question) (values []rat.Rat, err error) {
	if q.Spec.Margin.Sign() > 0 {
		a, err := q.Arena()
		if err != nil {
			return nil, err
		}
		form, spec := query.FormOf(asked.Objective), q.Spec
		least, most := a.Space.RewardRange()
		if spec.Letters, err = automaton.Letters([]rat.Rat{least, most}); err != nil {
			return nil, err
		}
		form.Approximate = &spec
		asked.Objective = form.Objective()
	}
	result, err := solver.Solve(r.Context, q.Model, asked.Question, r.Limits)
	if err != nil {
		return nil, err
	}
	return exactAnswer(r, q, result)
}

func exactAnswer(r *command.Run, q *export.Question, result *solver.Result) (values []rat.Rat, err error) {
	warn(r, result.Warnings)
	if !result.Exact() {
		return nil, command.Limit.With(fmt.Errorf("there is no exact answer to check: %w", result.Reason))
	} else if q.Values != nil {
		return []rat.Rat{result.Value}, nil
	}
	for _, b := range result.Distribution {
		values = append(values, b.Lower)
	}
	return values, nil
}

// keep moves the files out of a directory that ends with the run.
func keep(dir string) (string, error) {
	kept, err := os.MkdirTemp("", "crosscheck-")
	if err != nil {
		return "", err
	}
	return kept, os.CopyFS(kept, os.DirFS(dir))
}
