package product

import (
	"math"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// A Prefix is the first part of a product that may be infinite. The pairs that it
// leaves unexplored have no choices, and what they are worth is for its user to say.
type Prefix struct {
	product *Product
	nearTie []bool // by node, whether a play from there can end exactly on an endpoint
}

// ExplorePrefix explores about that many pairs: those that a policy can make the likeliest.
func ExplorePrefix(m *meter.Meter, t *Tracker, pairs int32) (*Prefix, error) {
	p, err := begin(m, t)
	if err != nil {
		return nil, err
	}
	chosen, err := t.likeliest(m, pairs)
	if err != nil {
		return nil, err
	}
	for i := int32(0); i < p.pairs.Len(); i++ {
		if node, memory := p.Pair(i); node != graph.None && chosen.FindPair(node, memory) == graph.None {
			p.endNode(graph.None)
		} else if err := p.expand(m, i); err != nil {
			return nil, err
		}
	}
	return &Prefix{p, p.findTies()}, nil
}

// likeliest returns open pairs, in the order of the likeliest path to each, until it has seen that many.
// Plays that leave little to chance thus go deep, and a policy can use those to hit an endpoint.
func (t *Tracker) likeliest(m *meter.Meter, pairs int32) (*explore.Set, error) {
	type path struct {
		node, memory int32
		surprise     float64 // minus the binary logarithm of its probability
	}
	const rarest = 255
	var queues [rarest + 1][]path // by the whole part of the surprise
	queues[0] = []path{{0, t.Memory(t.Start()), 0}}
	a, seen, chosen := t.Arena, explore.NewSet(1), explore.NewSet(1)
	for q := range queues {
		for i := 0; i < len(queues[q]) && seen.Len() < pairs; i++ {
			p := queues[q][i]
			_, settled := t.settled(p.node, p.memory)
			if settled || a.NeedsRegister(p.node) || number.Bits(t.States[p.memory].Gap) > budgetBits/2 {
				continue
			}
			if known := chosen.Len(); chosen.AddPair(p.node, p.memory) < known {
				continue
			}
			for e := a.Start[a.First[p.node]]; e < a.Start[a.First[p.node+1]]; e++ {
				o := a.Outcome(e)
				surprise := min(rarest, p.surprise-math.Log2(o.Probability.Float64()))
				next := path{a.To[e], t.Next(p.memory, o.Reward), surprise}
				queues[int(next.surprise)] = append(queues[int(next.surprise)], next)
				seen.AddPair(next.node, next.memory)
			}
			if err := m.Check(); err != nil {
				return nil, err
			}
		}
	}
	return chosen, nil
}

// findTies returns the nodes that can reach a tie: an end component, or a step that
// is settled only because its gap is the very end of what can still be earned.
func (p *Product) findTies() []bool {
	t, a, components := p.Tracker, p.Tracker.Arena, p.Collapse()
	reaches, _ := components.Attract(func(i int32) bool {
		if p.Terminal(i) || components.Of[i] != graph.None {
			return !p.Terminal(i)
		}
		node, memory := p.Pair(i)
		for k, to := range a.Successors(node) {
			next := t.Next(memory, a.Outcome(a.Start[a.First[node]]+int32(k)).Reward)
			if first, end := t.OpenAt(to, next); first < end && p.Find(to, next) == graph.None {
				return true
			}
		}
		return false
	}, graph.Filled(p.Choices(), true))
	return reaches
}

// HasTies reports whether some play in the prefix ends exactly on an endpoint.
func (p *Prefix) HasTies() bool { return p.nearTie[0] }

// A Truncated product ends each play in a bin or in a leaf. To Solve it, give a value for
// each bin and then one for each leaf. Its memory is the tracker's, with a count of the first steps.
type Truncated struct {
	*Product
	Leaves []Leaf

	memories *explore.Set
	counted  int32 // the steps below this are counted
}

// A Leaf is a pair at which a truncated product ends.
type Leaf struct {
	Node              int32 // of the arena
	Pair              int32 // the same for leaves that differ only in their step, and so have the same optimum
	FirstBin, LastBin int   // between which the payoff can still be

	Step   int32   // or Uncounted
	Earned rat.Rat // if the step is known
}

// Uncounted is the step of a play that has stopped counting.
const Uncounted int32 = -1

// Whole returns the prefix itself, with no count of steps.
func (p *Prefix) Whole() *Truncated { return p.truncate(0, 0) }

// AroundTies returns the part of the prefix that can reach a tie. It counts up to that many steps,
// or fewer if the result would pass that many pairs. A leaf then knows what has been earned, so that
// a method which is good for everything but ties can take the play over.
func (p *Prefix) AroundTies(steps, pairs int32) *Truncated { return p.truncate(max(1, steps), pairs) }

func (p *Prefix) truncate(steps, pairs int32) *Truncated {
	from, t := p.product, p.product.Tracker
	c := &Truncated{Product: newProduct(t), memories: explore.NewSet(1), counted: steps}
	c.Roots = []int32{c.addPair(from, 0, 0)}
	for i := int32(0); i < c.pairs.Len(); i++ {
		node, both := c.Pair(i)
		if node == graph.None {
			c.endNode(both)
			continue
		}
		memory, step := c.memories.Pair(both)
		pair := from.Find(node, memory)
		if from.Terminal(pair) || steps > 0 && !p.nearTie[pair] {
			c.addLeaf(node, pair, memory, step)
			continue
		}
		if step != Uncounted && c.pairs.Len() > pairs { // the next step may have been counted already
			c.counted = min(c.counted, step+2)
		}
		for choice := from.First[pair]; choice < from.First[pair+1]; choice++ {
			for e := from.Start[choice]; e < from.Start[choice+1]; e++ {
				c.To = append(c.To, c.addPair(from, from.To[e], after(step)))
				c.Label = append(c.Label, from.Label[e])
			}
			c.EndChoice()
		}
		c.endNode(from.Bin[pair])
	}
	return c
}

func after(step int32) int32 {
	if step == Uncounted {
		return Uncounted
	}
	return step + 1
}

func (c *Truncated) addPair(from *Product, pair, step int32) int32 {
	node, memory := from.Pair(pair)
	if node != graph.None {
		memory = c.memory(memory, step)
	}
	return c.pairs.AddPair(node, memory)
}

func (c *Truncated) memory(tracked, step int32) int32 {
	if step >= c.counted {
		step = Uncounted
	}
	return c.memories.AddPair(tracked, step)
}

func (c *Truncated) addLeaf(node, pair, memory, step int32) {
	t := c.Tracker
	first, end := t.OpenAt(node, memory)
	leaf := Leaf{Node: node, Pair: pair, Step: step}
	leaf.FirstBin, leaf.LastBin = t.Bins.Below(int(first)), t.Bins.Below(int(end))
	if step != Uncounted {
		state := t.States[memory]
		leaf.Earned = t.Bins.Endpoints()[state.First].Sub(state.Gap.Mul(t.Arena.Gamma.Pow(int(step))))
	}
	c.endNode(int32(t.Bins.Len() + len(c.Leaves)))
	c.Leaves = append(c.Leaves, leaf)
}

// Leaf returns the position of a node among the leaves.
func (c *Truncated) Leaf(i int32) int { return int(c.Bin[i]) - c.Tracker.Bins.Len() }

// Next returns the memory after a reward, given by its index in the arena. A play starts with memory 0.
func (c *Truncated) Next(memory, reward int32) int32 {
	tracked, step := c.Split(memory)
	return c.memory(c.Tracker.Next(tracked, reward), after(step))
}

// Split returns the two parts of a memory: the tracker's, and the step.
func (c *Truncated) Split(memory int32) (tracked, step int32) { return c.memories.Pair(memory) }
