package solver

import (
	"runtime"
	"slices"
	"testing"

	"categorizer/internal/query"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// tight cuts the search near an atom short. The bounds must hold all the same.
func tight() limit.Options {
	runtime.GC()
	return limit.Options{Threads: 1, MaxMemory: meter.Heap() + 24<<20}
}

func checkEncloses(t *rapid.T, r *Result, q Question, lower, upper rat.Rat) {
	t.Helper()
	if r.Lower.Cmp(r.Upper) > 0 || r.Lower.Cmp(upper) > 0 || r.Upper.Cmp(lower) < 0 {
		t.Fatalf("[%s, %s] misses [%s, %s]", r.Lower, r.Upper, lower, upper)
	}
	if r.Status == OK && r.Upper.Sub(r.Lower).Cmp(q.Epsilon) > 0 {
		t.Fatalf("[%s, %s] is wider than %s", r.Lower, r.Upper, q.Epsilon)
	}
}

func checkStepsPolicy(t *rapid.T, m *toy, q Question, r *Result) {
	f, start := follow(t, m, r)
	got := f.worth(start, q.Objective, form(q.Objective).Values)
	if float64(got.Cmp(r.Value))*sign(q) < 0 {
		t.Fatalf("the policy is worth %s, not %s", got, r.Value)
	}
	q.Engine = ""
	checkEncloses(t, must(Evaluate(background, m, f.Policy, q, tight())), q, got, got)
}

func TestJumpsAreExactForAnIntegerDiscount(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawSteps(t))
		want, steps := must(Solve(background, m, q, unlimited)).Value, q.Objective
		q.Objective = Expected(Lipschitz(func(x, _ rat.Rat) rat.Rat { return form(steps).Values[form(steps).Bins.Of(x)] }, form(steps).Bins, rat.Rat{}))
		q.Epsilon = rat.New(1, 100)
		r := must(Solve(background, m, q, unlimited))
		if checkEncloses(t, r, q, want, want); r.Status != OK {
			t.Fatalf("the status is %s", r.Status)
		}
	})
}

func drawRisk(t *rapid.T) Objective {
	level := rapid.SampledFrom([]rat.Rat{rat.New(1, 10), rat.New(1, 4), rat.New(1, 2), rat.New(1, 3), rat.New(7, 10)}).Draw(t, "level")
	if rapid.Bool().Draw(t, "quantile") {
		return must(Quantile(level))
	}
	return must(CVaR(level))
}

// checkRiskPolicy measures the tail of the policy's own distribution.
func checkRiskPolicy(t *rapid.T, m *toy, q Question, r *Result) (measured, doubt float64) {
	f, start := follow(t, m, r)
	samples, doubt := f.samples(start, 12)
	if q.Costs {
		slices.Reverse(samples)
	}
	level := form(q.Objective).Level.Float64()
	left := level
	for _, s := range samples {
		if form(q.Objective).Kind == query.CVaR {
			measured += max(0, min(left, s.mass)) * s.payoff / level
		} else if left > -1e-12 {
			measured = s.payoff
		}
		left -= s.mass
	}
	if sign(q)*(measured-r.Value.Float64())+doubt < 0 {
		t.Fatalf("the policy is worth %g ± %g, not %s", measured, doubt, r.Value)
	}
	return measured, doubt
}

// checkNoBetterTarget tests the optimist's bound with the exact solver.
func checkNoBetterTarget(t *rapid.T, m *toy, q Question, r *Result) {
	d, level, exact := query.Side{Below: q.Costs}, form(q.Objective).Level, Question{Discount: q.Discount}
	bound := number.Max(d.Signed(r.Lower), d.Signed(r.Upper))
	if form(q.Objective).Kind == query.Quantile {
		exact.Objective = d.Reaching(d.Signed(number.RoundDown(bound, rat.New(1, 64)).Add(rat.New(1, 64)))).Objective()
		if got := must(Solve(background, m, exact, unlimited)).Value; got.Add(level).Cmp(rat.Int(1)) >= 0 {
			t.Fatalf("a target past the bounds [%s, %s] is reached with probability %s", r.Lower, r.Upper, got)
		}
		return
	}
	for _, target := range append(drawNumbers(t, 2, 2), number.RoundDown(d.Signed(r.Target), rat.New(1, 16))) {
		one := rat.Int(1)
		exact.Objective = must(Polyline([]Point{
			{Payoff: d.Signed(target.Sub(one)), Utility: target.Sub(level.Inv())},
			{Payoff: d.Signed(target), Utility: target},
			{Payoff: d.Signed(target.Add(one)), Utility: target},
		}))
		if got := must(Solve(background, m, exact, unlimited)).Value; got.Cmp(bound) > 0 {
			t.Fatalf("the target %s gives %s, past the bounds [%s, %s]", target, got, r.Lower, r.Upper)
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	half, gamma := rat.New(1, 2), rat.New(9, 10)
	m := &toy{choices: [][][]edge{
		{{{0, rat.Int(1), half}}, {{0, half, rat.Int(2)}, {1, half, rat.Int(-1)}}},
		{{{0, gamma, rat.Int(0)}, {1, rat.New(1, 10), rat.Int(1)}}},
	}}
	for _, o := range []Objective{must(Threshold(">=6")), must(CVaR(half)), must(Polyline([]Point{{Payoff: rat.Int(0), Utility: rat.Int(0)}, {Payoff: rat.Int(6), Utility: rat.Int(6)}, {Payoff: rat.Int(8), Utility: rat.Int(7)}}))} {
		q := Question{Discount: gamma, Objective: o, Epsilon: rat.New(1, 100)}
		one, many := must(Solve(background, m, q, limit.Options{Threads: 1})), must(Solve(background, m, q, limit.Options{Threads: 5}))
		a, errA := one.Policy(background)
		b, errB := many.Policy(background)
		if errA != nil || errB != nil {
			t.Fatal(errA, errB)
		}
		if diff := cmp.Diff(a, b) + cmp.Diff(Bounds{one.Lower, one.Upper}, Bounds{many.Lower, many.Upper}); diff != "" {
			t.Errorf("%s: %s", o, diff)
		}
	}
}
