// Package dual is the engine for the two objectives whose best policy may toss a coin: the mean under a chance
// constraint, and the CVaR that an adversary brings about.
//
// Each is the least, over one number x, of the best mean of a utility that depends on x. For the constraint, x is a
// Lagrange multiplier: a prize for reaching the target. For the CVaR it is the target itself. So the planner's
// answer for any one x is an upper bound.
//
// The policy found for that x also gives a line, which lies below the best mean at every x. Its slope is a
// probability less a constant. Take one policy whose line rises and one whose line falls. A coin between them can
// make the slopes cancel, and is then worth the height at which the lines cross. That is a lower bound, and the
// crossing is the next x to try (Kelley, "The cutting-plane method", 1960).
//
// search.go has that loop, chance.go and tail.go the two objectives, and coin.go the policy.
package dual

import (
	"categorizer/internal/meter"
	"categorizer/internal/query"
	"categorizer/solver/internal/engine"
)

// Engine searches the dual problem.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "dual" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if p.Kind != query.Constrained && p.Kind != query.BestTail {
		return "it solves only the mean under a chance constraint, and the worst CVaR"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	p.Counting = true
	s := &search{Problem: p, meter: m, exact: p.Epsilon.Sign() == 0 && !p.Arena.IsDiscounted()}
	if p.Kind == query.Constrained {
		return s.constrained()
	}
	return s.bestTail()
}
