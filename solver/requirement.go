package solver

import (
	"fmt"
	"math"

	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/internal/product"
	"categorizer/limit"
	"categorizer/rat"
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

// solveSubjectTo solves on the part of the model in which the requirement can
// still be met. A policy can leave that until the payoff no longer matters.
func (w *work) solveSubjectTo() (*Result, error) {
	restricted, refusal, err := w.restrict()
	if restricted == nil {
		return refusal, err
	}
	r, err := restricted.solve()
	if err != nil {
		return nil, err
	}
	if r.Requirement == nil {
		r.Requirement = &Compliance{}
	}
	r.Requirement.Least, r.Requirement.Most = number.One, number.One
	if r.Requirement.Without, err = w.solve(); isLimit(err) {
		r.Warnings, err = append(r.Warnings, "the optimum without the requirement was not found: "+err.Error()), nil
	}
	return r, err
}

// restrict returns the work among the policies that meet the requirement, or the result that there are none.
func (w *work) restrict() (*work, *Result, error) {
	monitored, err := omega.Unseal(w.SubjectTo).Monitor(w.meter, w.arena.Space)
	if err != nil {
		return nil, nil, err
	}
	strategy, err := monitored.Win(w.meter, monitored.Acceptance)
	if err != nil {
		return nil, nil, err
	}
	if !strategy.Wins[0] {
		best, err := product.Chance(w.meter, monitored, strategy.Wins)
		if err != nil {
			return nil, nil, err
		}
		return nil, &Result{Status: Infeasible, Requirement: &Compliance{Least: best, Most: best}, Size: sizeOf(&monitored.MDP), Warnings: w.warnings()}, nil
	}
	restricted := *w
	if restricted.arena, err = w.arena.Restrict(w.meter, monitored, strategy.Safe); err != nil {
		return nil, nil, err
	}
	return &restricted, nil, nil
}

// approach widens an exact supremum r by what a policy loses if it turns to
// the requirement late, and returns when that is. slope bounds the utility's.
func (w *work) approach(r *Result, slope rat.Rat) (step int, err error) {
	u, err := w.prepare(w.Objective.function())
	if err != nil {
		return 0, err
	}
	loss := w.epsilon(u.Spread)
	if w.minimizes() {
		r.Upper = r.Upper.Add(loss)
	} else {
		r.Lower = r.Lower.Sub(loss)
	}
	r.Requirement = &Compliance{Approached: true}
	return w.stepsUntil(loss.Quo(slope))
}

// stepsUntil returns a number of steps after which the rest of a play changes its payoff by at most the amount.
func (w *work) stepsUntil(amount rat.Rat) (int, error) {
	const maxSteps = 1_000_000
	least, most := w.arena.Space.RewardRange()
	ratio := most.Sub(least).Mul(w.arena.Horizon()).Quo(amount)
	if ratio.Cmp(number.One) <= 0 {
		return 1, nil
	}
	// The ratio is below 2^bits, and a step divides it by d. The margins are far above the rounding.
	bits := float64(number.Bits(ratio.Ceil()))
	steps := math.Ceil(bits*math.Ln2/math.Log1p(w.Discount.Sub(number.One).Float64())*(1+1e-9)) + 1
	if !(steps <= maxSteps) {
		return 0, &limit.Error{Cause: fmt.Sprintf("the policy would count past the limit of %d steps", maxSteps), Advice: "raise --epsilon"}
	}
	return int(steps), nil
}
