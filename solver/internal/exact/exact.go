// Package exact is the engine that solves the product of a model with a categorizer, in fractions. It is Theorem 2
// of the paper that package automaton cites, and docs/method.md works through an example.
//
// In the product, a play ends when its bin is settled, and is worth that bin's utility. A play that never ends has a
// payoff equal to an endpoint. Once the end components that hold such plays are collapsed, package optimum solves
// what is left.
//
// steps.go does that for a utility with one value on each bin, polyline.go solves for one made of lines, and plan.go
// turns both solutions into plans. Other engines that solve products use them too. Where several choices are
// optimal, ranking.go finds the best for the mean, and choices.go makes sure that the policy does not circle among
// them for ever.
package exact

import (
	"cmp"

	"categorizer/automaton"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/plan"
)

// Engine is the exact engine. For a d that is no integer, its product may be infinite.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "exact" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if p.Values == nil && p.Lines == nil && p.Kind != query.Curve || p.IsBroken() {
		return "it solves only thresholds, steps, polylines and the expectation"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	switch {
	case p.Kind == query.Curve:
		return answerCurve(m, p)
	case p.Lines != nil:
		return answerPolyline(m, p)
	}
	t, err := product.NewTracker(p.Arena, *cmp.Or(p.Approximate, &automaton.Spec{Bins: p.Bins}))
	if err != nil {
		return nil, err
	}
	s, err := Explore(m, t, p.Values)
	if err != nil {
		return nil, err
	}
	answer := s.Answer()
	rising := p.PrefersHigh()
	answer.Plan = func(m *meter.Meter) (plan.Plan, error) {
		if err := s.preferMean(m, rising); err != nil {
			return plan.Plan{}, err
		}
		return s.plan(m)
	}
	probabilities, err := s.distribution(m.Within(0), rising)
	if err != nil {
		return nil, err
	}
	for _, x := range probabilities {
		answer.Parts = append(answer.Parts, engine.Exactly(x))
	}
	return answer, nil
}

// answerCurve uses one product with a root for each target: the best probability
// from a node and a gap does not depend on the target that led there.
func answerCurve(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	reaching := p.Side.Reaching(rat.Rat{})
	t, err := product.NewTracker(p.Arena, automaton.Spec{Bins: reaching.Bins})
	if err != nil {
		return nil, err
	}
	roots := make([]int32, len(p.Targets))
	for i, target := range p.Targets {
		roots[i] = t.Memory(automaton.State{End: 1, Gap: target})
	}
	s, err := Explore(m, t, reaching.Values, roots...)
	if err != nil {
		return nil, err
	}
	answer := &engine.Answer{Parts: make([]engine.Bounds, len(roots))}
	m.Parallel(len(roots), func(_, i int) { answer.Parts[i] = engine.Exactly(s.Value(i)) })
	return answer, nil
}

func answerPolyline(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	s, err := solvePolyline(m, p.Arena, p.Bins, p.Lines)
	if err != nil {
		return nil, err
	}
	answer := &engine.Answer{Bounds: engine.Exactly(s.value), Size: engine.SizeOf(&s.problem.MDP)}
	answer.Approached = !s.attained
	found := s.plan()
	if answer.Approached {
		// The policy plays for the payoff until the rest of the play can cost no more than the width.
		loss, err := p.Width(m)
		if err != nil {
			return nil, err
		}
		var steepest rat.Rat
		for _, line := range p.Lines {
			steepest = number.Max(steepest, number.Abs(line.Slope))
		}
		answer.Lower = answer.Lower.Sub(loss)
		if found.Handover, err = plan.HandoverStep(p.Arena, loss.Quo(steepest)); err != nil {
			return nil, err
		}
	}
	if p.Kind == query.Expectation && p.Arena.Monitored == nil {
		found.Value = func(node int32) rat.Rat { return s.valueAt(node, s.start).Mul(p.Lines[0].Slope) }
		answer.From = func(start int32) (rat.Rat, int) { return s.valueAt(start, s.start), 0 }
	}
	answer.Plan = func(m *meter.Meter) (plan.Plan, error) { return found, s.preferMean(m, p.PrefersHigh()) }
	return answer, nil
}
