package main

import (
	"errors"
	"fmt"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/crosscheck"
	"categorizer/cmd/internal/export"
	"categorizer/cmd/internal/report"
	"categorizer/internal/omega"
	"categorizer/internal/query"
	"categorizer/internal/source"
	"categorizer/rat"
	"categorizer/solver"
)

// claim finds the answer that the tools are to check. That is the answer of solve, or with a margin the exact
// optimum for the approximate automaton. If no policy meets a requirement, the claim is the best probability.
func (in *input) claim(r *command.Run) (v report.Verification, err error) {
	c := new(crosscheck.Claim)
	if c.Question, c.HasBins, err = in.readAnyQuestion(r); err != nil {
		return v, err
	}
	c.Asked = in.asked(r)
	if c.Original, err = in.original(r); err != nil {
		return v, err
	}
	approximate := c.Spec.Margin.Sign() > 0
	if approximate {
		c.Asked.Objective, err = in.approximateObjective(c.Question)
	} else {
		c.Posed = in.pose(r)
	}
	if err != nil {
		return v, err
	}
	result, err := solver.Solve(r.Context, in.model, c.Asked.Question, r.Limits)
	if err != nil {
		return v, err
	}
	r.Warn(result.Warnings...)
	if approximate && !result.Exact() || result.Unmet && result.Status != solver.Infeasible {
		return v, command.Limit.With(fmt.Errorf("there is no answer to check: %w", result.Reason))
	}
	distribution := query.FormOf(in.Objective).Kind == query.Distribution
	c.Answer = crosscheck.AnswerOf(result, distribution)
	v = report.Verification{Setting: in.Setting, Claim: c, Value: c.Answer.String()}
	if !c.Answer.Exact() && !c.Answer.Infeasible && !distribution {
		v.Value = result.Value.String()
	}
	if in.SubjectTo != nil {
		c.Title = append(c.Title, "subject to "+source.Printable(in.Source.SubjectTo))
		c.Requirement = &crosscheck.Requirement{Automaton: omega.Unseal(in.SubjectTo), Probability: result.Requirement.Most}
	}
	if c.Answer.Infeasible {
		c.Title = append(c.Title, "No policy meets the requirement. The value is the best probability that it holds.")
	} else if !in.Chain && !approximate {
		err = in.claimPolicy(r, c, result)
	}
	return v, err
}

// claimPolicy adds the result's policy. Under a requirement, the checks that start from our automaton get its chain.
func (in *input) claimPolicy(r *command.Run, c *crosscheck.Claim, result *solver.Result) error {
	p, err := result.Policy(r.Context)
	if err != nil && r.Context.Err() == nil && (result.Infinite != 0 || command.ExitOf(err) == command.Limit) {
		r.Warn("there is no policy to check: " + err.Error())
		return nil
	} else if err != nil {
		return err
	}
	p.Source = in.Source
	c.Policy = crosscheck.Write(p, in.model)
	if chain := c.Policy.Chain; c.Requirement != nil && chain != nil && chain.Header().StartProbabilities == nil {
		c.Requirement.OfPolicy, c.Model = true, chain
	}
	return nil
}

// readAnyQuestion reads a question of solve. It reports whether that has bins whose product is finite.
func (in *input) readAnyQuestion(r *command.Run) (q *export.Question, hasBins bool, err error) {
	approximate := r.Flags.IsSet("margin") || r.Flags.IsSet("bias")
	if err := in.readQuestion(r); err != nil {
		return nil, false, err
	}
	steps := r.HasBins() && chosenObjective(r) == nil
	switch {
	case steps && (approximate || in.Horizon != nil || in.Discount.IsInt()):
		q, err = in.stepQuestion(r, false)
		return q, true, err
	case approximate:
		return nil, false, errors.New("--margin and --bias go with bins: --threshold, or --cuts with --values")
	case steps && !in.Chain && query.FormOf(in.Objective).Kind == query.Distribution:
		return nil, false, errNoValues
	}
	if q, err = in.exportedModel(r); err == nil {
		q.Spec.Discount, q.Title = in.Discount, append(q.Title, in.String()+", "+in.describePayoff())
	}
	return q, false, err
}

func (in *input) asked(r *command.Run) crosscheck.Asked {
	return crosscheck.Asked{Question: in.Question, File: in.asRead, Plain: in.plain, Model: in.model, Limits: r.Limits}
}

// original returns nil unless the model is PRISM source that says all that Storm must know of it.
func (in *input) original(r *command.Run) (*crosscheck.Original, error) {
	if in.format.name != "prism" || in.Start != "" || in.payoff != nil {
		return nil, nil
	}
	f, err := source.Read(in.file.Name, in.file.Reader())
	return &crosscheck.Original{File: f, Options: in.prismOptions(r), Until: in.Source.Until != "", Limits: r.Limits}, err
}

// approximateObjective lets the verdict of the automaton with a margin stand for the payoff's bin.
func (in *input) approximateObjective(q *export.Question) (solver.Objective, error) {
	a, err := q.Arena()
	if err != nil {
		return solver.Objective{}, err
	}
	form, spec := query.FormOf(in.Objective), q.Spec
	least, most := a.Space.RewardRange()
	spec.Letters, _ = automaton.Letters([]rat.Rat{least, most}) // only an empty list is an error
	form.Approximate = &spec
	return form.Objective(), nil
}
