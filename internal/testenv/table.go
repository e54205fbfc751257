package testenv

import (
	"fmt"

	"pgregory.net/rapid"
)

// DrawTable returns a small MDP as CSV, with a state 0. Its few rewards depend
// on the successor, and many of its moves are certain, so ties are common.
func DrawTable(t *rapid.T) string {
	n := rapid.IntRange(2, 4).Draw(t, "states")
	text := "state,action,next,probability,reward\n"
	for s := range n {
		for _, action := range []string{"a", "b"} {
			first := rapid.IntRange(0, n-1).Draw(t, "to")
			distributions := [][]string{{"1/2", "1/2"}, {"1"}, {"1/4", "3/4"}}
			for i, p := range rapid.SampledFrom(distributions).Draw(t, "probabilities") {
				reward := rapid.IntRange(-1, 2).Draw(t, "reward")
				text += fmt.Sprintf("%d,%s,%d,%s,%d\n", s, action, (first+i)%n, p, reward)
			}
		}
	}
	return text
}
