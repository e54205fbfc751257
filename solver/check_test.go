package solver

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/parse/prism"
	"categorizer/parse/props"
	"categorizer/rat"
)

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// checkAll answers the properties together, on one build of the model.
func checkAll(t failer, model string, texts ...string) (results []*Result, errs []error) {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Fatalf("%v\n%s\n%s", err, model, texts)
		}
	}
	m, err := prism.Read("model", strings.NewReader(model), prism.Options{})
	must(err)
	f, err := props.Read("properties", strings.NewReader(strings.Join(texts, ";\n")))
	must(err)
	binding, err := props.Bind(m, props.Options{}, f)
	must(err)
	var properties []Property
	for _, p := range f.Properties() {
		compiled, err := binding.Compile(background, p)
		must(err)
		properties = append(properties, compiled)
	}
	checker, err := NewChecker(background, m, properties, limit.Options{})
	must(err)
	for _, p := range properties {
		r, err := checker.Check(background, p, rat.Rat{}, limit.Options{})
		results, errs = append(results, r), append(errs, err)
	}
	return results, errs
}

// checkOne answers a property alone, or after another that needs the whole model and a second reward.
func checkOne(t *rapid.T, m *maze, text string) *Result {
	texts := []string{text}
	if rapid.Bool().Draw(t, "together") {
		texts = append(texts, `R{"other"}max=? [ C<=2 ]`)
	}
	t.Log(m.source(), text)
	results, errs := checkAll(t, m.source(), texts...)
	if err := errors.Join(errs...); err != nil || !results[0].Exact() {
		t.Fatalf("no exact answer: %v", err)
	}
	return results[0]
}

func wantNear(t *rapid.T, r *Result, want float64) {
	t.Helper()
	got := r.Value.Float64()
	if r.Infinite != 0 {
		got = math.Inf(r.Infinite)
	}
	if got != want && !(math.Abs(got-want) < 1e-7) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func drawDirection(t *rapid.T) (word string, minimize bool) {
	word = rapid.SampledFrom([]string{"min", "max"}).Draw(t, "direction")
	return word, word == "min"
}

func TestAProbabilityIsThatOfTheDefinitionAndItsPolicyAttainsIt(t *testing.T) {
	for range 5 {
		rapid.Check(t, func(t *rapid.T) {
			m, p := drawMaze(t), drawPath(t)
			word, minimize := drawDirection(t)
			r := checkOne(t, m, fmt.Sprintf("P%s=? [ %s ]", word, p))
			wantNear(t, r, p.probability(t, m, 0, minimize, nil))
			found, err := r.Policy(background)
			if err != nil {
				t.Fatal(err)
			}
			wantNear(t, r, p.probability(t, m, 0, minimize, found))
		})
	}
}

func TestABoundHoldsUnderEveryPolicy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, p := drawMaze(t), drawPath(t)
		least, most := p.probability(t, m, 0, true, nil), p.probability(t, m, 0, false, nil)
		const near = 1e-9
		for bound, want := range map[string]bool{
			">0": least > near, ">=1": least > 1-near, "<=0": most < near, "<1": most < 1-near, ">0.37": least > 0.37,
			"max>0": most > near, "max>=1": most > 1-near,
		} {
			results, errs := checkAll(t, m.source(), fmt.Sprintf("P%s [ %s ]", bound, p))
			if errs[0] != nil || *results[0].Holds != want {
				t.Fatalf("P%s [ %s ] is not %t: %v\n%s", bound, p, want, errs[0], m.source())
			}
		}
	})
}

// drawReward returns what stands in the brackets of an R, and its value in each state.
func drawReward(t *rapid.T, m *maze, minimize bool) (string, func(state int) float64) {
	steps := rapid.IntRange(0, 5).Draw(t, "steps")
	within := func(steps int, gamma float64, instant bool) func(int) float64 {
		return func(state int) float64 { return m.withinSteps(steps, gamma, instant, minimize)[state] }
	}
	switch rapid.IntRange(0, 5).Draw(t, "form") {
	case 0:
		return fmt.Sprint("C<=", steps), within(steps, 1, false)
	case 1:
		return fmt.Sprint("I=", steps), within(steps, 1, true)
	case 2:
		return "Cdiscount=0.75", within(200, 0.75, false)
	case 3:
		return "C", func(state int) float64 {
			if sum := within(5000, 1, false)(state); within(6000, 1, false)(state) < sum+1e-6 {
				return sum
			}
			return math.Inf(1)
		}
	}
	return `F "b"`, func(state int) float64 { return m.untilGoal(t, state, minimize) }
}

func TestARewardIsThatOfTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawMaze(t)
		word, minimize := drawDirection(t)
		text, value := drawReward(t, m, minimize)
		wantNear(t, checkOne(t, m, fmt.Sprintf(`R{"r"}%s=? [ %s ]`, word, text)), value(0))
	})
}

