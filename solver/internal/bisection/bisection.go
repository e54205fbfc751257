// Package bisection is the engine for a quantile or a CVaR under a fixed policy. A register ties
// each gap to the policy's own target, so no single computation serves all targets. This engine
// asks the planner about one target after another: quantile.go and cvar.go choose them.
package bisection

import (
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// Engine searches for the best target.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "bisection" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if a := p.Arena; !p.IsRisk() || a.Fixed == nil && a.Choices() > a.States() {
		return "it solves only a quantile or a CVaR, of a Markov chain or of a fixed policy"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	aim, err := p.Aim(m)
	if err != nil {
		return nil, err
	}
	found, err := p.Start(m)
	if err != nil {
		return nil, err
	}
	if p.Kind == query.Quantile {
		return found, searchQuantile(m, p, found, aim)
	}
	return found, searchCVaR(m, p, found, aim)
}

// within returns a short number that lies about that many eighths of the way through the bounds.
func within(b engine.Bounds, eighths int64) rat.Rat {
	return number.RoundUp(b.Lower.Add(b.Width().Mul(rat.New(eighths, 8))), number.PowerOfTwo(b.Width().Mul(rat.New(1, 32))))
}
