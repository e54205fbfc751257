// Package plateau is the engine for a quantile whose level is exactly the best probability of a whole range of
// targets.
//
// For example, let the payoff be 0 or 10 with equal chances, and ask for the highest target that is reached half of
// the time. Every target between them is reached with probability exactly 1/2. Bounds in floats put that a little
// below and a little above 1/2, and so cannot rule any of them in or out. Fractions can. So this engine bisects with
// approximate automata, whose products are finite for any discount and are solved exactly.
package plateau

import (
	"categorizer/automaton"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/exact"
)

// Engine is the search with approximate automata.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "plateau" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if p.Kind != query.Quantile || p.Arena.Fixed != nil {
		return "it solves only quantiles, and none under a policy with a register"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	aim, err := p.Aim(m)
	if err != nil {
		return nil, err
	}
	best, err := p.Start(m)
	if err != nil {
		return nil, err
	}
	margin := aim.Mul(rat.New(1, 4))
	for untried := best.Bounds; best.Width().Cmp(aim) > 0; {
		third := untried.Width().Mul(rat.New(1, 3))
		target := number.Simplest(untried.Lower.Add(third), untried.Upper.Sub(third))
		reached, err := solve(m, p, target, margin)
		if err != nil {
			return best, err
		}
		if p.Suffices(reached.Lower) {
			untried.Lower, best.Lower, best.Target = target, target, target
			best.Plan, best.Size = reached.Plan, reached.Size
		} else {
			untried.Upper, best.Upper = target, number.Min(best.Upper, target.Add(margin))
		}
	}
	return best, nil
}

// solve returns the best probability of a signed target, as an automaton sees it that errs only against
// the target. Its policy reaches the target that often, and none reaches the target plus the margin more often.
func solve(m *meter.Meter, p *engine.Problem, target, margin rat.Rat) (*engine.Answer, error) {
	reaching := p.Side.Reaching(p.Side.Signed(target))
	spec := automaton.Spec{Bins: reaching.Bins, Margin: margin}
	if p.Side.Below {
		spec.Bias = automaton.High
	}
	t, err := product.NewTracker(p.Arena, spec)
	if err != nil {
		return nil, err
	}
	t.Prune = true
	s, err := exact.Explore(m, t, reaching.Values)
	if err != nil {
		return nil, err
	}
	return s.Answer(), nil
}
