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
	"categorizer/internal/source"
)

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:      "export",
		Usage:     "write a question as the input of Storm, PRISM or Graphviz",
		UsageText: "prism2cat export MODEL --to TARGET -o DIR -d X OBJECTIVE [flags]",
		Flags: slices.Concat(modelFlags(), stepFlags(), command.MarginFlags(), []cli.Flag{
			&cli.StringFlag{Name: "to", Category: "Output", Usage: "the `TARGET`: storm, drn, prism or dot"},
			&cli.StringFlag{Name: "directory", Aliases: []string{"o"}, Category: "Output", Usage: "write the files into `DIR`"},
			command.InputFile(&cli.StringFlag{Name: "hoa", Category: "Objective", Usage: "for storm, ask how likely the automaton in `FILE` is to accept; it needs no discount or bins"}),
			&cli.StringFlag{Name: "hoa-timing", Category: "Objective", Usage: "`WHEN` --hoa reads a reward: " +
				"step, with the state that earns it, or entry, with the next (default: a guess, with a warning)"},
			&cli.StringFlag{Name: "utility-as", Category: "Output", Usage: "for drn and prism, the `FORM` of the utilities: reachability (default) or reward"},
		}, command.ReportFlags(), command.LimitFlags(), []cli.Flag{wholeFlag()}),
		Description: `
The objective is --threshold, or bins with --values; a dtmc with bins alone
gives its distribution. The command that checks the files goes to standard output.

  storm  the model labelled with the bits of its rewards, the HOA automaton and
         the property, so that Storm builds the product; or our product, for a
         utility with three values or more, and past --max-whole
  drn    the product, in Storm's explicit format
  prism  the product, for PRISM's exact engine
  dot    a picture of the product, or with no bins of the model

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
}

var targets = []string{"storm", "drn", "prism", "dot"}

type exportJSON struct {
	Version int      `json:"version"`
	Target  string   `json:"target"`
	Method  string   `json:"method"`
	Files   []string `json:"files"`
	Command string   `json:"command"`
	*marginJSON
}

func (exportJSON) isResult() {}

func exportQuestion(r *command.Run) error {
	target, dir := r.Flags.String("to"), r.Flags.String("directory")
	switch {
	case !slices.Contains(targets, target):
		return fmt.Errorf("give --to with one of %s%s", source.List(targets), source.Suggest(target, targets))
	case dir == "" || dir == "-":
		return errors.New("give -o DIR, a directory for the files")
	case r.Flags.IsSet("hoa") && target != "storm":
		return errors.New("--hoa needs --to storm, since no other target reads an automaton")
	case r.Flags.IsSet("hoa-timing") && !r.Flags.IsSet("hoa"):
		return errors.New("--hoa-timing needs --hoa, the automaton that it is about")
	case r.Flags.IsSet("hoa-timing") && timing(r) != export.Step && timing(r) != export.Entry:
		return fmt.Errorf("--hoa-timing is step or entry, not %.40q", timing(r))
	case r.Flags.IsSet("utility-as") && target != "drn" && target != "prism":
		return errors.New("--utility-as needs --to drn or --to prism")
	}
	in, err := load(r)
	if in == nil || err != nil && r.HasBins() { // a picture or a given automaton can do without rewards
		return err
	}
	q, b, err := bundle(r, in, target)
	if err != nil {
		return err
	}
	if a, err := q.Arena(); err == nil {
		warn(r, a.Space.Warnings())
	}
	warn(r, b.Warnings)
	checker, check := checkCommand(target, dir)
	if checker == "Storm" {
		b.Files = append(b.Files, crosscheck.Script)
	}
	j := exportJSON{Version: jsonVersion, Target: target, Method: checker + " " + b.Method, Command: check, marginJSON: marginOf(q)}
	if j.Files, err = writeFiles(r, dir, b.Files); err != nil {
		return err
	}
	if j.marginJSON != nil {
		r.Warn("this is " + approximation(q))
	}
	if !r.Flags.Bool("json") {
		r.Note(fmt.Sprintf("Wrote %s.\nWith this command, %s:", source.Printable(strings.Join(j.Files, ", ")), j.Method))
	}
	return report{text: check + "\n", json: jsonLine(j)}.print(r)
}

func timing(r *command.Run) export.Timing { return export.Timing(r.Flags.String("hoa-timing")) }

func bundle(r *command.Run, in *input, target string) (q *export.Question, b *export.Bundle, err error) {
	if r.Flags.IsSet("hoa") || target == "dot" && !r.HasBins() {
		return bundleWithoutBins(r, in)
	}
	if q, _, err = readStepQuestion(r, in, target == "dot"); err != nil {
		return nil, nil, err
	}
	form, ok := map[string]export.Form{"": export.Reachability, "reachability": export.Reachability, "reward": export.Reward}[r.Flags.String("utility-as")]
	switch {
	case !ok:
		err = fmt.Errorf("--utility-as is reachability or reward, not %.40q", r.Flags.String("utility-as"))
	case target == "storm":
		b, err = q.Storm()
	case target == "drn":
		b, err = q.DRN(form)
	case target == "prism":
		b, err = q.PRISM(form)
	default:
		b, err = q.DrawProduct()
	}
	return q, b, err
}

func bundleWithoutBins(r *command.Run, in *input) (q *export.Question, b *export.Bundle, err error) {
	if r.HasBins() && r.Flags.IsSet("hoa") {
		r.Warn("the automaton of --hoa says what is asked, so the bins play no part")
	}
	in.playOn(r.Flags.IsSet("hoa")) // an automaton may watch labels past the goal
	if q, err = exportedModel(r, in); err != nil {
		return nil, nil, err
	}
	if !r.Flags.IsSet("hoa") {
		b, err = q.DrawModel()
	} else if f, openErr := r.OpenFlag("hoa"); openErr != nil {
		err = openErr
	} else {
		q.Title = append(q.Title, "The probability that "+filepath.Base(f.Name)+" accepts.")
		b, err = q.Given(f, timing(r))
	}
	if errors.Is(err, export.ErrTooLarge) {
		err = command.Limit.With(err)
	}
	return q, b, err
}
