package main

import (
	"errors"
	"path/filepath"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/mdp"
	"categorizer/parse/table"
)

const (
	startFlag = "initial-distribution"
	uniform   = "uniform"
)

// drawStart gives the file's model the start of --initial-distribution, if that is set.
func (in *input) drawStart(r *command.Run) error {
	if _, err := r.OneOf("initial", startFlag); err != nil || !r.Flags.IsSet(startFlag) {
		return err
	}
	drawn, err := in.readStart(r)
	if err != nil {
		return err
	}
	in.plain = earning{drawn, in.plain.Digest(), in.plain.Reward()}
	in.Start = filepath.Base(r.Flags.String(startFlag))
	return nil
}

func (in *input) readStart(r *command.Run) (mdp.Model, error) {
	switch path := r.Flags.String(startFlag); {
	case path == uniform:
		return mdp.StartUniformly(r.Context, in.plain, r.Limits)
	case path == "":
		return nil, errors.New("--initial-distribution takes a file with the columns state and probability, or uniform")
	case path == "-" && r.Flags.Args().First() == "-":
		return nil, errors.New("the model and its initial distribution cannot both come from standard input")
	}
	f, err := r.OpenFlag(startFlag)
	if err != nil {
		return nil, err
	}
	in.sideFiles[startFlag] = f.Text
	return table.ReadStart(r.Context, f.Name, strings.NewReader(f.Text), in.plain, r.Limits)
}

// drawsStart reports whether a play has several starts, each with a probability.
func (in *input) drawsStart() bool { return in.plain.Header().StartProbabilities != nil }
