package check

import (
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/rat"
)

// eventually returns the probability of reaching a goal, in a view in which plays stay there.
// The graph alone tells where it is 0 or 1, which often leaves little to solve. If the result is
// only to be compared with a bound of 0 or 1, any number between them stands for the others.
func (c *checker) eventually(v explore.View, goal []bool, minimize bool, bound *property.Bound) (*Answer, error) {
	possible, sure := certainties(&v.Graph.MDP, goal, v.Stays, minimize)
	a := &Answer{Engine: "graph"}
	for _, start := range v.Starts {
		switch {
		case sure[start]:
			a.Values = append(a.Values, property.Value{X: number.One})
		case !possible[start]:
			a.Values = append(a.Values, property.Value{})
		case bound != nil && bound.At.IsInt():
			a.Values = append(a.Values, property.Value{X: rat.New(1, 2)})
		}
	}
	if len(a.Values) == len(v.Starts) {
		return a, c.meter.Check()
	}
	v.Stays, v.Stopped = slices.Clone(sure), nil
	for node, can := range possible {
		v.Stays[node] = sure[node] || !can
	}
	s, err := c.arrive(v, sure, minimize, nil)
	if err != nil {
		return nil, err
	}
	return &s.Answer, nil
}

// certainties returns the nodes in which the least or the greatest probability of the goal is above 0, and those
// in which it is 1 (Baier and Katoen, "Principles of model checking", 2008, section 10.6.1).
func certainties(g *graph.MDP, goal, stays []bool, minimize bool) (possible, sure []bool) {
	r := g.Reversed()
	allowed := make([]bool, g.Choices())
	chain := true
	for choice, node := range r.Owner {
		allowed[choice] = !stays[node]
		chain = chain && int32(choice) == g.First[node]
	}
	isGoal := func(node int32) bool { return goal[node] }
	if !minimize && !chain {
		possible, _ = r.Attract(isGoal, allowed)
		sure, _ = r.AlmostSure(isGoal, allowed)
		return possible, sure
	}
	possible = r.Forced(isGoal, allowed)
	sure, _ = r.Attract(func(node int32) bool { return !possible[node] }, allowed)
	for node, canFail := range sure {
		sure[node] = !canFail
	}
	return possible, sure
}
