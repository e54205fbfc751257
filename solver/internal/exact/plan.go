package exact

import (
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/solver/internal/plan"
)

// plan remembers the state of the categorizer, until that has settled the bin.
func (s *Solution) plan(*meter.Meter) (plan.Plan, error) {
	t := s.Product.Tracker
	decide := func(node int32, now plan.Memory) []plan.Decision {
		i := s.Product.Find(node, now.Phase)
		if i == graph.None {
			return nil
		}
		position, turn := s.Choose(i, now.Turn)
		on := func(reward int32) plan.Memory {
			next := t.Next(now.Phase, reward)
			if state := t.States[next]; state.First == state.End {
				return plan.Memory{Phase: plan.Settled}
			}
			return plan.Memory{Phase: next, Turn: turn}
		}
		return []plan.Decision{{Position: position, On: on}}
	}
	return plan.Plan{Describe: t.Name, Decide: decide}, nil
}

// Choose returns the position of the choice to take in a node that is no
// terminal. turn and next are the memory of omega.Strategy.
func (s *Solution) Choose(i, turn int32) (position, next int32) {
	choice := s.chosen().of[i]
	if s.comply != nil && s.staysIn(i) { // it must visit the accepting sets
		choice, next = s.comply.Choose(i, turn)
	}
	return choice - s.Product.First[i], next
}

// plan remembers the state of the categorizer while a kink is open, and after that which way the utility slopes.
func (p *polyline) plan() plan.Plan {
	decide := func(node int32, now plan.Memory) []plan.Decision {
		phase := now.Phase
		if phase >= 0 && !p.open(node, phase) {
			first, _ := p.tracker.OpenAt(node, phase)
			phase, _ = tail(p.lines[first])
		}
		if phase == plan.Settled {
			return nil
		}
		i := p.pairs.FindPair(node, phase)
		choice, turn := p.solution.Choice[i], int32(0)
		if p.preferred != nil && p.preferred.Wins[i] {
			choice, turn = p.preferred.Choose(i, now.Turn)
		} else if p.comply != nil {
			choice, turn = p.comply.Choose(i, now.Turn)
		}
		d := plan.Decision{Position: choice - p.problem.First[i], Next: plan.Memory{Phase: phase, Turn: turn}}
		if phase >= 0 {
			d.On = func(reward int32) plan.Memory {
				return plan.Memory{Phase: p.tracker.Next(phase, reward), Turn: turn}
			}
		}
		return []plan.Decision{d}
	}
	return plan.Plan{Start: plan.Memory{Phase: p.start}, Describe: p.tracker.Name, Decide: decide}
}
