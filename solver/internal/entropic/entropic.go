// Package entropic is the engine for the entropic value, and for the entropic value at risk.
//
// The entropic value of a sum is that of its first term plus the entropic value of the rest, so it needs no register.
// Step i has the aversion times gamma^i, and once that is small the mean stands for the rest (Hau, Petrik and
// Ghavamzadeh, "Entropic risk optimization in discounted MDPs", 2023). induction.go has that, with logarithms and
// proven errors. evar.go searches the aversions. register.go and staircase.go are for a fixed policy with a register.
package entropic

import (
	"math"

	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/plan"
)

// Engine is backward induction in floats.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "entropic" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if p.Kind != query.Entropic && p.Kind != query.EVaR {
		return "it solves only the entropic value and the entropic value at risk"
	}
	return ""
}

// A solver has what all aversions share. Its floats are signed payoffs, less the arena's centre.
type solver struct {
	*engine.Problem
	arena.Floats
	mean      *arena.Estimate
	low, high float64 // of the payoff from any node
	aim       float64
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	s, err := newSolver(m, p)
	if err != nil {
		return nil, err
	}
	var found point
	if p.Kind == query.EVaR {
		found, err = s.searchAversions(m)
	} else if p.Epsilon.Sign() == 0 && p.Arena.Fixed == nil { // each further digit takes only a few more steps
		found, err = s.value(m, p.Aversion.Float64(), s.aim/1e5, math.Inf(-1))
	} else {
		found, err = s.value(m, p.Aversion.Float64(), s.aim/8, math.Inf(-1))
	}
	if found.aversion == 0 {
		return nil, err
	}
	centre := p.Side.Signed(p.Arena.Centre())
	a := &engine.Answer{Size: engine.SizeOf(&p.Arena.MDP)}
	a.Lower, a.Upper = centre.Add(number.FromFloat(found.lower)), centre.Add(number.FromFloat(found.upper))
	var margin rat.Rat // what turning to a requirement may cost
	if p.Arena.Monitored != nil && p.Arena.IsDiscounted() {
		margin = number.FromFloat(s.aim / 32)
		a.Lower = a.Lower.Sub(margin)
	}
	a.Plan = func(m *meter.Meter) (plan.Plan, error) { return s.plan(m, found, margin) }
	return a, err
}

func newSolver(m *meter.Meter, p *engine.Problem) (*solver, error) {
	aim, err := p.Aim(m)
	if err != nil {
		return nil, err
	}
	s := &solver{Problem: p, Floats: p.Arena.Floats(p.Side.Below), aim: aim.Float64()}
	if s.mean, err = p.Arena.MeanWithin(m, p.Side.Below, s.aim/32); err != nil {
		return nil, err
	}
	for _, probability := range s.Probability {
		if probability < 1e-300 {
			return nil, &limit.Error{Cause: "an entropic value needs probabilities of 1e-300 or more"}
		}
	}
	least, most := p.Arena.LooseRange()
	centre := p.Arena.Centre()
	payoffs := engine.Between(p.Side.Signed(least.Sub(centre)), p.Side.Signed(most.Sub(centre)))
	s.low, _ = number.Enclose(payoffs.Lower)
	_, s.high = number.Enclose(payoffs.Upper)
	return s, nil
}

// A point has bounds on the value for one aversion.
type point struct {
	aversion, tolerance float64
	lower, upper        float64
}

// suffices reports whether the bounds are close for the tolerance, or further below the value needed than they
// are apart. Closer bounds would then say little more about where that value is reached.
func (p point) suffices(tolerance, needed float64) bool {
	return p.upper-p.lower <= max(5*tolerance, needed-p.upper)
}

// value bounds the entropic value, to about three times the tolerance. Far below the value needed, it may do less.
func (s *solver) value(m *meter.Meter, aversion, tolerance, needed float64) (p point, err error) {
	if s.Arena.Fixed != nil {
		return s.underRegister(m, aversion, tolerance, needed)
	}
	in, err := s.newInduction(aversion, tolerance)
	if err != nil {
		return p, err
	}
	value, err := in.run(m, s.meanTail())
	if err != nil {
		return p, err
	}
	p = point{aversion, tolerance, value - in.rounding, value + in.rounding + in.meanDoubt}
	if aversion > 0 {
		p.lower -= in.riskDoubt
	} else {
		p.upper += in.riskDoubt
	}
	return p, nil
}

// meanTail returns the values after the last step of an induction.
func (s *solver) meanTail() []float64 {
	tail := make([]float64, s.Arena.States())
	if s.Arena.Horizon == nil {
		copy(tail, s.mean.Lower)
	}
	return tail
}

// up returns a float above the sum of some, each of which may be off by a few of its last bits.
func up(terms ...float64) (sum float64) {
	for _, term := range terms {
		sum += term + float64(0x1p-48*math.Abs(term))
	}
	return sum
}
