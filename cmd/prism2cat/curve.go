package main

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/plot"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
)

func curveCommand() *cli.Command {
	return &cli.Command{
		Name:      "curve",
		Usage:     "find the best probability of reaching each of many targets",
		UsageText: "prism2cat curve MODEL -d X [-o FILE] [flags]",
		Flags: slices.Concat(modelFlags(), []cli.Flag{
			command.DiscountFlag(),
			&cli.StringFlag{Name: "cuts", Category: "Targets (default: about a hundred)", Usage: "a `LIST` such as 1,2,5/2, or from:step:to"},
			&cli.StringFlag{Name: "bin-width", Category: "Targets (default: about a hundred)", Usage: "the multiples of `W`, over all possible payoffs"},
			&cli.BoolFlag{Name: "costs", Category: "Objective", Usage: "a low payoff is good, so the curve is for a payoff of the target or less"},
			&cli.StringFlag{Name: "epsilon", Category: "Objective", Usage: "proven bounds at most `E` apart will do (default: exact for an integer d, or else 0.01)"},
		}, requirementFlags(), policyFlags(), []cli.Flag{
			&cli.BoolFlag{Name: "csv", Category: "Output", Usage: "print every target as a row of CSV (implied by -o FILE.csv)"},
		}, command.OutputFlags(), command.LimitFlags(), []cli.Flag{command.ToolFlag()}),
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
}

// curves are the optimum, and then fixed policies at the same targets.
type curves struct {
	in       *input
	question question
	targets  []rat.Rat
	chosen   bool // the user gave the targets
	series   []curveSeries
	status   solver.Status
	reason   error

	requirement *solver.Compliance // if no policy meets it
}

type curveSeries struct {
	key, name string // for programs, and for people
	chances   []solver.Bounds
}

func curve(r *command.Run) error {
	form, err := curveForm(r)
	if err != nil {
		return err
	}
	c := curves{status: solver.OK, chosen: r.HasBins()}
	if c.in, err = load(r); err != nil {
		return err
	}
	var given *policy.Policy
	if r.Flags.IsSet("policy") {
		if given, err = readPolicy(r); err == nil {
			err = c.in.adopt(r, given)
		}
		if err != nil {
			return err
		}
	}
	if c.question, err = readSetting(r, c.in); err != nil {
		return err
	}
	if c.chosen {
		bins, err := c.in.bins(r, c.question.Discount)
		if err != nil {
			return err
		}
		c.targets = bins.Endpoints()
	}
	if err := c.optimum(r); err != nil {
		return err
	}
	if c.status == solver.Infeasible {
		return c.refuse(r)
	}
	if form == "txt" && !c.chosen {
		c.shorten()
	}
	if err := c.compare(r, given, form != "json" && !c.in.model.Header().Chain); err != nil {
		return err
	}
	if err := c.write(r, form); err != nil || c.reason == nil {
		return err
	}
	return command.Limit.With(c.reason)
}

// curveForm returns json, csv, txt, or a plot.Format.
func curveForm(r *command.Run) (string, error) {
	flag, err := r.OneOf("json", "csv")
	path := r.Flags.String("output")
	switch format, isPicture := plot.FormatOf(path); {
	case isPicture && flag != "csv":
		return string(format), err
	case flag != "" && r.Flags.Bool(flag):
		return flag, err
	case filepath.Ext(path) == "":
		return "txt", nil
	case format == "json" || format == "csv" || format == "txt":
		return string(format), nil
	}
	return "", fmt.Errorf("-o: %.60q does not end in .svg, .png, .pdf, .csv, .json or .txt", path)
}

func (c *curves) optimum(r *command.Run) error {
	best, err := solver.Chances(r.Context, c.in.model, nil, c.question.Question, c.targets, r.Limits)
	if err != nil {
		return err
	}
	if warn(r, best.Warnings); best.Status == solver.Infeasible {
		c.status, c.requirement = best.Status, best.Requirement
		return nil
	}
	name := "optimum"
	if c.targets = best.Targets; c.in.model.Header().Chain {
		name = "probability"
	}
	c.add(r, curveSeries{"", name, best.Chances}, best)
	return nil
}

// compare adds the curves of fixed policies. If a limit prevents one, the others still stand.
func (c *curves) compare(r *command.Run, given *policy.Policy, withMean bool) error {
	follow := func(key, name string, p *policy.Policy, err error) error {
		var found *solver.Curve
		if err == nil {
			found, err = solver.Chances(r.Context, c.in.model, p, c.question.Question, c.targets, r.Limits)
		}
		if err == nil {
			c.add(r, curveSeries{key, name, found.Chances}, found)
		} else if command.ExitOf(err) == command.Limit {
			if c.status != solver.Limit {
				c.status, c.reason = solver.Limit, fmt.Errorf("the curve %q is left out: %w", name, err)
			}
			return nil
		}
		return err
	}
	if withMean {
		p, err := c.bestInExpectation(r)
		if err := follow("expectation", "best in expectation", p, err); err != nil {
			return err
		}
	}
	if given == nil {
		return nil
	}
	return follow("policy", "policy "+source.Printable(r.Flags.String("policy")), given, nil)
}

func (c *curves) bestInExpectation(r *command.Run) (*policy.Policy, error) {
	q := c.question.Question
	q.Objective, q.Epsilon = solver.Expectation(), rat.Rat{}
	result, err := solver.Solve(r.Context, c.in.model, q, r.Limits)
	if err != nil {
		return nil, err
	}
	return result.Policy(r.Context)
}

// add appends a series. An atom on a target that the user did not choose is only worth a warning.
func (c *curves) add(r *command.Run, s curveSeries, found *solver.Curve) {
	c.series = append(c.series, s)
	if found.Status == solver.OK || c.status == solver.Limit {
		return
	}
	epsilon := c.question.Epsilon
	if epsilon.Sign() == 0 {
		epsilon = rat.New(1, 100)
	}
	var wide []string
	for i, b := range s.chances {
		if b.Upper.Sub(b.Lower).Cmp(epsilon) > 0 {
			wide = append(wide, number.Plain(c.targets[i]))
		}
	}
	if wide == nil {
		return
	}
	reason := fmt.Errorf("the bounds of the curve %q hold, but are wider than asked at %s: %w", s.name, source.List(wide), found.Reason)
	if found.Status == solver.Atom && !c.chosen {
		r.Warn(reason.Error())
	} else if found.Status == solver.Limit || c.reason == nil {
		c.status, c.reason = found.Status, reason
	}
}

// shorten keeps evenly spaced targets that fit on a screen.
func (c *curves) shorten() {
	const rows = 20
	if len(c.targets) <= rows {
		return
	}
	step := c.targets[1].Sub(c.targets[0])
	stride := int64(0)
	for _, n := range []int64{2, 4, 5, 8, 10, 16, 20} { // the roundest that is enough
		wide := step.Mul(rat.Int(n))
		if int(n)*rows >= len(c.targets) && (stride == 0 || number.Denominator(wide).Cmp(number.Denominator(step.Mul(rat.Int(stride)))) < 0 && n <= 2*stride) {
			stride = n
		}
	}
	best, kept := &c.series[0], 0
	for i, target := range c.targets {
		if i == 0 || i == len(c.targets)-1 || target.Quo(step.Mul(rat.Int(max(stride, 1)))).IsInt() {
			c.targets[kept], best.chances[kept], kept = target, best.chances[i], kept+1
		}
	}
	c.targets, best.chances = c.targets[:kept], best.chances[:kept]
}
