// Package enclosure is the engine that encloses a utility between two step functions, and solves
// those on the exact product. It is Theorem 3 of the paper. Every jump of the utility is a bin of
// its own, so a payoff that sits on a jump gets the value at that very point.
package enclosure

import (
	"categorizer/automaton"
	"categorizer/internal/meter"
	"categorizer/internal/product"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/exact"
)

// Engine is the enclosure in steps.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "enclosure" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if p.AsUtility() == nil {
		return "it solves only expected utilities"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	u, err := p.Utility(m)
	if err != nil {
		return nil, err
	}
	aim, err := p.Aim(m)
	if err != nil {
		return nil, err
	}
	steps, err := u.Steps(m, aim)
	if err != nil {
		return nil, err
	}
	t, err := product.NewTracker(p.Arena, automaton.Spec{Bins: steps.Bins})
	if err != nil {
		return nil, err
	}
	t.StopEarly = steps.Merge
	pessimist, err := exact.Explore(m, t, steps.Lower)
	if err != nil {
		return nil, err
	}
	answer := pessimist.Answer()
	answer.Upper = answer.Lower.Add(steps.Slack)
	if steps.Slack.Cmp(aim) > 0 {
		// The bin around an irrational jump has values far apart, but few plays end in it.
		optimist, err := exact.Solve(m, pessimist.Product, steps.Upper)
		if err != nil {
			return answer, err
		}
		answer.Upper = optimist.Value(0).Add(aim.Mul(rat.New(1, 2))) // a play that stops early loses half at most
	}
	return answer, nil
}
