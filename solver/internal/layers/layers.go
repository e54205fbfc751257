// Package layers is the engine that bounds any utility, backwards over the steps of a play.
// Package sweep has its arithmetic.
package layers

import (
	"cmp"
	"slices"

	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/plan"
	"categorizer/solver/internal/sweep"
)

// Engine sweeps layers.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "layers" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if p.AsUtility() == nil && (!p.IsRisk() || p.Arena.Fixed != nil) {
		return "it solves only expected utilities and, unless the policy is fixed, quantiles and CVaR"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	if p.IsRisk() {
		return answerRisk(m, p)
	}
	return Refine(m, p, p.Known, nil)
}

// A Pass is one computation of the layers. Its policy may lose the slack, for the sake of a short file.
type Pass struct {
	*sweep.Layers
	slack rat.Rat
}

// A Point is a play that is in a node after some steps, and has earned an amount.
type Point = sweep.Point

// An Interval encloses a number in floats.
type Interval struct{ Lower, Upper float64 }

// At sets bounds on the expected utility from each point.
func (l *Pass) At(m *meter.Meter, points []Point, into []Interval) error {
	bounds, err := l.Layers.At(m, points)
	_, slack := number.Enclose(l.slack)
	for i, b := range bounds {
		into[i] = Interval{number.Below(b[0] - slack), b[1]}
	}
	return err
}

// Refine improves what is known by ever finer passes. sharpen, if set, may get more out of a pass.
func Refine(m *meter.Meter, p *engine.Problem, known *engine.Answer, sharpen func(*Pass) (*engine.Answer, error)) (*engine.Answer, error) {
	u, err := p.Utility(m)
	if err != nil {
		return known, err
	}
	aim, err := p.Aim(m)
	if err != nil {
		return known, err
	}
	var slack rat.Rat
	if a := p.Arena; a.Fixed == nil && a.Choices() > a.States() || a.Monitored != nil {
		slack = aim.Quo(rat.Int(16))
	}
	l, err := sweep.RefineLayers(m, p.Arena, u, aim.Sub(slack), func(l *sweep.Layers) (bool, error) {
		if sharpen == nil {
			return false, nil
		}
		sharp, err := sharpen(&Pass{l, slack})
		known = engine.Join(known, sharp)
		return known.Width().Cmp(aim) <= 0, err
	})
	if l == nil {
		return known, err
	}
	last := &engine.Answer{Bounds: engine.Bounds{Lower: l.Lower.Sub(slack), Upper: l.Upper}, Plan: (&Pass{l, slack}).Plan, Size: engine.SizeOf(&p.Arena.MDP)}
	last.Size.Cells = l.Cells
	return engine.Join(known, last), err
}

// answerRisk makes each pass only for the targets that may still be the best.
func answerRisk(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	aim, errAim := p.Aim(m)
	all, errAll := p.SignedPayoffs(m)
	found, err := p.Start(m)
	if err = cmp.Or(errAim, errAll, err); err != nil || found.Width().Cmp(aim) <= 0 {
		return found, err
	}
	utility, tolerance, slack := p.Side.Reaching(rat.Rat{}), 0.5, rat.Rat{}
	window := found.Bounds
	if p.Kind == query.CVaR {
		utility, tolerance, slack = p.Shortfall(rat.Rat{}), aim.Float64()/4, aim.Quo(rat.Int(16))
		window.Upper = all.Upper
	}
	reach := all.Width().Mul(rat.Int(3))
	pieces, err := envelope.Prepare(m, utility.AsUtility(), reach.Neg(), reach)
	if err != nil {
		return found, err
	}
	u, err := sweep.NewUtility(m, p.Arena, pieces, tolerance)
	if err != nil {
		return found, err
	}
	excess := func() float64 { return found.Width().Quo(aim).Float64() }
	precision := found.Width().Quo(rat.Int(4))
	for idle := 0; found.Width().Cmp(aim) > 0; {
		before := excess()
		ends := engine.Between(p.Side.Signed(window.Lower.Sub(precision)), p.Side.Signed(window.Upper))
		l, err := sweep.ForTargets(m.Prefixed(found.Progress()+"; "), u, precision, ends.Lower, ends.Upper)
		if err != nil {
			return found, err
		}
		window, found.Size.Cells = readTargets(p, found, l, precision.Quo(rat.Int(16)), slack), l.Cells
		idle++
		if excess() < 0.8*before {
			idle = 0
		} else if idle > 2 && p.Kind == query.Quantile {
			return found, engine.ErrStalled
		}
		precision = precision.Quo(number.FromFloat(max(1.5, min(4, 1.2*excess()))))
		precision = number.RoundDown(precision, number.PowerOfTen(precision).Quo(rat.Int(100)))
	}
	return found, nil
}

// readTargets narrows found, and returns the targets still in question.
func readTargets(p *engine.Problem, found *engine.Answer, l *sweep.Layers, width, slack rat.Rat) engine.Bounds {
	needed, runs := number.One.Sub(p.Level), slices.Collect(l.Targets(width))
	ends := func(t sweep.Target) engine.Bounds { return engine.Between(p.Side.Signed(t.Low), p.Side.Signed(t.High)) }
	take := func(t sweep.Target, value, slack rat.Rat) {
		if value.Cmp(found.Lower) > 0 {
			found.Lower, found.Target = value, p.Side.Signed(t.High)
			found.Plan = func(m *meter.Meter) (plan.Plan, error) {
				aimed, err := (&Pass{l, slack}).Plan(m)
				if err == nil {
					aimed.Register.Start = t.High.Neg()
				}
				return aimed, err
			}
		}
	}
	if p.Kind == query.Quantile {
		for _, t := range runs {
			if t.Upper.Cmp(needed) < 0 {
				found.Upper = number.Min(found.Upper, ends(t).Lower)
			} else if t.Lower.Cmp(needed) >= 0 {
				take(t, p.Side.Signed(t.High), t.Lower.Sub(needed))
			}
		}
		return found.Bounds
	}
	for _, t := range runs {
		take(t, p.Side.Signed(t.High).Add(t.Lower).Sub(slack), slack)
	}
	window, upper := engine.Exactly(found.Target), found.Lower
	for _, t := range runs {
		if most := ends(t).Upper.Add(t.Upper); most.Cmp(found.Lower) >= 0 {
			window = engine.Between(number.Min(window.Lower, ends(t).Lower), number.Max(window.Upper, ends(t).Upper))
			upper = number.Max(upper, most)
		}
	}
	found.Upper = number.Min(found.Upper, upper)
	return window
}
