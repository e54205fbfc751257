package optimum

import (
	"math"

	"categorizer/internal/graph"
	"categorizer/solver/internal/linear"
)

// After this many proposals, plain policy iteration takes over, which is sure to end.
const maxProposals = 32

// noise is the relative error below which floats tell nothing.
const noise = 1e-15

// firstEffort bounds the first proposal, in sweeps.
func (p *Problem) firstEffort() int {
	if p.Lingers {
		return leastSweeps
	}
	return mostSweeps
}

const leastSweeps, mostSweeps = 16, 10_000

// solvePart improves a policy for a cyclic part until no choice is strictly better.
func (s *Solution) solvePart(members []int32) error {
	p, part := s.problem, s.parts.Of[members[0]]
	outside := func(to int32) bool { return s.parts.Of[to] != part }
	// gains has, for each choice in the order of members, first what it earns outside
	// the part, and later its advantage over the policy. Both give the same optimal
	// policies, but the latter lets floats see differences far below their precision.
	choices, transitions := 0, 0
	for _, state := range members {
		choices += int(p.First[state+1] - p.First[state])
		transitions += len(p.Successors(state))
	}
	gains := make([]linear.Size, 0, choices)
	for i, state := range members {
		s.local[state], s.Choice[state] = int32(i), p.First[state]
		if p.Leaving != nil {
			s.Choice[state] = p.Leaving[state]
		}
		for c := p.First[state]; c < p.First[state+1]; c++ {
			s.gather(c, outside)
			gains = append(gains, s.weigh())
		}
	}
	if len(gains) > len(members) {
		s.propose(members, gains, p.firstEffort())
	}
	for round := 1; ; round++ {
		var system linear.System
		for _, state := range members {
			c := s.Choice[state]
			for t := p.Start[c]; t < p.Start[c+1]; t++ {
				if !outside(p.To[t]) {
					system.Add(s.local[p.To[t]], p.Weight(t))
				}
			}
			system.EndRow(s.worth(c, outside))
		}
		before := s.calc.Work
		values, err := s.calc.Solve(s.meter, &system)
		if err != nil {
			return err
		}
		for i, state := range members {
			s.Value[state] = values[i]
		}
		if !s.improve(members, gains[:0]) {
			return nil
		}
		if round < maxProposals { // it may cost as much as the exact solve that it hopes to spare
			s.propose(members, gains, p.firstEffort()+int((s.calc.Work-before)/int64(transitions)))
		}
	}
}

// weigh returns the size of the terms' sum, positive if that is good.
func (s *Solution) weigh() linear.Size {
	size := s.calc.Weigh(s.terms)
	if s.problem.Minimize {
		size.Fraction = -size.Fraction
	}
	return size
}

// improve switches each state to a strictly better choice if it has one, and
// reports whether one changed. It appends the advantages.
func (s *Solution) improve(members []int32, advantages []linear.Size) (changed bool) {
	p := s.problem
	for _, state := range members {
		var best linear.Size
		current := s.Choice[state]
		for c := p.First[state]; c < p.First[state+1]; c++ {
			var advantage linear.Size
			if c != current {
				advantage = s.advantage(state, c)
			}
			if advantage.Fraction > 0 && advantage.Exceeds(best) {
				best, s.Choice[state], changed = advantage, c, true
			}
			advantages = append(advantages, advantage)
		}
	}
	return changed
}

// propose runs Gauss-Seidel value iteration in floats, for at most that many sweeps, and takes its choices.
func (s *Solution) propose(members []int32, sizes []linear.Size, sweeps int) {
	p, part := s.problem, s.parts.Of[members[0]]
	gains := scaled(sizes)
	if p.Leaving != nil {
		before := make([]int32, len(members))
		for i, state := range members {
			before[i] = s.Choice[state]
		}
		defer s.keepLeaving(members, before)
	}
	type edge struct {
		to     int32
		weight float64
	}
	var edges []edge
	ends := make([]int, 1, len(gains)+1)
	for _, state := range members {
		for c := p.First[state]; c < p.First[state+1]; c++ {
			for t := p.Start[c]; t < p.Start[c+1]; t++ {
				if to := p.To[t]; s.parts.Of[to] == part {
					edges = append(edges, edge{s.local[to], p.Weight(t).Float64()})
				}
			}
			ends = append(ends, len(edges))
		}
	}
	values := make([]float64, len(members))
	// A small part is cheaper to solve again than to iterate to the last bit.
	most := min(30+8*len(members), sweeps, mostSweeps)
	for sweep, moved := 0, true; moved && sweep < most && s.meter.Context().Err() == nil; sweep++ {
		moved = false
		k := 0
		for i, state := range members {
			best, current, choice := math.Inf(-1), 0.0, s.Choice[state]
			for c := p.First[state]; c < p.First[state+1]; c, k = c+1, k+1 {
				q := gains[k]
				for _, e := range edges[ends[k]:ends[k+1]] {
					q += float64(e.weight * values[e.to]) // not fused, so every machine proposes alike
				}
				if c == s.Choice[state] {
					current = q
				}
				if q > best {
					best, choice = q, c
				}
			}
			if best > current+float64(noise*math.Abs(best)) {
				s.Choice[state] = choice
			}
			moved = moved || math.Abs(best-values[i]) > noise*math.Abs(best)
			values[i] = best
		}
	}
}

// keepLeaving takes back the proposal for each member from which it never leaves the part.
// The choices before it did leave, so each of those members has a way out again.
func (s *Solution) keepLeaving(members, before []int32) {
	p, part, chain := s.problem, s.parts.Of[members[0]], graph.New()
	leaves := make([]bool, len(members))
	for i, state := range members {
		for _, to := range p.Targets(s.Choice[state]) {
			if s.parts.Of[to] == part {
				chain.To = append(chain.To, s.local[to])
			} else {
				leaves[i] = true
			}
		}
		chain.EndChoice()
		chain.EndState()
	}
	free, _ := chain.Reversed().Attract(func(i int32) bool { return leaves[i] }, graph.Filled(chain.Choices(), true))
	for i, state := range members {
		if !free[i] {
			s.Choice[state] = before[i]
		}
	}
}

// scaled returns the gains as floats to be maximised, with the best of them near 1.
func scaled(gains []linear.Size) []float64 {
	best, largest := math.MinInt, math.MinInt
	for _, gain := range gains {
		if gain.Fraction > 0 {
			best = max(best, gain.Exponent)
		} else if gain.Fraction < 0 {
			largest = max(largest, gain.Exponent)
		}
	}
	if best == math.MinInt {
		best = largest
	}
	floats := make([]float64, len(gains))
	for i, gain := range gains {
		if gain.Fraction != 0 {
			floats[i] = math.Ldexp(gain.Fraction, min(gain.Exponent-best, 500))
		}
	}
	return floats
}
