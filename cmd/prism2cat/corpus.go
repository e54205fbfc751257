package main

import (
	"errors"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/corpus"
)

func corpusCommand() *cli.Command {
	return &cli.Command{
		Name:      "corpus",
		Usage:     "list the built-in examples, or print one",
		UsageText: "prism2cat corpus [NAME]",
		Flags:     command.OutputFlags(),
		Description: `
Each example starts with questions and their known answers. Any command takes
one as corpus:NAME.

Examples:
  prism2cat corpus
  prism2cat corpus invest -o invest.nm`,
		Action: command.Action(printCorpus),
	}
}

type exampleJSON corpus.Example

func (exampleJSON) isResult() {}

func printCorpus(r *command.Run) error {
	examples := corpus.All()
	if r.Flags.NArg() > 1 {
		return errors.New("name one example")
	} else if r.Flags.NArg() == 1 {
		example, err := corpus.Get(strings.TrimPrefix(r.Flags.Args().First(), "corpus:"))
		if err != nil {
			return err
		}
		return report{text: example.Source, json: jsonLine(exampleJSON(example))}.print(r)
	}
	var list facts
	var lines strings.Builder
	for _, example := range examples {
		list.add(example.Name, example.Summary)
		lines.WriteString(jsonLine(exampleJSON(example)))
	}
	return report{text: list.String() + "\nprism2cat corpus NAME prints one, with questions to ask of it.\n", json: lines.String()}.print(r)
}
