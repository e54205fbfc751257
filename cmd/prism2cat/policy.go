package main

import (
	"fmt"
	"io"
	"maps"
	"os"

	"github.com/urfave/cli/v2"

	"categorizer/internal/command"
	"categorizer/internal/source"
	"categorizer/policy"
)

// policyWriter returns what --export-policy asks for, or nil. It fails now if the file cannot be written later.
func policyWriter(r *command.Run, _ *input, _ question) (func(*policy.Policy) error, error) {
	if !r.Flags.IsSet("export-policy") {
		return nil, nil
	}
	path := r.Flags.String("export-policy")
	return func(p *policy.Policy) error { return r.WriteFile(path, p.Write) }, r.CheckWritable(path)
}

func policyFlag(usage string) cli.Flag {
	return &cli.StringFlag{Name: "policy", Category: "Policy", Usage: usage}
}

// readPolicy reads the file of --policy, and warns if it was made for another version of the model.
func readPolicy(r *command.Run, in *input) (*policy.Policy, error) {
	if !r.Flags.IsSet("policy") {
		return nil, fmt.Errorf("give --policy FILE, a .json file that solve --export-policy wrote")
	}
	path, text := r.Flags.String("policy"), io.Reader(os.Stdin)
	if path != "-" {
		f, err := os.Open(path)
		if err != nil {
			return nil, command.FlagError("policy", err)
		}
		defer f.Close()
		text = f
	}
	p, err := policy.Read(path, text)
	if err != nil {
		return nil, err
	}
	in.playOn(p.Source.SubjectTo != "")
	if from := p.Source; from.Digest != "" && (from.Digest != in.source.Digest || !maps.Equal(from.Constants, in.source.Constants)) {
		other := input{source: from}
		r.Warn("the policy was made for another model, or another version of this one: " + source.Printable(other.describe()))
	}
	return p, nil
}
