package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/internal/induced"
	"categorizer/internal/source"
	"categorizer/policy"
	"categorizer/rat"
)

func policyFlags() []cli.Flag {
	return []cli.Flag{
		command.InputFile(&cli.StringFlag{Name: "policy", Category: "Policy",
			Usage: "the policy, in a .json `FILE` from solve --export-policy; it gives the default discount"}),
		&cli.BoolFlag{Name: "transfer", Category: "Policy", Usage: "use the policy though the model's text or constants have changed, as far as its states and actions still fit"},
	}
}

// readPolicy reads the file of --policy, and makes its discount the default.
func readPolicy(r *command.Run) (*policy.Policy, error) {
	path, text := r.Flags.String("policy"), io.Reader(os.Stdin)
	switch {
	case path == "":
		return nil, errors.New("give --policy FILE, a .json file that solve --export-policy wrote")
	case path == "-" && r.Flags.Args().First() == "-":
		return nil, errors.New("the model and the policy cannot both come from standard input")
	case path != "-":
		f, err := os.Open(path)
		if err != nil {
			return nil, command.FlagError("policy", err)
		}
		defer f.Close()
		text = f
	}
	p, err := policy.Read(path, text)
	if err == nil && !r.Flags.IsSet("discount") {
		err = r.Flags.Set("discount", p.Discount.String())
	}
	return p, err
}

// adopt checks that the policy was made for the model, and has plays end at a goal as the policy expects.
func (in *input) adopt(r *command.Run, p *policy.Policy) error {
	from, watches := p.Source, induced.Watches(p)
	stops, asked := slices.ContainsFunc(p.Actions, induced.IsStop), in.goal.PlayOn
	in.playOn(from.SubjectTo != "" || !stops && (asked && !watches || from.Model == "" && induced.EndsInStopped(p.Variables)))
	if _, err := induced.Bind(in.model, p); err != nil {
		return err
	}
	if asked && !in.goal.PlayOn && in.goal.Reached != nil {
		r.Warn("the policy does not say how to go on past the goal of --until, so for the requirement a play stays there")
	}
	if from.Digest == "" || r.Flags.Bool("transfer") {
		return nil
	}
	made := (&input{source: policy.Source{Model: from.Model, Constants: from.Constants}}).describe()
	switch {
	case from.Digest != in.source.Digest:
		return fmt.Errorf("the policy was made for another model, or another version of this one: %s; to use it all the same, give --transfer", made)
	case !maps.EqualFunc(from.Constants, in.source.Constants, sameConstant):
		return fmt.Errorf("the policy was made for other constants: %s; to use it all the same, give --transfer", made)
	case watches && from.Reward != in.source.Reward:
		return fmt.Errorf("the policy acts on the rewards that it has seen, and was made for the reward %.60q, not %.60q", source.Printable(from.Reward), in.source.Reward)
	}
	return nil
}

func sameConstant(a, b string) bool {
	x, errA := rat.Parse(a)
	y, errB := rat.Parse(b)
	return a == b || errA == nil && errB == nil && x.Equal(y)
}

const freeNote = "once its own objective is settled, the policy leaves the action open, and the first in the model is taken"
