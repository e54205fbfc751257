package main

import (
	"errors"
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
)

var catFlags = slices.Concat(modelFlags, payoffFlags, []cli.Flag{command.LettersFlag},
	command.BinFlags, command.MarginFlags, command.OutputFlags, command.LimitFlags)

func writeCat(r *command.Run) error {
	in, err := load(r, !r.Flags.IsSet("letters"))
	if err != nil {
		return err
	}
	spec := automaton.Spec{Source: automaton.Source{Model: in.Source.Model, Reward: in.Source.Reward}}
	if err := in.readPayoff(r); err != nil {
		return err
	}
	if in.Horizon != nil || in.goal.Missed != 0 {
		return errors.New("a .cat file has no --horizon and no --if-missed, since its automaton reads rewards alone; " +
			"use solve or export")
	}
	spec.Discount = in.Discount
	if err := r.Margin(&spec); err != nil {
		return err
	}
	if spec.Letters, err = r.Letters(); err != nil {
		return err
	}
	// Mistakes in the bins show before the model is built, unless the bins depend on it.
	if err := r.Bins(&spec, in.findLetters); err != nil {
		return err
	}
	if spec.Letters.Len() == 0 {
		if err := in.findLetters(r, &spec); err != nil {
			return err
		}
	}
	return r.Output(spec.Write)
}
