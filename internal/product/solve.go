package product

import (
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/internal/optimum"
	"categorizer/rat"
)

// A Solution is an optimal policy on a product.
type Solution struct {
	product  *Product
	reverse  *graph.Reverse
	ends     graph.EndComponents
	comply   *omega.Strategy // under a requirement, how to stay in a component and meet it
	quotient []int32         // the problem's state for each node
	origin   []int32         // the product's choice for each of the problem's, or None for staying
	optimum  *optimum.Solution
	towards  []int32 // inside a component, a choice that leads to its exit
}

// Solve optimises the expected value of the bin in which a play ends.
//
// A play that never settles stays in an end component, and its payoff equals
// the component's endpoint. So each component becomes one state, with its exits
// and one more choice, to stay, which leads to that endpoint's bin. No policy
// can then avoid the terminals, and policy iteration applies.
func (p *Product) Solve(m *meter.Meter, values []rat.Rat, minimize bool) (_ *Solution, err error) {
	s := &Solution{product: p, reverse: p.Reversed()}
	s.ends = s.reverse.EndComponents(graph.Filled(p.Choices(), true))
	if p.Tracker != nil && p.Tracker.arena.Monitored != nil {
		a := p.Tracker.arena
		game := omega.Game{Reverse: s.reverse, Acceptance: a.Monitored.Acceptance, Marks: func(i int32) omega.Marks {
			node, _ := p.Pair(i)
			return a.Node(node).Marks
		}}
		if s.comply, err = game.Win(m, s.ends.Inside); err != nil {
			return nil, err
		}
	}
	s.optimum, err = optimum.Solve(m, s.collapse(values, minimize))
	return s, err
}

// collapse numbers the bins first, then the components, then the other nodes.
func (s *Solution) collapse(values []rat.Rat, minimize bool) *optimum.Problem {
	p, problem := s.product, optimum.NewProblem(minimize)
	problem.Payoffs = values
	problem.Expect(int(p.Choices()+s.ends.Count)+len(values), len(p.To)+int(s.ends.Count))
	bins := int32(len(values))
	n := bins + s.ends.Count
	s.quotient = make([]int32, p.States())
	for i := range p.States() {
		switch {
		case p.Terminal(i):
			s.quotient[i] = p.Bin[i]
		case s.ends.Of[i] != graph.None:
			s.quotient[i] = bins + s.ends.Of[i]
		default:
			s.quotient[i], n = n, n+1
		}
	}
	members := graph.Group(n, func(add func(group, item int32)) {
		for i, state := range s.quotient {
			add(state, int32(i))
		}
	})
	endChoice := func(origin int32, gain rat.Rat) {
		problem.EndChoice(gain)
		s.origin = append(s.origin, origin)
	}
	for state := range n {
		if state < bins {
			endChoice(graph.None, values[state])
		} else if i := members.At(state)[0]; s.ends.Of[i] != graph.None && (s.comply == nil || s.comply.Wins[i]) {
			problem.Add(p.Bin[i], number.One)
			endChoice(graph.None, rat.Rat{})
		}
		for _, i := range members.At(state) {
			for c := p.First[i]; c < p.First[i+1]; c++ {
				if !s.ends.Inside[c] {
					for t := p.Start[c]; t < p.Start[c+1]; t++ {
						problem.Add(s.quotient[p.To[t]], p.Outcome(t).Probability)
					}
					endChoice(c, rat.Rat{})
				}
			}
		}
		problem.EndState()
	}
	return problem
}

// Value returns the optimum from a node.
func (s *Solution) Value(i int32) rat.Rat { return s.optimum.Value[s.quotient[i]].Rat() }

// Distribution returns the probability of each bin, in a play from a node.
// values are those that were solved for.
func (s *Solution) Distribution(i int32, values []rat.Rat) ([]rat.Rat, error) {
	distribution := make([]rat.Rat, len(values))
	if len(values) == 2 && !values[0].Equal(values[1]) { // the value says it all
		distribution[1] = s.Value(i).Sub(values[0]).Quo(values[1].Sub(values[0]))
		distribution[0] = number.One.Sub(distribution[1])
		return distribution, nil
	}
	visits, err := s.optimum.Visits(s.quotient[i])
	if err != nil {
		return nil, err
	}
	for bin := range distribution {
		distribution[bin] = visits[bin].Rat()
	}
	return distribution, nil
}

// Choose returns the position of the choice to take in a node that is no
// terminal. turn and next are the memory of omega.Strategy.
func (s *Solution) Choose(i, turn int32) (position, next int32) {
	first := s.product.First[i]
	switch exit := s.exit(i); {
	case exit != graph.None && s.reverse.Owner[exit] == i:
		return exit - first, 0
	case exit != graph.None:
		// Any choice inside has the optimal value, but only these are sure to get out.
		if s.towards == nil {
			_, s.towards = s.reverse.Attract(func(i int32) bool {
				return s.exit(i) != graph.None && s.reverse.Owner[s.exit(i)] == i
			}, s.ends.Inside)
		}
		return s.towards[i] - first, 0
	case s.comply != nil:
		choice, next := s.comply.Choose(i, turn)
		return choice - first, next
	}
	return int32(slices.Index(s.ends.Inside[first:], true)), 0
}

func (s *Solution) exit(i int32) int32 { return s.origin[s.optimum.Choice[s.quotient[i]]] }

// Chance returns the greatest probability with which a monitored model meets an
// acceptance condition, given the nodes from which that is 1.
func Chance(m *meter.Meter, monitored *omega.Monitored, wins []bool) (rat.Rat, error) {
	p := &Product{Bin: make([]int32, monitored.States())}
	p.MDP, p.Numbers = graph.New(), monitored.Numbers
	for node := range monitored.States() {
		if wins[node] {
			p.Bin[node] = 1
		}
		for c := monitored.First[node]; c < monitored.First[node+1] && !wins[node]; c++ {
			p.To, p.Label = append(p.To, monitored.Targets(c)...), append(p.Label, monitored.Label[monitored.Start[c]:monitored.Start[c+1]]...)
			p.EndChoice()
		}
		p.EndState()
	}
	s, err := p.Solve(m, []rat.Rat{{}, number.One}, false)
	if err != nil {
		return rat.Rat{}, err
	}
	return s.Value(0), nil
}
