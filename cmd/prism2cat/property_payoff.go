package main

import (
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/internal/property"
	"categorizer/internal/rewards"
	"categorizer/mdp"
)

// propertyPayoffFlags take the payoff from a property, in place of the flags that would spell it out.
var propertyPayoffFlags = []cli.Flag{
	command.InputFile(command.Payoff.Value("props",
		"take the reward, and the goal, horizon or discount, from an R property in this `FILE`")),
	command.Payoff.Value("name", "the `NAME` or position of that property, which may be in a JANI model too"),
}

// takePayoff sets the reward and the goal from the property of --props and --name. readPayoff takes the rest.
func (in *input) takePayoff(r *command.Run) error {
	for _, flag := range []string{"until", "goal-reward", "discount", "gamma", "horizon", "if-missed"} {
		if r.Flags.IsSet(flag) {
			return fmt.Errorf("--%s cannot go with --props or --name, since the property gives the payoff", flag)
		}
	}
	chosen, err := in.chosenProperties(r)
	switch {
	case err != nil:
		return err
	case len(chosen) > 1:
		return fmt.Errorf("there are %d properties; choose one with --name, such as %.60q", len(chosen), chosen[0].name)
	case chosen[0].err != nil:
		return chosen[0].err
	}
	f := property.Unseal(chosen[0].compiled)
	for f.Filter != nil && f.Filter.States == nil {
		f = f.Filter.Of
	}
	switch {
	case f.Operator == nil || f.Operator.Reward == nil:
		return fmt.Errorf("the property %.60q is no R and no T, so it has no payoff; prism2cat check answers it",
			chosen[0].name)
	case f.Operator.Reward.Instant:
		return errors.New("the reward at one step, as in I=k, is no sum of rewards; prism2cat check answers it")
	}
	in.payoff = f.Operator.Reward
	in.earn(in.payoff.Structure)
	if goal := in.payoff.Goal; goal != nil {
		in.goal = mdp.Goal{Reached: goal.Holds, Missed: 1}
		in.Source.Until, in.Source.IfMissed = goal.Text, "inf"
	}
	in.playOn(hasRequirement(r))
	return nil
}

// earn makes one of the model's reward structures the one that counts.
func (in *input) earn(structure int) {
	name := everyStep
	if structure != rewards.Steps {
		name = rewards.Of(in.plain).Structures()[structure]
	}
	if name != in.plain.Reward() {
		in.plain = earning{rewards.Join(in.plain, structure), in.plain.Digest(), name}
		in.Source.Reward = name
	}
	in.model = in.plain
}

// everyStep is the reward of a T, as --reward-item would give it.
const everyStep = "true : 1;"

// An earning is a file's model with another of its rewards.
type earning struct {
	mdp.Model
	digest, reward string
}

func (e earning) Digest() string { return e.digest }

func (e earning) Reward() string { return e.reward }
