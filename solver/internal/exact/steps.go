package exact

import (
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/internal/product"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/optimum"
)

// A Solution is an optimal policy on a product, for one value on each bin.
type Solution struct {
	Product *product.Product

	values   []rat.Rat
	quotient *graph.Quotient
	comply   *omega.Strategy // under a requirement, how to stay in a component and meet it
	origin   []int32         // the product's choice for each of the problem's, or None for staying
	problem  *optimum.Problem
	optimum  *optimum.Solution
	choices  *choices // once a plan or a distribution has asked
}

// Explore builds the product from the roots, within m's budget, and solves it.
func Explore(m *meter.Meter, t *product.Tracker, values []rat.Rat, roots ...int32) (*Solution, error) {
	p, err := product.Explore(m, t, roots...)
	if err != nil {
		return nil, err
	}
	return Solve(m, p, values)
}

// Solve maximises the expected value of the bin in which a play ends.
//
// A play that never settles stays in an end component, and its payoff equals
// the component's endpoint. So each component becomes one state, with its exits
// and one more choice, to stay, which leads to that endpoint's bin. No policy
// can then avoid the terminals, and policy iteration applies.
func Solve(m *meter.Meter, p *product.Product, values []rat.Rat) (_ *Solution, err error) {
	m = m.Within(0) // what has been explored is solved, whatever the budget
	s := &Solution{Product: p, values: values, quotient: p.Collapse()}
	if p.Tracker != nil && p.Tracker.Arena.Monitored != nil {
		a := p.Tracker.Arena
		game := omega.Game{Reverse: s.quotient.Reverse, Acceptance: a.Monitored.Acceptance}
		game.Marks = func(i int32) omega.Marks {
			node, _ := p.Pair(i)
			return a.Node(node).Marks
		}
		if s.comply, err = game.Win(m, s.quotient.Inside); err != nil {
			return nil, err
		}
	}
	s.problem = s.collapsed()
	s.optimum, err = optimum.Solve(m, s.problem)
	return s, err
}

// state returns the problem's state for a node of the product. The bins come first, and then the classes.
func (s *Solution) state(i int32) int32 {
	if s.Product.Terminal(i) {
		return s.Product.Bin[i]
	}
	return int32(len(s.values)) + s.quotient.Class[i]
}

// collapsed returns the problem on the quotient, and notes the origin of each of its choices.
func (s *Solution) collapsed() *optimum.Problem {
	p, q, problem := s.Product, s.quotient, optimum.NewProblem(false)
	problem.Payoffs = s.values
	problem.Expect(int(p.Choices()+q.Count)+2*len(s.values), len(p.To)+int(q.Count)+len(s.values))
	endChoice := func(origin int32, gain rat.Rat) {
		problem.EndChoice(gain)
		s.origin = append(s.origin, origin)
	}
	for _, value := range s.values {
		endChoice(graph.None, value)
		problem.EndState()
	}
	for class := range q.Members.Len() {
		i := q.Members.At(class)[0]
		if p.Terminal(i) || class < q.Count && (s.comply == nil || s.comply.Wins[i]) {
			problem.Add(p.Bin[i], number.One)
			endChoice(graph.None, rat.Rat{})
		}
		for c := range q.Exits(class) {
			for t := p.Start[c]; t < p.Start[c+1]; t++ {
				problem.Add(s.state(p.To[t]), p.Outcome(t).Probability)
			}
			endChoice(c, rat.Rat{})
		}
		problem.EndState()
	}
	return problem
}

// Value returns the maximum from one of the product's roots.
func (s *Solution) Value(root int) rat.Rat {
	return s.optimum.Value[s.state(s.Product.Roots[root])].Rat()
}

// Answer returns the maximum from the first root, with its plan.
func (s *Solution) Answer() *engine.Answer {
	return &engine.Answer{Bounds: engine.Exactly(s.Value(0)), Size: engine.SizeOf(&s.Product.MDP), Plan: s.plan}
}

// distribution returns the probability of each bin, under the policy that prefers a high mean if rising.
func (s *Solution) distribution(m *meter.Meter, rising bool) ([]rat.Rat, error) {
	if v := s.values; len(v) == 2 && !v[0].Equal(v[1]) { // the value says it all
		second := s.Value(0).Sub(v[0]).Quo(v[1].Sub(v[0]))
		return []rat.Rat{number.One.Sub(second), second}, nil
	}
	if err := s.preferMean(m, rising); err != nil {
		return nil, err
	}
	bins := int32(len(s.values))
	visits, err := optimum.Visits(m, s.chain(), bins)
	if err != nil {
		return nil, err
	}
	distribution := make([]rat.Rat, bins)
	for bin := range distribution {
		distribution[bin] = visits[bin].Rat()
	}
	return distribution, nil
}

// chain returns the Markov chain of the policy. The bins come first, then the first root, and then what that reaches.
func (s *Solution) chain() *optimum.Problem {
	p, chain := s.Product, optimum.NewProblem(false)
	for range s.values {
		chain.EndChoice(rat.Rat{})
		chain.EndState()
	}
	nodes := []int32{p.Roots[0]}
	state := graph.Filled(p.States(), graph.None)
	state[p.Roots[0]] = int32(len(s.values))
	for k := 0; k < len(nodes); k++ {
		if i := nodes[k]; p.Terminal(i) || s.staysIn(i) {
			chain.Add(p.Bin[i], number.One)
		} else {
			c := s.chosen().of[i]
			for t := p.Start[c]; t < p.Start[c+1]; t++ {
				if to := p.To[t]; state[to] == graph.None {
					state[to] = int32(len(s.values) + len(nodes))
					nodes = append(nodes, to)
				}
				chain.Add(state[p.To[t]], p.Outcome(t).Probability)
			}
		}
		chain.EndChoice(rat.Rat{})
		chain.EndState()
	}
	return chain
}

// Chance returns the greatest probability with which a monitored model meets an
// acceptance condition, given the nodes from which that is 1.
func Chance(m *meter.Meter, monitored *omega.Monitored, wins []bool) (rat.Rat, error) {
	p := &product.Product{Bin: make([]int32, monitored.States()), Roots: []int32{0}}
	p.MDP, p.Numbers = graph.New(), monitored.Numbers
	for node := range monitored.States() {
		if wins[node] {
			p.Bin[node] = 1
		}
		for c := monitored.First[node]; c < monitored.First[node+1] && !wins[node]; c++ {
			p.To = append(p.To, monitored.Targets(c)...)
			p.Label = append(p.Label, monitored.Label[monitored.Start[c]:monitored.Start[c+1]]...)
			p.EndChoice()
		}
		p.EndState()
	}
	s, err := Solve(m, p, []rat.Rat{{}, number.One})
	if err != nil {
		return rat.Rat{}, err
	}
	return s.Value(0), nil
}
