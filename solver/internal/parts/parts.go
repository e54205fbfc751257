// Package parts is the engine for the objectives that are many probabilities at once. It splits them into simpler
// questions for the planner.
//
// The probability of a bin is that of reaching its lower end, less that of passing its upper end. So a distribution
// comes from two curves. A curve, in turn, can be asked target by target.
package parts

import (
	"cmp"
	"errors"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// Engine asks the planner for each part.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "parts" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if p.Kind != query.Curve && p.Kind != query.Distribution {
		return "it solves only curves and distributions"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	aim, err := p.Aim(m)
	if err != nil {
		return nil, err
	}
	if p.Kind == query.Distribution {
		return distribution(m, p, aim)
	}
	answer, err := p.Start(m)
	if err != nil {
		return nil, err
	}
	for i, target := range p.Targets {
		if answer.Parts[i].Width().Cmp(aim) <= 0 {
			continue
		}
		one, err := p.Ask(m, p.Side.Reaching(target), aim)
		if one != nil {
			answer.Parts[i] = answer.Parts[i].Meet(one.Bounds)
		}
		if err != nil && !errors.Is(err, engine.ErrStalled) {
			return answer, err
		}
	}
	return answer, nil
}

// distribution takes each bin's probability as that of the bin or a higher one, less that of a higher one.
func distribution(m *meter.Meter, p *engine.Problem, aim rat.Rat) (_ *engine.Answer, stopped error) {
	tails := make([]engine.Bounds, p.Bins.Len()+1)
	tails[0] = engine.Exactly(number.One)
	for _, side := range []query.Side{{}, {Strict: true}} {
		var which []int
		var targets []rat.Rat
		for i := 1; i < p.Bins.Len(); i++ {
			if bin := p.Bins.At(i); bin.LoClosed != side.Strict {
				which, targets = append(which, i), append(targets, bin.Lo)
			}
		}
		if which == nil {
			continue
		}
		curve, err := p.Ask(m, query.NewCurve(targets, side), aim.Mul(rat.New(1, 2)))
		if curve == nil {
			return nil, err
		}
		stopped = cmp.Or(stopped, err)
		for k, i := range which {
			tails[i] = curve.Parts[k]
		}
	}
	answer := &engine.Answer{Size: engine.SizeOf(&p.Arena.MDP)}
	for i, next := range tails[1:] {
		part := engine.Bounds{Lower: tails[i].Lower.Sub(next.Upper), Upper: tails[i].Upper.Sub(next.Lower)}
		answer.Parts = append(answer.Parts, part.Meet(engine.Bounds{Upper: number.One}))
	}
	return answer, stopped
}
