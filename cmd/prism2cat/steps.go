package main

import (
	"cmp"
	"errors"
	"fmt"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/export"
	"categorizer/cmd/internal/report"
	"categorizer/internal/number"
	"categorizer/internal/query"
)

var wholeFlag = command.Limits.Value("max-whole",
	"hand other tools a whole model or automaton only up to `N` states (default: 500000)")

// exportedModel returns the model for another tool, with no question on it yet.
func (in *input) exportedModel(r *command.Run) (*export.Question, error) {
	whole, err := r.Count("max-whole")
	return &export.Question{
		Model: in.model, Minimize: r.Flags.Bool("min") != r.Flags.Bool("worst"), Title: []string{in.Describe()},
		Whole: cmp.Or(whole, export.DefaultWhole), Meter: r.Meter(),
	}, err
}

// readStepQuestion reads an objective with bins, for which there must be a finite automaton.
// Only a picture of an mdp's product needs no values.
func (in *input) readStepQuestion(r *command.Run, picture bool) (*export.Question, error) {
	if !r.HasBins() {
		return nil, errors.New("give an objective with bins: --threshold '>=3', or --cuts 0,3 --values 0,1,5")
	}
	if err := in.readQuestion(r); err != nil {
		return nil, err
	}
	if in.Horizon != nil || in.isTotal() {
		return nil, errors.New("other tools cannot be handed --horizon or -d 1")
	}
	q, err := in.exportedModel(r)
	if err != nil {
		return nil, err
	}
	form := query.FormOf(in.Objective)
	q.Spec.Discount, q.Spec.Bins = in.Discount, form.Bins
	if form.Kind != query.Distribution {
		q.Values = form.Values
	} else if !picture && !in.Chain {
		return nil, errors.New("an mdp's distribution depends on the policy; give --values, one for each bin")
	}
	err = r.Margin(&q.Spec)
	q.Title = append(q.Title, in.String()+", for "+report.Discount(in.Discount))
	if q.Spec.Margin.Sign() > 0 {
		q.Title = append(q.Title, "This is "+approximation(q)+".")
	}
	return q, err
}

func approximation(q *export.Question) string {
	return fmt.Sprintf("for the approximate automaton: within %s of an endpoint, a payoff's bin may be too %v",
		number.Plain(q.Spec.Margin), q.Spec.Bias)
}