// The weights make the sum tell the states apart, and the cap lets an infinite value count too.
func TestAFilterHasTheValueOfEachState(t *testing.T) {
	for range 3 {
		rapid.Check(t, func(t *rapid.T) {
			m, p := drawMaze(t), drawPath(t)
			word, minimize := drawDirection(t)
			text := fmt.Sprintf("P%s=? [ %s ]", word, p)
			value := func(state int) float64 { return p.probability(t, m, state, minimize, nil) }
			if rapid.Bool().Draw(t, "reward") {
				text, value = drawReward(t, m, minimize)
				text = fmt.Sprintf(`R{"r"}%s=? [ %s ]`, word, text)
			}
			want := 0.0
			for _, s := range m.reachable() {
				if m.a[s] {
					want += float64(s+1) * min(1000, value(s))
				}
			}
			wantNear(t, checkOne(t, m, fmt.Sprintf(`filter(sum, (s+1) * min(1000, %s), "a")`, text)), want)
		})
	}
}

func TestAQuantileIsWhereTheVerdictChanges(t *testing.T) {
	for range 3 {
		rapid.Check(t, func(t *rapid.T) {
			m := drawMaze(t)
			p := path{rapid.SampledFrom([]string{"F", "U", "G"}).Draw(t, "operator"), window{0, noEnd}, window{0, noEnd}}
			word, minimize := drawDirection(t)
			relation := rapid.SampledFrom([]string{">", ">=", "<", "<="}).Draw(t, "relation")
			share := rapid.SampledFrom([]float64{0, 0.37, 0.5, 1}).Draw(t, "share")
			end := rapid.SampledFrom([]string{"<=", "<=", "<", ">="}).Draw(t, "end")
			holds := func(b int) bool {
				p.earned = map[string]window{"<=": {0, b}, "<": {0, b - 1}, ">=": {b, noEnd}}[end]
				excess := p.probability(t, m, 0, minimize, nil) - share
				if math.Abs(excess) < 1e-11 {
					return strings.HasSuffix(relation, "=")
				}
				return excess > 0 == (relation[0] == '>')
			}
			formula := strings.Replace(p.String(), p.operator, p.operator+`{"r"}`+end+"b", 1)
			text := fmt.Sprintf("quantile(b, P%s%s%v [ %s ])", word, relation, share, formula)
			results, errs := checkAll(t, m.source(), text)
			r, far := results[0], 12 // floats still tell a probability from its limit there
			var right bool
			switch least := (end != ">=") == (p.operator != "G") == (relation[0] == '>'); {
			case isLimit(errs[0]) && end == ">=" && share != 0.37, errs[0] == nil && r.Infinite > 0:
				right = holds(far) != least
			case errs[0] != nil:
			case r.Infinite < 0:
				right = !least && !holds(0)
			default:
				b, _ := strconv.Atoi(r.Value.String())
				unit := m.unit()
				right = b%unit == 0 &&
					(b > far || holds(b) && (least && (b == 0 || !holds(b-unit)) || !least && !holds(b+unit)))
			}
			if !right {
				t.Fatalf("%s gave %+v, %v\n%s", text, r, errs[0], m.source())
			}
		})
	}
}

func TestAQuantileIsTheSameAloneAndAmongOthers(t *testing.T) {
	// The unit is 4, for the sake of a reward past the goal. From s=3, a gamble leads to a loop that earns for ever.
	const model = `mdp
		module m
			s : [0..5];
			[] s=0 -> 1/2 : true + 1/2 : (s'=1);
			[] s=1 | s=2 -> (s'=s+1);
			[] s=3 -> true;
			[] s=3 -> 3/4 : (s'=4) + 1/4 : (s'=5);
			[] s=4 -> true;
			[] s=4 -> 1/2 : (s'=5) + 1/2 : (s'=2);
			[] s=5 -> true;
		endmodule
		rewards "r" s=0 | s=4 : 12; s=2 : 8; endrewards`
	for inside, want := range map[string]string{
		`Pmax>0.6 [ F{"r"}<=b s=1 ]`:           "24",
		`Pmax>0.6 [ F{"r"}<b s=1 ]`:            "28",
		`Pmax<=0.6 [ F{"r"}<=b s=1 ]`:          "20",
		`Pmax<=0.4 [ F{"r"}>=b s=1 ]`:          "28",
		`Pmax>0.7 [ F{"r"}>=b s=5 ]`:           "inf",
		`Pmax>0.8 [ F{"r"}>=b s=5 ]`:           "44",
		`Pmin>0.9 [ F>=b s>2 ]`:                "inf",
		`Pmin<0.1 [ F{"r"}>=b s>2 ]`:           "60",
		`Pmax>0.9 [ F{"r"}<=b, steps<=2 s=1 ]`: "inf",
	} {
		text := "quantile(b, " + inside + ")"
		for _, texts := range [][]string{{text}, {text, "Rmax=? [ C<=1 ]"}} {
			results, errs := checkAll(t, model, texts...)
			if got := spell(results[0], errs[0]); got != want {
				t.Errorf("%s gave %s, not %s", texts, got, want)
			}
		}
	}
}

