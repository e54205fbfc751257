package layers

import (
	"errors"
	"math"

	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/plan"
	"categorizer/solver/internal/sweep"
)

// A utilityGoal is the expectation of one utility.
type utilityGoal struct {
	*planning
	outline   *envelope.Outline
	pieces    *envelope.Pieces // of a utility that is not made of lines
	focus     rat.Rat          // a typical payoff
	tolerance float64          // of the outline
	margin    float64          // of the plan that is checked, if it has a requirement
	sharpen   Sharpener
}

// A Sharpener gets more out of a pass than its own bounds.
type Sharpener func(*Pass) (*engine.Answer, error)

// Refine improves what is known of an expected utility. sharpen may be nil.
func Refine(m *meter.Meter, p *engine.Problem, known *engine.Answer, sharpen Sharpener) (*engine.Answer, error) {
	g, err := newUtilityGoal(m.Within(0), p)
	if err != nil {
		return known, err
	}
	first, err := g.closeAtOnce(m.Within(0))
	if errors.Is(err, sweep.ErrTooFine) {
		return known, engine.ErrStalled
	} else if err != nil {
		return known, err
	}
	g.sharpen = sharpen
	return refine(m, g.planning, g, engine.Join(known, first))
}

func newUtilityGoal(m *meter.Meter, p *engine.Problem) (*utilityGoal, error) {
	a, g := p.Arena, &utilityGoal{}
	aim, err := p.Aim(m)
	if err != nil {
		return nil, err
	}
	if g.focus, _, err = p.Typical(m); err != nil {
		return nil, err
	}
	if p.Function == nil {
		g.outline, err = envelope.OutlineLines(p.Bins, p.OnBin, a.Centre(), g.focus)
	} else if g.pieces, err = p.Utility(m); err == nil {
		g.tolerance = max(g.pieces.Spread.Float64()/1024, aim.Float64()/32)
		g.outline, err = g.pieces.Outline(m, g.tolerance, a.Centre(), g.focus)
	}
	if err != nil {
		return nil, err
	}
	jumps := p.Values != nil || p.Jumps() || p.IsBroken()
	g.planning, err = newPlanning(m, p, g.outline, jumps, aim.Float64()/g.outline.Steepest/32)
	return g, err
}

// closeAtOnce returns the bounds that follow from the mean and the range of the payoff alone.
func (g *utilityGoal) closeAtOnce(m *meter.Meter) (*engine.Answer, error) {
	s, err := g.settings(m, g, g.extent/(1<<30), float64(32*g.tolerance)+g.aim.Float64())
	if err != nil {
		return nil, err
	}
	s.Cutoff = math.Inf(1)
	if s.Margin > 0 {
		s.Margin = g.extent / (1 << 30)
	}
	pass, err := sweep.Run(m, g.model, s)
	if err != nil {
		return nil, err
	}
	answer, err := g.read(m, pass)
	if answer != nil {
		answer.Size = engine.SizeOf(&g.model.MDP)
		answer.Size.Cells = pass.Cells
	}
	return answer, err
}

func (g *utilityGoal) prepare(m *meter.Meter, s *sweep.Settings, width float64) error {
	s.Starts, s.Tolerance = []sweep.Interval{{}}, width/32
	if g.pieces != nil && s.Tolerance < g.tolerance {
		finer, err := g.pieces.Outline(m, s.Tolerance, g.model.Centre(), g.focus)
		if err != nil {
			return err
		}
		g.outline, g.tolerance = finer, s.Tolerance
	}
	s.Utility, s.Margin = g.outline, g.margin
	if g.model.Fixed == nil || g.model.Sure[g.model.Prefer] == nil {
		return nil
	}
	// A policy that is sure of its promise may be sure of the best utility, or nearly.
	u, err := g.problem.Utility(m)
	if err != nil {
		return err
	}
	beyond := u.Closed(g.model.Promise.Sub(number.FromFloat(g.margin)), u.High)
	if g.model.Prefer == sweep.Down {
		beyond = u.Closed(u.Low, g.model.Promise.Add(number.FromFloat(g.margin)))
	}
	if beyond.Width().Float64() <= s.Tolerance {
		least, _ := number.Enclose(beyond.Lo.Sub(g.outline.Level))
		s.Secured = &least
	}
	return nil
}

func (g *utilityGoal) read(m *meter.Meter, pass *sweep.Pass) (*engine.Answer, error) {
	answer := &engine.Answer{Plan: (&Pass{pass}).Plan}
	answer.Lower, answer.Upper = pass.AtStart(rat.Rat{})
	if step, ok := g.problem.OneStep(); ok && g.model.Fixed == nil {
		aimed := aiming{g.planning, pass, g.problem.Form, step.Side, step.Target, rat.Rat{}}
		var err error
		if answer.Lower, answer.Plan, err = aimed.promise(m, answer.Lower); err != nil {
			return nil, err
		}
	}
	if g.sharpen == nil {
		return answer, nil
	}
	sharper, err := g.sharpen(&Pass{pass})
	return engine.Join(answer, sharper), err
}

// A Pass is one computation of the layers, for plays that start with nothing.
type Pass struct{ *sweep.Pass }

// A Point is a play that is in a node after some steps, and has earned an amount.
type Point = sweep.Point

// Plan returns the plan that achieves the pass's lower bounds, from the start and from any Point.
// It counts steps, and its phase is the step.
func (p *Pass) Plan(m *meter.Meter) (plan.Plan, error) { return counting(m, p.Pass, rat.Rat{}) }
