package solver

import (
	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/exact"
)

// A Requirement is a deterministic automaton over a model's states. It is opaque:
// get one from parse/ltl or parse/hoa.
type Requirement = *omega.Sealed

// Compliance is what a result says about its requirement.
type Compliance struct {
	// Least and Most enclose the probability of meeting it: the best of any
	// policy for Solve, and the policy's own for Evaluate. They are equal,
	// except perhaps for a policy with a register.
	Least, Most rat.Rat
	// Approached says that no policy is known to attain the optimum. The one
	// found turns to the requirement so late that it loses at most epsilon.
	Approached bool
	// Without is the answer without the requirement, from Solve.
	Without *Result
}

func (j job) solveSubjectTo() (*Result, error) {
	r, err := j.solveRestricted()
	if err != nil || r.Status == Infeasible || r.Unmet {
		return r, err
	}
	r.Requirement.Without, err = j.solve()
	if engine.IsLimit(err) {
		r.Warnings = append(r.Warnings, "the optimum without the requirement was not found: "+err.Error())
		return r, nil
	}
	return r, err
}

// solveRestricted solves on the part of the model in which the requirement can
// still be met. A policy can leave that until the payoff no longer matters.
func (j job) solveRestricted() (*Result, error) {
	refusal, err := j.restrict()
	if refusal != nil || err != nil {
		return refusal, err
	}
	r, err := j.solve()
	if err != nil {
		return nil, err
	}
	r.Requirement = &Compliance{Least: number.One, Most: number.One, Approached: r.Requirement != nil}
	return r, nil
}

// restrict keeps the choices after which the requirement can still be met.
// If no policy meets it, it returns that result.
func (j *job) restrict() (refusal *Result, err error) {
	monitored, err := omega.Unseal(j.question.SubjectTo).Monitor(j.meter, j.arena.Space)
	if err != nil {
		return nil, err
	}
	strategy, err := monitored.Win(j.meter, monitored.Acceptance)
	if err != nil {
		return nil, err
	}
	if strategy.Wins[0] {
		j.arena, err = j.arena.Restrict(j.meter, monitored, strategy.Safe)
		return nil, err
	}
	best, err := exact.Chance(j.meter, monitored, strategy.Wins)
	if err != nil {
		return nil, err
	}
	met := &Compliance{Least: best, Most: best}
	return &Result{Status: Infeasible, Requirement: met, Size: engine.SizeOf(&monitored.MDP)}, nil
}

// compliance bounds the probability with which a fixed policy meets the requirement, over all values of its register.
func (j job) compliance() (*Compliance, error) {
	monitored, err := omega.Unseal(j.question.SubjectTo).Monitor(j.meter, j.arena.Space)
	if err != nil {
		return nil, err
	}
	best := func(acceptance omega.Acceptance) (rat.Rat, error) {
		strategy, err := monitored.Win(j.meter, acceptance)
		if err != nil {
			return rat.Rat{}, err
		}
		return exact.Chance(j.meter, monitored, strategy.Wins)
	}
	most, err := best(monitored.Acceptance)
	if err != nil || monitored.Choices() == monitored.States() {
		return &Compliance{Least: most, Most: most}, err
	}
	violation, err := monitored.Acceptance.Not()
	if err != nil {
		return nil, err
	}
	worst, err := best(violation)
	return &Compliance{Least: number.One.Sub(worst), Most: most}, err
}
