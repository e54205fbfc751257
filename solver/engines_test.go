package solver

import (
	"strings"
	"testing"

	"categorizer/solver/internal/engine"

	"pgregory.net/rapid"

	"categorizer/automaton"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/rat"
)

var isLimit = engine.IsLimit

func refused(err error) bool {
	return err != nil && strings.Contains(err.Error(), "cannot answer this question")
}

// eachEngine runs a property once for the planner and once for each engine that serves the example.
// Exactly the named engines must serve it, so that none escapes the tests by refusing.
func eachEngine(t *testing.T, example Objective, want string, property func(t *rapid.T, engine string)) {
	var serving []string
	for _, engine := range Engines() {
		coin := chainOf(&toy{choices: [][][]edge{{{{0, rat.New(1, 2), rat.Int(0)}, {0, rat.New(1, 2), rat.Int(1)}}}}})
		_, err := Solve(background, coin, Question{Discount: rat.Int(2), Objective: example, Engine: engine}, unlimited)
		if err == nil {
			serving = append(serving, engine)
		} else if !refused(err) {
			t.Fatal(err)
		}
	}
	if got := strings.Join(serving, " "); got != want {
		t.Fatalf("the engines %q serve %s, not %q", got, example, want)
	}
	for _, engine := range append(serving, "") {
		t.Run("by "+engine, rapid.MakeCheck(func(t *rapid.T) { property(t, engine) }))
	}
}

// chainOf returns the Markov chain of each state's first choice.
func chainOf(m *toy) faulty {
	first := &toy{labels: m.labels}
	for _, choices := range m.choices {
		first.choices = append(first.choices, choices[:1])
	}
	return faulty{toy: first, header: func(h *mdp.Header) { h.Chain = true }}
}

// by answers with one engine, and skips what that refuses.
func by(t *rapid.T, engine string, m mdp.Model, q Question, limits limit.Options) *Result {
	q.Engine = engine
	r, err := Solve(background, m, q, limits)
	if refused(err) || isLimit(err) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	} else if engine != "" && r.Engine != engine {
		t.Fatalf("the engine was %q", r.Engine)
	}
	return r
}

func TestEveryEngineEnclosesTheBruteForceForSteps(t *testing.T) {
	eachEngine(t, must(Threshold(">=1/2")), "atoms enclosure exact layers", func(t *rapid.T, engine string) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawSteps(t))
		want, _ := bruteForce(t, m, q, nil)
		q.Epsilon = rat.New(1, 20)
		r := by(t, engine, m, q, tight())
		checkEncloses(t, r, q, want, want)
		checkStepsPolicy(t, m, q, r)
	})
}

// horizonBounds encloses the optimum of a polyline or of the expectation, by a search of all plays of nine steps.
func horizonBounds(m *toy, q Question) (lower, upper rat.Rat) {
	const steps = 9
	u, slope := asFloats(q)
	gamma := q.Discount.Inv()
	want := sign(q) * expectimax(m, gamma.Float64(), u, 0, steps, 0, 1)
	doubt := slope*reach(q.Discount).Mul(gamma.Pow(steps)).Float64() + 1e-9
	return number.FromFloat(want - doubt), number.FromFloat(want + doubt)
}

func TestEveryEngineEnclosesTheBruteForceForLines(t *testing.T) {
	eachEngine(t, Expectation(), "atoms enclosure exact iteration layers", func(t *rapid.T, engine string) {
		m, o := rapid.Custom(drawToy).Draw(t, "model"), Expectation()
		if engine != "iteration" && rapid.IntRange(0, 4).Draw(t, "kind") < 4 {
			o = drawPolyline(t)
		}
		q := drawQuestion(t, o, rat.Int(2), rat.Int(3), rat.Int(10))
		q.Epsilon = rat.New(1, rapid.SampledFrom([]int64{10, 50}).Draw(t, "precision"))
		r := by(t, engine, m, q, unlimited)
		lower, upper := horizonBounds(m, q)
		checkEncloses(t, r, q, lower, upper)
		if r.Status != OK && engine != "atoms" {
			t.Fatalf("a continuous utility has the status %s", r.Status)
		}
		checkPolylinePolicy(t, m, q, r)
	})
}

func TestEveryEngineEnclosesARiskMeasure(t *testing.T) {
	eachEngine(t, must(Quantile(rat.New(1, 3))), "bisection layers plateau", func(t *rapid.T, engine string) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		if engine == "bisection" {
			m = chainOf(m).toy
		}
		q := drawQuestion(t, drawRisk(t), rat.Int(2), rat.Int(3), rat.New(3, 2), rat.New(5, 4))
		q.Epsilon = rat.New(1, 30)
		if engine == "plateau" { // its products grow with the precision
			q.Epsilon = rat.New(1, 2)
		}
		r := by(t, engine, m, q, tight())
		checkEncloses(t, r, q, r.Lower, r.Upper)
		if q.Discount.IsInt() {
			checkNoBetterTarget(t, m, q, r)
		}
		measured, doubt := checkRiskPolicy(t, m, q, r)
		f, _ := follow(t, m, r)
		q.Epsilon = rat.New(1, 10)
		evaluated := must(Evaluate(background, m, f.Policy, q, tight()))
		checkEncloses(t, evaluated, q, r.Lower, r.Upper)
		checkEncloses(t, evaluated, q, number.FromFloat(measured-doubt), number.FromFloat(measured+doubt))
	})
}

