package automaton

import (
	"iter"
	"slices"
)

// A Graph is a categorizer with its states listed. They are numbered from 0,
// the start, in breadth-first order. Edges are computed when they are asked
// for, so its memory is linear in the states alone.
type Graph struct {
	c      *Categorizer
	set    *stateSet
	edges  int64
	known  *shortcuts // complete once the states are listed
	accept []int      // increasing; nil for one acceptance set per bin

	// In a minimal graph, a state is a class of the states in set.
	class   []int32 // of each state in set; nil if the graph is not minimal
	member  []int32 // the one that stands for each class
	binless bool    // a class may span bins, since only acceptance was kept
}

// An Edge is taken on the letters at the positions from First to Last, both included.
type Edge struct {
	First, Last int
	To          int
}

// Spec returns what the graph was made from, with its own accepted bins.
func (g *Graph) Spec() Spec {
	spec := g.c.spec
	spec.Accept = slices.Clone(g.accept)
	return spec
}

// Len returns the number of states.
func (g *Graph) Len() int {
	if g.class != nil {
		return len(g.member)
	}
	return g.set.len
}

// NumEdges returns the number of edges that Edges gives for all the states.
func (g *Graph) NumEdges() int64 { return g.edges }

// State returns state q, or in a minimal graph one of the states merged in it.
func (g *Graph) State(q int) State {
	if g.class != nil {
		q = int(g.member[q])
	}
	return *g.set.at(q)
}

// Bin returns the bin of the words whose runs visit q for ever. It is -1 in a
// minimal Büchi automaton, which no longer tells the bins apart.
func (g *Graph) Bin(q int) int {
	if g.binless {
		return -1
	}
	return g.c.Bin(g.State(q))
}

// Accepting reports whether q lies in one of the accepted bins.
func (g *Graph) Accepting(q int) bool {
	_, found := slices.BinarySearch(g.accept, g.c.Bin(g.State(q)))
	return found
}

// Describe returns a short text for state q, as Categorizer.Describe does.
func (g *Graph) Describe(q int) string {
	switch s := g.State(q); {
	case !g.binless || s.First != s.End:
		return g.c.Describe(s)
	case g.Accepting(q):
		return "accept"
	}
	return "reject"
}

// Split returns a Büchi automaton for each bin in turn, all on the states of g.
// It returns none for a minimal Büchi automaton, which has lost the bins.
func (g *Graph) Split() iter.Seq[*Graph] {
	return func(yield func(*Graph) bool) {
		for bin := 0; !g.binless && bin < g.c.spec.Bins.Len(); bin++ {
			one := *g
			one.accept = []int{bin}
			if !yield(&one) {
				return
			}
		}
	}
}

// Edges returns the edges of q in the order of their letters. They cover the
// alphabet, and no two neighbours have the same target.
func (g *Graph) Edges(q int) iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		s := g.State(q)
		g.walk(s, g.known.row(s, false), g.number, yield)
	}
}

func (g *Graph) number(s State) int { return int(*g.set.slot(s) - 1) }

// classOf returns the state of g that a state of set belongs to.
func (g *Graph) classOf(q int) int {
	if g.class != nil {
		return int(g.class[q])
	}
	return q
}

// walk yields the edges of s, with the targets that row has or number gives.
func (g *Graph) walk(s State, row []int32, number func(State) int, yield func(Edge) bool) {
	var edge Edge
	for first, letters := 0, g.c.spec.Letters.Len(); first < letters; first = edge.Last + 1 {
		var last, to int
		if row == nil {
			var next State
			last, next = g.c.stretch(s, first)
			to = number(next)
		} else {
			entry := &row[g.known.offsets[first]]
			if *entry == 0 {
				*entry = int32(number(g.c.Step(s, g.c.spec.Letters.At(first))) + 1)
			}
			last, to = first, int(*entry)-1
		}
		to = g.classOf(to)
		if first == 0 {
			edge.To = to
		} else if to != edge.To {
			if !yield(edge) {
				return
			}
			edge = Edge{First: first, To: to}
		}
		edge.Last = last
	}
	yield(edge)
}

// stretch returns the state after the letter at position first, and a position
// up to which all letters lead there. It gallops, so that a trillion letters
// into one sink cost eighty steps.
func (c *Categorizer) stretch(s State, first int) (last int, next State) {
	letters := c.spec.Letters
	if s.First == s.End {
		return letters.Len() - 1, s
	}
	next = c.advance(s, letters.At(first))
	if next.First != next.End && c.grid.Sign() == 0 {
		return first, next // an exact gap tells the letter
	}
	same := func(i int) bool { return i < letters.Len() && c.advance(s, letters.At(i)).Equal(next) }
	last, stride := first, 1
	for ; same(last + stride); stride *= 2 {
		last += stride
	}
	for stride /= 2; stride > 0; stride /= 2 {
		if same(last + stride) {
			last += stride
		}
	}
	return last, c.resettle(next)
}
