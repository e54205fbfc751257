package solver

import (
	"categorizer/automaton"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/policy"
	"categorizer/rat"
)

func sizeOf(g *graph.MDP) Size {
	return Size{States: int(g.States()), Choices: int(g.Choices()), Transitions: len(g.To)}
}

func exactly(value rat.Rat, g *graph.MDP) *Result {
	return &Result{Status: OK, Lower: value, Upper: value, Size: sizeOf(g)}
}

// solveSteps is the paper's Theorem 2.
func (w *work) solveSteps(m *meter.Meter) (*Result, error) {
	t, err := product.NewTracker(w.arena, automaton.Spec{Bins: w.Objective.bins})
	if err != nil {
		return nil, err
	}
	p, s, err := w.solveProduct(m, t, w.Objective.values, w.Minimize)
	if err != nil {
		return nil, err
	}
	r := w.productResult(p, s)
	probabilities, err := s.Distribution(p.Roots[0], w.Objective.values)
	for _, x := range probabilities {
		r.Distribution = append(r.Distribution, Bounds{x, x})
	}
	return r, err
}

// solveProduct explores under m. What has been explored is solved whatever m's budget.
func (w *work) solveProduct(m *meter.Meter, t *product.Tracker, values []rat.Rat, minimize bool, roots ...int32) (*product.Product, *product.Solution, error) {
	p, err := product.Explore(m, t, roots...)
	if err != nil {
		return nil, nil, err
	}
	s, err := p.Solve(w.meter, values, minimize)
	return p, s, err
}

func (w *work) productResult(p *product.Product, s *product.Solution) *Result {
	r := exactly(s.Value(p.Roots[0]), &p.MDP)
	r.plan = func(*meter.Meter) (plan, error) {
		return plan{describe: describeTracker(p.Tracker), decide: func(node int32, m memory) []decision {
			i := p.Find(node, m.phase)
			if i == graph.None {
				return nil
			}
			position, turn := s.Choose(i, m.turn)
			return []decision{{position: position, on: func(reward int32) memory {
				next := p.Tracker.Next(m.phase, reward)
				if state := p.Tracker.States[next]; state.First == state.End {
					return settled
				}
				return memory{next, turn}
			}}}
		}}, nil
	}
	return r
}

func describeTracker(t *product.Tracker) func(phase int32) policy.Memory {
	return func(phase int32) policy.Memory {
		switch phase {
		case product.Rising:
			return policy.Memory{Name: "maximise the expectation"}
		case product.Falling:
			return policy.Memory{Name: "minimise the expectation"}
		}
		state := t.States[phase]
		m := policy.Memory{Name: t.Describe(state)}
		if len(t.Bins.Endpoints()) == 1 && state.First < state.End && t.Spec().Margin.Sign() == 0 {
			m.Gap = &state.Gap
		}
		return m
	}
}

// solvePolyline also solves an expectation, which is a polyline with no kink.
func (w *work) solvePolyline(m *meter.Meter) (_ *Result, err error) {
	o := w.Objective
	var t *product.Tracker
	if len(o.lines) > 1 {
		if t, err = product.NewTracker(w.arena, automaton.Spec{Bins: o.bins}); err != nil {
			return nil, err
		}
	}
	lines := make([]product.Line, len(o.lines))
	for i, l := range o.lines {
		lines[i] = product.Line{Offset: w.signed(l.Offset), Slope: w.signed(l.Slope)}
	}
	p, err := product.SolvePolyline(m, w.arena, t, lines)
	if err != nil {
		return nil, err
	}
	r := exactly(w.signed(p.Value), &p.Problem.MDP)
	found := polylinePlan(p)
	if !p.Attained {
		var slope rat.Rat
		for _, l := range lines {
			slope = number.Max(slope, number.Abs(l.Slope))
		}
		if found.handover, err = w.approach(r, slope); err != nil {
			return nil, err
		}
	}
	if o.kind == expectation && w.arena.Monitored == nil {
		found.value = func(node int32) rat.Rat { return w.signed(p.ValueAt(node, p.Start)) }
	}
	r.plan = func(*meter.Meter) (plan, error) { return found, nil }
	return r, nil
}

// signed turns a value to be optimised into one to be maximised, and back.
func (w *work) signed(x rat.Rat) rat.Rat {
	if w.minimizes() {
		return x.Neg()
	}
	return x
}

func polylinePlan(p *product.Polyline) plan {
	return plan{start: memory{phase: p.Start}, describe: describeTracker(p.Tracker), decide: func(node int32, m memory) []decision {
		phase := p.Settle(node, m.phase)
		if phase == product.Flat {
			return nil
		}
		position, turn := p.Choose(node, phase, m.turn)
		if phase < 0 {
			return []decision{{position: position, next: memory{phase, turn}}}
		}
		return []decision{{position: position, on: func(reward int32) memory { return memory{p.Tracker.Next(phase, reward), turn} }}}
	}}
}
