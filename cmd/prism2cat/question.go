package main

import (
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/parse/hoa"
	"categorizer/parse/ltl"
	"categorizer/solver"
)

const (
	objectiveGroup   command.Group = "Objective"
	requirementGroup command.Group = "Requirement"
)

// stepFlags give an objective with bins.
var stepFlags = slices.Concat(payoffFlags, command.BinFlags, []cli.Flag{
	objectiveGroup.Value("values", "the expected utility, for a `LIST` of one value for each bin, such as 0,1,5"),
	objectiveGroup.Switch("min", "minimise the objective"),
	objectiveGroup.Switch("costs", "a low payoff is good; thresholds and utilities ignore this"),
	worstFlag,
})

var worstFlag = objectiveGroup.Switch("worst",
	"find the least favourable value of any policy, as when the scheduler is an adversary")

var requirementFlags = []cli.Flag{
	requirementGroup.Value("subject-to",
		"an LTL `FORMULA` that must hold with probability 1, such as '(G !\"broken\") & (G F wear=0)'"),
	command.InputFile(requirementGroup.Value("subject-to-hoa",
		"the same, as a deterministic automaton in a HOA `FILE` whose propositions are labels or conditions")),
}

// questionFlags give any question.
func questionFlags() []cli.Flag {
	flags := slices.Clone(stepFlags)
	for _, o := range objectives {
		if strings.Contains(o.usage, "`") {
			flags = append(flags, objectiveGroup.Value(o.flag, o.usage))
		} else {
			flags = append(flags, objectiveGroup.Switch(o.flag, o.usage))
		}
	}
	for _, f := range refinements {
		flags = append(flags, objectiveGroup.Value(f.flag, f.usage))
	}
	return slices.Concat(flags, []cli.Flag{
		objectiveGroup.Value("epsilon", "proven bounds at most `E` apart will do (default where no exact answer "+
			"can be had: 0.01 for a probability, or else a thousandth of the answer's range, and closer if that is cheap)"),
		objectiveGroup.Value("engine", "use only the method `NAME`, one of "+strings.Join(solver.Engines(), ", ")+
			" (default: those that suit the question)"),
	}, requirementFlags)
}

func (in *input) readQuestion(r *command.Run) (err error) {
	if err = in.needRewards(r); err != nil {
		return err
	}
	if err = in.readSetting(r); err == nil {
		in.Objective, err = in.readObjective(r)
	}
	return err
}

// readSetting reads all of a question but its objective.
func (in *input) readSetting(r *command.Run) (err error) {
	in.Minimize, in.Engine = r.Flags.Bool("min"), r.Flags.String("engine")
	in.Costs = in.Costs || r.Flags.Bool("costs")
	in.Worst = r.Flags.Bool("worst")
	if err = in.readPayoff(r); err != nil {
		return err
	}
	if in.Epsilon, err = r.Positive("epsilon"); err != nil {
		return err
	}
	switch flag, err := r.OneOf("subject-to", "subject-to-hoa"); flag {
	case "subject-to":
		return in.readFormula(r, r.Flags.String(flag))
	case "subject-to-hoa":
		return in.readAutomaton(r)
	default:
		return err
	}
}

func hasRequirement(r *command.Run) bool {
	return r.Flags.IsSet("subject-to") || r.Flags.IsSet("subject-to-hoa")
}

func ltlOptions(r *command.Run) ltl.Options {
	opt := ltl.Options{Tools: r.Tools}
	if r.Flags.IsSet("timeout") {
		opt.Timeout = math.MaxInt64 // the context ends first
	}
	return opt
}

func (in *input) readFormula(r *command.Run, text string) error {
	requirement, warnings, err := ltl.Compile(r.Context, "--subject-to", text, in.plain, ltlOptions(r))
	r.Warn(warnings...)
	in.SubjectTo, in.Source.SubjectTo = requirement, strings.TrimSpace(text)
	return err
}

func (in *input) readAutomaton(r *command.Run) error {
	f, err := r.OpenFlag("subject-to-hoa")
	if err != nil {
		return err
	}
	in.sideFiles["subject-to-hoa"] = f.Text
	in.Source.SubjectTo = "the automaton in " + filepath.Base(f.Name)
	in.SubjectTo, err = hoa.Read(f.Name, strings.NewReader(f.Text), in.plain)
	return err
}
