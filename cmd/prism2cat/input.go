package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/corpus"
	"categorizer/internal/explore"
	"categorizer/internal/property"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/policy"
)

const modelGroup command.Group = "Model"

var modelFlags = []cli.Flag{
	modelGroup.Values("const", "values for open constants, as in `K=2,p=0.3`; may be repeated"),
	modelGroup.Value("reward", "the `NAME` or number of the reward structure (default: 1)"),
	modelGroup.Values("reward-item",
		"an `ITEM` such as '[send] true : -1;', in place of the file's rewards; may be repeated"),
	modelGroup.Value("until", "count rewards only until `CONDITION` first holds"),
	modelGroup.Value("goal-reward", "earn `N`, once, on reaching that goal (default: 0)"),
	modelGroup.Value("initial",
		"start in `X`: a state of a table or a list, or a condition that picks among several initial states"),
	command.InputFile(modelGroup.Value(startFlag,
		"draw the start from a `FILE` with the columns state and probability; "+
			"uniform is over a table's states, or another model's initial ones")),
	modelGroup.Value("input-format",
		"the model's `FORMAT`: "+formatNames()+" (default: by its extension, or else prism)"),
}

// An input is a model as the flags complete it, and as much of the question on it as has been read.
type input struct {
	report.Setting
	model   mdp.Model // with --until applied
	plain   fileModel // without
	asRead  mdp.Model // and before any flag has changed its start or its rewards
	goal    mdp.Goal
	file    *source.Raw
	format  format
	rewards []string // the names of the file's reward structures

	sideFiles map[string]string // the text of each other file that a flag names

	shared *sharedModel // if other questions on the same model come before or after

	properties properties
	payoff     *property.Reward // if a property gives it
}

// openModel returns the model's file, and the values that --const gives, for a command with no other argument.
func openModel(r *command.Run) (*source.Raw, points, error) {
	if args := r.Flags.Args(); args.Len() > 1 {
		return nil, points{}, fmt.Errorf("there is room for one model, but both %.60q and %.60q are given; "+
			"a value with spaces needs quotes", args.Get(0), args.Get(1))
	}
	f, err := openFirstArgument(r)
	if err != nil {
		return nil, points{}, err
	}
	constants, err := readConstants(r)
	return f, constants, err
}

// openFirstArgument returns the model's file, whatever arguments follow it.
func openFirstArgument(r *command.Run) (*source.Raw, error) {
	if !r.Flags.Args().Present() {
		return nil, errors.New("name a model, as in: prism2cat solve corpus:invest -d 2 --threshold '>=3'\n" +
			"--help lists the commands")
	}
	path := r.Flags.Args().First()
	if name, builtIn := strings.CutPrefix(path, "corpus:"); builtIn {
		example, err := corpus.Get(name)
		return &source.Raw{Name: path, Data: []byte(example.Source)}, err
	}
	f, err := formatOf(r, path)
	if err != nil {
		return nil, err
	}
	return r.Load("the model", path, f.maxSize)
}

// load reads the model for a command that takes one value for each constant.
func load(r *command.Run, needsRewards bool) (*input, error) {
	f, constants, err := openModel(r)
	if err != nil {
		return nil, err
	}
	in, err := constants.only(r, f)
	if err == nil && needsRewards {
		err = in.needRewards(r)
	}
	return in, err
}

// only reads the model for the one point that there must be.
func (p *points) only(r *command.Run, f *source.Raw) (*input, error) {
	if p.count > 1 {
		return nil, errors.New("--const: a range of values works with info, check, solve and evaluate; give one value here")
	}
	return newInput(r, f, p.at(0))
}

func (in *input) earns(r *command.Run) bool {
	return in.Source.Reward != "" || r.Flags.IsSet("goal-reward")
}

func (in *input) needRewards(r *command.Run) error {
	if in.earns(r) {
		return nil
	}
	return fmt.Errorf("%s %s --until CONDITION --goal-reward N", in.file.Name, in.format.noRewards)
}

func newInput(r *command.Run, f *source.Raw, constants map[string]string) (*input, error) {
	in := &input{file: f, sideFiles: map[string]string{}}
	in.Source = policy.Source{Model: filepath.Base(f.Name), Constants: constants}
	if err := in.readProperties(r); err != nil {
		return nil, err
	}
	if err := r.Interruptibly(func() error { return in.readModel(r) }); err != nil {
		return nil, err
	}
	checks := r.Flags.Command.Name == "check" || r.Flags.Command.Name == "crosscheck" && asksProperties(r)
	if !checks && (r.Flags.IsSet("props") || r.Flags.IsSet("name")) {
		return in, in.takePayoff(r)
	}
	return in, in.applyUntil(r)
}

func (in *input) applyUntil(r *command.Run) (err error) {
	if !r.Flags.IsSet("until") {
		if r.Flags.IsSet("goal-reward") {
			return errors.New("--goal-reward needs --until, which says what the goal is")
		}
		return nil
	}
	in.Source.Until = r.Flags.String("until")
	if in.goal.Reached, err = in.plain.Condition("--until", in.Source.Until); err != nil {
		return err
	}
	in.goal.Reward, err = r.Number("goal-reward")
	in.playOn(hasRequirement(r))
	return err
}

// playOn says whether a play goes on past the goal of --until, as a requirement needs.
func (in *input) playOn(on bool) {
	in.goal.PlayOn = on
	if in.goal.Reached != nil {
		in.model = mdp.Until(in.plain, in.goal)
	}
}

// build builds the whole model, from all its initial states.
func (in *input) build(r *command.Run) (*explore.Space, error) {
	space, err := explore.BuildAll(r.Meter(), in.model)
	if err == nil {
		r.Warn(space.Warnings()...)
	}
	return space, err
}

// findLetters gives spec the rewards that occur in the model.
func (in *input) findLetters(r *command.Run, spec *automaton.Spec) error {
	space, err := in.build(r)
	if err == nil {
		spec.Letters, err = automaton.Letters(space.Letters())
	}
	return err
}

// bins reads the bins. Only --bin-width makes it build the model.
func (in *input) bins(r *command.Run) (automaton.Bins, error) {
	if r.Flags.IsSet("bin-width") && (in.Horizon != nil || in.isTotal()) {
		return in.evenBins(r)
	}
	spec := automaton.Spec{Discount: in.Discount}
	err := r.Bins(&spec, in.findLetters)
	return spec.Bins, err
}
