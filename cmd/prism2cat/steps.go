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
		Horizon: in.Horizon, PlayOn: hasRequirement(r) || r.Flags.IsSet("hoa"),
		Whole: cmp.Or(whole, export.DefaultWhole), Meter: r.Meter(),
	}, err
}

// readStepQuestion reads an objective with bins, for which there must be a finite product.
// Only a picture of an mdp's product needs no values.
func (in *input) readStepQuestion(r *command.Run, picture bool) (*export.Question, error) {
	if !r.HasBins() {
		return nil, errors.New("give an objective with bins: --threshold '>=3', or --cuts 0,3 --values 0,1,5")
	}
	if err := in.readQuestion(r); err != nil {
		return nil, err
	}
	return in.stepQuestion(r, picture)
}

var errNoValues = errors.New("an mdp's distribution depends on the policy; give --values, one for each bin")

// stepQuestion is readStepQuestion for a question that has been read.
func (in *input) stepQuestion(r *command.Run, picture bool) (*export.Question, error) {
	q, err := in.exportedModel(r)
	if err != nil {
		return nil, err
	}
	form := query.FormOf(in.Objective)
	q.Spec.Discount, q.Spec.Bins = in.Discount, form.Bins
	if form.Kind != query.Distribution {
		q.Values = form.Values
	} else if !picture && !in.Chain {
		return nil, errNoValues
	}
	if in.Horizon == nil {
		err = r.Margin(&q.Spec)
	} else if r.Flags.IsSet("margin") || r.Flags.IsSet("bias") {
		err = errors.New("--horizon takes no --margin and no --bias, since its product is finite at any discount")
	}
	q.Title = append(q.Title, in.String()+", "+in.describePayoff())
	if q.Spec.Margin.Sign() > 0 {
		q.Title = append(q.Title, "This is "+approximation(q)+".")
	}
	if err != nil {
		return nil, err
	}
	return q, q.Root()
}

// describePayoff says how rewards add up, in the title of a question for another tool.
func (in *input) describePayoff() string {
	text := "for " + report.Discount(in.Discount)
	if in.Discount.Equal(number.One) {
		text = "with no discount"
	}
	if in.Horizon != nil {
		text += ", over " + report.Count(*in.Horizon, "step")
	}
	if in.goal.Missed != 0 {
		text += ", and " + in.Source.IfMissed + " if the goal is missed"
	}
	return text
}

func approximation(q *export.Question) string {
	return fmt.Sprintf("for the approximate automaton: within %s of an endpoint, a payoff's bin may be too %v",
		number.Plain(q.Spec.Margin), q.Spec.Bias)
}
