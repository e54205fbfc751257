package rows

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestVectorsChangeNothing(t *testing.T) {
	if !vectors {
		t.Skip("this processor has no AVX")
	}
	defer func() { vectors = true }()
	rapid.Check(t, func(t *rapid.T) {
		nodes := rapid.IntRange(2, 90).Draw(t, "nodes")
		v, old, onlyLower := drawRow(t, nodes), drawRow(t, nodes-1), rapid.Bool().Draw(t, "onlyLower")
		var results [2][]float64
		for i := range results {
			vectors = i == 0
			left, right, mixed := make([]float64, nodes), make([]float64, nodes), slices.Clone(old)
			size, slope := Prepare(v, left, right)
			Mix(mixed, []Term{{left, 0.3}, {right, 0.1}, {v, 0.6}}, 1e-3, onlyLower)
			results[i] = slices.Concat(left, right, mixed, []float64{size, slope})
		}
		if !slices.Equal(results[0], results[1]) {
			t.Fatalf("with vectors %v, and without %v", results[0], results[1])
		}
	})
}
