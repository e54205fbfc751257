package crosscheck

import (
	"bytes"
	"context"
	"errors"
	"time"

	"categorizer/internal/induced"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/solver"
)

// A Written policy is ours, as a user gets it: written to its file, and read from there.
type Written struct {
	policy *policy.Policy
	err    error // of reading it

	// Chain is the Markov chain that it induces. A policy with a register has none.
	Chain mdp.Model

	evaluated *solver.Result
}

// Write sends a policy through its file.
func Write(p *policy.Policy, model mdp.Model) *Written {
	var file bytes.Buffer
	w := &Written{err: p.Write(&file)}
	if w.err == nil {
		w.policy, w.err = policy.Read("the policy", &file)
	}
	if w.err == nil && w.policy.Register == nil {
		var chain *induced.Model
		if chain, w.err = induced.Bind(model, w.policy); w.err == nil {
			w.Chain = chain
		}
	}
	return w
}

// policyValue checks that the policy attains the answer.
func (r *run) policyValue(claim *Claim) error {
	r.Subject, r.Trusts = PolicyValue, []string{"policy"}
	if w := claim.Policy; w.err != nil {
		return &outcome{Disagrees, "the policy's file does not open: " + w.err.Error()}
	} else if w.Chain != nil && claim.Answer.Exact() {
		r.Method = "reads the Markov chain of our policy's file"
		if err := r.askOn(w.Chain, claim); err == nil && r.Found.Exact() || err != nil && verdictOf(err) != Skipped {
			return err
		}
	}
	result, err := r.evaluate(claim)
	if err != nil {
		return err
	}
	r.judge(AnswerOf(result, false), claim.Answer)
	if result.Reason != nil && (r.Verdict == Agrees || result.Unmet) {
		return &outcome{Skipped, "the bounds on the policy's value stay too far apart"}
	}
	return nil
}

// policyComplies is stormRequirement for a policy whose Markov chain Storm cannot be given.
func (r *run) policyComplies(claim *Claim) error {
	r.Subject = RequirementMet
	result, err := r.evaluate(claim)
	if err != nil {
		return err
	}
	met := result.Requirement
	r.judge(Answer{Spans: []Span{{Bound{Rat: met.Least}, Bound{Rat: met.Most}}}}, Exactly(number.One))
	if r.Verdict == Agrees && !r.Found.Exact() {
		return &outcome{Skipped, "the bounds do not tell whether the policy meets the requirement"}
	}
	return nil
}

// After so long, an evaluation's bounds are taken as they are.
const evaluationTime = 20 * time.Second

// evaluate stands in for a tool. It shares the solver's arithmetic, but not its optimisation.
func (r *run) evaluate(claim *Claim) (*solver.Result, error) {
	r.Tool, r.Version, r.Method = Ourselves, "", "evaluates our policy's file"
	r.Trusts = []string{"policy", "state space", "evaluation"}
	w := claim.Policy
	if w.evaluated != nil || w.err != nil {
		return w.evaluated, w.err
	}
	ctx, cancel := context.WithTimeout(r.ctx, evaluationTime)
	defer cancel()
	q := claim.Asked.Question
	q.Engine, q.Epsilon = "", claim.Answer.Width().Rat
	began := time.Now()
	result, err := solver.Evaluate(ctx, claim.Asked.Model, w.policy, q, claim.Asked.Limits)
	r.Time += time.Since(began)
	if _, limited := errors.AsType[*limit.Error](err); limited || err != nil && ctx.Err() != nil {
		return nil, &outcome{Skipped, "the policy takes too long to evaluate"}
	} else if err != nil {
		return nil, &outcome{Disagrees, "the policy's file cannot be followed: " + err.Error()}
	}
	w.evaluated = result
	return result, nil
}
