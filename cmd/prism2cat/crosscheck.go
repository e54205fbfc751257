package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/crosscheck"
	"categorizer/cmd/internal/export"
	"categorizer/cmd/internal/report"
	"categorizer/internal/induced"
	"categorizer/internal/omega"
	"categorizer/internal/query"
	"categorizer/internal/source"
	"categorizer/rat"
	"categorizer/solver"
)

const checkGroup command.Group = "Checks"

var crosscheckCommand = &cli.Command{
	Name:      "crosscheck",
	Usage:     "solve, and have Storm, PRISM and Spot check an exact answer",
	UsageText: "prism2cat crosscheck MODEL -d X OBJECTIVE [--with TOOLS] [flags]",
	Flags: slices.Concat(modelFlags, stepFlags, unexportedFlags, requirementFlags, command.MarginFlags, []cli.Flag{
		checkGroup.Value("with", "the `TOOLS` that must check, such as storm,spot "+
			"(default: those of storm, prism and spot that are installed)"),
		checkGroup.Value("keep", "leave the tools' files in `DIR` (default: in a temporary one, if a check disagrees)"),
		&cli.DurationFlag{Name: "tool-timeout", Category: string(checkGroup), Value: 5 * time.Minute,
			Usage: "stop a tool after `TIME`; its check then fails (default: 5m)"},
	}, command.OutputFlags, command.LimitFlags, []cli.Flag{wholeFlag}, command.ToolFlags),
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

func crosscheckAnswer(r *command.Run) error {
	tools, err := readTools(r)
	if err = cmp.Or(refuseUnexported(r), err); err != nil {
		return err
	}
	in, err := load(r, true)
	if err != nil {
		return err
	}
	if err := cmp.Or(claimKept(r, tools), checkableUnder(r, tools)); err != nil {
		return err
	}
	q, err := in.readStepQuestion(r, false)
	if err != nil {
		return err
	}
	began := time.Now()
	claim, err := in.claim(r, q)
	if err != nil {
		return err
	}
	v := report.Verification{Setting: in.Setting, Claim: claim, Time: time.Since(began)}
	v.Named, v.Kept = r.Flags.IsSet("with"), r.Flags.String("keep")
	opt := crosscheck.Options{
		Paths: r.Tools, Timeout: r.Flags.Duration("tool-timeout"), Dir: v.Kept, Progress: r.Limits.Progress,
	}
	if opt.Dir == "" {
		opt.Dir, err = r.TempDir()
	} else {
		err = command.FlagError("keep", r.MakeDirectory(opt.Dir))
	}
	if err != nil {
		return err
	}
	if v.Checks, err = crosscheck.Run(r.Context, claim, tools, opt); err != nil {
		return err
	}
	if v.Kept == "" && v.Count(crosscheck.Disagrees) > 0 {
		if v.Kept, err = keep(opt.Dir); err != nil {
			r.Warn("cannot keep the files: " + err.Error())
		}
	}
	return v.Report().Print(r)
}

func readTools(r *command.Run) ([]string, error) {
	known := crosscheck.Tools()
	if !r.Flags.IsSet("with") {
		return known, nil
	}
	tools := strings.Fields(strings.ToLower(strings.ReplaceAll(r.Flags.String("with"), ",", " ")))
	for _, name := range tools {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("--with: unknown tool %.40q; the tools are %s%s",
				name, source.List(known), source.Suggest(name, known))
		}
	}
	if len(tools) == 0 {
		return nil, errors.New("--with: name some of " + source.List(known))
	}
	return tools, nil
}

// checkableUnder refuses a requirement that no tool can check, or whose policy would induce no finite Markov chain.
func checkableUnder(r *command.Run, tools []string) error {
	switch d, err := r.Discount(); {
	case !hasRequirement(r):
	case err == nil && (!d.IsInt() || r.Flags.IsSet("margin")):
		return errors.New("a requirement is checked on the policy's Markov chain, which needs an integer d " +
			"and no --margin; for any other policy, use evaluate --subject-to")
	case r.Flags.IsSet(startFlag):
		return errors.New("a requirement cannot be checked with --initial-distribution, since Storm would read " +
			"an added first step that draws the start; check each start with --initial, or use evaluate --subject-to")
	case !slices.Contains(tools, "storm"):
		return errors.New("--with: only storm can check a requirement; add it")
	}
	return nil
}

