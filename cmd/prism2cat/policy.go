package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/internal/induced"
	"categorizer/internal/source"
	"categorizer/parse/table"
	"categorizer/policy"
	"categorizer/rat"
)

const policyGroup command.Group = "Policy"

var policyFlags = []cli.Flag{
	command.InputFile(policyGroup.Value("policy",
		"the policy: a .json `FILE` from solve --export-policy, which gives the defaults of -d, --horizon and "+
			"--if-missed; or a .csv table with the columns state, action and perhaps probability")),
	policyGroup.Switch("transfer",
		"use the policy though the model's text or constants have changed, as far as its states and actions still fit"),
}

// A policyFile is that of --policy. It holds a controller, or else a table, which only a model gives a meaning.
type policyFile struct {
	controller *policy.Policy
	table      *source.File
}

// readPolicy reads the file of --policy. If that is a controller, it makes its payoff the default.
func readPolicy(r *command.Run) (file policyFile, err error) {
	path, text := r.Flags.String("policy"), io.Reader(os.Stdin)
	switch {
	case path == "":
		return file, errors.New("give --policy FILE: a .json file that solve --export-policy wrote, " +
			"or a .csv table with the columns state and action")
	case path == "-" && r.Flags.Args().First() == "-":
		return file, errors.New("the model and the policy cannot both come from standard input")
	case path == "-" && r.Flags.String(startFlag) == "-":
		return file, errors.New("the initial distribution and the policy cannot both come from standard input")
	case path != "-":
		f, err := os.Open(path)
		if err != nil {
			return file, command.FlagError("policy", err)
		}
		defer f.Close()
		text = f
	}
	buffered := bufio.NewReader(text)
	if isTable(path, buffered) {
		file.table, err = source.Read(path, buffered)
		return file, err
	}
	if file.controller, err = policy.Read(path, buffered); err != nil {
		return file, err
	}
	return file, defaultPayoff(r, file.controller)
}

// isTable goes by a policy's extension, or where that says nothing, as for a pipe, by how its text begins.
func isTable(path string, text *bufio.Reader) bool {
	if extension := command.Extension(path); extension == "csv" || extension == "tsv" || extension == "json" {
		return extension != "json"
	}
	start, _ := text.Peek(1024) // a shorter text is no mistake, and any other error comes again
	return !bytes.ContainsRune(start, '{') && bytes.Contains(bytes.ToLower(start), []byte("action"))
}

// loadPolicy reads the file of --policy for a command with one model.
func (in *input) loadPolicy(r *command.Run) (*policy.Policy, error) {
	file, err := readPolicy(r)
	if err != nil {
		return nil, err
	}
	return in.policyOf(r, file)
}

// policyOf returns the file's policy for this model.
func (in *input) policyOf(r *command.Run, file policyFile) (*policy.Policy, error) {
	if file.controller != nil {
		return file.controller, in.adopt(r, file.controller)
	}
	if !hasPayoff(r) && in.payoff == nil {
		return nil, errors.New("a policy in a table says nothing of the payoff; give --discount or --horizon")
	}
	if err := in.readPayoff(r); err != nil {
		return nil, err
	}
	text := strings.NewReader(file.table.Text)
	p, warnings, err := table.ReadPolicy(r.Context, file.table.Name, text, in.model, in.Horizon, r.Limits)
	r.Warn(warnings...)
	return p, err
}

// adopt checks that the policy was made for the model, and has plays end at a goal as the policy expects.
func (in *input) adopt(r *command.Run, p *policy.Policy) error {
	from, watches, asked := p.Source, induced.Watches(p), in.goal.PlayOn
	// A play can go on past the goal if the policy was made so, or if it neither stops there nor minds the rewards.
	// A policy that names no model shows by its variables that it was made so.
	canGoOn := asked && !watches || from.Model == "" && induced.EndsInStopped(p.Variables)
	in.playOn(from.SubjectTo != "" || canGoOn && !slices.ContainsFunc(p.Actions, induced.IsStop))
	if _, err := induced.Bind(in.model, p); err != nil {
		return err
	}
	if asked && !in.goal.PlayOn && in.goal.Reached != nil {
		r.Warn("the policy does not say how to go on past the goal of --until, " +
			"so for the requirement a play stays there")
	}
	made := source.Printable(report.Name(from)) + "; to use it all the same, give --transfer"
	switch {
	case from.Digest == "" || r.Flags.Bool("transfer"):
	case from.Digest != in.Source.Digest:
		return errors.New("the policy was made for another model, or another version of this one: " + made)
	case !maps.EqualFunc(from.Constants, in.Source.Constants, sameConstant):
		return errors.New("the policy was made for other constants: " + made)
	case watches && from.Reward != in.Source.Reward:
		return fmt.Errorf("the policy acts on the rewards that it has seen, "+
			"and was made for the reward %.60q, not %.60q", source.Printable(from.Reward), in.Source.Reward)
	}
	return nil
}

func sameConstant(a, b string) bool {
	x, errA := rat.Parse(a)
	y, errB := rat.Parse(b)
	return a == b || errA == nil && errB == nil && x.Equal(y)
}

func hasFreeMemory(p *policy.Policy) bool {
	return slices.ContainsFunc(p.Memory, func(m policy.Memory) bool { return m.Free })
}

const freeNote = "once its own objective is settled, the policy leaves the action open, " +
	"and the first in the model is taken"
