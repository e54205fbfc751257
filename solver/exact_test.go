package solver

import (
	"math"
	"testing"

	"categorizer/internal/query"

	"pgregory.net/rapid"

	"categorizer/rat"
)

func TestStepsAgreeWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawSteps(t))
		want, _ := bruteForce(t, m, q, nil)
		if r := must(Solve(background, m, q, unlimited)); !r.Exact() || !r.Value.Equal(want) {
			t.Fatalf("got [%s, %s], want %s", r.Lower, r.Upper, want)
		}
	})
}

// checkPromises checks that a policy for a utility of steps has the value and the distribution of its result.
func checkPromises(t *rapid.T, f *follower, start play, o Objective, r *Result) {
	if got := f.worth(start, o, form(o).Values); !got.Equal(r.Value) {
		t.Fatalf("the policy is worth %s, not %s", got, r.Value)
	}
	for bin, want := range r.Distribution {
		indicator := make([]rat.Rat, len(r.Distribution))
		indicator[bin] = rat.Int(1)
		if got := f.worth(start, o, indicator); !got.Equal(want.Lower) {
			t.Fatalf("bin %d has probability %s, not %s", bin, got, want.Lower)
		}
	}
}

func TestPolicyHasTheValueAndTheDistribution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawSteps(t))
		r := must(Solve(background, m, q, unlimited))
		f, start := follow(t, m, r)
		checkPromises(t, f, start, q.Objective, r)
		other := drawQuestion(t, drawSteps(t), q.Discount)
		got, want := must(Evaluate(background, m, f.Policy, other, unlimited)), f.worth(start, other.Objective, form(other.Objective).Values)
		if !got.Exact() || !got.Value.Equal(want) {
			t.Fatalf("Evaluate gives %s, not %s", got.Value, want)
		}
	})
}

// asFloats returns the utility to be maximised, and its Lipschitz constant.
func asFloats(q Question) (u func(float64) float64, slope float64) {
	o := q.Objective
	for _, l := range form(o).Lines {
		slope = max(slope, math.Abs(l.Slope.Float64()))
	}
	return func(x float64) float64 {
		i := 0
		for i < len(form(o).Lines)-1 && x > form(o).Bins.Endpoints()[i].Float64() {
			i++
		}
		return sign(q) * (form(o).Lines[i].Offset.Float64() + form(o).Lines[i].Slope.Float64()*x)
	}, slope
}

func sign(q Question) float64 {
	if query.Minimizes(q) {
		return -1
	}
	return 1
}

func checkPolylinePolicy(t *rapid.T, m *toy, q Question, r *Result) {
	u, slope := asFloats(q)
	f, start := follow(t, m, r)
	samples, doubt := f.samples(start, 11)
	mean := 0.0
	for _, s := range samples {
		mean += s.mass * u(s.payoff)
	}
	if mean+slope*doubt+1e-9 < sign(q)*r.Value.Float64() {
		t.Fatalf("the policy is worth %g ± %g, not %s", sign(q)*mean, slope*doubt, r.Value)
	}
}

func TestPolylinesAgreeWithAFiniteHorizon(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, o := rapid.Custom(drawToy).Draw(t, "model"), Expectation()
		if rapid.IntRange(0, 4).Draw(t, "kind") < 4 {
			o = drawPolyline(t)
		}
		q := drawQuestion(t, o, rat.Int(2), rat.Int(3), rat.Int(5))
		r := must(Solve(background, m, q, unlimited))
		const steps = 9
		u, slope := asFloats(q)
		gamma := q.Discount.Inv().Float64()
		want, doubt := sign(q)*expectimax(m, gamma, u, 0, steps, 0, 1), slope*reach(q.Discount).Float64()*math.Pow(gamma, steps)+1e-9
		if !r.Exact() || math.Abs(r.Value.Float64()-want) > doubt {
			t.Fatalf("got %s, want %g ± %g", r.Value, want, doubt)
		}
		checkPolylinePolicy(t, m, q, r)
		f, _ := follow(t, m, r)
		if got := must(Evaluate(background, m, f.Policy, q, unlimited)); !got.Value.Equal(r.Value) {
			t.Fatalf("Evaluate gives %s, not %s", got.Value, r.Value)
		}
	})
}

func TestCurveAgreesWithSingleThresholds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, targets := rapid.Custom(drawToy).Draw(t, "model"), drawNumbers(t, 1, 6)
		q := Question{Discount: rat.Int(2), Costs: rapid.Bool().Draw(t, "costs")}
		for i, got := range must(Chances(background, m, nil, q, targets, unlimited)).Chances {
			q.Objective = query.Side{Below: q.Costs}.Reaching(targets[i]).Objective()
			if want := must(Solve(background, m, q, unlimited)).Value; !got.Lower.Equal(want) || !got.Upper.Equal(want) {
				t.Fatalf("target %s: got %v, want %s", targets[i], got, want)
			}
		}
	})
}
