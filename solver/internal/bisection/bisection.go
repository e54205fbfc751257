// Package bisection is the engine for a quantile or a CVaR under a fixed policy that has a register.
//
// The layers can usually answer for all targets at once, since moving the target is the same as starting with
// something earned. That fails here: the policy acts on its register, and would act differently after such a start.
// So this engine asks the planner about one target after another. quantile.go and cvar.go choose them.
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
	if a := p.Arena; !p.IsRisk() || p.Kind == query.CVaR && a.Fixed == nil && a.Choices() > a.States() {
		return "it solves only a quantile, or the CVaR of a Markov chain or of a fixed policy"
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
	guesses, err := likelyTargets(m, p)
	if err != nil {
		return found, err
	}
	if p.Kind == query.Quantile {
		return found, searchQuantile(m, p, found, aim, guesses)
	}
	return found, searchCVaR(m, p, found, aim, guesses)
}

// likelyTargets returns a few signed targets around the mean, in order. With gamma near 1, nearly all of
// the range of payoffs is all but impossible, and a search would waste its first steps there.
func likelyTargets(m *meter.Meter, p *engine.Problem) (targets []rat.Rat, err error) {
	mean, deviation, err := p.Typical(m)
	if err != nil || deviation.Sign() == 0 {
		return nil, err
	}
	for _, times := range []int64{-4, -2, -1, 1} {
		target := p.Side.Signed(mean).Add(deviation.Mul(rat.Int(times)))
		targets = append(targets, number.RoundUp(target, number.PowerOfTwo(deviation.Mul(rat.New(1, 8)))))
	}
	return targets, nil
}

// within returns a short number that lies about that many eighths of the way through the bounds.
func within(b engine.Bounds, eighths int64) rat.Rat {
	unit := number.PowerOfTwo(b.Width().Mul(rat.New(1, 32)))
	return number.RoundUp(b.Lower.Add(b.Width().Mul(rat.New(eighths, 8))), unit)
}
