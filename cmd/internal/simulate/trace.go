package simulate

import (
	"math"

	"categorizer/internal/induced"
	"categorizer/rat"
)

// A Step is one step of a run.
type Step struct {
	State    []int64 // a value for each of the policy's variables
	Memory   int
	Register *float64 // nil if there is none, or it no longer matters
	Action   string
	Reward   rat.Rat
	Payoff   float64 // so far, with this step
}

// An Ending says why a trace stops.
type Ending int

// The endings of a trace.
const (
	GoesOn    Ending = iota // the rest matters little, or the trace is long enough
	Repeats                 // the last step repeats for ever
	AtHorizon               // no later step earns
	AtGoal                  // the goal is reached, in a sum with no discount or with a horizon
	Decided                 // the sum has no discount, and nothing more is earned or the payoff is infinite
)

// Trace returns the first run, until the rest is known or below a thousandth of its payoff's scale.
func (s *Simulator) Trace() (steps []Step, end Ending, err error) {
	const maxTrace = 10_000
	p, t, sum := s.newPlayer(), tally{weight: 1}, rat.Rat{}
	if err := p.begin(0); err != nil {
		return nil, end, err
	}
	for steps = []Step{}; ; {
		if end, err = p.ending(); end != GoesOn || err != nil {
			return steps, end, err
		}
		restMatters := t.weight > 1e-3 || !t.negligible(s.near.high-s.near.low, 1e-3)
		if len(steps) == maxTrace || !restMatters || s.isPlain() && s.Horizon == nil && p.step == s.CutOff {
			return steps, GoesOn, nil
		}
		repeats := p.loop() != nil && s.Horizon == nil
		step, e, err := p.traceStep()
		if err != nil {
			return nil, end, err
		}
		t.add(e.Gain, s.near.gamma)
		step.Payoff = t.sum
		if s.isPlain() {
			sum = sum.Add(e.Reward)
			step.Payoff = sum.Float64()
		}
		steps = append(steps, step)
		if repeats {
			return steps, Repeats, nil
		}
	}
}

// shortTrace is the number of steps that are shown of a play that goes on for ever.
const shortTrace = 8

// ending says why a trace needs no further step. It leaves a step that repeats for ever to be shown once.
func (p *player) ending() (Ending, error) {
	switch {
	case p.atHorizon():
		return AtHorizon, nil
	case p.node.Stopped && (p.isPlain() || p.Horizon != nil):
		return AtGoal, nil
	case !p.isPlain() || p.Horizon != nil || p.loop() != nil:
		return GoesOn, nil
	}
	if fate, err := p.fate(p.step >= shortTrace || p.step == p.CutOff); !fate.Known {
		return GoesOn, err
	}
	return Decided, nil
}

// traceStep takes a step, and describes all of it but the payoff.
func (p *player) traceStep() (step Step, e *induced.Edge, err error) {
	n, r := p.node, &p.register
	step = Step{State: p.walker.Values(n), Memory: n.Memory}
	if r.Register != nil && !r.escaped() {
		if r.err > 1e-9*r.escape || math.IsInf(r.escape, 1) {
			r.read()
		}
		step.Register = new(r.value)
	}
	labels, err := p.walker.Labels(n)
	if err != nil {
		return step, nil, err
	}
	e, err = p.advance()
	if err == nil {
		step.Action, step.Reward = labels[e.Taken], e.Reward
	}
	return step, e, err
}
