package prism

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/mdp"
)

// randomGuard returns alternatives of conjunctions over variables with the given numbers of values, from -1.
func randomGuard(random *rand.Rand, sizes []int64) (string, func(vars []int64) bool) {
	type test struct {
		variable int
		op       string
		n        int64
	}
	alternatives := make([][]test, 1+random.IntN(8)/6)
	var texts []string
	for i := range alternatives {
		parts := []string{"true"}
		for range random.IntN(4) {
			v := random.IntN(len(sizes))
			c := test{v, []string{"=", "=", "=", "<", "<=", ">", ">=", "!="}[random.IntN(8)], random.Int64N(sizes[v]+2) - 2}
			plain, mirrored := fmt.Sprint("v", v, c.op, c.n), strings.NewReplacer("<", ">", ">", "<").Replace(c.op)
			spellings := []string{plain, plain, fmt.Sprint(c.n, mirrored, "v", v), fmt.Sprint("v", v, "+0", c.op, c.n)}
			parts = append(parts, spellings[random.IntN(len(spellings))])
			alternatives[i] = append(alternatives[i], c)
		}
		texts = append(texts, strings.Join(parts, " & "))
	}
	return strings.Join(texts, " | "), func(vars []int64) bool {
		for _, tests := range alternatives {
			holds := true
			for _, c := range tests {
				v := vars[c.variable]
				holds = holds && (v == c.n && c.op != "!=" && strings.Contains(c.op, "=") ||
					v < c.n && strings.ContainsAny(c.op, "<!") || v > c.n && strings.ContainsAny(c.op, ">!"))
			}
			if holds {
				return true
			}
		}
		return false
	}
}

func TestIndexAgreesWithEachGuard(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		sizes := rapid.SliceOfN(rapid.SampledFrom([]int64{1, 2, 5, 64, 65, 3000}), 1, 3).Draw(t, "sizes")
		var text strings.Builder
		for v, size := range sizes {
			fmt.Fprintf(&text, "global v%d : [-1..%d];", v, size-2)
		}
		var guards []func([]int64) bool
		for _, count := range rapid.SliceOfN(rapid.SampledFrom([]int{1, 3, 4, 64, 65, 300, 1300}), 1, 2).Draw(t, "commands") {
			fmt.Fprintf(&text, "module m%d ", len(guards))
			for range count {
				guard, holds := randomGuard(random, sizes)
				text.WriteString("[] " + guard + " -> true;\n")
				guards = append(guards, holds)
			}
			text.WriteString("endmodule ")
		}
		m := mustRead(t, text.String(), Options{})
		for range 20 {
			var values []int64
			for _, size := range sizes {
				values = append(values, random.Int64N(size)-1)
			}
			var want []int32
			for id, holds := range guards {
				if holds(values) {
					want = append(want, int32(id))
				}
			}
			if got := enabled(t, m, enter(m, values).State); !slices.Equal(want, got) {
				t.Fatal(values, cmp.Diff(want, got))
			}
		}
	})
}

// enabled returns the numbers of the commands that are enabled in a state. A module is named for its first command.
func enabled(t *rapid.T, m *Model, s mdp.State) (ids []int32) {
	actions, err := m.NewExpander().Actions(s)
	if err != nil {
		t.Fatal(err)
	}
	for _, a := range actions {
		for _, c := range a.Commands {
			first, _ := strconv.Atoi(c.Module[1:])
			ids = append(ids, int32(first+c.Index-1))
		}
	}
	return ids
}
