package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/policy"
	"categorizer/solver"
)

func evaluateCommand() *cli.Command {
	return &cli.Command{
		Name:      "evaluate",
		Usage:     "find the value of a fixed policy, for any objective",
		UsageText: "prism2cat evaluate MODEL --policy FILE OBJECTIVE [flags]",
		Flags: slices.Concat(modelFlags(), policyFlags(), objectiveFlags(), requirementFlags(),
			[]cli.Flag{plotFlag(), csvFlag()}, command.OutputFlags(), command.LimitFlags(), []cli.Flag{command.ToolFlag()}),
		Description: `
Nothing is optimised: the answer comes from the model and the file alone.
Bins without --values give the payoff's distribution.

Examples:
  # How often does the policy that is best in expectation earn 3 or more?
  prism2cat solve corpus:invest -d 2 --expectation --export-policy mean.json
  prism2cat evaluate corpus:invest --policy mean.json --threshold '>=3'`,
		Action: command.Action(func(r *command.Run) error {
			p, err := readPolicy(r)
			if err != nil {
				return err
			}
			return experiment(r, answerColumns(r), func(r *command.Run, in *input) (report, error) {
				return evaluate(r, in, p)
			})
		}),
	}
}

func evaluate(r *command.Run, in *input, p *policy.Policy) (report, error) {
	if err := in.adopt(r, p); err != nil {
		return report{}, err
	}
	q, err := readQuestion(r, in)
	if err != nil {
		return report{}, err
	}
	if err := checkPlot(r); err != nil {
		return report{}, err
	}
	result, err := solver.Evaluate(r.Context, in.model, p, q.Question, r.Limits)
	if err != nil {
		return report{}, err
	}
	warn(r, result.Warnings)
	isFree := func(m policy.Memory) bool { return m.Free }
	if _, own, _ := strings.Cut(p.Objective, " "); slices.ContainsFunc(p.Memory, isFree) && own != q.Objective.String() {
		r.Warn(freeNote)
	}
	a := answer{in: in, question: q, Result: result, policy: r.Flags.String("policy")}
	rep := a.report()
	rep.exit = command.Failures{}.With(rep.exit).With(a.plot(r, p)).Err()
	return rep, nil
}
