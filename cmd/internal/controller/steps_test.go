package controller

import (
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"categorizer/internal/meter"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/parse/table"
	"categorizer/rat"
	"categorizer/solver"
)

// A reader who has only the table by step takes the actions that the policy does.
func TestTableByStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		check := func(err error) {
			if err != nil {
				t.Fatal(err)
			}
		}
		model, err := table.Read("m.csv", strings.NewReader(testenv.DrawTable(t)), table.Options{Initial: "0"})
		check(err)
		q := solver.Question{Horizon: new(rapid.IntRange(1, 8).Draw(t, "horizon")), Objective: solver.Expectation()}
		if rapid.Bool().Draw(t, "risk") {
			q.Objective, err = solver.CVaR(rat.New(1, 4))
			check(err)
		}
		result, err := solver.Solve(t.Context(), model, q, limit.Options{})
		check(err)
		p, err := result.Policy(t.Context())
		check(err)
		c, err := New(meter.New(t.Context(), limit.Options{}), model, p)
		check(err)
		var text strings.Builder
		check(c.Table(nil).Write(&text))
		rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
		check(err)
		index, err := p.Index()
		check(err)
		for _, rule := range p.Rules {
			var step int
			if _, err := fmt.Sscanf(p.Memory[rule.Memory].Name, "step %d", &step); err != nil {
				continue
			}
			rules, err := index.Find(p.States[rule.State], rule.Memory)
			check(err)
			register := rat.New(2*rapid.Int64Range(-10, 10).Draw(t, "register")+1, 2) // on no end of a range
			for !p.Register.Covers(&rules[0], register) {
				rules = rules[1:]
			}
			state := p.Variables[0].Format(p.States[rule.State][0])
			got := actionsAt(rows[1:], state, float64(step), register.Float64())
			if want := p.Actions[rules[0].Action].Name; len(got) != 1 || got[0] != want {
				t.Fatalf("state %s, step %d and %s give %v, want %s\n%s", state, step, register, got, want, &text)
			}
		}
	})
}

// actionsAt returns the actions of the rows that apply.
func actionsAt(rows [][]string, state string, step, register float64) (actions []string) {
	within := func(x float64, ends []string) bool {
		from, _ := strconv.ParseFloat(ends[0], 64)
		to, _ := strconv.ParseFloat(ends[1], 64)
		return from <= x && x <= to
	}
	for _, row := range rows {
		if row[0] == state && within(step, row[1:3]) && (len(row) == 4 || within(register, row[3:5])) {
			actions = append(actions, row[len(row)-1])
		}
	}
	return actions
}
