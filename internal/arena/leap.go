package arena

import (
	"math"
	"slices"

	"categorizer/internal/graph"
)

// With gamma near 1, sweeps need thousands of rounds to learn what a cycle is worth. A measure other than the
// mean follows one transition from each node, so that can be worked out at once. A leap only proposes values.
const leapEvery, mostLeaps = 3, 40

// leap gives each member the payoff of following, for ever, the transitions that now decide the values.
func (it *iteration) leap(members []int32, values []float64) {
	a := it.arena
	if it.edge == nil {
		it.edge = graph.Filled(a.States(), graph.None)
	}
	for _, node := range members {
		it.edge[node] = it.deciding(node, values)
	}
	var path []int32 // of transitions. A node's edge is taken from it once it is on the path.
	var nodes []int32
	for _, node := range members {
		for path, nodes = path[:0], nodes[:0]; it.edge[node] != graph.None; node = a.To[path[len(path)-1]] {
			path, nodes = append(path, it.edge[node]), append(nodes, node)
			it.edge[node] = graph.None
		}
		if first := slices.Index(nodes, node); first >= 0 { // the path has run into itself
			earned, weight := 0.0, 1.0
			for _, t := range path[first:] {
				earned, weight = earned+float64(weight*it.Reward[a.Label[t]]), float64(weight*it.Gamma)
			}
			values[node] = max(-it.scale, min(earned/(1-weight), it.scale))
		}
		for i, t := range slices.Backward(path) {
			values[nodes[i]] = it.Reward[a.Label[t]] + float64(it.Gamma*values[a.To[t]])
		}
	}
}

// deciding returns the transition that gives a node its value.
func (it *iteration) deciding(node int32, values []float64) (deciding int32) {
	a, best := it.arena, math.Inf(-1)
	for c := a.First[node]; c < a.First[node+1]; c++ {
		own, worth := a.Start[c], 0.0
		for t := a.Start[c]; t < a.Start[c+1]; t++ {
			x := it.Reward[a.Label[t]] + float64(it.Gamma*values[a.To[t]])
			if t == a.Start[c] || x < worth == (it.measure == Sure) {
				own, worth = t, x
			}
		}
		if worth > best {
			deciding, best = own, worth
		}
	}
	return deciding
}
