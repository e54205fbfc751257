package explore

import (
	"cmp"
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/rat"
)

// A View says how to make a space from a complete one, without asking the model again: with other starts,
// other rewards, and states in which a play stays. So one build of a model serves many questions.
type View struct {
	// Model is that of the new space. Its actions and its goal must fit the rest of the view.
	Model mdp.Model
	// Graph is the old space's own, or else a product with it, whose nodes are in the states of State.
	Graph *Graph
	State []int32

	Starts  []int32 // the nodes that become the initial states, in order; they must differ
	Stays   []bool  // if set, the nodes whose only choice becomes a loop that earns nothing
	Stopped []bool  // if set, the nodes that are at the goal

	// Reward returns the new reward of a transition, from its old one and from the Class of each end.
	Reward func(old rat.Rat, from, to int32) rat.Rat
	Class  []int32 // by node; nil for all 0
}

// Derive returns the space of a view, with just what its starts can reach. It also returns the node of
// each new state, or nil if those have the same numbers.
func (s *Space) Derive(m *meter.Meter, v View) (*Space, []int32, error) {
	d := &Space{Model: v.Model, Initial: len(v.Starts), states: s.states, origin: v.State, stopped: v.Stopped}
	d.Numbers = NewNumbers()
	if err := m.Reserve(4 * int64(2*len(v.Graph.To)+len(v.Graph.Start)+3*len(v.Graph.First))); err != nil {
		return nil, nil, err
	}
	r := &relabeller{View: v, numbers: d.Numbers}
	if v.Graph == &s.Graph && s.keepsShape(v) {
		d.MDP, d.Label = s.MDP, make([]int32, 0, len(s.Label))
		for node := range s.States() {
			d.Label = r.appendLabels(d.Label, node)
		}
		return d, nil, m.Check()
	}
	nodes := d.copyReachable(r)
	d.origin = nodes
	if v.State != nil {
		d.origin = pick(v.State, nodes)
	}
	if v.Stopped != nil {
		d.stopped = pick(v.Stopped, nodes)
	}
	return d, nodes, m.Check()
}

func pick[T int32 | bool](all []T, indexes []int32) []T {
	some := make([]T, len(indexes))
	for i, index := range indexes {
		some[i] = all[index]
	}
	return some
}

// keepsShape reports whether the view has the space's own starts and transitions.
func (s *Space) keepsShape(v View) bool {
	for node, stays := range v.Stays {
		if stays && !s.Absorbs(int32(node)) {
			return false
		}
	}
	return len(v.Starts) == s.Initial && slices.IsSorted(v.Starts) && int(v.Starts[s.Initial-1]) == s.Initial-1
}

// copyReachable fills the space's graph breadth first, and returns the node of each of its states.
func (s *Space) copyReachable(r *relabeller) (nodes []int32) {
	g := r.Graph
	s.First, s.Start = make([]int32, 1, len(g.First)), make([]int32, 1, len(g.Start))
	s.To, s.Label = make([]int32, 0, len(g.To)), make([]int32, 0, len(g.To))
	nodes = append(make([]int32, 0, g.States()), r.Starts...)
	state := graph.Filled(g.States(), graph.None)
	for i, node := range nodes {
		state[node] = int32(i)
	}
	for i := 0; i < len(nodes); i++ {
		node := nodes[i]
		s.Label = r.appendLabels(s.Label, node)
		if r.stays(node) {
			s.To = append(s.To, int32(i))
			s.EndChoice()
		}
		for c := g.First[node]; c < g.First[node+1] && !r.stays(node); c++ {
			for _, to := range g.Targets(c) {
				if state[to] == graph.None {
					state[to] = int32(len(nodes))
					nodes = append(nodes, to)
				}
				s.To = append(s.To, state[to])
			}
			s.EndChoice()
		}
		s.EndState()
	}
	return nodes
}

// A relabeller gives the transitions of a view their new outcomes.
type relabeller struct {
	View
	numbers *Numbers
	known   [4096]relabelled // a cache, in which an entry may take the place of another
}

type relabelled struct {
	old, from, to int32
	next          int32 // the new label plus one
}

func (r *relabeller) stays(node int32) bool { return r.Stays != nil && r.Stays[node] }

func (r *relabeller) appendLabels(labels []int32, node int32) []int32 {
	if r.stays(node) {
		return append(labels, r.label(relabelled{old: graph.None}))
	}
	g := r.Graph
	for t := g.Start[g.First[node]]; t < g.Start[g.First[node+1]]; t++ {
		key := relabelled{old: g.Label[t]}
		if r.Class != nil {
			key.from, key.to = r.Class[node], r.Class[g.To[t]]
		}
		labels = append(labels, r.label(key))
	}
	return labels
}

func (r *relabeller) label(key relabelled) int32 {
	known := &r.known[uint32(key.old+1021*key.from+2039*key.to)%uint32(len(r.known))]
	if known.next != 0 && known.old == key.old && known.from == key.from && known.to == key.to {
		return known.next - 1
	}
	probability, reward := number.One, rat.Rat{}
	if key.old != graph.None {
		o := &r.Graph.Outcomes[key.old]
		probability, reward = o.Probability, r.Reward(r.Graph.Reward(o), key.from, key.to)
	}
	key.next = r.numbers.Index(probability, reward) + 1
	*known = key
	return key.next - 1
}

// Where returns the states of a complete space in which a condition holds.
// If among is set, it tries only the states for which that is true.
func (s *Space) Where(m *meter.Meter, holds mdp.Condition, among func(state int32) bool) ([]bool, error) {
	const chunk = 4096
	found := make([]bool, s.States())
	failures := make([]error, (len(found)+chunk-1)/chunk)
	m.Parallel(len(failures), func(_, task int) {
		err := m.Check()
		for i := task * chunk; i < min((task+1)*chunk, len(found)) && err == nil; i++ {
			if among == nil || among(int32(i)) {
				found[i], err = holds(s.State(int32(i)))
			}
		}
		failures[task] = err
	})
	return found, cmp.Or(failures...)
}

// Stopped returns the states of a complete space that are at the model's goal, which it must have.
func (s *Space) Stopped(m *meter.Meter) ([]bool, error) {
	if s.stopped != nil {
		return s.stopped, nil
	}
	return s.Where(m, s.Model.Header().Stopped, nil)
}
