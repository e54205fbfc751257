package graph

import "slices"

// A Reverse lets a search go against the transitions of an MDP.
type Reverse struct {
	*MDP
	Owner []int32 // the state of each choice
	into  Groups  // the choices that can lead to each state
}

// Reversed indexes g's choices by their targets.
func (g *MDP) Reversed() *Reverse {
	owner := make([]int32, g.Choices())
	for s := range g.States() {
		for c := g.First[s]; c < g.First[s+1]; c++ {
			owner[c] = s
		}
	}
	return &Reverse{g, owner, Group(g.States(), func(add func(group, item int32)) {
		for c := range g.Choices() {
			for _, to := range g.Targets(c) {
				add(to, c)
			}
		}
	})}
}

// Attract finds the states that can reach a goal by allowed choices. For each
// that is no goal itself it gives a choice that can bring it nearer, and for
// the others None. If allowed choices never leave the states that are found,
// those choices reach a goal with probability 1.
func (r *Reverse) Attract(goal func(s int32) bool, allowed []bool) (reaches []bool, choice []int32) {
	reaches, choice = make([]bool, r.States()), Filled(r.States(), None)
	var queue []int32
	for s := range r.States() {
		if reaches[s] = goal(s); reaches[s] {
			queue = append(queue, s)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, c := range r.into.At(queue[i]) {
			if s := r.Owner[c]; allowed[c] && !reaches[s] {
				reaches[s], choice[s] = true, c
				queue = append(queue, s)
			}
		}
	}
	return reaches, choice
}

// Forced finds the states from which every policy can reach a goal, if it keeps to the allowed choices.
// A state that has none is such a state only if it is a goal.
func (r *Reverse) Forced(goal func(s int32) bool, allowed []bool) []bool {
	forced, ways := make([]bool, r.States()), make([]int32, r.States())
	open := slices.Clone(allowed) // the choices that are not yet known to lead to such a state
	for c, s := range r.Owner {
		if allowed[c] {
			ways[s]++
		}
	}
	var queue []int32
	for s := range r.States() {
		if forced[s] = goal(s); forced[s] {
			queue = append(queue, s)
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, c := range r.into.At(queue[i]) {
			if s := r.Owner[c]; open[c] && !forced[s] {
				open[c] = false
				ways[s]--
				if forced[s] = ways[s] == 0; forced[s] {
					queue = append(queue, s)
				}
			}
		}
	}
	return forced
}

// AlmostSure is Attract for the states that can reach a goal with probability 1.
// It clears allowed for each choice that could leave them.
func (r *Reverse) AlmostSure(goal func(s int32) bool, allowed []bool) (reaches []bool, choice []int32) {
	p := r.newPruner(allowed)
	p.spared = goal
	for {
		reaches, choice = r.Attract(goal, allowed)
		for s := range r.States() {
			if !reaches[s] {
				p.isolate(s)
			}
		}
		if !p.drain() {
			return reaches, choice
		}
	}
}

// A pruner removes choices, and with them all choices that lead into a state
// that can no longer go elsewhere. This cascade keeps the number of rounds of
// the fixed-point algorithms low on long chains.
type pruner struct {
	*Reverse
	allowed  []bool
	ways     []int32 // for each state, the allowed choices that can leave it
	isolated []bool
	spared   func(s int32) bool // if set, states that the cascade passes over
	pending  []int32
	changed  bool
}

func (r *Reverse) newPruner(allowed []bool) *pruner {
	p := &pruner{Reverse: r, allowed: allowed, ways: make([]int32, r.States()), isolated: make([]bool, r.States())}
	for c, s := range r.Owner {
		if allowed[c] && p.leaves(int32(c)) {
			p.ways[s]++
		}
	}
	return p
}

func (p *pruner) leaves(c int32) bool {
	for _, to := range p.Targets(c) {
		if to != p.Owner[c] {
			return true
		}
	}
	return false
}

func (p *pruner) isolate(s int32) {
	if !p.isolated[s] {
		p.isolated[s] = true
		p.pending = append(p.pending, s)
	}
}

// remove takes an allowed choice that can leave its state.
func (p *pruner) remove(c int32) {
	s := p.Owner[c]
	p.allowed[c], p.changed = false, true
	if p.ways[s]--; p.ways[s] == 0 && (p.spared == nil || !p.spared(s)) {
		p.isolate(s)
	}
}

// drain runs the cascade, and reports whether a choice has gone since the last call.
func (p *pruner) drain() bool {
	for len(p.pending) > 0 {
		s := p.pending[len(p.pending)-1]
		p.pending = p.pending[:len(p.pending)-1]
		for _, c := range p.into.At(s) {
			if p.allowed[c] && p.Owner[c] != s {
				p.remove(c)
			}
		}
	}
	changed := p.changed
	p.changed = false
	return changed
}

// Avoid returns the choices by which a policy can keep out of the bad states for ever.
func (r *Reverse) Avoid(bad func(s int32) bool) (safe []bool) {
	lost := r.Forced(bad, Filled(r.Choices(), true))
	safe = make([]bool, r.Choices())
	for c, s := range r.Owner {
		safe[c] = !lost[s] && !slices.ContainsFunc(r.Targets(int32(c)), func(to int32) bool { return lost[to] })
	}
	return safe
}

// Reachable returns the states that some play from one of the starts can visit.
func (g *MDP) Reachable(starts []int32) []bool {
	reached := make([]bool, g.States())
	for pending := slices.Clone(starts); len(pending) > 0; {
		s := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if !reached[s] {
			reached[s] = true
			pending = append(pending, g.Successors(s)...)
		}
	}
	return reached
}
