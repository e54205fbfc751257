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
	"categorizer/solver/internal/sweep"
)

// A play that must reach a target is one that starts in debt by that much, and must reach 0. So one pass,
// with a utility that bends at 0, serves a whole range of targets: each is an amount at the start.
type targets struct {
	*planning
	outline *envelope.Outline
}

// newTargets prepares a problem for the utility that its target would have if that were 0.
func newTargets(m *meter.Meter, p *engine.Problem, utility query.Form, doubt float64) (t targets, err error) {
	if t.outline, err = envelope.OutlineLines(utility.Bins, utility.OnBin, rat.Rat{}, rat.Rat{}); err != nil {
		return t, err
	}
	t.planning, err = newPlanning(m, p, t.outline, utility.Values != nil, doubt)
	return t, err
}

// amount returns the amount at the start that stands for a target. It is its own inverse.
func (t *targets) amount(target rat.Rat) rat.Rat { return t.model.Centre().Sub(target) }

// starts returns the amounts that stand for the targets from one to another.
func (t *targets) starts(from, to rat.Rat) sweep.Interval {
	a, b := t.amount(from).Float64(), t.amount(to).Float64()
	return sweep.Interval{From: min(a, b), To: max(a, b)}
}

// A curveGoal is the best probability of each of several targets.
type curveGoal struct {
	targets
	parts []engine.Bounds
}

func answerCurve(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	t, err := newTargets(m.Within(0), p, p.Side.Reaching(rat.Rat{}), 1e100)
	if err != nil {
		return nil, err
	}
	known, err := p.Start(m)
	if err != nil {
		return nil, err
	}
	// A target that is out of reach may be too far for any grid.
	payoffs := t.model.Payoffs(0)
	low := t.model.Centre().Add(number.FromFloat(payoffs.From))
	high := t.model.Centre().Add(number.FromFloat(payoffs.To))
	for i, target := range p.Targets {
		if below := target.Cmp(low) < 0; below != p.Side.Below && (below || target.Cmp(high) > 0) {
			known.Parts[i] = engine.Exactly(number.One)
		} else if below || target.Cmp(high) > 0 {
			known.Parts[i] = engine.Bounds{}
		}
	}
	return refine(m, t.planning, &curveGoal{t, known.Parts}, known)
}

// isOpen reports whether target i still needs passes.
func (g *curveGoal) isOpen(i int) bool { return g.parts[i].Width().Cmp(g.aim) > 0 }

func (g *curveGoal) prepare(_ *meter.Meter, s *sweep.Settings, width float64) error {
	s.Utility, s.Tolerance = g.outline, width/32
	for i, target := range g.problem.Targets {
		if g.isOpen(i) {
			s.Starts = append(s.Starts, g.starts(target, target))
		}
	}
	slices.SortFunc(s.Starts, func(a, b sweep.Interval) int { return cmp.Compare(a.From, b.From) })
	return nil
}

func (g *curveGoal) read(_ *meter.Meter, pass *sweep.Pass) (*engine.Answer, error) {
	g.parts = slices.Clone(g.parts)
	for i, target := range g.problem.Targets {
		if g.isOpen(i) {
			g.parts[i] = g.parts[i].Meet(engine.Between(pass.AtStart(g.amount(target))))
		}
	}
	return &engine.Answer{Parts: g.parts}, nil
}