func TestRewardsUpToAGoalMayBeNegative(t *testing.T) {
	// From s=0 every policy comes to s=2. From s=3 one may wait for ever, and from s=4 none can come there.
	const model = `mdp
		module m
			s : [0..4] init 3;
			[walk] s=0 -> 1/2 : true + 1/2 : (s'=2);
			[ride] s=0 -> (s'=1);
			[walk] s=1 | s=2 -> (s'=2);
			[walk] s=3 | s=4 -> true;
			[ride] s=3 -> (s'=0);
			[fall] s=3 -> (s'=4);
		endmodule
		rewards [walk] true : -1; [ride] true : -3; endrewards`
	for text, want := range map[string]string{
		`filter(state, Rmax=? [ F s=2 ], s=0)`:           "-2",
		`filter(state, Rmin=? [ F s=2 ], s=0)`:           "-4",
		`filter(state, Rmin=? [ F s=2 ], s=4)`:           "inf",
		`filter(sum, min(10, Rmax=? [ F s=2 ]) * (s+1))`: "86",
		`filter(sum, min(10, Rmin=? [ F s=2 ]), s != 3)`: "5",
		`Rmax=? [ F s=2 ]`:                               "inf",
		`Rmin=? [ F s=2 ]`:                               "unsupported",
	} {
		results, errs := checkAll(t, model, text)
		if got := spell(results[0], errs[0]); got != want {
			t.Errorf("%s gave %s, not %s", text, got, want)
		}
	}
	results, _ := checkAll(t, model, `Rmax=? [ F s=2 ]`)
	if p, err := results[0].Policy(background); err != nil || p.Source.Until != "s=2" {
		t.Errorf("the policy that misses the goal is %+v, %v", p, err)
	}
}

func TestAnIdleBoundOnStepsCostsNothing(t *testing.T) {
	const model = `mdp
		module m s : [0..3]; [] s<2 -> 1/3 : (s'=s+1) + 2/3 : (s'=3); [] s=0 -> (s'=1); endmodule`
	results, errs := checkAll(t, model, `Pmax=? [ F<=1000000 s=2 ]`)
	if got := spell(results[0], errs[0]); got != "1/3" || results[0].Engine == "steps" {
		t.Errorf("got %s from %+v", got, results[0])
	}
}

// spell returns a result's value, or its error.
func spell(r *Result, err error) string {
	switch {
	case errors.Is(err, errors.ErrUnsupported):
		return "unsupported"
	case err != nil:
		return err.Error()
	case r.Infinite > 0:
		return "inf"
	}
	return r.Value.String()
}

const stormScript = `
import sys, stormpy
for path in sys.argv[2:]:
    program = stormpy.parse_prism_program(path)
    options = stormpy.BuilderOptions(build_full=True)
    model = stormpy.build_model[stormpy.Rational](program, options=options)
    for text in sys.argv[1].split(";"):
        values = stormpy.model_checking(model, stormpy.parse_property(text, program), only_initial_states=True)
        print("=", values.get_value(model.initial_states[0]))
`

func TestStormGivesTheSameFractions(t *testing.T) {
	python := testenv.Need(t, "stormpy")
	testenv.Need(t, "ltl2tgba")
	var texts []string
	for _, form := range []string{
		`P%s=? [ "a" U "b" ]`, `P%s=? [ F[1,3] "b" ]`, `P%s=? [ G "a" ]`, `P%s=? [ X "b" ]`,
		`P%s=? [ F{"r"}<=3 "b" ]`, `P%s=? [ F^{rew{"r"}>=3} "b" ]`, `P%s=? [ F^{rew{"r"}>1, steps<=4} "b" ]`,
		`P%s=? [ G F "b" ]`, `P%s=? [ (F G "a") | (X ("a" U "b")) ]`, `R{"r"}%s=? [ C<=4 ]`, `R{"r"}%s=? [ I=3 ]`,
	} {
		texts = append(texts, fmt.Sprintf(form, "min"), fmt.Sprintf(form, "max"))
	}
	args, ours := []string{"-c", stormScript, strings.Join(texts, ";")}, []string(nil)
	for seed := range 25 {
		model, path := rapid.Custom(drawMaze).Example(seed).source(), filepath.Join(t.TempDir(), "model.nm")
		if err := os.WriteFile(path, []byte(model), 0o600); err != nil {
			t.Fatal(err)
		}
		args = append(args, path)
		results, errs := checkAll(t, model, texts...)
		if err := errors.Join(errs...); err != nil {
			t.Fatal(err)
		}
		for _, r := range results {
			ours = append(ours, r.Value.String())
		}
	}
	out, err := exec.Command(python, args...).CombinedOutput()
	theirs := strings.Split("\n"+string(out), "\n= ")[1:]
	if err != nil || len(theirs) != len(ours) {
		t.Fatalf("%v\n%s", err, out[max(0, len(out)-2000):])
	}
	for i, value := range theirs {
		if value = strings.Fields(value)[0]; value != ours[i] {
			t.Errorf("model %d, %s: Storm has %s, and we have %s", i/len(texts), texts[i%len(texts)], value, ours[i])
		}
	}
}
