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

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/crosscheck"
	"categorizer/cmd/internal/report"
	"categorizer/internal/source"
)

const checkGroup command.Group = "Checks"

var crosscheckCommand = &cli.Command{
	Name:  "crosscheck",
	Usage: "solve, and have Storm, PRISM and Spot check the answer",
	UsageText: "prism2cat crosscheck MODEL -d X OBJECTIVE [--with TOOLS] [flags]\n" +
		"prism2cat crosscheck MODEL [PROPERTIES] [--prop TEXT] [--name NAME] [flags]",
	Flags: slices.Concat(modelFlags, questionFlags(), propertyPayoffFlags, command.MarginFlags, []cli.Flag{
		propertyGroup.Values("prop", "in place of an objective, check the property `TEXT`; may be repeated"),
		checkGroup.Value("with", "the `TOOLS` that must check, such as storm,spot "+
			"(default: those of storm, prism and spot that are installed)"),
		checkGroup.Value("keep", "leave the tools' files in `DIR` (default: in a temporary one, if a check disagrees)"),
		&cli.DurationFlag{Name: "tool-timeout", Category: string(checkGroup), Value: 5 * time.Minute,
			Usage: "stop a tool after `TIME`; its check then fails (default: 5m)"},
	}, command.OutputFlags, command.LimitFlags, []cli.Flag{wholeFlag}, command.ToolFlags),
	Description: `
It takes any question of solve, or the properties of check. A script that shares
no code with the solver answers it again from the model's own file, with Storm:
in fractions where it can, and otherwise by a bracket. The policy's file is checked
too. For bins, PRISM solves our product, and Spot checks our automaton.

The report says what was confirmed, and what the tools took from us on trust.

The exit code is 1 if a check disagrees. It is 2 if no check ran, or if a tool
that --with names is missing or fails. The script needs stormpy and NumPy, and
--tool storm=PATH may name a Python, a virtual environment or the storm program.

Examples:
  prism2cat crosscheck corpus:invest -d 2 --threshold '>=3'
  prism2cat crosscheck corpus:invest -d 0.9 --cvar 0.25 --with storm
  prism2cat crosscheck corpus:radio --prop 'R{"ms"}max=? [ F "sent" ]'`,
	Action: command.Action(runCrosscheck),
}

func runCrosscheck(r *command.Run) error {
	tools, err := readTools(r)
	if err != nil {
		return err
	}
	if asksProperties(r) {
		return crosscheckProperties(r, tools)
	}
	in, err := load(r, true)
	if err != nil {
		return err
	}
	if err := cmp.Or(claimKept(r, tools), checkableUnder(r, tools)); err != nil {
		return err
	}
	began := time.Now()
	v, err := in.claim(r)
	if err != nil {
		return err
	}
	v.Time = time.Since(began)
	if err := verify(r, &v, tools, ""); err != nil {
		return err
	}
	return v.Report().Print(r)
}

// verify runs the checks of a claim. Their files go into a directory of that name, under that of --keep.
func verify(r *command.Run, v *report.Verification, tools []string, name string) (err error) {
	opt := crosscheck.Options{Paths: r.Tools, Timeout: r.Flags.Duration("tool-timeout"), Progress: r.Limits.Progress}
	v.Named, v.Kept = r.Flags.IsSet("with"), r.Flags.String("keep")
	if v.Kept == "" {
		opt.Dir, err = r.TempDir()
	} else {
		err = command.FlagError("keep", r.MakeDirectory(v.Kept))
		v.Kept = filepath.Join(v.Kept, name)
		opt.Dir = v.Kept
	}
	if err != nil {
		return err
	}
	if v.Checks, err = crosscheck.Run(r.Context, v.Claim, tools, opt); err != nil {
		return err
	}
	if v.Kept == "" && v.Count(crosscheck.Disagrees) > 0 {
		if v.Kept, err = keep(opt.Dir); err != nil {
			r.Warn("cannot keep the files: " + err.Error())
		}
	}
	return nil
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

// checkableUnder refuses a requirement that no tool can check.
func checkableUnder(r *command.Run, tools []string) error {
	switch {
	case !hasRequirement(r):
	case r.Flags.IsSet("margin"):
		return errors.New("a requirement is checked with no --margin; leave that out")
	case !slices.Contains(tools, "storm"):
		return errors.New("--with: only storm can check a requirement; add it")
	}
	return nil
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
