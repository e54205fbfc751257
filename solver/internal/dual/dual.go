// Package dual is the engine for the two objectives whose best policy may toss a coin: the mean under a chance
// constraint, and the CVaR that an adversary brings about.
//
// Each is the least, over one number x, of the best mean of a utility that depends on x. So the planner's answer
// for any x is an upper bound. Its policy has a line in x below the dual function, whose slope is a probability
// less a constant. A mix of two policies whose slopes cancel is worth the height at which their lines cross, and
// that is a lower bound. The next x is there too (Kelley, "The cutting-plane method", 1960).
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
