// Package steps is the exact engine for a horizon: backward induction, in fractions.
//
// The value of a play depends on its step, its node and the amount that it has earned. Such a triple is a cell. Only
// the amounts from which a play can still reach one of the utility's endpoints get cells. From any other, the play
// stays on one straight piece of the utility, and is worth that line's value at the best mean.
//
// layout.go finds the cells, induction.go their values, and plan.go the policy. risk.go finds the target of a
// quantile or a CVaR. Only two steps' values are in memory at a time.
package steps

import (
	"errors"
	"math"

	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// Engine is backward induction. The meter's budget is in cells that are listed one by one. It allows
// far more on a lattice, where they cost less.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "steps" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	switch {
	case p.Kind == query.Distribution || p.Arena.Fixed != nil:
		return "it solves no distribution, and nothing under a policy with a register"
	case p.IsRisk() && lattice(p.Arena).Sign() == 0:
		return "it solves a quantile or a CVaR only with no discount, for rewards with a moderate common unit"
	}
	return ""
}

// lattice returns a moderate unit of which every sum of rewards is a multiple, or else 0.
func lattice(a *arena.Arena) (unit rat.Rat) {
	if a.Discount.Equal(number.One) {
		unit, _ = a.Unit(1 << 20)
	}
	return unit
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	s := &solver{Problem: p, unit: lattice(p.Arena)}
	var err error
	if p.Kind != query.Expectation { // which has no cells, and no ties to break for the mean
		if _, err = p.Arena.Estimate(m, arena.Mean, false, math.Inf(1)); err != nil && !errors.Is(err, arena.ErrScale) {
			return nil, err
		}
		s.estimated = err == nil
	}
	s.shifts = make([]int64, len(p.Arena.Rewards.Values))
	for i := 0; i < len(s.shifts) && s.unit.Sign() > 0; i++ {
		s.shifts[i], _ = p.Arena.Rewards.Values[i].Quo(s.unit).Int64()
	}
	var answer *engine.Answer
	switch {
	case p.IsRisk():
		answer, err = s.risk(m)
	case p.Kind == query.Curve:
		answer, err = s.curve(m)
	case p.Function != nil:
		answer, err = s.function(m)
	default:
		answer, err = s.expected(m, utilityOf(p.Form))
	}
	if answer != nil {
		answer.Size = engine.SizeOf(&p.Arena.MDP)
	}
	return answer, err
}

type solver struct {
	*engine.Problem
	unit      rat.Rat // of the lattice, or 0
	shifts    []int64 // by reward, in units
	estimated bool    // whether the arena has its stages
}

// A utility is a line below its bends and another above them.
type utility struct {
	at      func(payoff rat.Rat) rat.Rat
	bends   *engine.Bounds // from the first to the last, or nil if it is one line
	outside [2]query.Line
}

func utilityOf(f query.Form) utility {
	u := utility{at: f.At, outside: [2]query.Line{f.LineOn(0), f.LineOn(f.Bins.Len() - 1)}}
	if ends := f.Bins.Endpoints(); len(ends) > 0 {
		u.bends = &engine.Bounds{Lower: ends[0], Upper: ends[len(ends)-1]}
	}
	return u
}

// expected maximises the mean of a utility.
func (s *solver) expected(m *meter.Meter, u utility) (*engine.Answer, error) {
	in, err := s.induce(m, u, []rat.Rat{{}})
	if err != nil {
		return nil, err
	}
	answer := &engine.Answer{Bounds: engine.Exactly(in.atStart(rat.Rat{}).Rat()), Plan: s.planFor(u, rat.Rat{})}
	if s.Kind == query.Expectation {
		answer.From = func(start int32) (rat.Rat, int) { return in.at(start, rat.Rat{}).Rat(), 0 }
	}
	return answer, nil
}

// function solves for a lower and an upper bound on each payoff's utility, which may be no fraction.
func (s *solver) function(m *meter.Meter) (*engine.Answer, error) {
	pieces, err := s.Utility(m)
	if err != nil {
		return nil, err
	}
	all := &engine.Bounds{Lower: pieces.Low, Upper: pieces.High}
	lower, err := s.expected(m, utility{at: func(x rat.Rat) rat.Rat { return pieces.Closed(x, x).Lo }, bends: all})
	if err != nil {
		return nil, err
	}
	upper, err := s.expected(m, utility{at: func(x rat.Rat) rat.Rat { return pieces.Closed(x, x).Hi }, bends: all})
	if err != nil {
		return nil, err
	}
	lower.Upper = upper.Upper
	return lower, nil
}

// curve has a play start with minus its target, and reach 0.
func (s *solver) curve(m *meter.Meter) (*engine.Answer, error) {
	var starts []rat.Rat
	for _, target := range s.Targets {
		switch {
		case s.unit.Sign() == 0:
		case s.Side.Below == s.Side.Strict: // the same sums reach the nearest target on the lattice
			target = number.RoundUp(target, s.unit)
		default:
			target = number.RoundDown(target, s.unit)
		}
		starts = append(starts, target.Neg())
	}
	in, err := s.induce(m, utilityOf(s.Side.Reaching(rat.Rat{})), starts)
	if err != nil {
		return nil, err
	}
	answer := &engine.Answer{}
	for _, start := range starts {
		answer.Parts = append(answer.Parts, engine.Exactly(in.atStart(start).Rat()))
	}
	return answer, nil
}
