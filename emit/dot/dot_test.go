package dot

import (
	"bytes"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/automaton"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/rat"
)

func numbers(xs ...int64) (list []rat.Rat) {
	for _, x := range xs {
		list = append(list, rat.Int(x))
	}
	return list
}

func graphOf(t *testing.T, spec automaton.Spec, letters, cuts []rat.Rat) *automaton.Graph {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var err error
	spec.Letters, err = automaton.Letters(letters)
	check(err)
	spec.Bins, err = automaton.Cuts(cuts)
	check(err)
	c, err := automaton.New(spec)
	check(err)
	g, err := c.List(t.Context(), limit.Options{})
	check(err)
	return g
}

// A shape is a node as Graphviz has laid it out, in inches.
type shape struct{ x, y, width, height float64 }

// touches reports whether a point is in the shape, or within that distance of it.
func (s shape) touches(x, y, distance float64) bool {
	return math.Abs(x-s.x) < s.width/2+distance && math.Abs(y-s.y) < s.height/2+distance
}

// layOut returns the nodes by name, and for each edge, by the names of its tail and its head, where its line ends.
func layOut(t *testing.T, g *automaton.Graph) (nodes map[string]shape, ends map[[2]string]shape) {
	var text bytes.Buffer
	if err := Write(t.Context(), &text, g); err != nil {
		t.Fatal(err)
	}
	var warnings strings.Builder
	dot := exec.CommandContext(t.Context(), testenv.Need(t, "dot"), "-Tplain")
	dot.Stdin, dot.Stderr = &text, &warnings
	plain, err := dot.Output()
	if err != nil || warnings.Len() > 0 {
		t.Fatal(err, warnings.String())
	}
	nodes, ends = map[string]shape{}, map[[2]string]shape{}
	for line := range strings.Lines(string(plain)) {
		// Some versions of Graphviz write a name as <4> if that is also a label.
		fields := strings.Fields(strings.NewReplacer("<", "", ">", "").Replace(line))
		at := func(i int) float64 {
			x, _ := strconv.ParseFloat(fields[i], 64)
			return x
		}
		switch fields[0] {
		case "node":
			nodes[fields[1]] = shape{at(2), at(3), at(4), at(5)}
		case "edge":
			last := 2 + 2*int(at(3))
			ends[[2]string{fields[1], fields[2]}] = shape{x: at(last), y: at(last + 1)}
		}
	}
	return nodes, ends
}

func TestSheetShowsEveryEdgeAndHidesNoState(t *testing.T) {
	two := automaton.Spec{Discount: rat.Int(2)}
	for name, g := range map[string]*automaton.Graph{
		"two endpoints":  graphOf(t, two, numbers(-2, 0, 1, 6), numbers(0, 3)),
		"many endpoints": graphOf(t, two, numbers(-2, -1, 0, 1, 2), numbers(-3, -2, -1, 0, 1, 2, 3)),
		"a counter": graphOf(t, automaton.Spec{Discount: rat.Int(1), Accept: []int{0}},
			numbers(0, 1, 2, 5), numbers(25)),
		"rounded gaps": graphOf(t, automaton.Spec{Discount: rat.New(5, 4), Margin: rat.Int(1)},
			numbers(-1, 0, 1), numbers(1)),
	} {
		t.Run(name, func(t *testing.T) {
			nodes, ends := layOut(t, g)
			edges := map[[2]string]bool{{"start", "0"}: true}
			for q := range g.Len() {
				for e := range g.Edges(q) {
					edge := [2]string{fmt.Sprint(q), fmt.Sprint(e.To)}
					edges[edge] = true
					target, isStub := nodes[fmt.Sprintf("copy%d_%d", q, e.To)]
					if !isStub {
						target = nodes[edge[1]]
					}
					if end, ok := ends[edge]; !ok || !target.touches(end.x, end.y, 0.1) {
						t.Errorf("the edge %v ends at %v, and its target is at %v", edge, end, target)
					}
					if s := g.State(e.To); s.First == s.End && q != e.To && !isStub {
						t.Errorf("the edge %v into a sink is no stub", edge)
					}
				}
			}
			if len(ends) != len(edges) {
				t.Errorf("there are %d edges, want %d", len(ends), len(edges))
			}
			delete(nodes, "start")
			for a, s := range nodes {
				for b, other := range nodes {
					grown := shape{s.x, s.y, s.width + other.width, s.height + other.height}
					if a < b && grown.touches(other.x, other.y, -0.01) {
						t.Errorf("%s at %v overlaps %s at %v", a, s, b, other)
					}
				}
			}
		})
	}
}

func TestRowsAreStepsAndEndpointsInTheOrderOfGaps(t *testing.T) {
	g := graphOf(t, automaton.Spec{Discount: rat.Int(2)}, numbers(-2, 0, 1, 6), numbers(0, 3))
	nodes, _ := layOut(t, g)
	var states []int
	for q := range g.Len() {
		states = append(states, q)
	}
	place := func(q int) []float64 { return []float64{-nodes[fmt.Sprint(q)].y, nodes[fmt.Sprint(q)].x} }
	slices.SortFunc(states, func(q, r int) int { return slices.Compare(place(q), place(r)) })
	var rows [][]string
	for i, q := range states {
		if i == 0 || place(q)[0] != place(states[i-1])[0] {
			rows = append(rows, nil)
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], strings.Fields(g.Describe(q))[1])
	}
	gaps := []string{"-4", "-2", "0", "4", "6", "8", "10", "12"}
	want := [][]string{{"0"}, {"-2", "0", "4"}, {"-4", "-2", "0"}, gaps, gaps, {"(-inf,0)", "[0,3)", "[3,inf)"}}
	if diff := cmp.Diff(want, rows); diff != "" {
		t.Error(diff)
	}
}
