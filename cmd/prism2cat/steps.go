package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/export"
	"categorizer/internal/meter"
	"categorizer/internal/number"
)

func wholeFlag() cli.Flag {
	return &cli.StringFlag{Name: "max-whole", Category: "Limits", Usage: "hand other tools a whole model or automaton only up to `N` states (default: 500000)"}
}

func exportedModel(r *command.Run, in *input) (*export.Question, error) {
	whole, err := r.Count("max-whole")
	return &export.Question{
		Model: in.model, Minimize: r.Flags.Bool("min"), Title: []string{in.describe()},
		Whole: cmp.Or(whole, export.DefaultWhole), Meter: meter.New(r.Context, r.Limits),
	}, err
}

// readStepQuestion reads an objective with bins, for which there must be a finite automaton.
// Only a picture of an mdp's product needs no values.
func readStepQuestion(r *command.Run, in *input, picture bool) (*export.Question, question, error) {
	if !r.HasBins() {
		return nil, question{}, errors.New("give an objective with bins: --threshold '>=3', or --cuts 0,3 --values 0,1,5")
	}
	asked, err := readQuestion(r, in)
	if err != nil {
		return nil, asked, err
	}
	q, err := exportedModel(r, in)
	if err != nil {
		return nil, asked, err
	}
	q.Spec.Discount = asked.Discount
	q.Spec.Bins, q.Values, _ = asked.Objective.Bins()
	objective := asked.String()
	if asked.flag == "distribution" {
		if q.Values, objective = nil, "the distribution of the payoff"; !picture && !in.model.Header().Chain {
			return nil, asked, errors.New("an mdp's distribution depends on the policy; give --values, one for each bin")
		}
	}
	if err := r.Margin(&q.Spec); err != nil {
		return nil, asked, err
	}
	if q.Title = append(q.Title, objective+", for "+showDiscount(asked.Discount)); q.Spec.Margin.Sign() > 0 {
		q.Title = append(q.Title, "This is "+approximation(q)+".")
	}
	return q, asked, q.Spec.Finite()
}

type marginJSON struct {
	Approximate bool   `json:"approximate"`
	Margin      string `json:"margin"`
	Bias        string `json:"bias"`
}

func marginOf(q *export.Question) *marginJSON {
	if q.Spec.Margin.Sign() == 0 {
		return nil
	}
	return &marginJSON{true, q.Spec.Margin.String(), q.Spec.Bias.String()}
}

func approximation(q *export.Question) string {
	return fmt.Sprintf("for the approximate automaton: within %s of an endpoint, a payoff's bin may be too %v", number.Plain(q.Spec.Margin), q.Spec.Bias)
}
