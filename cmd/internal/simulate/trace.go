package simulate

import "categorizer/rat"

// A Step is one step of a run.
type Step struct {
	State    []int64 // a value for each of the policy's variables
	Memory   int
	Register *float64 // nil if there is none, or it no longer matters
	Action   string
	Reward   rat.Rat
	Payoff   float64 // so far, with this step
}

// Trace returns the first run, until the rest is below a thousandth of its
// payoff's scale, or until its last step repeats for ever.
func (s *Simulator) Trace() (steps []Step, repeats bool, err error) {
	const maxTrace = 10_000
	p, t := s.newPlayer(), tally{weight: 1}
	if err := p.begin(0); err != nil {
		return nil, false, err
	}
	restMatters := func() bool { return t.weight > 1e-3 || !t.negligible(s.near.high-s.near.low, 1e-3) }
	for !repeats && len(steps) < maxTrace && restMatters() {
		n := p.node
		step := Step{State: p.walker.Values(n), Memory: n.Memory}
		if p.register.Register != nil && !p.register.escaped() {
			if p.register.err > 1e-9*p.register.escape {
				p.register.read()
			}
			step.Register = new(p.register.value)
		}
		labels, err := p.walker.Labels(n)
		if err != nil {
			return nil, false, err
		}
		repeats = p.loop() != nil
		choice, e, err := p.advance()
		if err != nil {
			return nil, false, err
		}
		t.add(e.Gain, s.near.gamma)
		step.Action, step.Reward, step.Payoff = labels[choice], e.Reward, t.sum
		steps = append(steps, step)
	}
	return steps, repeats, nil
}
