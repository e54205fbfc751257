package main

import (
	"errors"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/report"
	"categorizer/corpus"
)

var corpusCommand = &cli.Command{
	Name:      "corpus",
	Usage:     "list the built-in examples, or print one",
	UsageText: "prism2cat corpus [NAME]",
	Flags:     command.OutputFlags,
	Description: `
Each example starts with questions and their known answers. Any command takes
one as corpus:NAME.

Examples:
  prism2cat corpus
  prism2cat corpus invest -o invest.nm`,
	Action: command.Action(printCorpus),
}

func printCorpus(r *command.Run) error {
	if r.Flags.NArg() == 0 {
		return report.Examples().Print(r)
	} else if r.Flags.NArg() > 1 {
		return errors.New("name one example")
	}
	example, err := corpus.Get(strings.TrimPrefix(r.Flags.Args().First(), "corpus:"))
	if err != nil {
		return err
	}
	return report.Example(example).Print(r)
}
