// Package optimum finds the optimal values of an MDP exactly, by policy iteration.
//
// Under every policy, the weights along the cycles of a [Problem] must die out, by a discount or because plays
// leave. Each policy's values are then the one solution of a linear system, which package linear finds.
//
// Start with [Solve]. It takes one strongly connected part at a time, after those that it leads to. Exact solutions
// are costly, so value iteration in floats proposes a policy that is likely to be the best (iterate.go). Only exact
// values decide whether it is. extremes.go first solves what the graph alone can, and schedule.go shares the parts
// among threads.
package optimum

import (
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver/internal/linear"
)

// A Problem asks for v(s) = the best, over the choices c of s, of gain(c) plus
// the sum of weight(t) v(To[t]) over c's transitions. Weights are positive, and
// under every policy their products along cycles die out.
type Problem struct {
	graph.MDP
	Minimize bool
	// Payoffs, if set, says that the weights are probabilities and that only the
	// first states gain anything: each ends the play, with that payoff.
	Payoffs []rat.Rat
	// Leaving, if set, allows policies that keep to a cycle for ever, provided that this is infinitely bad for them.
	// It has a choice for each state, by which no play does. The weights must then be probabilities.
	Leaving []int32
	// Lingers says that nothing like a discount ends a play soon. Value iteration can then be very slow,
	// and an exact solve does more for less.
	Lingers bool

	weight, gain []int32
	numbers      number.Table
}

// NewProblem returns an empty problem, to be filled by Add, EndChoice and EndState.
func NewProblem(minimize bool) *Problem { return &Problem{MDP: graph.New(), Minimize: minimize} }

// Expect makes room for that many choices and transitions.
func (p *Problem) Expect(choices, transitions int) {
	p.Start, p.gain = slices.Grow(p.Start, choices), slices.Grow(p.gain, choices)
	p.To, p.weight = slices.Grow(p.To, transitions), slices.Grow(p.weight, transitions)
}

// Add adds a transition to the current choice.
func (p *Problem) Add(to int32, weight rat.Rat) {
	p.To, p.weight = append(p.To, to), append(p.weight, p.numbers.Index(weight))
}

// EndChoice ends the current choice.
func (p *Problem) EndChoice(gain rat.Rat) {
	p.MDP.EndChoice()
	p.gain = append(p.gain, p.numbers.Index(gain))
}

// Weight returns the weight of transition t.
func (p *Problem) Weight(t int32) rat.Rat { return p.numbers.Values[p.weight[t]] }

// A Solution has each state's optimal value, and a choice that attains it.
type Solution struct {
	Value  []linear.Value
	Choice []int32

	problem *Problem
	meter   *meter.Meter
	calc    linear.Calculator
	terms   []linear.Term
	parts   graph.Components
	local   []int32 // each state's position in its part
}

// Solve takes the strongly connected parts in reverse topological order.
func Solve(m *meter.Meter, p *Problem) (*Solution, error) {
	n := p.States()
	s := &Solution{
		Value: make([]linear.Value, n), Choice: make([]int32, n),
		problem: p, meter: m, local: make([]int32, n),
	}
	known := s.settleExtremes()
	s.parts = graph.Strong(n, func(state int32) []int32 {
		if known[state] {
			return nil
		}
		return p.Successors(state)
	})
	if err := s.solveParts(known); err != nil {
		return nil, err
	}
	return s, nil
}

// worth returns the gain of choice c plus its transitions to the states that count.
func (s *Solution) worth(c int32, counts func(to int32) bool) linear.Value {
	s.gather(c, counts)
	return s.calc.Sum(s.terms)
}

// gather sets terms to those of worth.
func (s *Solution) gather(c int32, counts func(to int32) bool) {
	p := s.problem
	s.terms = s.terms[:0]
	if gain := p.numbers.Values[p.gain[c]]; gain.Sign() != 0 {
		s.terms = append(s.terms, linear.Term{Factor: number.One, Value: linear.Of(gain)})
	}
	for t := p.Start[c]; t < p.Start[c+1]; t++ {
		if to := p.To[t]; counts(to) && s.Value[to].Sign() != 0 {
			s.terms = append(s.terms, linear.Term{Factor: p.Weight(t), Value: s.Value[to]})
		}
	}
}

func (s *Solution) better(x, y linear.Value) bool {
	if s.problem.Minimize {
		x, y = y, x
	}
	return s.calc.Cmp(x, y) > 0
}

func (s *Solution) solveState(state int32) {
	p, found := s.problem, false
	for c := p.First[state]; c < p.First[state+1]; c++ {
		leak := number.One
		for t := p.Start[c]; t < p.Start[c+1]; t++ {
			if p.To[t] == state {
				leak = leak.Sub(p.Weight(t))
			}
		}
		if leak.Sign() == 0 {
			continue
		}
		v := s.worth(c, func(to int32) bool { return to != state })
		v = s.calc.Sum([]linear.Term{{Factor: leak.Inv(), Value: v}})
		if !found || s.better(v, s.Value[state]) {
			s.Value[state], s.Choice[state], found = v, c, true
		}
	}
}

// Optimal reports whether choice c of the state is as good as the one found.
func (s *Solution) Optimal(state, c int32) bool {
	return c == s.Choice[state] || s.advantage(state, c).Fraction == 0
}

// advantage returns how much better choice c is than the state's value. Its sign is exact.
func (s *Solution) advantage(state, c int32) linear.Size {
	s.gather(c, func(int32) bool { return true })
	s.terms = append(s.terms, linear.Term{Factor: number.One.Neg(), Value: s.Value[state]})
	return s.weigh()
}

// Visits returns the expected number of visits to each state, in a play from start.
// The problem must be a Markov chain: each state has one choice, and the weights are probabilities.
func Visits(m *meter.Meter, chain *Problem, start int32) ([]linear.Value, error) {
	source := make([]int32, len(chain.To))
	into := graph.Group(chain.States(), func(add func(group, item int32)) {
		for state := range chain.States() {
			for t := chain.Start[state]; t < chain.Start[state+1]; t++ {
				source[t] = state
				add(chain.To[t], t)
			}
		}
	})
	var flow linear.System
	for state := range chain.States() {
		for _, t := range into.At(state) {
			flow.Add(source[t], chain.Weight(t))
		}
		if state == start {
			flow.EndRow(linear.Of(number.One))
		} else {
			flow.EndRow(linear.Value{})
		}
	}
	return new(linear.Calculator).Solve(m, &flow)
}
