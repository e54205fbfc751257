// Package layers is the engine that bounds any objective in floats, for any discount.
//
// It works on a grid of the amounts that a play may have earned, backwards over the steps. One such computation is a
// pass, which package sweep makes. The bounds of every pass are proven, and a finer grid only brings them closer.
// This package chooses ever finer grids, until the bounds are close enough. docs/soundness.md has the argument.
//
// Start with refine.go. A goal says what a pass must compute, and reads the bounds from it. utility.go has the goal
// of an expected utility, and targets.go and risk.go those that need many targets at once. counting.go turns a pass
// into a plan that counts the steps, and stationary.go into a shorter one that does not.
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
