package listing

import (
	"testing"

	"categorizer/mdp"
)

func TestOneRepeatedRowAmongManyIsFound(t *testing.T) {
	for _, n := range []int64{1, 300, 200_000} {
		v := Valuations{Variables: make([]mdp.Variable, 2)}
		for s := range n {
			v.Add([]int64{s % 1000, s / 1000})
		}
		if !v.Distinct() {
			t.Errorf("%d different rows are not distinct", n)
		}
		v.Add(v.Append(nil, int32(n/2)))
		if v.Distinct() {
			t.Errorf("a row is repeated among %d, and they are distinct", n)
		}
	}
}
