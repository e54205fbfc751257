package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/internal/draw"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
)

const targetGroup command.Group = "Targets (default: about a hundred)"

var curveCommand = &cli.Command{
	Name:      "curve",
	Usage:     "find the best probability of reaching each of many targets",
	UsageText: "prism2cat curve MODEL -d X [-o FILE] [flags]",
	Flags: slices.Concat(modelFlags, payoffFlags, propertyPayoffFlags, []cli.Flag{
		targetGroup.Value("cuts", "a `LIST` such as 1,2,5/2, or from:step:to"),
		targetGroup.Value("bin-width", "the multiples of `W`, over all possible payoffs"),
		objectiveGroup.Switch("costs", "a low payoff is good, so the curve is for a payoff of the target or less"),
		objectiveGroup.Value("epsilon",
			"proven bounds at most `E` apart will do (default: exact for an integer d, or else 0.01)"),
		worstFlag,
	}, requirementFlags, policyFlags, []cli.Flag{
		command.Output.Switch("csv", "print every target as a row of CSV (implied by -o FILE.csv)"),
		command.NoLegendFlag,
	}, command.OutputFlags, command.LimitFlags, command.ToolFlags),
	Description: `
For each target t, the optimum is the greatest chance of earning at least t.
Each t may need its own policy, but all come from one computation. Beside it
stands the curve of the policy that is best in expectation, except in JSON.
--policy adds the curve of a policy from a file.

-o takes .svg, .png or .pdf for a picture, or .csv, .json or .txt.

Examples:
  # What does caring about risk buy?
  prism2cat curve corpus:invest -d 0.9 -o curve.svg

  # Exact values at chosen targets
  prism2cat curve corpus:invest -d 2 --cuts 1:1/2:4`,
	Action: command.Action(curve),
}

// curves are those found so far.
type curves struct {
	report.Curves
	model  mdp.Model
	reason error // why some curve is left out, or wider than asked
}

func curve(r *command.Run) error {
	form, err := curveForm(r)
	if err != nil {
		return err
	}
	in, err := load(r, true)
	if err != nil {
		return err
	}
	var given *policy.Policy
	if r.Flags.IsSet("policy") {
		if given, err = in.loadPolicy(r); err != nil {
			return err
		}
	}
	var bins automaton.Bins
	if err = in.readSetting(r); err == nil && r.HasBins() {
		bins, err = in.bins(r)
	}
	if err != nil {
		return err
	}
	best, err := solver.Chances(r.Context, in.model, nil, in.Question, bins.Endpoints(), r.Limits)
	if err != nil {
		return err
	}
	r.Warn(best.Warnings...)
	c := curves{Curves: report.Curves{Setting: in.Setting, Status: solver.OK, Targets: best.Targets}, model: in.model}
	if best.Status == solver.Infeasible {
		return c.refuse(r, best.Requirement)
	}
	first, byMean := "optimum", "best in expectation"
	if in.Chain {
		first = "probability"
	} else if in.Worst {
		first, byMean = "worst", "worst in expectation"
	}
	c.add(r, "", first, best)
	if form == "txt" && !r.HasBins() {
		c.Shorten()
	}
	if form != "json" && !in.Chain {
		err = c.follow(r, "expectation", byMean, nil)
	}
	if err == nil && given != nil {
		err = c.follow(r, "policy", "policy "+source.Printable(r.Flags.String("policy")), given)
	}
	if err != nil {
		return err
	}
	if err := c.write(r, form); err != nil || c.reason == nil {
		return err
	}
	return command.Limit.With(c.reason)
}

// curveForm returns json, csv, txt, or the format of a picture.
func curveForm(r *command.Run) (string, error) {
	flag, err := r.OneOf("json", "csv")
	path := r.Flags.String("output")
	switch extension := command.Extension(path); {
	case draw.Rendered(extension) && flag != "csv":
		return extension, err
	case flag != "" && r.Flags.Bool(flag):
		return flag, err
	case filepath.Ext(path) == "":
		return "txt", nil
	case extension == "json" || extension == "csv" || extension == "txt":
		return extension, nil
	}
	return "", fmt.Errorf("-o: %.60q does not end in .svg, .png, .pdf, .csv, .json or .txt", path)
}

// follow adds the curve of a policy, or for nil of the one that is best in expectation.
// If a limit prevents that, the other curves still stand.
func (c *curves) follow(r *command.Run, key, name string, p *policy.Policy) (err error) {
	if p == nil {
		p, err = c.bestInExpectation(r)
	}
	var found *solver.Curve
	if err == nil {
		found, err = solver.Chances(r.Context, c.model, p, c.Question, c.Targets, r.Limits)
	}
	switch {
	case err == nil:
		c.add(r, key, name, found)
	case command.ExitOf(err) != command.Limit:
		return err
	case c.Status != solver.Limit:
		c.Status, c.reason = solver.Limit, fmt.Errorf("the curve %q is left out: %w", name, err)
	}
	return nil
}

func (c *curves) bestInExpectation(r *command.Run) (*policy.Policy, error) {
	q := c.Question
	q.Objective, q.Epsilon = solver.Expectation(), rat.Rat{}
	if q.SubjectTo == nil { // only the policy is wanted, and on a large model floats find it far sooner
		q.Epsilon = rat.New(1, 1_000_000)
	}
	result, err := solver.Solve(r.Context, c.model, q, r.Limits)
	if err != nil {
		return nil, err
	}
	return result.Policy(r.Context)
}

// add appends a series. An atom on a target that the user did not choose is only worth a warning.
func (c *curves) add(r *command.Run, key, name string, found *solver.Curve) {
	c.Series = append(c.Series, report.Series{Key: key, Name: name, Chances: found.Chances})
	epsilon := c.Epsilon
	if epsilon.Sign() == 0 {
		epsilon = rat.New(1, 100)
	}
	var wide []string
	for i, b := range found.Chances {
		if b.Upper.Sub(b.Lower).Cmp(epsilon) > 0 {
			wide = append(wide, number.Plain(c.Targets[i]))
		}
	}
	if wide == nil || found.Status == solver.OK || c.Status == solver.Limit {
		return
	}
	reason := fmt.Errorf("the bounds of the curve %q hold, but are wider than asked at %s: %w",
		name, source.List(wide), found.Reason)
	if found.Status == solver.Atom && !r.HasBins() {
		r.Warn(reason.Error())
	} else if found.Status == solver.Limit || c.reason == nil {
		c.Status, c.reason = found.Status, reason
	}
}

// write writes the curves in their form. With --json, the JSON goes to standard output beside a picture.
func (c *curves) write(r *command.Run, form string) error {
	switch form {
	case "txt":
		return r.Print(c.Text())
	case "json":
		return r.Print(c.JSON())
	case "csv":
		return r.Print(c.CSV())
	}
	out := plotOutput(r, r.Flags.String("output"))
	err := r.Output(func(w io.Writer) error { return c.Picture().Write(w, out) })
	if err != nil || !r.Flags.Bool("json") {
		return err
	}
	return r.WriteFile("-", command.Text(c.JSON()))
}

// refuse reports that no policy meets the requirement, and writes no file.
func (c *curves) refuse(r *command.Run, unmet *solver.Compliance) error {
	c.Status, c.Unmet = solver.Infeasible, unmet
	text := c.Text()
	if r.Flags.Bool("json") {
		text = c.JSON()
	}
	return cmp.Or(r.WriteFile("-", command.Text(text)), error(command.No))
}
