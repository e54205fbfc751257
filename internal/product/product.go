// Package product solves step utilities and polylines exactly, on the product
// of a model with a categorizer (Theorem 2 of the paper).
package product

import (
	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
)

// A Product is an MDP in which every play ends up in a bin. A node with no
// choices is the terminal of its bin. Any other node is a pair whose bin is
// still open, with the choices of its arena node in their order.
type Product struct {
	explore.Graph
	// Bin has the bin of each terminal, and for a pair the bin of a play that
	// stays open for ever: its payoff equals the endpoint.
	Bin   []int32
	Roots []int32

	Tracker *Tracker
	pairs   *explore.Set // (arena node, memory), or (None, bin)
	certain []bool       // under a Cut, whether a pair was found by a play that left nothing to chance
}

// Under a budget, an attempt ends once its gaps are this long, for each step
// then costs far more than a state's share.
const budgetBits = 2048

// Explore builds the product from the arena's start, paired with each of the
// memories, or by default with the automaton's start.
func Explore(m *meter.Meter, t *Tracker, memories ...int32) (*Product, error) {
	a := t.arena
	if err := a.Tighten(m); err != nil {
		return nil, err
	}
	p := &Product{Graph: explore.Graph{MDP: graph.New(), Numbers: a.Numbers}, Tracker: t, pairs: explore.NewSet(1)}
	if len(memories) == 0 {
		memories = []int32{t.Memory(t.Start())}
	}
	for _, memory := range memories {
		p.Roots = append(p.Roots, p.add(0, memory, true))
	}
	for i := int32(0); i < p.pairs.Len(); i++ {
		node, memory := p.pairs.Pair(i)
		if node == graph.None {
			p.Bin = append(p.Bin, memory)
			p.EndState()
			continue
		}
		first, end, err := a.Expand(node)
		if err != nil {
			return nil, err
		}
		for c := first; c < end; c++ {
			certain := t.Cut != nil && p.certain[i] && len(a.Targets(c)) == 1
			for e := a.Start[c]; e < a.Start[c+1]; e++ {
				p.To, p.Label = append(p.To, p.add(a.To[e], t.Next(memory, a.Outcome(e).Reward), certain)), append(p.Label, a.Label[e])
			}
			p.EndChoice()
		}
		p.Bin = append(p.Bin, int32(t.Bins.OfEndpoint(int(t.States[memory].First))))
		p.EndState()
		if err := t.check(m, memory, p.pairs.Len(), len(p.To)); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (t *Tracker) check(m *meter.Meter, memory, states int32, transitions int) error {
	if m.Budgeted() && memory >= 0 && number.Bits(t.States[memory].Gap) > budgetBits {
		return meter.ErrBudget
	}
	if t.checks++; t.checks%64 != 1 && states > 4096 {
		return nil
	}
	if err := m.States("the product", int(states)); err != nil {
		return err
	}
	return m.Transitions("the product", transitions)
}

func (p *Product) add(node, memory int32, certain bool) int32 {
	t := p.Tracker
	if bin, ok := t.settled(node, memory); ok {
		node, memory = graph.None, int32(bin)
	} else if t.Cut != nil && p.Find(node, memory) == graph.None && t.cuts(p.pairs.Len(), memory, certain) {
		first, end := t.OpenAt(node, memory)
		node, memory = graph.None, int32(t.Cut(t.Bins.Below(int(first)), t.Bins.Below(int(end))))
	}
	i := p.pairs.AddPair(node, memory)
	if t.Cut != nil && int(i) == len(p.certain) {
		p.certain = append(p.certain, certain)
	}
	return i
}

// cuts reports whether a new pair is left unexplored. Half of the pairs are kept for certain plays, which go deep.
func (t *Tracker) cuts(pairs, memory int32, certain bool) bool {
	return pairs >= t.MaxPairs || pairs >= t.MaxPairs/2 && !certain || number.Bits(t.States[memory].Gap) > budgetBits/2
}

// Pair returns the arena node and the tracker's memory of a product node that is no terminal.
func (p *Product) Pair(i int32) (node, memory int32) { return p.pairs.Pair(i) }

// Find returns the product node of a pair, or None if the pair is settled.
func (p *Product) Find(node, memory int32) int32 { return p.pairs.FindPair(node, memory) }

// Terminal reports whether node i is the terminal of a bin.
func (p *Product) Terminal(i int32) bool { return p.First[i] == p.First[i+1] }
