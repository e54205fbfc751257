package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/internal/rewards"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/solver"
)

const propertyGroup command.Group = "Properties"

var checkPropertiesCommand = &cli.Command{
	Name:      "check",
	Usage:     "answer the properties of PRISM, Storm or a JANI file, exactly",
	UsageText: "prism2cat check MODEL [PROPERTIES] [--prop TEXT] [--name NAME] [flags]",
	Flags: slices.Concat(without(modelFlags, "until", "goal-reward"), []cli.Flag{
		propertyGroup.Values("prop", "answer this `TEXT`, and not the file's properties; may be repeated"),
		propertyGroup.Value("name", "answer only the property with this `NAME`, or at this position"),
		propertyGroup.Value("epsilon", "proven bounds at most `E` apart will do (default: exact answers)"),
		exportPolicyFlag, policyPictureFlag, command.NoLegendFlag, csvFlag,
	}, command.OutputFlags, command.LimitFlags, command.ToolFlags),
	Description: `
PROPERTIES is a file for PRISM or Storm. A JANI model has its own inside.
The model is built once for all properties, and for a single one no further than
its goal. A property that is false is no error. One that is not supported is named,
the others are answered, and the exit code is 2.

Examples:
  # The best chance of a gain within three steps, and the policy for it
  prism2cat check corpus:invest --prop 'Pmax=? [ F<=3 "gained" ]' --export-policy policy.csv

  # The time within which 90% of runs are done, under the worst scheduler
  prism2cat check corpus:radio --prop 'quantile(t, Pmin>0.9 [ F{"ms"}<=t "sent" ])'

  # One answer for each value of a constant
  prism2cat check corpus:radio --prop 'const int k; Pmin=? [ F<=k "sent" ]' --const k=10:10:40`,
	Action: command.Action(runCheck),
}

func without(flags []cli.Flag, names ...string) []cli.Flag {
	return slices.DeleteFunc(slices.Clone(flags), func(f cli.Flag) bool { return slices.Contains(names, f.Names()[0]) })
}

func runCheck(r *command.Run) (err error) {
	e := experiment{Run: r, do: check}
	if e.file, e.points, err = openWithProperties(r); err != nil {
		return err
	}
	return e.run(report.CheckColumns)
}

// openWithProperties is openModel for a command whose second argument is a file of properties.
func openWithProperties(r *command.Run) (*source.Raw, points, error) {
	if args := r.Flags.Args(); args.Len() > 2 {
		return nil, points{}, fmt.Errorf("there is room for a model and one file of properties, but %.60q is given too; "+
			"the text of a property follows --prop, in quotes", args.Get(2))
	}
	f, err := openFirstArgument(r)
	if err != nil {
		return nil, points{}, err
	}
	constants, err := readConstants(r)
	return f, constants, err
}

func check(r *command.Run, in *input) (rep report.Report, err error) {
	c, err := in.answerProperties(r)
	if err != nil {
		return rep, err
	}
	rep = c.Report()
	if v := c.Verdicts[0]; v.Err == nil && r.Flags.IsSet("export-policy") {
		rep.Exit = in.writePropertyPolicy(r, v.Result) // the answer stands, even if a file cannot be written
	}
	return rep, nil
}

func (in *input) answerProperties(r *command.Run) (c report.Check, err error) {
	if in.Epsilon, err = r.Positive("epsilon"); err != nil {
		return c, err
	}
	chosen, err := in.chosenProperties(r)
	if err == nil && r.Flags.IsSet("export-policy") && len(chosen) > 1 {
		err = errors.New("--export-policy writes the policy for one property; choose it with --name")
	}
	if err := cmp.Or(err, in.checkPolicyFiles(r)); err != nil {
		return c, err
	}
	var compiled []solver.Property
	for _, p := range chosen {
		if p.err == nil {
			compiled = append(compiled, p.compiled)
		}
	}
	c.Source = in.Source
	c.Source.Constants = maps.Clone(in.Source.Constants)
	maps.Copy(c.Source.Constants, in.properties.constants)
	var checker *solver.Checker
	if compiled != nil {
		if checker, err = solver.NewChecker(r.Context, in.plain, compiled, r.Limits); err != nil {
			return c, err
		}
		r.Warn(checker.Warnings...)
		c.Size = &checker.Size
	}
	for _, p := range chosen {
		v := report.Verdict{Name: p.name, Property: p.text, Err: p.err}
		if p.err == nil {
			v.Result, v.Err = checker.Check(r.Context, p.compiled, in.Epsilon, r.Limits)
		}
		c.Verdicts = append(c.Verdicts, v)
	}
	return c, nil
}

// writePropertyPolicy first gives the model the reward and the goal that the policy was made for.
func (in *input) writePropertyPolicy(r *command.Run, result *solver.Result) error {
	p, err := result.Policy(r.Context)
	if err != nil {
		return command.FlagError("export-policy", err)
	}
	made := p.Source
	if made.Reward != "" {
		in.earn(slices.Index(rewards.Of(in.plain).Structures(), made.Reward))
	}
	if made.Until != "" {
		if in.goal.Reached, err = in.plain.Condition("the goal", made.Until); err != nil {
			return err
		}
		in.model = mdp.Until(in.plain, in.goal)
	}
	p.Source = in.Source
	p.Source.Until, p.Source.IfMissed = made.Until, made.IfMissed
	return command.Failures(in.writePolicyFiles(r, p, false), in.writePolicyFiles(r, p, true))
}
