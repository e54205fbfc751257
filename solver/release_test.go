package solver_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"categorizer/automaton"
	"categorizer/rat"
	"categorizer/solver"
)

// Question, Objective, Point and Size are aliases, which scripts/check-api cannot compare with the release.
// This file compiles only while they have all the fields and methods that they were released with.
var (
	released solver.Question

	_ = []*rat.Rat{&released.Discount, &released.Epsilon}
	_ = []*bool{&released.Minimize, &released.Costs, &released.Stationary}
	_ = []*solver.Objective{&released.Objective}
	_ = []*solver.Requirement{&released.SubjectTo}
	_ = []fmt.Stringer{released, released.Objective}

	_ func(solver.Objective) (automaton.Bins, []rat.Rat, bool) = solver.Objective.Bins

	_ = solver.Point(struct{ Payoff, Utility rat.Rat }{})
	_ = solver.Size(struct {
		States, Choices, Transitions int
		Cells                        int64
	}{})
)

func TestSizeHasTheKeysOfTheRelease(t *testing.T) {
	text, err := json.Marshal([]solver.Size{{States: 1, Choices: 2, Transitions: 3, Cells: 4}, {}})
	const want = `[{"states":1,"choices":2,"transitions":3,"cells":4},{"states":0,"choices":0,"transitions":0}]`
	if err != nil || string(text) != want {
		t.Errorf("got %s (%v), want %s", text, err, want)
	}
}
