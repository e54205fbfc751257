package automaton

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/dustin/go-humanize"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
)

// Minimize returns a deterministic automaton that agrees with g on each word's
// bin, or for a Büchi automaton on acceptance, and has the fewest states.
//
// A categorizer is weak, so it can be minimised like an automaton on finite
// words once each state has a key that depends on its language alone (Löding,
// "Efficient minimization of deterministic weak ω-automata", 2001).
func (g *Graph) Minimize(ctx context.Context, opt limit.Options) (*Graph, error) {
	m := meter.New(ctx, opt)
	t, err := g.tabulate(m)
	if err != nil {
		return nil, err
	}
	class, recurrent := g.keys(t)
	if g.c.spec.undiscounted() {
		if class, err = t.mergeCounts(m, class); err != nil {
			return nil, err
		}
	}
	for count := 0; ; {
		finer, n, err := t.refine(m, class)
		if err != nil {
			return nil, err
		}
		class = finer
		if n == count {
			return g.quotient(t, class, n, recurrent), nil
		}
		count = n
		m.Report(func() string { return fmt.Sprintf("minimising: at least %s states", humanize.Comma(int64(n))) })
	}
}

// A table is the edges of a graph, stored.
type table struct {
	start []int32 // state q has the edges from start[q] up to start[q+1]
	to    []int32
	last  []int // the position of the edge's last letter
}

func (t *table) successors(q int32) []int32 { return t.to[t.start[q]:t.start[q+1]] }

func (g *Graph) tabulate(m *meter.Meter) (*table, error) {
	if err := m.Transitions("the automaton", int(g.edges)); err != nil {
		return nil, err
	}
	if err := m.Reserve(12*g.edges + 64*int64(g.Len())); err != nil {
		return nil, err
	}
	t := &table{make([]int32, 1, g.Len()+1), make([]int32, 0, g.edges), make([]int, 0, g.edges)}
	for q := range g.Len() {
		for e := range g.Edges(q) {
			t.to, t.last = append(t.to, int32(e.To)), append(t.last, e.Last)
		}
		t.start = append(t.start, int32(len(t.to)))
		m.Report(func() string {
			return fmt.Sprintf("minimising: %d%% of the edges read", 100*int64(len(t.to))/g.edges)
		})
		if err := m.Check(); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// A key is equal for states that treat all words alike, and on a cycle it
// tells the colour: the bin, or whether the state accepts.
//
// Löding's rank for a language counts how often a run can still change between
// cycles that accept and cycles that reject, and on a cycle it is odd just if
// that accepts. There is a rank for each language "colour mod 3 is r". With the
// range of colours they tell the colour, because a state on a cycle has at most
// one endpoint open, and so reaches at most three consecutive bins.
// In a counter the bins move one way, so a state's own is at an end of the range.
type key struct {
	least, greatest int32 // of the colours of the cycles that can be reached
	rank            [3]int32
}

// keys returns a number for the key of each state, and which states are on a cycle.
func (g *Graph) keys(t *table) (class []int32, recurrent []bool) {
	n := int32(g.Len())
	class, recurrent = make([]int32, n), make([]bool, n)
	parts := graph.Strong(n, t.successors)
	var keys []key
	numbers := map[key]int32{}
	for part := range parts.Len() {
		members, cyclic := parts.At(part), false
		k := key{least: math.MaxInt32}
		for _, q := range members {
			for _, to := range t.successors(q) {
				if parts.Of[to] == part {
					cyclic = true
				} else {
					k.include(keys[class[to]])
				}
			}
		}
		if cyclic {
			k.cycle(g.colour(int(members[0])))
		}
		id, known := numbers[k]
		if !known {
			id = int32(len(keys))
			numbers[k], keys = id, append(keys, k)
		}
		for _, q := range members {
			class[q], recurrent[q] = id, cyclic
		}
	}
	return class, recurrent
}

func (g *Graph) colour(q int) int32 {
	switch {
	case g.accept == nil:
		return int32(g.Bin(q))
	case g.Accepting(q):
		return 1
	}
	return 0
}

func (k *key) include(next key) {
	k.least, k.greatest = min(k.least, next.least), max(k.greatest, next.greatest)
	for r := range k.rank {
		k.rank[r] = max(k.rank[r], next.rank[r])
	}
}

func (k *key) cycle(colour int32) {
	k.include(key{least: colour, greatest: colour})
	for r, rank := range k.rank {
		if (rank%2 == 1) != (int(colour%3) == r) {
			k.rank[r]++
		}
	}
}

// refine is one round of Moore's algorithm: it parts the states of a class that
// some letter takes to different classes. Different gaps move apart by a factor
// of d with each letter, so few rounds are needed. Classes are numbered in the
// order of their first members.
func (t *table) refine(m *meter.Meter, class []int32) (finer []int32, count int, err error) {
	finer = make([]int32, len(class))
	slots := make([]int32, 2<<bits.Len(uint(len(class)))) // open addressing; a first member plus one
	mask := uint64(len(slots) - 1)
	var mine, theirs []int
	for q := range int32(len(class)) {
		mine = t.signature(mine, class, q)
		var hash uint64
		for _, x := range mine {
			hash = number.Mix(hash + uint64(x) + 1)
		}
		for ; ; hash++ {
			first := slots[hash&mask] - 1
			if first < 0 {
				slots[hash&mask], finer[q] = q+1, int32(count)
				count++
				break
			}
			if class[first] != class[q] {
				continue
			}
			if theirs = t.signature(theirs, class, first); slices.Equal(mine, theirs) {
				finer[q] = finer[first]
				break
			}
		}
		if q%256 == 0 {
			if err := m.Check(); err != nil {
				return nil, 0, err
			}
		}
	}
	return finer, count, nil
}

// signature overwrites buffer with the class of q, and then the last letter and
// the target of each edge that q has between classes.
func (t *table) signature(buffer []int, class []int32, q int32) []int {
	buffer = append(buffer[:0], int(class[q]))
	for e, end := t.start[q], t.start[q+1]; e < end; e++ {
		if to := class[t.to[e]]; e+1 == end || class[t.to[e+1]] != to {
			buffer = append(buffer, t.last[e], int(to))
		}
	}
	return buffer
}

// quotient merges each class. It takes its colour from a member on a cycle, if
// it has one, and among those a sink has the plainest description.
func (g *Graph) quotient(t *table, class []int32, count int, recurrent []bool) *Graph {
	merit := func(q int32) int {
		if s := g.State(int(q)); s.First == s.End {
			return 2
		} else if recurrent[q] {
			return 1
		}
		return 0
	}
	member := graph.Filled(int32(count), graph.None)
	for q := range int32(len(class)) {
		if best := &member[class[q]]; *best == graph.None || merit(q) > merit(*best) {
			*best = q
		}
	}
	small := &Graph{c: g.c, set: g.set, accept: g.accept, class: class, member: member, binless: g.accept != nil}
	var signature []int
	for _, q := range member {
		signature = t.signature(signature, class, q)
		small.edges += int64(len(signature) / 2)
	}
	if g.class != nil { // g was a quotient already
		small.class = make([]int32, len(g.class))
		for i, q := range g.class {
			small.class[i] = class[q]
		}
		for i, q := range member {
			member[i] = g.member[q]
		}
	}
	return small
}
