package solver

import (
	"runtime"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// forced answers with a sweep, even where the product is small.
func forced(m *toy, q Question, method func(*work) (*Result, error)) *Result {
	limits := unlimited
	if q.Objective.values != nil || q.Objective.kind == quantile && !q.Discount.IsInt() {
		limits = tight()
	}
	w := must(newWork(background, m, q, limits))
	r := must(method(w))
	if r.work, r.Value = w, r.Lower; w.minimizes() {
		r.Value = r.Upper
	}
	return r
}

// tight cuts the search near an atom short. The bounds must hold all the same.
func tight() limit.Options {
	runtime.GC()
	return limit.Options{Threads: 1, MaxMemory: meter.Heap() + 4<<20}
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
	got := f.worth(start, q.Objective, q.Objective.values)
	if float64(got.Cmp(r.Value))*sign(q) < 0 {
		t.Fatalf("the policy is worth %s, not %s", got, r.Value)
	}
	w := must(newWorkUnder(background, m, f.Policy, q, tight()))
	checkEncloses(t, must(w.solve()), q, got, got)
}

func TestSweptStepsEncloseTheExactValue(t *testing.T) {
	for name, method := range map[string]func(*work) (*Result, error){"table": (*work).boundSteps, "layers": (*work).boundLayers} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			m := rapid.Custom(drawToy).Draw(t, "model")
			q := drawQuestion(t, drawSteps(t))
			want := must(Solve(background, m, q, unlimited)).Value
			q.Epsilon = rat.New(1, 20)
			r := forced(m, q, method)
			checkEncloses(t, r, q, want, want)
			checkStepsPolicy(t, m, q, r)
		}))
	}
}

func TestBothSweepsAgreeForAnyDiscount(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		relation := rapid.SampledFrom([]string{">=", ">", "<=", "<"}).Draw(t, "relation")
		q := drawQuestion(t, must(Threshold(relation+drawNumber(t).String())), rat.New(3, 2), rat.New(5, 4), rat.New(10, 9), rat.New(7, 3))
		q.Epsilon = rat.New(1, 20)
		table, layers, chosen := forced(m, q, (*work).boundSteps), forced(m, q, (*work).boundLayers), forced(m, q, (*work).solve)
		checkEncloses(t, table, q, layers.Lower, layers.Upper)
		checkEncloses(t, chosen, q, layers.Lower, layers.Upper)
		checkEncloses(t, chosen, q, table.Lower, table.Upper)
		f, _ := follow(t, m, table)
		w := must(newWorkUnder(background, m, f.Policy, q, tight()))
		checkEncloses(t, must(w.solve()), q, table.Lower, table.Upper)
	})
}

func TestUtilitiesEncloseTheExactValue(t *testing.T) {
	envelope := func(w *work) (*Result, error) {
		u, err := w.prepare(w.Objective.function())
		if err != nil {
			return nil, err
		}
		return w.solveEnvelope(w.meter, u)
	}
	for name, method := range map[string]func(*work) (*Result, error){"layers": (*work).boundLayers, "product": envelope} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			m := rapid.Custom(drawToy).Draw(t, "model")
			q := drawQuestion(t, drawPolyline(t))
			want := must(Solve(background, m, q, unlimited)).Value
			q.Epsilon = rat.New(1, rapid.SampledFrom([]int64{10, 50}).Draw(t, "precision"))
			r := forced(m, q, method)
			if checkEncloses(t, r, q, want, want); r.Status != OK {
				t.Fatalf("a continuous utility has the status %s", r.Status)
			}
			checkPolylinePolicy(t, m, q, r)
		}))
	}
}

func TestJumpsAreExactForAnIntegerDiscount(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawSteps(t))
		want, steps := must(Solve(background, m, q, unlimited)).Value, q.Objective
		q.Objective = Expected(Lipschitz(func(x, _ rat.Rat) rat.Rat { return steps.values[steps.bins.Of(x)] }, steps.bins, rat.Rat{}))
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
	level := q.Objective.level.Float64()
	left := level
	for _, s := range samples {
		if q.Objective.kind == cvar {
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

func TestRiskMeasures(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawRisk(t), rat.Int(2), rat.Int(3), rat.New(3, 2), rat.New(5, 4))
		q.Epsilon = rat.New(1, 5)
		coarse := forced(m, q, (*work).solve)
		q.Epsilon = rat.New(1, 100)
		r := forced(m, q, (*work).solve)
		checkEncloses(t, r, q, coarse.Lower, coarse.Upper)
		measured, doubt := checkRiskPolicy(t, m, q, r)

		f, _ := follow(t, m, r)
		q.Epsilon = rat.New(1, 10)
		w := must(newWorkUnder(background, m, f.Policy, q, tight()))
		evaluated := must(w.solve())
		checkEncloses(t, evaluated, q, r.Lower, r.Upper)
		checkEncloses(t, evaluated, q, number.FromFloat(measured-doubt), number.FromFloat(measured+doubt))
		if q.Discount.IsInt() {
			if r.Status != OK {
				t.Fatalf("the status is %s", r.Status)
			}
			checkNoBetterTarget(t, m, q, r)
		}
	})
}

// checkNoBetterTarget tests the optimist's bound with the exact solver.
func checkNoBetterTarget(t *rapid.T, m *toy, q Question, r *Result) {
	d, level, exact := direction{down: q.Costs}, q.Objective.level, Question{Discount: q.Discount}
	bound := number.Max(d.signed(r.Lower), d.signed(r.Upper))
	if q.Objective.kind == quantile {
		exact.Objective = reaching(d.signed(number.RoundDown(bound, rat.New(1, 64)).Add(rat.New(1, 64))), d)
		if got := must(Solve(background, m, exact, unlimited)).Value; got.Add(level).Cmp(rat.Int(1)) >= 0 {
			t.Fatalf("a target past the bounds [%s, %s] is reached with probability %s", r.Lower, r.Upper, got)
		}
		return
	}
	for _, target := range append(drawNumbers(t, 2, 2), number.RoundDown(d.signed(r.Target), rat.New(1, 16))) {
		one := rat.Int(1)
		exact.Objective = must(Polyline([]Point{
			{d.signed(target.Sub(one)), target.Sub(level.Inv())}, {d.signed(target), target}, {d.signed(target.Add(one)), target}}))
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
	for _, o := range []Objective{must(Threshold(">=6")), must(CVaR(half)), must(Polyline([]Point{{rat.Int(0), rat.Int(0)}, {rat.Int(6), rat.Int(6)}, {rat.Int(8), rat.Int(7)}}))} {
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
