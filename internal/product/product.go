// Package product builds the product of a model with a categorizer, for the solver and for export.
//
// A state of the product pairs a state of the model with one of the automaton, which knows what remains to be
// earned. A pair whose bin is settled ends the play. That turns a question about the payoff into one about reaching
// those ends. docs/method.md works through a product of eight states.
//
// Start with [Explore]. A [Tracker] numbers the automaton's states as the product meets them. If d is no integer the
// product may be infinite, and a [Prefix] is then its first part.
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
	// stays open for ever: its payoff equals the endpoint, or with no discount the sum so far.
	Bin   []int32
	Roots []int32

	Tracker *Tracker
	pairs   *explore.Set // (arena node, memory), or (None, bin)
}

// Under a budget, an attempt ends once its gaps are this long, for each step
// then costs far more than a state's share.
const budgetBits = 2048

// Explore builds the product from the arena's start, paired with each of the
// memories, or by default with the automaton's start.
func Explore(m *meter.Meter, t *Tracker, memories ...int32) (*Product, error) {
	p, err := begin(m, t, memories...)
	if err != nil {
		return nil, err
	}
	for i := int32(0); i < p.pairs.Len(); i++ {
		if err := p.expand(m, i); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// begin returns a product that has its roots, with none of them expanded.
func begin(m *meter.Meter, t *Tracker, memories ...int32) (*Product, error) {
	if t.sums == nil { // or else the tracker has ranges of its own
		if err := t.Arena.Tighten(m); err != nil {
			return nil, err
		}
	}
	p := newProduct(t)
	if len(memories) == 0 {
		memories = []int32{t.Memory(t.Start())}
	}
	for _, memory := range memories {
		p.Roots = append(p.Roots, p.add(0, memory))
	}
	return p, nil
}

func newProduct(t *Tracker) *Product {
	empty := explore.Graph{MDP: graph.New(), Numbers: t.Arena.Numbers}
	return &Product{Graph: empty, Tracker: t, pairs: explore.NewSet(1)}
}

// expand adds the choices of node i, which must be the first node that has none yet.
func (p *Product) expand(m *meter.Meter, i int32) error {
	t, a := p.Tracker, p.Tracker.Arena
	node, memory := p.pairs.Pair(i)
	if node == graph.None {
		p.endNode(memory)
		return nil
	}
	first, end, err := t.choices(node)
	if err != nil {
		return err
	}
	for c := first; c < end; c++ {
		for e := a.Start[c]; e < a.Start[c+1]; e++ {
			p.To = append(p.To, p.add(a.To[e], t.Next(memory, a.Outcome(e).Reward)))
			p.Label = append(p.Label, a.Label[e])
		}
		p.EndChoice()
	}
	p.endNode(int32(t.stayingBin(node, memory)))
	return t.Check(m, memory, p.pairs.Len(), len(p.To))
}

func (p *Product) endNode(bin int32) {
	p.Bin = append(p.Bin, bin)
	p.EndState()
}

// choices returns the range of a node's choices. Where a fixed policy's register
// picks among them, the product cannot go on, since it does not know the register.
func (t *Tracker) choices(node int32) (first, end int32, err error) {
	if t.Arena.NeedsRegister(node) {
		return 0, 0, meter.ErrBudget
	}
	return t.Arena.Expand(node)
}

// Check holds a product with that many states and transitions to the limits, after a pair with the memory.
func (t *Tracker) Check(m *meter.Meter, memory, states int32, transitions int) error {
	if m.Budget() > 0 && memory >= 0 && number.Bits(t.States[memory].Gap) > budgetBits {
		return meter.ErrBudget
	}
	t.checks++
	if t.checks%64 != 1 && states > 4096 {
		return nil
	}
	if err := m.States("the product", int(states)); err != nil {
		return err
	}
	return m.Transitions("the product", transitions)
}

func (p *Product) add(node, memory int32) int32 {
	return p.pairs.AddPair(p.Tracker.place(node, memory))
}

// Pair returns the arena node and the tracker's memory of a product node that is no terminal.
func (p *Product) Pair(i int32) (node, memory int32) { return p.pairs.Pair(i) }

// Find returns the product node of a pair, or None if the pair is settled.
func (p *Product) Find(node, memory int32) int32 { return p.pairs.FindPair(node, memory) }

// Collapse returns the product with its end components collapsed. A play that stays in one has the Bin of its members.
func (p *Product) Collapse() *graph.Quotient {
	return p.Reversed().Collapse(graph.Filled(p.Choices(), true))
}

// Terminal reports whether node i is the terminal of a bin.
func (p *Product) Terminal(i int32) bool { return p.First[i] == p.First[i+1] }
