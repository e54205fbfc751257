package solver_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"categorizer/corpus"
	"categorizer/limit"
	"categorizer/parse/prism"
	"categorizer/rat"
	"categorizer/solver"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Load a model, solve it, and follow the policy through one play.
func Example() {
	ctx := context.Background()
	example, err := corpus.Get("invest")
	check(err)
	model, err := prism.Read("invest.nm", strings.NewReader(example.Source), prism.Options{})
	check(err)
	objective, err := solver.Threshold(">=3")
	check(err)
	result, err := solver.Solve(ctx, model, solver.Question{Discount: rat.Int(2), Objective: objective}, limit.Options{})
	check(err)
	fmt.Println(objective, "=", result.Value)

	policy, err := result.Policy(ctx)
	check(err)
	index, err := policy.Index()
	check(err)
	player := index.Play()
	for _, step := range []struct{ s, reward int64 }{{0, 0}, {1, 6}, {0, 1}} {
		action, err := player.Choose([]int64{step.s})
		check(err)
		fmt.Printf("s=%d: %s\n", step.s, action.Name)
		check(player.Observe(rat.Int(step.reward)))
	}
	// Output:
	// P(payoff >= 3) = 11/20
	// s=0: stock
	// s=1: gain
	// s=0: bond
}
