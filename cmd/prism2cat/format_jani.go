package main

import (
	"errors"

	"categorizer/cmd/internal/command"
	"categorizer/internal/property"
	"categorizer/parse/jani"
)

// readJANI also lists the file's own properties, unless others are given.
func readJANI(in *input, r *command.Run) (fileModel, error) {
	if r.Flags.IsSet("reward-item") {
		return nil, errors.New("--reward-item is for PRISM models; a JANI model has its rewards in transient variables")
	}
	opt := jani.Options{Constants: in.Source.Constants, Reward: r.Flags.String("reward"), Initial: r.Flags.String("initial")}
	m, err := jani.Read(in.file.Name, in.file.Reader(), opt)
	if err != nil {
		return nil, err
	}
	in.rewards = m.Rewards()
	if in.properties.files != nil {
		return m, nil
	}
	for _, p := range m.Properties() {
		listed := listedProperty{name: p.Name, text: p.Text, err: p.Err}
		if p.Unsupported != "" {
			listed.err = property.Unsupported(p.Unsupported)
		}
		in.properties.listed = append(in.properties.listed, listed)
	}
	return m, nil
}
