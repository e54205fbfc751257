package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/rat"
)

func catFlags() []cli.Flag {
	return slices.Concat(
		modelFlags(), []cli.Flag{command.DiscountFlag(), command.LettersFlag()},
		command.BinFlags(), command.MarginFlags(), command.OutputFlags(), command.LimitFlags())
}

func writeCat(r *command.Run) (err error) {
	in, err := load(r)
	if in == nil || err != nil && !r.Flags.IsSet("letters") {
		return err
	}
	spec := automaton.Spec{Source: automaton.Source{Model: in.source.Model, Reward: in.source.Reward}}
	if spec.Discount, err = r.Discount(); err != nil {
		return err
	}
	if err := r.Margin(&spec); err != nil {
		return err
	}
	if err := spec.Finite(); err != nil {
		return err
	}
	if spec.Letters, err = r.Letters(); err != nil {
		return err
	}
	// Mistakes in the bins show before the model is built, unless the bins depend on it.
	findLetters := func() (lo, hi rat.Rat, err error) {
		if spec.Letters.Len() == 0 {
			if spec.Letters, err = in.letters(r); err != nil {
				return lo, hi, err
			}
		}
		lo, hi = spec.Range()
		return lo, hi, nil
	}
	if spec.Bins, spec.Accept, err = r.Bins(findLetters); err != nil {
		return err
	}
	if _, _, err := findLetters(); err != nil {
		return err
	}
	return r.Output(spec.Write)
}

// letters builds the model, and returns the rewards that occur.
func (in *input) letters(r *command.Run) (automaton.Alphabet, error) {
	space, err := explore.BuildAll(meter.New(r.Context, r.Limits), in.model)
	if err != nil {
		return automaton.Alphabet{}, err
	}
	warn(r, space.Warnings())
	return automaton.Letters(space.Letters())
}
