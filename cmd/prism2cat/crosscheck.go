package main

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"categorizer/internal/command"
	"categorizer/internal/crosscheck"
	"categorizer/internal/export"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/parse/prism"
	"categorizer/rat"
	"categorizer/solver"
)

func crosscheckCommand() *cli.Command {
	return &cli.Command{
		Name:      "crosscheck",
		Usage:     "solve, and have Storm, PRISM and Spot confirm the answer",
		UsageText: "prism2cat crosscheck MODEL -d X OBJECTIVE [--with TOOLS] [flags]",
		Flags: slices.Concat(modelFlags(), stepFlags(), requirementFlags(), command.MarginFlags(), []cli.Flag{
			&cli.StringFlag{Name: "with", Category: "Checks", Usage: "the `TOOLS` that must check, such as storm,spot (default: those of storm, prism and spot that are installed)"},
			&cli.StringFlag{Name: "keep", Category: "Checks", Usage: "leave the tools' files in `DIR` (default: in a temporary one, if a check disagrees)"},
			&cli.DurationFlag{Name: "tool-timeout", Category: "Limits", Value: 5 * time.Minute, Usage: "stop a tool after `TIME`; its check then fails"},
		}, command.OutputFlags(), command.LimitFlags(), []cli.Flag{wholeFlag(), command.ToolFlag()}),
		Description: `
The objective is --threshold, or bins with --values; a dtmc with bins alone gives
its distribution. Values are compared as exact fractions, which --json gives in full.
With --subject-to, the tools get the Markov chain of our policy, and Storm also
checks the requirement.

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
		defer func() { warn(r, a.Space.Warnings()) }()
		return q.Solve()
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

// A verification is our answer, and what the tools said of it.
type verification struct {
	in     *input
	asked  question
	claim  *crosscheck.Claim
	time   time.Duration // of our own answer
	checks []crosscheck.Check
	named  bool   // the user chose the tools
	kept   string // where the files stay
}

type crosscheckJSON struct {
	Version int    `json:"version"`
	Agree   *bool  `json:"agree"`
	Value   string `json:"value"`
	*marginJSON
	Checks []checkJSON `json:"checks"`
	Files  string      `json:"files,omitempty"`
	Query  queryJSON   `json:"query"`
}

func (crosscheckJSON) isResult() {}

// It has no time, so that the same input gives the same bytes.
type checkJSON struct {
	Tool    string             `json:"tool"`
	Version string             `json:"version"`
	Method  string             `json:"method"`
	Value   *string            `json:"value"`
	Agree   *bool              `json:"agree"`
	Status  crosscheck.Verdict `json:"status"`
	Note    string             `json:"note,omitempty"`
}

var agreement = map[crosscheck.Verdict]*bool{crosscheck.Agrees: new(true), crosscheck.Disagrees: new(false)}

func (v *verification) count(verdict crosscheck.Verdict) (n int) {
	for _, c := range v.checks {
		if c.Verdict == verdict {
			n++
		}
	}
	return n
}

// unconfirmed returns why the checks, of which none disagrees, are not all that was asked for.
func (v *verification) unconfirmed() error {
	for _, c := range slices.Backward(v.checks) {
		agreed := slices.ContainsFunc(v.checks, func(k crosscheck.Check) bool { return k.Tool == c.Tool && k.Verdict == crosscheck.Agrees })
		if v.named && (c.Verdict == crosscheck.Failed || !agreed) {
			return fmt.Errorf("%s could not check: %s", c.Tool, c.Note)
		}
	}
	for _, c := range v.checks {
		if v.claim.Requirement != nil && c.Tool == "storm" && c.Verdict != crosscheck.Agrees && (c.Verdict == crosscheck.Missing || c.Part == "requirement") {
			return fmt.Errorf("storm could not check the requirement: %s", c.Note)
		}
	}
	if v.count(crosscheck.Agrees) == 0 {
		return fmt.Errorf("no check ran: %s", v.checks[0].Note)
	}
	return nil
}

func (v *verification) report() report {
	j := crosscheckJSON{Version: jsonVersion, Value: number.Join(v.claim.Answer, " "), marginJSON: marginOf(v.claim.Question), Files: v.kept, Query: v.in.query(v.asked.Discount)}
	j.Query.Objective = v.asked.String()
	for _, c := range v.checks {
		check := checkJSON{Tool: c.Tool, Version: c.Version, Method: v.method(c), Agree: agreement[c.Verdict], Status: c.Verdict, Note: c.Note}
		if c.Value != "" {
			check.Value = &c.Value
		}
		j.Checks = append(j.Checks, check)
	}
	var rep report
	summary := fmt.Sprintf("Confirmed by %d of %s.", v.count(crosscheck.Agrees), count(len(v.checks), "check"))
	if v.count(crosscheck.Disagrees) > 0 {
		j.Agree, rep.exit, summary = new(false), command.No, "NOT CONFIRMED: a check disagrees."
	} else if err := v.unconfirmed(); err != nil {
		rep.exit, summary = err, "Not confirmed."
	} else {
		if j.Agree = new(true); v.claim.Infeasible() {
			rep.exit = command.No
		}
	}
	if v.kept != "" {
		summary += " The files are in " + source.Printable(filepath.Clean(v.kept)) + "."
	}
	rep.text, rep.json = v.table()+summary+"\n", jsonLine(j)
	return rep
}

func (v *verification) method(c crosscheck.Check) string {
	if v.claim.Spec.Margin.Sign() > 0 && c.Method != "" && !strings.Contains(c.Method, "original file") {
		return c.Method + " (approximate automaton)"
	}
	return c.Method
}

func (v *verification) table() string {
	var f facts
	var notes strings.Builder
	row := func(tool, version, value, verdict string, took time.Duration, method string) {
		seconds := "-"
		if took > 0 {
			seconds = fmt.Sprintf("%.2fs", took.Seconds())
		}
		if x, ok := new(big.Rat).SetString(value); ok && len(value) > 24 {
			value = "≈ " + number.Decimal(rat.FromBig(x))
		} else if len(value) > 60 { // a distribution
			value = value[:57] + "..."
		}
		f.add(tool, cmp.Or(version, "-"), cmp.Or(value, "-"), verdict, seconds, cmp.Or(method, "-"))
	}
	f.add("tool", "version", "value", "verdict", "time", "method")
	row("prism2cat", "", number.Join(v.claim.Answer, " "), "-", v.time, "solves the product exactly")
	for _, c := range v.checks {
		row(c.Tool, source.Printable(c.Version), c.Value, string(c.Verdict), c.Time, v.method(c))
		if c.Note != "" {
			fmt.Fprintf(&notes, "%s (%s): %s\n", c.Tool, c.Verdict, c.Note)
		}
	}
	if notes.Len() > 0 {
		notes.WriteString("\n")
	}
	return strings.Join(v.claim.Title, "\n") + "\n\n" + f.String() + "\n" + notes.String()
}
