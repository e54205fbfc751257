package budgets

import (
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver/internal/linear"
	"categorizer/solver/internal/optimum"
)

// A tail is the optimum for a play whose cost is sure to end past the last endpoint, where the utility is a line.
type tail struct {
	// value is, by node of the solver's course, what the rest of the play adds to that line. If nil, that is 0.
	value []linear.Value
	// infinite is 1 or -1 if the optimum from the start is infinite, and that of the whole problem with it.
	infinite int
	// beyond is the sign of the optimum from each of the arena's starts, if that is infinite there.
	beyond []int
	// allowed, if set, has the choices of the solver's course that keep the utility finite.
	allowed []bool
	// strategy is nil if any policy will do, and unattained says that none is known to.
	strategy   *strategy
	unattained bool
}

// A strategy has a choice for each node of a course. Where that is None, any will do.
type strategy struct {
	*course
	choice []int32
}

// levelTail is for a utility that is constant past its last endpoint, where missing the goal may still add to it.
func (s *solver) levelTail(m *meter.Meter, ifMissed rat.Rat) (*tail, error) {
	if ifMissed.Sign() == 0 {
		return &tail{}, nil
	}
	// The costs no longer count, so a play may stay in any end component.
	whole, err := s.newCourse(m, false)
	if err != nil {
		return nil, err
	}
	problem := whole.problem(nil, func(choice int32) (gain rat.Rat) {
		if choice == whole.First[missed] {
			return ifMissed
		}
		return gain
	})
	problem.Payoffs = []rat.Rat{done: {}, missed: ifMissed}
	found, err := optimum.Solve(m, problem.Problem)
	if err != nil {
		return nil, err
	}
	t := &tail{value: make([]linear.Value, s.course.States()), strategy: &strategy{whole, problem.choices(found)}}
	for node, own := range s.course.of {
		t.value[own] = found.Value[whole.of[node]]
	}
	t.value[missed] = found.Value[missed]
	return t, nil
}

// slopedTail is for a utility that goes on rising or falling with the costs given, and so is infinite with them.
func (s *solver) slopedTail(m *meter.Meter, slope rat.Rat, costs []rat.Rat) (*tail, error) {
	c, t := s.course, &tail{}
	var leaving []int32
	var isInfinite func(node int32) bool
	allowed := graph.Filled(c.Choices(), true)
	if slope.Sign() > 0 {
		t.strategy = s.endless()
		isInfinite = func(node int32) bool { return t.strategy.choice[node] != graph.None }
	} else {
		var finite []bool
		finite, leaving = c.reversed().AlmostSure(func(node int32) bool { return node == done }, allowed)
		isInfinite = func(node int32) bool { return !finite[node] }
		t.allowed = allowed
	}
	// A node of infinite value has no best choice. AlmostSure has left it those that loop on the spot.
	for node := range c.States() {
		if isInfinite(node) {
			clear(allowed[c.First[node]:c.First[node+1]])
		}
	}
	t.beyond = make([]int, s.Arena.Starts())
	for start := range t.beyond {
		if isInfinite(c.of[start]) {
			t.beyond[start] = slope.Sign()
		}
	}
	t.infinite = t.beyond[0]
	t.unattained = t.infinite > 0 && s.Arena.Monitored != nil
	if !slices.Contains(t.beyond, 0) {
		return t, nil
	}
	problem := c.problem(allowed, func(choice int32) (gain rat.Rat) {
		for e := c.Start[choice]; e < c.Start[choice+1]; e++ {
			if cost := costOf(c, costs, e); cost.Sign() != 0 {
				gain = gain.Add(cost.Mul(c.probability(e)))
			}
		}
		return gain.Mul(slope)
	})
	if leaving != nil {
		problem.leaveBy(leaving)
	}
	found, err := optimum.Solve(m, problem.Problem)
	if err != nil {
		return nil, err
	}
	t.value = found.Value
	t.strategy = &strategy{c, problem.choices(found)}
	return t, nil
}

