// Package graph has the algorithms that need only the shape of an [MDP], and none of its numbers.
//
// They find the strongly connected components (components.go), and the states from which a policy can reach a goal,
// or can be sure to (reach.go). They also find the end components, in which a policy can stay for ever
// (endcomponents.go), and collapse each to one state (quotient.go). Most walk backwards, and so are methods of
// [Reverse]. None recurses, since a path may be millions of states long.
package graph

// An MDP is a flat graph of states, their choices, and the choices' transitions.
type MDP struct {
	First []int32 // state s has the choices from First[s] up to First[s+1]
	Start []int32 // choice c has the transitions from Start[c] up to Start[c+1]
	To    []int32 // the target of each transition
}

// New returns an empty graph, to be filled by appending to To and by
// EndChoice and EndState.
func New() MDP { return MDP{First: []int32{0}, Start: []int32{0}} }

// EndChoice makes a choice of the transitions added since the last call.
func (g *MDP) EndChoice() { g.Start = append(g.Start, int32(len(g.To))) }

// EndState makes a state of the choices added since the last call.
func (g *MDP) EndState() { g.First = append(g.First, int32(len(g.Start)-1)) }

// States returns the number of states.
func (g *MDP) States() int32 { return int32(len(g.First) - 1) }

// Choices returns the number of choices.
func (g *MDP) Choices() int32 { return int32(len(g.Start) - 1) }

// Targets returns the states that choice c can lead to.
func (g *MDP) Targets(c int32) []int32 { return g.To[g.Start[c]:g.Start[c+1]] }

// Successors returns the targets of all choices of s.
func (g *MDP) Successors(s int32) []int32 { return g.To[g.Start[g.First[s]]:g.Start[g.First[s+1]]] }

// Absorbs reports whether s has just one transition, which is a loop.
func (g *MDP) Absorbs(s int32) bool {
	next := g.Successors(s)
	return len(next) == 1 && next[0] == s
}

// None stands for no state, no choice or no component.
const None int32 = -1

// Filled returns n copies of x.
func Filled[T int32 | int64 | float64 | bool](n int32, x T) []T {
	xs := make([]T, n)
	for i := range xs {
		xs[i] = x
	}
	return xs
}

// Groups are lists of numbers, stored flat.
type Groups struct {
	bounds, items []int32
}

// Len returns the number of groups.
func (g Groups) Len() int32 { return int32(len(g.bounds) - 1) }

// At returns group i.
func (g Groups) At(i int32) []int32 { return g.items[g.bounds[i]:g.bounds[i+1]] }

// Group sorts items into n groups. It runs each twice, and keeps the order within a group.
func Group(n int32, each func(add func(group, item int32))) Groups {
	bounds := make([]int32, n+2)
	each(func(group, _ int32) { bounds[group+2]++ })
	for i := range n {
		bounds[i+2] += bounds[i+1]
	}
	items := make([]int32, bounds[n+1])
	each(func(group, item int32) {
		items[bounds[group+1]] = item
		bounds[group+1]++
	})
	return Groups{bounds[:n+1], items}
}
