package crosscheck

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"categorizer/internal/testenv"
	"categorizer/internal/tool"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/prism"
	"categorizer/rat"
	"categorizer/solver"
)

var sumCases = flag.Int("storm.sums", 240, "random questions with no discount for Storm")

// freeCycles returns an MDP in which most steps earn nothing, and the others one of the amounts.
// The last state is the goal. It has moves and rewards too, which count only in a question with no goal.
func freeCycles(random *rand.Rand, amounts ...string) string {
	states := 3 + random.IntN(5)
	leaky := random.IntN(2) == 0 // or else a policy can most often stall, and a minimum or a maximum is trivial
	var commands, rewards string
	for s := range states {
		for a := range 1 + random.IntN(3) {
			var updates []string
			for i, p := range pick(random, []string{"1"}, []string{"1/2", "1/2"}, []string{"1/5", "4/5"}, []string{"1/3", "1/2", "1/6"}) {
				to := random.IntN(states)
				if leaky && i == 0 {
					to = max(to, min(s+1, states-1))
				}
				if s == 0 && to == states-1 { // few plays should end at once
					to = 1
				}
				updates = append(updates, fmt.Sprintf("%s : (s'=%d)", p, to))
			}
			commands += fmt.Sprintf("[a%d] s=%d -> %s;\n", a, s, strings.Join(updates, " + "))
			if random.IntN(5) < 2 || s+a == 0 { // Storm refuses a structure with nothing but zeros
				rewards += fmt.Sprintf("[a%d] s=%d : %s;\n", a, s, pick(random, amounts...))
			}
		}
		if random.IntN(6) == 0 {
			rewards += fmt.Sprintf("s=%d : %s;\n", s, pick(random, amounts...))
		}
	}
	return fmt.Sprintf("mdp\nmodule m\ns : [0..%[1]d];\n%[2]sendmodule\nlabel \"goal\" = s=%[1]d;\nrewards \"r\"\n%[3]sendrewards\n",
		states-1, commands, rewards)
}

// readUntil reads a model, with the label "goal" as its goal unless goal is nil.
func readUntil(t *testing.T, text string, goal *mdp.Goal) mdp.Model {
	t.Helper()
	model, err := prism.Read("m.nm", strings.NewReader(text), prism.Options{})
	if err != nil {
		t.Fatal(text, err)
	}
	if goal == nil {
		return model
	}
	if goal.Reached, err = model.Condition("goal", `"goal"`); err != nil {
		t.Fatal(err)
	}
	return mdp.Until(model, *goal)
}

// exactly returns the answer as a fraction, or "inf".
func exactly(t *testing.T, about string, model mdp.Model, q solver.Question) string {
	t.Helper()
	result, err := solver.Solve(t.Context(), model, q, limit.Options{})
	if err != nil || !result.Exact() || result.Infinite < 0 {
		t.Fatalf("%s\ngot %+v, %v", about, result, err)
	}
	if result.Infinite > 0 {
		return "inf"
	}
	return result.Value.String()
}

// checkSources has Storm check, in fractions, the property on the first line of each PRISM file.
const checkSources = `
import pathlib, sys, stormpy
for path in sys.argv[1:]:
    program = stormpy.parse_prism_program(path, simplify=False)
    goal = stormpy.parse_property(pathlib.Path(path).read_text().splitlines()[0].removeprefix("//"), program)
    model = stormpy.build_model[stormpy.Rational](program, options=stormpy.BuilderOptions([goal]))
    print("Answer:", stormpy.model_checking(model, goal, only_initial_states=True).get_value(model.initial_states[0]), flush=True)
`

// TestStormConfirmsPlainSums gives Storm the source and its own property, so it takes nothing from us.
func TestStormConfirmsPlainSums(t *testing.T) {
	python, dir := testenv.Need(t, "stormpy"), t.TempDir()
	args, random := []string{"-c", checkSources}, rand.New(rand.NewPCG(14, 1))
	var sources, ours []string
	kinds := map[string]int{}
	for i := range *sumCases {
		q := solver.Question{Discount: rat.Int(1), Objective: solver.Expectation(), Minimize: random.IntN(2) == 0}
		direction := map[bool]string{true: "min", false: "max"}[q.Minimize]
		text, goal := freeCycles(random, "1", "1", "2", "3", "1/2"), &mdp.Goal{Missed: 1}
		var kind, formula string
		switch i % 6 {
		case 0, 1, 2:
			bound := fmt.Sprint(pick(random, "<=", "<=", "<"), 1+random.IntN(7))
			kind, formula = "P", fmt.Sprintf(`P%s=? [ F{"r"}%s "goal" ]`, direction, bound)
			var err error
			if q.Objective, err = solver.Threshold(bound); err != nil {
				t.Fatal(err)
			}
		case 3, 4:
			kind, formula = "R", fmt.Sprintf(`R{"r"}%s=? [ F "goal" ]`, direction)
		default:
			text, goal, q.Horizon = freeCycles(random, "1", "2", "-1/3", "-5"), nil, new(1+random.IntN(12))
			kind, formula = "C", fmt.Sprintf(`R{"r"}%s=? [ C<=%d ]`, direction, *q.Horizon)
		}
		text = "// " + formula + "\n" + text
		path := filepath.Join(dir, fmt.Sprint(i, ".nm"))
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		answer := exactly(t, text, readUntil(t, text, goal), q)
		args, sources, ours = append(args, path), append(sources, text), append(ours, answer)
		if answer == "inf" {
			kinds[kind+direction+" inf"]++
		} else if strings.Contains(answer, "/") {
			kinds[kind+direction+" fraction"]++
		}
	}
	t.Log(kinds)
	if len(kinds) < 8 {
		t.Error("the cases are too alike: each property needs fractions in both directions, and R infinities too")
	}
	out, err := tool.Call{Path: python, Args: args}.Run(t.Context())
	theirs := regexp.MustCompile(`(?m)^Answer: (\S+)`).FindAllStringSubmatch(string(out), -1)
	if err != nil || len(theirs) != len(ours) {
		t.Fatal(sources[min(len(theirs), len(sources)-1)], err)
	}
	for i, answer := range ours {
		if theirs[i][1] != answer {
			t.Errorf("%sStorm has %s, and we have %s", sources[i], theirs[i][1], answer)
		}
	}
}
