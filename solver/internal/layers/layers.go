// Package layers is the engine that bounds any objective in floats, backwards over the steps of a play.
// Package sweep makes one such pass. This package makes ever finer ones, until the bounds are close enough.
//
// Start with refine.go. What a pass is for is a goal: utility.go has that of an expected utility, and targets.go
// and risk.go those that need many targets at once. counting.go and stationary.go turn a pass into a plan.
package layers

import (
	"categorizer/internal/meter"
	"categorizer/internal/query"
	"categorizer/solver/internal/engine"
)

// Engine sweeps layers. With a budget, of any size, it gives up as soon as the bounds seem to have stalled.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "layers" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if p.AsUtility() == nil && (p.Kind == query.Distribution || p.Arena.Fixed != nil) {
		return "it solves only expected utilities and, unless the policy has a register, curves, quantiles and CVaR"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	if err := p.Arena.Complete(m.Within(0)); err != nil {
		return nil, err
	}
	switch {
	case p.IsRisk():
		return answerRisk(m, p)
	case p.Kind == query.Curve:
		return answerCurve(m, p)
	}
	return Refine(m, p, p.Known, nil)
}