func TestThePlannerAnswersEveryRiskMeasureForAnIntegerDiscount(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawRisk(t))
		q.Epsilon = rat.New(1, 100)
		if r := by(t, "", m, q, unlimited); r.Status != OK {
			t.Fatalf("the status is %s: %v", r.Status, r.Reason)
		}
	})
}

func TestEveryEngineEnclosesADistribution(t *testing.T) {
	eachEngine(t, Distribution(must(automaton.Cuts([]rat.Rat{number.One}))), "exact parts", func(t *rapid.T, engine string) {
		m, bins := chainOf(rapid.Custom(drawToy).Draw(t, "model")), must(automaton.Points(drawNumbers(t, 1, 2)))
		q := Question{Discount: rat.Int(2), Objective: Distribution(bins), Epsilon: rat.New(1, 20)}
		r := by(t, engine, m, q, unlimited)
		for bin, got := range r.Distribution {
			indicator := make([]rat.Rat, bins.Len())
			indicator[bin] = number.One
			want, _ := bruteForce(t, m.toy, Question{Discount: q.Discount, Objective: must(Steps(bins, indicator))}, nil)
			checkEncloses(t, &Result{Status: r.Status, Lower: got.Lower, Upper: got.Upper}, q, want, want)
		}
	})
}

func TestEveryEngineEnclosesACurve(t *testing.T) {
	example := query.NewCurve([]rat.Rat{number.One}, query.Side{}).Objective()
	eachEngine(t, example, "exact layers parts", func(t *rapid.T, engine string) {
		m, targets := rapid.Custom(drawToy).Draw(t, "model"), drawNumbers(t, 1, 3)
		q := Question{Discount: rat.Int(2), Costs: rapid.Bool().Draw(t, "costs"), Epsilon: rat.New(1, 20), Engine: engine}
		c := must(Chances(background, m, nil, q, targets, tight()))
		for i, got := range c.Chances {
			q.Objective = query.Side{Below: q.Costs}.Reaching(targets[i]).Objective()
			want, _ := bruteForce(t, m, q, nil)
			checkEncloses(t, &Result{Status: c.Status, Lower: got.Lower, Upper: got.Upper}, q, want, want)
		}
	})
}

func TestEnginesAgreeForAnyDiscount(t *testing.T) {
	eachEngine(t, must(Threshold(">=1/2")), "atoms enclosure exact layers", func(t *rapid.T, engine string) {
		if engine == "exact" || engine == "enclosure" { // their products seldom end
			return
		}
		m := rapid.Custom(drawToy).Draw(t, "model")
		relation := rapid.SampledFrom([]string{">=", ">", "<=", "<"}).Draw(t, "relation")
		q := drawQuestion(t, must(Threshold(relation+drawNumber(t).String())), rat.New(3, 2), rat.New(5, 4), rat.New(10, 9), rat.New(7, 3))
		q.Epsilon = rat.New(1, 20)
		r, other := by(t, engine, m, q, tight()), by(t, "layers", m, q, tight())
		checkEncloses(t, r, q, other.Lower, other.Upper)
		f, _ := follow(t, m, r)
		checkEncloses(t, must(Evaluate(background, m, f.Policy, q, tight())), q, r.Lower, r.Upper)
	})
}

// A limit on states makes the planner pass from the exact product to the engines after it.
func TestTheFallbackAtALimitEnclosesTheBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawSteps(t))
		want, _ := bruteForce(t, m, q, nil)
		limits := tight()
		q.Epsilon, limits.MaxStates = rat.New(1, 20), 4
		checkEncloses(t, by(t, "", m, q, limits), q, want, want)
	})
}

// A timed model is a toy that also counts its first steps, and declares the range of its rewards.
type timed struct{ *toy }

func (m timed) Header() mdp.Header {
	h := m.toy.Header()
	h.Bounded, h.MinReward, h.MaxReward = true, rat.Int(-largestReward), rat.Int(largestReward)
	return h
}

func (m timed) NewExpander() mdp.Expander { return m }

func (m timed) Expand(s mdp.State, out *mdp.Moves) error {
	err := m.toy.Expand(mdp.State{s[0] % 4}, out)
	for i := range out.Targets {
		out.Targets[i] += min(s[0]/4+1, 60) * 4
	}
	return err
}

func TestLazySolvingAgreesWithTheBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawSteps(t))
		want, _ := bruteForce(t, m, q, nil)
		j, err := open(background, timed{m}, q, limit.Options{MaxStates: 2}) // too few to build the model first
		if err != nil || j.arena.Space.Complete() {
			t.Fatalf("the model was built, or not opened: %v", err)
		}
		j.meter = meter.New(background, unlimited)
		if r := must(j.solve()); !r.Exact() || !r.Value.Equal(want) {
			t.Fatalf("got [%s, %s], want %s", r.Lower, r.Upper, want)
		}
	})
}
