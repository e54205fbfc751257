// Package iteration is the engine that bounds an expectation by value iteration in floats.
// On a large model that is much faster than fractions. Package arena proves its error.
package iteration

import (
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
	e, err := a.MeanWithin(m, sign.Sign() < 0, aim.Float64()/2)
	if err != nil {
		return nil, err
	}
	centre, unit := a.Centre().Mul(sign), number.PowerOfTen(aim)
	found := plan.ForMean(a, e)
	found.Value = func(node int32) rat.Rat {
		middle := number.FromFloat(e.Lower[node]).Add(number.FromFloat(e.Upper[node])).Add(unit).Mul(rat.New(1, 2))
		return number.RoundDown(centre.Add(middle), unit).Mul(sign)
	}
	if a.Horizon != nil { // the values are those of the first step alone
		found.Value = nil
	}
	return &engine.Answer{
		Bounds: engine.Between(centre.Add(number.FromFloat(e.Lower[0])), centre.Add(number.FromFloat(e.Upper[0]))),
		Size:   engine.SizeOf(&a.MDP),
		Plan:   func(*meter.Meter) (plan.Plan, error) { return found, nil },
	}, nil
}
