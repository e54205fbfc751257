package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/crosscheck"
	"categorizer/cmd/internal/export"
	"categorizer/cmd/internal/report"
	"categorizer/internal/source"
)

var exportCommand = &cli.Command{
	Name:      "export",
	Usage:     "write a question as the input of Storm, PRISM or Graphviz",
	UsageText: "prism2cat export MODEL --to TARGET -o DIR -d X OBJECTIVE [flags]",
	Flags: slices.Concat(modelFlags, without(questionFlags(), "epsilon", "engine"), command.MarginFlags, []cli.Flag{
		command.Output.Value("to", "the `TARGET`: script, storm, drn, prism or dot"),
		command.Output.Value("directory", "write the files into `DIR`", "o"),
		command.InputFile(objectiveGroup.Value("hoa",
			"for storm, ask how likely the automaton in `FILE` is to accept; it needs no discount or bins")),
		objectiveGroup.Value("hoa-timing", "`WHEN` --hoa reads a reward: "+
			"step, with the state that earns it, or entry, with the next (default: a guess, with a warning)"),
		command.Output.Value("utility-as",
			"for drn and prism, the `FORM` of the utilities: reachability (default) or reward"),
		command.NoLegendFlag,
	}, command.ReportFlags, command.LimitFlags, []cli.Flag{wholeFlag}),
	Description: `
The command that checks the files goes to standard output. The target script takes
any question of solve. For the others, the objective is --threshold, or bins with
--values; a dtmc with bins alone gives its distribution.

  script the model's own file, the question, and the independent script that
         crosscheck runs
  storm  the model labelled with the bits of its rewards, the HOA automaton and
         the property, so that Storm builds the product; or our product, for a
         utility with three values or more, past --max-whole, and where
         there is no finite automaton
  drn    the product, in Storm's explicit format
  prism  the product, for PRISM's exact engine
  dot    a picture of the product, or with no bins of the model

With --horizon, the model that is written counts its steps, and any discount will do.

A proposition of --hoa is a reward bit such as rew0, a label or a condition. Give
--hoa-timing step for an automaton made from cat2hoa's, and entry for one made
from an exported automaton.hoa.

The files replace those of an earlier export to DIR, all or none.

Examples:
  prism2cat export corpus:invest -d 2 --threshold '>=3' --to storm -o invest
  python3 invest/check.py

  # The same question, while never losing
  ltl2tgba -D -G 'G !lost' -o safe.hoa
  autfilt invest/automaton.hoa --product=safe.hoa -o both.hoa
  prism2cat export corpus:invest --hoa both.hoa --hoa-timing entry --to storm -o both`,
	Action: command.Action(exportQuestion),
}

var targets = []string{"script", "storm", "drn", "prism", "dot"}

var utilityForms = map[string]export.Form{
	"": export.Reachability, "reachability": export.Reachability, "reward": export.Reward,
}

func exportQuestion(r *command.Run) error {
	target, dir := r.Flags.String("to"), r.Flags.String("directory")
	switch {
	case !slices.Contains(targets, target):
		return fmt.Errorf("give --to with one of %s%s", source.List(targets), source.Suggest(target, targets))
	case dir == "" || dir == "-":
		return errors.New("give -o DIR, a directory for the files")
	case target != "script" && (chosenObjective(r) != nil || hasRequirement(r)):
		return fmt.Errorf("--to %s takes only bins, with no requirement: --threshold, or --cuts with --values; "+
			"--to script takes any question", target)
	case target == "script" && r.Flags.IsSet("margin"):
		return errors.New("--to script needs no --margin; leave that out")
	case r.Flags.IsSet("hoa") && target != "storm":
		return errors.New("--hoa needs --to storm, since no other target reads an automaton")
	case r.Flags.IsSet("hoa-timing") && !r.Flags.IsSet("hoa"):
		return errors.New("--hoa-timing needs --hoa, the automaton that it is about")
	case r.Flags.IsSet("hoa-timing") && timing(r) != export.Step && timing(r) != export.Entry:
		return fmt.Errorf("--hoa-timing is step or entry, not %.40q", timing(r))
	case r.Flags.IsSet("utility-as") && target != "drn" && target != "prism":
		return errors.New("--utility-as needs --to drn or --to prism")
	}
	in, err := load(r, r.HasBins() || target == "script") // a picture or a given automaton can do without rewards
	if err != nil {
		return err
	}
	q, err := in.readExport(r, target)
	if err != nil {
		return err
	}
	b, err := in.bundle(r, q, target)
	if errors.Is(err, export.ErrTooLarge) {
		return command.Limit.With(err)
	} else if err != nil {
		return err
	}
	if target != "script" { // that needs no model to be built
		if a, err := q.Arena(); err == nil {
			r.Warn(a.Space.Warnings()...)
		}
	}
	r.Warn(b.Warnings...)
	checker, check := checkCommand(target, dir)
	if checker == "Storm" {
		b.Files = append(b.Files, crosscheck.Script)
	}
	paths, err := writeFiles(r, dir, b.Files)
	if err != nil {
		return err
	}
	if q.Spec.Margin.Sign() > 0 {
		r.Warn("this is " + approximation(q))
	}
	method := checker + " " + b.Method
	if !r.Flags.Bool("json") {
		r.Note(fmt.Sprintf("Wrote %s.\nWith this command, %s:", source.Printable(strings.Join(paths, ", ")), method))
	}
	return report.Export(target, method, paths, check, q.Spec).Print(r)
}

func timing(r *command.Run) export.Timing { return export.Timing(r.Flags.String("hoa-timing")) }

// readExport reads the question. It has no bins if --hoa asks it, or for a picture of the model alone.
func (in *input) readExport(r *command.Run, target string) (q *export.Question, err error) {
	given := r.Flags.IsSet("hoa")
	if target == "script" {
		q, _, err = in.readAnyQuestion(r)
		return q, err
	}
	if !given && (target != "dot" || r.HasBins()) {
		return in.readStepQuestion(r, target == "dot")
	}
	if r.HasBins() {
		r.Warn("the automaton of --hoa says what is asked, so the bins play no part")
	}
	if r.Flags.IsSet("if-missed") {
		return nil, errors.New("--if-missed gives a payoff, so it needs bins, and does not go with --hoa")
	}
	if given && in.drawsStart() {
		return nil, errors.New("--hoa does not go with --initial-distribution, since Storm would need an added " +
			"first step to draw the start, which the automaton would read; export each start with --initial")
	}
	in.playOn(given) // an automaton may watch labels past the goal
	if in.Horizon, err = readHorizon(r); err != nil {
		return nil, err
	}
	if q, err = in.exportedModel(r); err != nil {
		return nil, err
	}
	return q, q.Root()
}

func (in *input) bundle(r *command.Run, q *export.Question, target string) (*export.Bundle, error) {
	switch form, ok := utilityForms[r.Flags.String("utility-as")]; {
	case !ok:
		return nil, fmt.Errorf("--utility-as is reachability or reward, not %.40q", r.Flags.String("utility-as"))
	case r.Flags.IsSet("hoa"):
		f, err := r.OpenFlag("hoa")
		if err != nil {
			return nil, err
		}
		q.Title = append(q.Title, "The probability that "+filepath.Base(f.Name)+" accepts.")
		return q.Given(f, timing(r))
	case target == "script":
		return in.pose(r).Bundle(q.Whole), nil
	case target == "storm":
		return q.Storm()
	case target == "drn":
		return q.DRN(form)
	case target == "prism":
		return q.PRISM(form)
	case r.HasBins():
		return q.DrawProduct(r.NoLegend())
	}
	return q.DrawModel(r.NoLegend())
}
