package crosscheck

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"categorizer/automaton"
	"categorizer/cmd/internal/export"
	"categorizer/internal/induced"
	"categorizer/internal/meter"
	"categorizer/internal/omega"
	"categorizer/internal/testenv"
	"categorizer/internal/tool"
	"categorizer/limit"
	"categorizer/parse/ltl"
	"categorizer/parse/table"
	"categorizer/rat"
	"categorizer/solver"
)

func randomTable(random *rand.Rand, states int) string {
	text := "state,action,next,p,r\n"
	for choice := range 3 * states {
		for _, p := range [][]string{{"1"}, {"1"}, {"1/2", "1/2"}, {"1/3", "2/3"}}[random.IntN(4)] {
			text += fmt.Sprintf("%d,%d,%d,%s,%d\n", choice/3, choice%3, random.IntN(states), p, random.IntN(4)-1)
		}
	}
	return text
}

func randomFormula(random *rand.Rand, states int) string {
	shapes := []string{
		"G !p", "F p", "G F p", "F G !p", "(G F p) & (G F p)", "G (p => (F p))", "G (p => (X !p))", "(!p) U p", "(!p) W p", "p R (!p)",
		"(G F p) => (G F p)", "(F G p) | (G F p)", "X X p", "(F p) <=> (G F p)",
	}
	text := "(" + shapes[random.IntN(len(shapes))] + ")"
	if random.IntN(2) == 0 {
		text += " & (" + shapes[random.IntN(len(shapes))] + ")"
	}
	for strings.Contains(text, "p") {
		text = strings.Replace(text, "p", fmt.Sprintf("(state=%d)", random.IntN(states)), 1)
	}
	return text
}

// inEach runs check.py in each directory, since loading stormpy takes longer than a check.
// The result is -1 where Storm refuses the automaton that it has made from a formula.
const inEach = `
import os, runpy, sys
for directory in sys.argv[1:]:
    sys.argv = [os.path.join(directory, "check.py")]
    try:
        runpy.run_path(sys.argv[0], run_name="__main__")
    except SystemExit as error:
        if "acc-name" not in str(error):
            raise
        print("Result (for initial states): -1")
`

// TestPoliciesMeetRequirements has Storm confirm, on each policy's Markov chain, the value and the
// requirement, both by its own translation and by ours. Where no policy meets it, Storm confirms the best probability.
func TestPoliciesMeetRequirements(t *testing.T) {
	python, root := testenv.Need(t, "stormpy"), t.TempDir()
	testenv.Need(t, "ltl2tgba")
	type expectation struct {
		about string
		query export.Query
		want  rat.Rat
	}
	var expected []expectation
	var formula string
	var requirement solver.Requirement
	args, random := []string{"-c", inEach}, rand.New(rand.NewPCG(1, 8))
	wanted := map[string]int{"the requirement has a price": 16, "it has none": 10, "it cannot be met": 8}
	for i := 0; len(wanted) > 0; i++ {
		if i == 5000 {
			t.Fatal("too few cases were drawn where ", wanted)
		} else if i%8 == 0 {
			formula, requirement = randomFormula(random, 4), nil
		}
		rows := randomTable(random, 3+random.IntN(3))
		threshold := fmt.Sprintf("%s%d/2", []string{">=", ">", "=", ">="}[random.IntN(4)], random.IntN(6)+2)
		about := fmt.Sprintf("%s subject to %s on\n%s", threshold, formula, rows)
		must := func(err error) {
			if t.Helper(); err != nil {
				t.Fatal(about, err)
			}
		}
		expect := func(b *export.Bundle, want rat.Rat) {
			r := run{Check: Check{Dir: filepath.Join(root, fmt.Sprint(len(args)))}}
			must(r.write(append(b.Files, Script)...))
			args, expected = append(args, r.Dir), append(expected, expectation{"Storm " + b.Method + " for " + about, b.Queries[0], want})
		}
		model, err := table.Read("t.csv", strings.NewReader(rows), table.Options{Initial: "0"})
		must(err)
		asked := solver.Question{Discount: rat.Int(2), Minimize: random.IntN(4) == 0}
		asked.Objective, err = solver.Threshold(threshold)
		must(err)
		if requirement == nil {
			requirement, _, err = ltl.Compile(t.Context(), "formula", formula, model, ltl.Options{})
			must(err)
		}
		asked.SubjectTo = requirement
		result, err := solver.Solve(t.Context(), model, asked, limit.Options{})
		must(err)
		kind := "it has none"
		if result.Status == solver.Infeasible {
			kind = "it cannot be met"
		} else if !result.Value.Equal(result.Requirement.Without.Value) {
			kind = "the requirement has a price"
		}
		if wanted[kind] == 0 || kind != "the requirement has a price" && i%8 != 0 {
			continue
		} else if wanted[kind]--; wanted[kind] == 0 {
			delete(wanted, kind)
		}
		q := &export.Question{Model: model, Spec: automaton.Spec{Discount: asked.Discount}, Whole: export.DefaultWhole, Meter: meter.New(t.Context(), limit.Options{})}
		if q.Spec.Bins, q.Values, _ = asked.Objective.Bins(); result.Status != solver.Infeasible {
			p, err := result.Policy(t.Context())
			must(err)
			q.Model, err = induced.Bind(model, p)
			must(err)
			b, err := q.Storm()
			must(err)
			expect(b, result.Value)
		}
		for _, formula := range []string{omega.Unseal(requirement).Formula, ""} {
			a := *omega.Unseal(requirement)
			a.Formula = formula
			b, err := q.Requirement(a)
			must(err)
			expect(b, result.Requirement.Most)
		}
	}
	out, err := tool.Call{Path: python, Args: args}.Run(t.Context())
	if err != nil {
		t.Fatal(expected[min(len(expected)-1, len(stormResult.FindAll(out, -1)))].about, err)
	}
	values, err := results(stormResult, string(out), len(expected))
	if err != nil {
		t.Fatal(err)
	}
	untranslated := 0
	for i, e := range expected {
		if values[i].Sign() < 0 {
			untranslated++
		} else if got := e.query.Value(values[i]); !got.Equal(e.want) {
			t.Errorf("%sis %s, and ours %s", e.about, got, e.want)
		}
	}
	if untranslated > 5 {
		t.Errorf("Storm could not translate %d formulas", untranslated)
	}
}
