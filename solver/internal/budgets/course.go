package budgets

import (
	"cmp"
	"slices"

	"categorizer/internal/arena"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// A solver has what all computations for one problem share. Its amounts are costs: payoffs times the sign.
type solver struct {
	*engine.Problem
	drift  arena.Drift
	sign   rat.Rat   // 1 or -1, so that no cost on a cycle is negative
	costs  []rat.Rat // by reward
	missed int       // 1 or -1 if a play that misses the goal has an infinite cost of that sign, and else 0

	stopped []bool // by node of the arena, if missing the goal counts
	course  *course
}

func newSolver(m *meter.Meter, p *engine.Problem) (_ *solver, err error) {
	a, s := p.Arena, &solver{Problem: p}
	header := a.Space.Model.Header()
	if least, _ := a.Space.RewardRange(); s.isLine() && least.Sign() >= 0 && header.Missed >= 0 {
		s.drift.Sign = 1 // that is all that a line needs, and it does no harm if no cycle earns
	} else if s.drift, err = a.Drift(); err != nil {
		return nil, err
	}
	sign := cmp.Or(s.drift.Sign, header.Missed, s.drift.Gains.Cmp(s.drift.Losses), 1)
	s.sign = rat.Int(int64(sign))
	s.missed = sign * header.Missed
	for _, reward := range a.Rewards.Values {
		s.costs = append(s.costs, reward.Mul(s.sign))
	}
	s.stopped = make([]bool, a.States())
	if s.missed != 0 {
		if s.stopped, err = a.Stopped(m); err != nil {
			return nil, err
		}
	}
	s.course, err = s.newCourse(m, true)
	return s, err
}

// isLine reports whether the objective is the mean of a utility with no kink.
func (s *solver) isLine() bool {
	return s.Kind == query.Expectation || s.Kind == query.Polyline && len(s.Lines) == 1
}

// The nodes of a course in which plays end. The others follow them.
const (
	done   int32 = iota // with the sum so far
	missed              // without having reached the goal
	ends
)

// A course is the arena with its end components collapsed. Each has one more choice, which is to stay for ever.
// That ends the play.
type course struct {
	graph.MDP
	arena    *arena.Arena
	quotient *graph.Quotient
	comply   *omega.Strategy // under a requirement, how to stay in a component and meet it

	of     []int32 // the course's node for each of the arena's
	origin []int32 // the arena's choice for each of the course's, or None
	label  []int32 // the arena's outcome for each transition, or None if it is certain and free

	reverse *graph.Reverse            // once it is needed
	ways    map[int32]map[int32]int32 // by exit from a component, each member's choice on the way to it
}

// newCourse collapses the end components in which nothing is earned, or else all.
func (s *solver) newCourse(m *meter.Meter, onlyFree bool) (_ *course, err error) {
	a := s.Arena
	reverse := a.Reversed()
	inside := make([]bool, a.Choices())
	earns := func(label int32) bool { return s.costs[a.Outcomes[label].Reward].Sign() != 0 }
	for c, node := range reverse.Owner {
		inside[c] = !s.stopped[node] && (!onlyFree || !slices.ContainsFunc(a.Label[a.Start[c]:a.Start[c+1]], earns))
	}
	c := &course{MDP: graph.New(), arena: a, quotient: reverse.Collapse(inside), of: make([]int32, a.States())}
	q := c.quotient
	if a.Monitored != nil {
		marks := func(node int32) omega.Marks { return a.Node(node).Marks }
		game := omega.Game{Reverse: reverse, Acceptance: a.Monitored.Acceptance, Marks: marks}
		if c.comply, err = game.Win(m, q.Inside); err != nil {
			return nil, err
		}
	}
	for node, class := range q.Class {
		if !s.stopped[node] {
			c.of[node] = ends + class
		}
	}
	c.First = slices.Grow(c.First, int(ends+q.Members.Len()))
	choices := int(ends + a.Choices() + q.Count)
	c.Start, c.origin = slices.Grow(c.Start, choices), make([]int32, 0, choices)
	transitions := len(a.To) + int(q.Count)
	c.To, c.label = make([]int32, 0, transitions), make([]int32, 0, transitions)
	for range ends {
		c.endChoice(graph.None)
		c.EndState()
	}
	for class := range q.Members.Len() {
		c.addClass(class, s.stopped[q.Members.At(class)[0]], s.missed != 0)
	}
	return c, m.Check()
}

func (c *course) addClass(class int32, stopped, missing bool) {
	a, q := c.arena, c.quotient
	defer c.EndState()
	if stopped || class < q.Count && (c.comply == nil || c.comply.Wins[q.Members.At(class)[0]]) {
		end := done
		if missing && !stopped {
			end = missed
		}
		c.To = append(c.To, end)
		c.label = append(c.label, graph.None)
		c.endChoice(graph.None)
	}
	if stopped {
		return
	}
	for exit := range q.Exits(class) {
		for t := a.Start[exit]; t < a.Start[exit+1]; t++ {
			c.To = append(c.To, c.of[a.To[t]])
			c.label = append(c.label, a.Label[t])
		}
		c.endChoice(exit)
	}
}

func (c *course) endChoice(origin int32) {
	c.EndChoice()
	c.origin = append(c.origin, origin)
}

func (c *course) reversed() *graph.Reverse {
	if c.reverse == nil {
		c.reverse = c.Reversed()
	}
	return c.reverse
}

func (c *course) start() int32 { return c.of[0] }

func (c *course) probability(t int32) rat.Rat {
	if c.label[t] == graph.None {
		return number.One
	}
	return c.arena.Outcomes[c.label[t]].Probability
}

// costOf returns the entry of a list by reward that belongs to transition t.
func costOf[T int64 | rat.Rat](c *course, costs []T, t int32) (cost T) {
	if c.label[t] == graph.None {
		return cost
	}
	return costs[c.arena.Outcomes[c.label[t]].Reward]
}

// lift returns the position of an arena node's choice, when its class takes one of the course's.
// turn and next are the memory of omega.Strategy.
func (c *course) lift(node, choice, turn int32) (position, next int32) {
	q, exit := c.quotient, c.origin[choice]
	switch {
	case exit == graph.None && c.comply != nil:
		choice, next = c.comply.Choose(node, turn)
	case exit == graph.None:
		choice = q.First[node] + int32(slices.Index(q.Inside[q.First[node]:], true))
	case q.Owner[exit] == node:
		choice = exit
	default:
		choice = c.wayTo(exit)[node]
	}
	return choice - q.First[node], next
}

// wayTo returns choices by which the members of a component reach the owner of an exit, with probability 1.
func (c *course) wayTo(exit int32) map[int32]int32 {
	if way, known := c.ways[exit]; known {
		return way
	}
	q, into := c.quotient, map[int32][]int32{}
	for _, member := range q.Members.At(q.Class[q.Owner[exit]]) {
		for choice := q.First[member]; choice < q.First[member+1]; choice++ {
			for i := 0; q.Inside[choice] && i < len(q.Targets(choice)); i++ {
				into[q.Targets(choice)[i]] = append(into[q.Targets(choice)[i]], choice)
			}
		}
	}
	way := map[int32]int32{q.Owner[exit]: exit}
	for queue := []int32{q.Owner[exit]}; len(queue) > 0; queue = queue[1:] {
		for _, choice := range into[queue[0]] {
			if _, known := way[q.Owner[choice]]; !known {
				way[q.Owner[choice]] = choice
				queue = append(queue, q.Owner[choice])
			}
		}
	}
	if c.ways == nil {
		c.ways = map[int32]map[int32]int32{}
	}
	c.ways[exit] = way
	return way
}