// claim finds the answer that the tools are to check. That is the answer of solve, or with a margin the exact
// optimum for the approximate automaton. Under a requirement, the claim is that the policy's Markov chain
// meets it and has our value. If no policy meets it, the claim is the best probability.
func (in *input) claim(r *command.Run, q *export.Question) (c *crosscheck.Claim, err error) {
	c = &crosscheck.Claim{Question: q}
	if in.format.name == "prism" && in.Start == "" { // the user's file does not say how the start is drawn
		f, err := source.Read(in.file.Name, in.file.Reader())
		if err != nil {
			return nil, err
		}
		c.Original = &crosscheck.Original{
			File: f, Options: in.prismOptions(r), Until: in.Source.Until != "", Limits: r.Limits,
		}
	}
	asked := in.Question
	if q.Spec.Margin.Sign() > 0 {
		a, err := q.Arena()
		if err != nil {
			return nil, err
		}
		form, spec := query.FormOf(in.Objective), q.Spec
		least, most := a.Space.RewardRange()
		spec.Letters, _ = automaton.Letters([]rat.Rat{least, most}) // only an empty list is an error
		form.Approximate = &spec
		asked.Objective = form.Objective()
	}
	result, err := solver.Solve(r.Context, in.model, asked, r.Limits)
	if err != nil {
		return nil, err
	}
	r.Warn(result.Warnings...)
	if in.SubjectTo != nil {
		c.Title = append(c.Title, "subject to "+source.Printable(in.Source.SubjectTo))
		best := result.Requirement.Most
		c.Requirement = &crosscheck.Requirement{Automaton: omega.Unseal(in.SubjectTo), Probability: best}
	}
	switch {
	case result.Status == solver.Infeasible:
		c.Title = append(c.Title, "No policy meets the requirement. The value is the best probability that it holds.")
		c.Answer = []rat.Rat{c.Requirement.Probability}
		return c, nil
	case !result.Exact():
		return nil, command.Limit.With(fmt.Errorf("there is no exact answer to check: %w", result.Reason))
	case q.Values != nil:
		c.Answer = []rat.Rat{result.Value}
	default:
		for _, b := range result.Distribution {
			c.Answer = append(c.Answer, b.Lower)
		}
	}
	if in.SubjectTo == nil || in.Chain {
		return c, nil
	}
	p, err := result.Policy(r.Context)
	if err != nil {
		return nil, err
	}
	c.Title = append(c.Title, "The answer and the requirement are checked on the Markov chain of our policy.")
	c.Requirement.OfPolicy = true
	c.Model, err = induced.Bind(in.model, p)
	return c, err
}

// claimKept refuses a --keep whose files could overwrite an input or the report.
// Each check writes into a directory TOOL-NAME of its own.
func claimKept(r *command.Run, tools []string) error {
	dir := r.Flags.String("keep")
	if dir == "" {
		return nil
	}
	if err := r.Claim("the directory of --keep", dir); err != nil {
		return err
	}
	entries, _ := os.ReadDir(dir) // a directory that does not exist yet has nothing to lose
	for _, entry := range entries {
		if tool, _, ok := strings.Cut(entry.Name(), "-"); ok && slices.Contains(tools, tool) {
			if err := r.ClaimDirectory("a file of --keep", filepath.Join(dir, entry.Name())); err != nil {
				return err
			}
		}
	}
	return nil
}

// keep moves the files out of a directory that ends with the run.
func keep(dir string) (string, error) {
	kept, err := os.MkdirTemp("", "crosscheck-")
	if err != nil {
		return "", err
	}
	return kept, os.CopyFS(kept, os.DirFS(dir))
}
