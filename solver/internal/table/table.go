// Package table is the engine that bounds every target at once, by value iteration
// over the gap. Package sweep has its arithmetic. The meter's budget is in cells.
package table

import (
	"cmp"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/sweep"
)

// Engine sweeps a table.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "table" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if _, ok := p.OneStep(); !ok && !p.IsRisk() && p.Kind != query.Curve || p.Arena.Fixed != nil {
		return "it solves only objectives with one target, and none under a policy with a register"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	aim, err := p.Aim(m)
	if err == nil {
		err = p.Arena.Complete(m.Within(0))
	}
	if err != nil {
		return nil, err
	}
	if p.IsRisk() {
		return answerRisk(m, p, aim)
	}
	step, single := p.OneStep()
	targets, rise := []rat.Rat{step.Target}, step.Reached.Sub(step.Missed)
	if !single {
		step, targets, rise = query.Step{Side: p.Side}, p.Targets, number.One
	}
	side, beyond := step.Side, p.Arena.Monitored != nil // aiming a little high leaves room to turn to the requirement
	goal := sweep.Goal{Measure: sweep.AtLeast, Negate: side.Below, Targets: targets, MaxCells: int64(m.Budget())}
	if side.Strict {
		goal.Measure = sweep.Above
	}
	goal.Judge = func(t *sweep.Table) (excess, tolerance float64) {
		for _, target := range targets {
			lower, upper, _ := t.Chance(side.Signed(target), beyond)
			excess = max(excess, (upper-lower)/aim.Quo(rise).Float64())
		}
		return excess, aim.Quo(rise).Float64() / 8
	}
	t, stop := sweep.Refine(m, p.Arena, goal)
	if t == nil {
		return nil, stop
	}
	answer := &engine.Answer{Size: engine.SizeOf(&p.Arena.MDP)}
	answer.Size.Cells = t.Cells()
	for _, target := range targets {
		lower, upper, aimed := t.Chance(side.Signed(target), beyond)
		chance := engine.Between(step.Missed.Add(rise.Mul(number.FromFloat(lower))), step.Missed.Add(rise.Mul(number.FromFloat(upper))))
		switch {
		case !single:
			answer.Parts = append(answer.Parts, chance)
		case beyond:
			answer.Bounds = chance
			answer.Plan = planFor(t, query.Side{Below: side.Below}, aimed, aimed.Sub(side.Signed(target)).Mul(rat.New(1, 2)))
		default:
			answer.Bounds, answer.Plan = chance, planFor(t, side, side.Signed(target), rat.Rat{})
		}
	}
	return answer, stop
}

// answerRisk reads a quantile or a CVaR off one table for all targets.
func answerRisk(m *meter.Meter, p *engine.Problem, aim rat.Rat) (*engine.Answer, error) {
	known, err := p.Start(m)
	if err != nil || known.Width().Sign() == 0 {
		return known, err
	}
	var margin rat.Rat // what turning to a requirement may cost
	if p.Arena.Monitored != nil {
		margin = aim.Quo(rat.Int(16))
	}
	found := &engine.Answer{Size: known.Size}
	goal := sweep.Goal{Measure: sweep.Shortfall, Negate: p.Side.Below, MaxCells: int64(m.Budget())}
	if p.Kind == query.Quantile {
		goal.Measure = sweep.AtLeast
	}
	goal.Judge = func(t *sweep.Table) (excess, tolerance float64) {
		var spread float64
		if p.Kind == query.CVaR {
			found.Lower, found.Upper, found.Target = t.CVaR(p.Level)
			tolerance = aim.Mul(p.Level).Quo(t.Width).Float64() / 8
		} else {
			found.Lower, found.Upper, spread = t.Quantile(number.One.Sub(p.Level))
			found.Target = found.Lower
		}
		found.Lower = found.Lower.Sub(margin)
		excess = found.Meet(known.Bounds).Width().Quo(aim).Float64()
		return excess, cmp.Or(tolerance, min(spread/max(1, excess), p.Level.Float64())/32)
	}
	t, stop := sweep.Refine(m, p.Arena, goal)
	if t == nil {
		return known, stop
	}
	goal.Judge(t)
	found.Size.Cells, found.Plan = t.Cells(), planFor(t, p.Side, found.Target, margin)
	return engine.Join(known, found), stop
}