// pumps returns the end components of the course. Every cycle there costs something, so a play can run up any cost.
func (s *solver) pumps() graph.EndComponents {
	return s.course.reversed().EndComponents(graph.Filled(s.course.Choices(), true))
}

// endless returns a strategy that makes the cost infinite with a positive probability, from each node where any does.
func (s *solver) endless() *strategy {
	c := s.course
	pumps := s.pumps()
	infinite := func(node int32) bool { return node == missed || pumps.Of[node] != graph.None }
	_, choice := c.reversed().Attract(infinite, graph.Filled(c.Choices(), true))
	return s.pumping(pumps, choice)
}

// pumping returns the strategy that stays in each pump, and takes the given choices elsewhere.
func (s *solver) pumping(pumps graph.EndComponents, choice []int32) *strategy {
	for node, pump := range pumps.Of {
		if first := s.course.First[node]; pump != graph.None {
			choice[node] = first + int32(slices.Index(pumps.Inside[first:], true))
		}
	}
	return &strategy{s.course, choice}
}

// A problem is one for package optimum on the nodes of a course.
type problem struct {
	*optimum.Problem
	origin []int32 // the course's choice for each of its own, or None
}

func newProblem() *problem {
	p := &problem{Problem: optimum.NewProblem(false)}
	p.Lingers = true
	return p
}

// problem returns that of the allowed choices, or of all. A node that has none gets one that ends the play.
func (c *course) problem(allowed []bool, gain func(choice int32) rat.Rat) *problem {
	p := newProblem()
	p.Expect(int(c.Choices()), len(c.To))
	p.origin = make([]int32, 0, c.Choices())
	for node := range c.States() {
		for choice := c.First[node]; choice < c.First[node+1]; choice++ {
			if allowed == nil || allowed[choice] {
				p.copyChoice(c, choice, gain(choice))
			}
		}
		if p.Choices() == p.First[node] {
			p.endChoice(graph.None, rat.Rat{})
		}
		p.EndState()
	}
	return p
}

func (p *problem) copyChoice(c *course, choice int32, gain rat.Rat) {
	for e := c.Start[choice]; e < c.Start[choice+1]; e++ {
		p.Add(c.To[e], c.probability(e))
	}
	p.endChoice(choice, gain)
}

func (p *problem) endChoice(origin int32, gain rat.Rat) {
	p.EndChoice(gain)
	p.origin = append(p.origin, origin)
}

// leaveBy sets Leaving from choices of the course. For None it takes the node's first.
func (p *problem) leaveBy(choices []int32) {
	for node, choice := range choices {
		own := p.origin[p.First[node]:p.First[node+1]]
		p.Leaving = append(p.Leaving, p.First[node]+int32(max(0, slices.Index(own, choice))))
	}
}

// choices returns those of a solution, as the course numbers them.
func (p *problem) choices(found *optimum.Solution) []int32 {
	choices := make([]int32, len(found.Choice))
	for node, own := range found.Choice {
		choices[node] = p.origin[own]
	}
	return choices
}

// reach returns the greatest probability of getting to a goal, from each node of the course.
func (s *solver) reach(m *meter.Meter, goal func(node int32) bool) (*problem, *optimum.Solution, error) {
	c := s.course
	p := newProblem()
	sure, surely := c.reversed().AlmostSure(goal, graph.Filled(c.Choices(), true))
	possible, _ := c.reversed().Attract(goal, graph.Filled(c.Choices(), true))
	for node := range c.States() {
		p.Leaving = append(p.Leaving, p.Choices())
		if sure[node] {
			p.endChoice(surely[node], number.One)
		} else {
			p.endChoice(graph.None, rat.Rat{}) // giving up is as good as a cycle that never gets there
		}
		for choice := c.First[node]; possible[node] && !sure[node] && choice < c.First[node+1]; choice++ {
			p.copyChoice(c, choice, rat.Rat{})
		}
		p.EndState()
	}
	found, err := optimum.Solve(m, p.Problem)
	return p, found, err
}
