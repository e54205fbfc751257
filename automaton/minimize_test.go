package automaton

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// differing finds the pairs of a state of g and a state of h that some word
// tells apart: those from which the product reaches a cycle of unlike colours.
func differing(g, h *Graph) func(p, q int) bool {
	left, right, n := successors(g), successors(h), h.Len()
	differs := make([]bool, g.Len()*n)
	some := func(pair int) bool {
		for a, p := range left[pair/n] {
			if differs[p*n+right[pair%n][a]] {
				return true
			}
		}
		return false
	}
	for pair := range differs {
		differs[pair] = g.colour(pair/n) != h.colour(pair%n)
	}
	// First keep the pairs that can stay unlike for ever, then add those that reach them.
	for _, from := range []bool{true, false} {
		for changed := true; changed; {
			changed = false
			for pair := range differs {
				if differs[pair] == from && some(pair) != from {
					differs[pair], changed = !from, true
				}
			}
		}
	}
	return func(p, q int) bool { return differs[p*n+q] }
}

func minimalIsRight(t *rapid.T) {
	s := rapid.OneOf(rapid.Custom(drawSpec), rapid.Custom(drawApproximate), rapid.Custom(drawCounter)).Draw(t, "spec")
	if rapid.Bool().Draw(t, "Büchi") {
		s.Accept = append([]int{}, rapid.SliceOfN(rapid.IntRange(0, s.Bins.Len()-1), 0, 4).Draw(t, "accept")...)
	}
	g := listed(s)
	if g.Len() > 150 {
		t.Skip("too large for brute force")
	}
	differ := differing(g, g)
	var classes []int
	for p := range g.Len() {
		if !slices.ContainsFunc(classes, func(q int) bool { return !differ(p, q) }) {
			classes = append(classes, p)
		}
	}
	for _, small := range []*Graph{minimal(g), minimal(minimal(g))} {
		if small.Len() != len(classes) || differing(g, small)(0, 0) {
			t.Fatalf("got %d states for %d classes, or another language", small.Len(), len(classes))
		}
		var edges int64
		for q := range small.Len() {
			edges += int64(len(slices.Collect(small.Edges(q))))
		}
		if edges != small.NumEdges() {
			t.Fatalf("%d edges are counted as %d", edges, small.NumEdges())
		}
	}
}

func TestMinimalHasOneStatePerLanguage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 8 {
			minimalIsRight(t)
		}
	})
}
