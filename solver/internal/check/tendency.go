package check

import (
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/rat"
)

// inTheLimit returns the number that the operator's probability tends to, as its one bound on a reward grows.
func (c *checker) inTheLimit(u until, state int32) (a *Answer, err error) {
	switch {
	case u.Earned.High != nil:
		u.Until = new(*u.Until)
		u.Earned = property.Interval{}
		return c.probability(u, []int32{state})
	case u.Last != nil: // so few steps cannot earn more and more
		a = &Answer{Values: []property.Value{{}}, Engine: "graph"}
	case u.minimize:
		a, err = c.leastOfEarningMuch(u, state)
	default:
		a, err = c.mostOfEarningMuch(u, state)
	}
	if err == nil && u.op.Negated {
		a.subtractFrom(number.One)
	}
	return a, err
}

// openChoices returns the choices of the states in which the formula can still come true later,
// and those among them that can earn.
func (c *checker) openChoices(u until, r *graph.Reverse) (open, earning []bool, err error) {
	g, amounts := &c.Space.Graph, c.amounts(u.Structure)
	open, earning = make([]bool, g.Choices()), make([]bool, g.Choices())
	for choice, state := range r.Owner {
		open[choice] = !u.lost[state]
		for t := g.Start[choice]; t < g.Start[choice+1] && open[choice]; t++ {
			sign := amounts[g.Outcome(t).Reward].Sign()
			if sign < 0 {
				return nil, nil, errNegative
			}
			earning[choice] = earning[choice] || sign > 0
		}
	}
	return open, earning, c.meter.Check()
}

// mostOfEarningMuch is the limit of the greatest probability of coming to the goal with at least some amount.
// A policy must get to an end component that earns, stay there until it has enough, and then make for the goal.
func (c *checker) mostOfEarningMuch(u until, state int32) (*Answer, error) {
	r := c.Space.Reversed()
	open, earning, err := c.openChoices(u, r)
	if err != nil {
		return nil, err
	}
	ends := r.EndComponents(open)
	earns := make([]bool, ends.Count)
	var members []int32 // one of each component that earns
	for choice, owner := range r.Owner {
		if ends.Inside[choice] && earning[choice] && !earns[ends.Of[owner]] {
			earns[ends.Of[owner]], members = true, append(members, owner)
		}
	}
	if members == nil {
		return &Answer{Values: []property.Value{{}}, Engine: "graph"}, nil
	}
	onward, err := c.eventually(c.stopping(u, members, 0), u.goal, false, nil)
	if err != nil {
		return nil, err
	}
	worth := make([]rat.Rat, 1+ends.Count) // class 0 has the states outside such components
	for i, member := range members {
		worth[1+ends.Of[member]] = onward.Values[i].X
	}
	v, class := c.view([]int32{state}, u.Structure, nil, 0), make([]int32, len(u.lost))
	v.Stays = slices.Clone(u.lost)
	for node, end := range ends.Of {
		if end != graph.None && earns[end] {
			v.Stays[node], class[node] = true, 1+end
		}
	}
	s, err := c.askAtEnd(v, class, worth, mean(false, number.One, nil))
	if err != nil {
		return nil, err
	}
	return &s.Answer, nil
}

// leastOfEarningMuch is that limit for the least probability. A play fails for every large amount if it is lost,
// or ends in a component that has no goal, or in one that earns nothing. Almost every other play succeeds for all.
func (c *checker) leastOfEarningMuch(u until, state int32) (*Answer, error) {
	r := c.Space.Reversed()
	open, earning, err := c.openChoices(u, r)
	if err != nil {
		return nil, err
	}
	goalless, idle := make([]bool, len(open)), make([]bool, len(open))
	for choice, owner := range r.Owner {
		goalless[choice], idle[choice] = open[choice] && !u.goal[owner], open[choice] && !earning[choice]
	}
	v := c.view([]int32{state}, u.Structure, nil, 0)
	v.Stays = slices.Clone(u.lost)
	for _, allowed := range [][]bool{goalless, idle} {
		for node, end := range r.EndComponents(allowed).Of {
			v.Stays[node] = v.Stays[node] || end != graph.None
		}
	}
	a, err := c.eventually(v, v.Stays, false, nil)
	if err == nil {
		a.subtractFrom(number.One)
	}
	return a, err
}
