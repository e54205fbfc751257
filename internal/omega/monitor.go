package omega

import (
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/rooted"
	"categorizer/mdp"
)

// A Monitored model is the product of a model with an automaton. A node is a
// state together with the automaton's state before it has read that state.
type Monitored struct {
	explore.Graph
	Acceptance Acceptance
	Nodes      []Node
	Ordinal    []int32 // each choice's position among those of the model's state
}

// A Node is a state of a Monitored model.
type Node struct {
	State         int32
	Before, After int32 // the automaton's; None once it has rejected
	Marks         Marks
}

// Monitor builds the product with a complete space.
func (a *Automaton) Monitor(m *meter.Meter, space *explore.Space) (*Monitored, error) {
	return a.MonitorFrom(m, space, []int32{0})
}

// MonitorFrom is Monitor for plays from any of some states. Their nodes come first.
func (a *Automaton) MonitorFrom(m *meter.Meter, space *explore.Space, starts []int32) (*Monitored, error) {
	atoms := make([]mdp.Condition, len(a.Atoms))
	for i, text := range a.Atoms {
		var err error
		if atoms[i], err = space.Model.Condition(a.Name, text); err != nil {
			return nil, err
		}
	}
	p := &Monitored{Acceptance: slices.Clone(a.Acceptance)}
	p.Graph = explore.Graph{MDP: graph.New(), Numbers: space.Numbers}
	for i := range p.Acceptance {
		p.Acceptance[i].Fin |= rejected
	}
	root, hasRoot := space.Model.(*rooted.Model)
	pairs := explore.NewSet(1)
	for _, state := range starts {
		pairs.AddPair(state, a.Start)
	}
	err := p.explore(m, &space.Graph, pairs, func(state, before int32) (Node, error) {
		node := Node{state, before, graph.None, rejected}
		if before == graph.None {
			return node, nil
		}
		if hasRoot && root.IsRoot(space.State(state)) { // the automaton first reads the start that is drawn
			return Node{state, before, before, 0}, nil
		}
		var letter uint64
		for i, atom := range atoms {
			if holds, err := atom(space.State(state)); err != nil {
				return node, err
			} else if holds {
				letter |= 1 << i
			}
		}
		if after, marks := a.Step(before, letter); after >= 0 {
			node.After, node.Marks = after, marks
		}
		return node, nil
	})
	return p, err
}

// explore adds the pairs that the given ones reach in g. visit returns a pair's node.
func (p *Monitored) explore(
	m *meter.Meter, g *explore.Graph, pairs *explore.Set, visit func(state, memory int32) (Node, error),
) error {
	for i := int32(0); i < pairs.Len(); i++ {
		state, memory := pairs.Pair(i)
		node, err := visit(state, memory)
		if err == nil && i%256 == 0 {
			err = m.States("the product with the requirement", int(pairs.Len()))
		}
		if err != nil {
			return err
		}
		p.Nodes = append(p.Nodes, node)
		for c := g.First[state]; c < g.First[state+1]; c++ {
			for t := g.Start[c]; t < g.Start[c+1]; t++ {
				p.To, p.Label = append(p.To, pairs.AddPair(g.To[t], node.After)), append(p.Label, g.Label[t])
			}
			p.EndChoice()
			p.Ordinal = append(p.Ordinal, c-g.First[state])
		}
		p.EndState()
	}
	return nil
}

// Win finds where, and how, the acceptance condition can be met with probability 1.
func (p *Monitored) Win(m *meter.Meter, acceptance Acceptance) (*Strategy, error) {
	marks := func(node int32) Marks { return p.Nodes[node].Marks }
	game := Game{Reverse: p.Reversed(), Acceptance: acceptance, Marks: marks}
	return game.Win(m, graph.Filled(p.Choices(), true))
}

// Restrict returns the part that the start reaches by safe choices.
func (p *Monitored) Restrict(safe []bool) *Monitored {
	kept := &Monitored{Graph: explore.Graph{MDP: graph.New(), Numbers: p.Numbers}, Acceptance: p.Acceptance}
	order, renamed := []int32{0}, graph.Filled(p.States(), graph.None)
	renamed[0] = 0
	for i := 0; i < len(order); i++ {
		node := order[i]
		kept.Nodes = append(kept.Nodes, p.Nodes[node])
		for c := p.First[node]; c < p.First[node+1]; c++ {
			if !safe[c] {
				continue
			}
			for t := p.Start[c]; t < p.Start[c+1]; t++ {
				if to := p.To[t]; renamed[to] == graph.None {
					renamed[to], order = int32(len(order)), append(order, to)
				}
				kept.To, kept.Label = append(kept.To, renamed[p.To[t]]), append(kept.Label, p.Label[t])
			}
			kept.EndChoice()
			kept.Ordinal = append(kept.Ordinal, p.Ordinal[c])
		}
		kept.EndState()
	}
	return kept
}
