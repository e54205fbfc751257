package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"categorizer/cmd/internal/command"
	"categorizer/internal/listing"
	"categorizer/parse/explicit"
)

// readListing returns the reader of a format that lists its states.
func readListing(
	read func(string, io.Reader, explicit.Options) (*explicit.Model, error),
) func(*input, *command.Run) (fileModel, error) {
	return func(in *input, r *command.Run) (fileModel, error) {
		switch {
		case len(in.Source.Constants) > 0:
			return nil, fmt.Errorf("--const: %s lists its states, and has no constants", in.file.Name)
		case r.Flags.IsSet("reward-item"):
			return nil, fmt.Errorf("--reward-item is for PRISM models; %s lists its rewards", in.file.Name)
		}
		opt := explicit.Options{Reward: r.Flags.String("reward"), Initial: r.Flags.String("initial")}
		if r.Flags.Args().First() != "-" {
			opt.Open = func(path string) (io.Reader, error) { return openBeside(r, path) }
		}
		m, err := read(in.file.Name, in.file.Reader(), opt)
		if err == nil {
			in.rewards = m.Rewards()
		}
		return m, err
	}
}

// openBeside opens a file that may be beside the model's. Only one that is there counts as an input of the run.
func openBeside(r *command.Run, path string) (io.Reader, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, fs.ErrNotExist
	}
	f, err := r.Load("the model's file "+filepath.Base(path), path, listing.MaxSize)
	if err != nil {
		return nil, err
	}
	return f.Reader(), nil
}
