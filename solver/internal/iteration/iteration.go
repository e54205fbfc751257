// Package iteration is the engine that bounds an expectation by value iteration in floats.
// On a large model that is much faster than fractions. Package arena proves its error.
package iteration

import (
	"math"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/plan"
)

// Engine is value iteration.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "iteration" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if p.Kind != query.Expectation || p.Arena.Monitored != nil || p.Arena.Fixed != nil {
		return "it solves only the expectation, with no requirement and no register"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	a, sign := p.Arena, p.Lines[0].Slope
	aim, err := p.Aim(m)
	if err != nil {
		return nil, err
	}
	scale := a.LargestReward().Mul(a.EffectiveHorizon()).Float64()
	e, err := a.Expectation(m, sign.Sign() < 0, aim.Float64()/scale/4)
	if err != nil {
		return nil, err
	}
	if math.IsInf(e.Error, 0) {
		return nil, engine.ErrStalled
	}
	start, unit := plan.Memory{Phase: plan.Rising}, number.PowerOfTen(aim)
	if sign.Sign() < 0 {
		start.Phase = plan.Falling
	}
	found := plan.Plan{
		Start: start,
		Decide: func(node int32, _ plan.Memory) []plan.Decision {
			return []plan.Decision{{Position: e.Choice[node] - a.First[node], Next: start}}
		},
		Value: func(node int32) rat.Rat {
			return number.FromFloat(math.Round(e.Value[node] / unit.Float64())).Mul(unit)
		},
	}
	value, slack := number.FromFloat(e.Value[0]).Mul(sign), number.FromFloat(e.Error)
	return &engine.Answer{
		Bounds: engine.Between(value.Sub(slack), value.Add(slack)), Size: engine.SizeOf(&a.MDP),
		Plan: func(*meter.Meter) (plan.Plan, error) { return found, nil },
	}, nil
}
