package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/corpus"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/prism"
	"categorizer/policy"
)

func modelFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "const", Category: "Model", Usage: "values for open constants, as in `K=2,p=0.3`; may be repeated"},
		&cli.StringFlag{Name: "reward", Category: "Model", Usage: "the `NAME` or number of the reward structure (default: 1)"},
		&cli.StringSliceFlag{Name: "reward-item", Category: "Model", Usage: "an `ITEM` such as '[send] true : -1;', in place of the file's rewards; may be repeated"},
		&cli.StringFlag{Name: "until", Category: "Model", Usage: "count rewards only until `CONDITION` first holds"},
		&cli.StringFlag{Name: "goal-reward", Category: "Model", Usage: "earn `N`, once, on reaching that goal (default: 0)"},
		&cli.StringFlag{Name: "initial", Category: "Model", Usage: "start in `X`: a table's state, or a condition that picks one of several initial states"},
		&cli.StringFlag{Name: "input-format", Category: "Model", Usage: "the model's `FORMAT`, prism or table (default: table for .csv and .tsv)"},
	}
}

// An input is a model, as the flags complete it.
type input struct {
	model   mdp.Model // with --until applied
	plain   mdp.Model // without
	goal    mdp.Goal
	file    *source.File
	isTable bool
	source  policy.Source
	rewards []string // the names of the file's reward structures
	earns   bool     // there are rewards, in the file or in flags
	costs   bool     // the file says that its rewards are costs
}

func modelFile(r *command.Run) (*source.File, error) {
	switch args := r.Flags.Args(); {
	case args.Len() == 0:
		return nil, errors.New("name a model, as in: prism2cat solve corpus:invest -d 2 --threshold '>=3'\n--help lists the commands")
	case args.Len() > 1:
		return nil, fmt.Errorf("there is room for one model, but both %.60q and %.60q are given; a value with spaces needs quotes", args.Get(0), args.Get(1))
	}
	path := r.Flags.Args().First()
	if name, ok := strings.CutPrefix(path, "corpus:"); ok {
		example, err := corpus.Get(name)
		return &source.File{Name: path, Text: example.Source}, err
	}
	return r.Open("the model", path)
}

// load reads the model for a command that needs rewards, and takes one value for each constant.
func load(r *command.Run) (*input, error) {
	f, err := modelFile(r)
	if err != nil {
		return nil, err
	}
	points, err := readConstants(r)
	if err != nil {
		return nil, err
	}
	if points.count > 1 {
		return nil, errors.New("--const: a range of values works with info, solve and evaluate; give one value here")
	}
	in, err := newInput(r, f, points.at(0))
	if err != nil {
		return nil, err
	}
	return in, in.needRewards()
}

func (in *input) needRewards() error {
	if in.earns {
		return nil
	} else if in.isTable {
		return fmt.Errorf(`%s has no column "reward" or "cost"; add one, or give --until CONDITION --goal-reward N`, in.file.Name)
	}
	return fmt.Errorf("%s has no rewards; give some with --reward-item 'true : 1;', or with --until CONDITION --goal-reward N", in.file.Name)
}

func newInput(r *command.Run, f *source.File, constants map[string]string) (*input, error) {
	in := &input{file: f, source: policy.Source{Model: filepath.Base(f.Name), Constants: constants}}
	if err := r.Interruptibly(func() error { return in.readModel(r) }); err != nil {
		return nil, err
	}
	return in, in.applyUntil(r)
}

func (in *input) readPRISM(r *command.Run) error {
	opt := prism.Options{
		Constants: in.source.Constants, Reward: r.Flags.String("reward"),
		RewardItems: r.Flags.StringSlice("reward-item"), Initial: r.Flags.String("initial"),
	}
	m, err := prism.Read(in.file.Name, strings.NewReader(in.file.Text), opt)
	if err != nil {
		return err
	}
	in.plain, in.rewards, in.source.Digest, in.source.Reward = m, m.Rewards(), m.Digest(), m.Reward()
	if len(opt.RewardItems) > 0 {
		in.source.Reward = strings.Join(opt.RewardItems, " ")
	}
	in.earns = in.source.Reward != ""
	return nil
}

func (in *input) applyUntil(r *command.Run) (err error) {
	if in.model = in.plain; !r.Flags.IsSet("until") {
		if r.Flags.IsSet("goal-reward") {
			return errors.New("--goal-reward needs --until, which says what the goal is")
		}
		return nil
	}
	in.source.Until = r.Flags.String("until")
	if in.goal.Reached, err = in.plain.Condition("--until", in.source.Until); err != nil {
		return err
	}
	if in.goal.Reward, err = r.Number("goal-reward"); err != nil {
		return err
	}
	in.earns = in.earns || r.Flags.IsSet("goal-reward")
	in.playOn(r.Flags.IsSet("subject-to") || r.Flags.IsSet("subject-to-hoa"))
	return nil
}

// playOn says whether a play goes on past the goal of --until, as a requirement needs.
func (in *input) playOn(on bool) {
	if in.goal.PlayOn = on; in.goal.Reached != nil {
		in.model = mdp.Until(in.plain, in.goal)
	}
}

// describe names the model, its constants and its rewards, for a report.
func (in *input) describe() string {
	text := in.source.Model
	if len(in.source.Constants) > 0 {
		text += " with " + showConstants(in.source.Constants)
	}
	if in.source.Reward != "" {
		text += fmt.Sprintf(", reward %.60q", in.source.Reward)
	}
	if in.source.Until != "" {
		text += ", until " + in.source.Until
	}
	return source.Printable(text)
}

func warn(r *command.Run, warnings []string) {
	for _, w := range warnings {
		r.Warn(w)
	}
}
