package solver

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/policy"
	"categorizer/rat"
)

func indexOf(t *rapid.T, r *Result) *policy.Index {
	p, err := r.Policy(background)
	if err != nil {
		t.Fatal(err)
	}
	index, err := p.Index()
	if err != nil {
		t.Fatal(err)
	}
	return index
}

// solveRace skips what is refused for having no bound in either direction.
func solveRace(t *rapid.T, r race, q Question) *Result {
	q.Discount = number.One
	result, err := Solve(background, r.model(), q, unlimited)
	if err != nil && (r.missed == -r.drift && strings.Contains(err.Error(), "either direction") || strings.Contains(err.Error(), "move the level")) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	return result
}

func drawUtility(t *rapid.T) Objective {
	return rapid.OneOf(rapid.Custom(drawSteps), rapid.Custom(drawPolyline), rapid.Just(Expectation())).Draw(t, "objective")
}

func TestPlainSumsAgreeWithTheBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, q := drawRace(t), drawQuestion(t, drawUtility(t), number.One)
		result, f := solveRace(t, r, q), form(q.Objective)
		got, want := extended{result.Infinite, result.Value}, r.best(t, f, q.Minimize, nil)
		if !result.Exact() || !got.same(want) {
			t.Fatalf("got %s, want %s", got, want)
		}
		p := indexOf(t, result)
		if worth := r.best(t, f, false, p); !worth.same(got) {
			t.Fatalf("the policy is worth %s, not %s", worth, got)
		}
		again := must(Evaluate(background, r.model(), p.Policy, q, unlimited))
		if !again.Exact() || !got.same(extended{again.Infinite, again.Value}) {
			t.Fatalf("the policy is evaluated at %v, not %s", again, got)
		}
		for bin, part := range result.Distribution {
			f.Values = make([]rat.Rat, len(f.Values))
			f.Values[bin] = number.One
			if want := r.best(t, f, false, p); !part.Lower.Equal(want.finite) {
				t.Fatalf("bin %d has %s, not %s", bin, part.Lower, want)
			}
		}
		if len(result.Distribution) != len(f.Values) {
			t.Fatalf("the distribution has %d bins", len(result.Distribution))
		}
	})
}

// riskOf returns a quantile or a CVaR of the signed payoff, given the best mean of any utility and some targets.
// last says that the best target was the first or the last.
func riskOf(q Question, targets []rat.Rat, best func(f query.Form, least bool) extended) (found extended, last bool) {
	f, side := form(q.Objective), query.Side{Below: q.Costs}
	f.Side, found.infinite = side, -1
	for i, target := range targets {
		value := extended{finite: target}
		if f.Kind == query.CVaR {
			value = best(f.Shortfall(target), false)
		} else if best(side.Reaching(side.Signed(target)), q.Worst).finite.Add(f.Level).Cmp(number.One) < 0 {
			continue
		}
		if found.less(value) {
			found, last = value, i == 0 || i == len(targets)-1
		}
	}
	return found, last
}

func drawRiskQuestion(t *rapid.T, discounts ...rat.Rat) Question {
	q := drawQuestion(t, drawRisk(t), discounts...)
	q.Worst = form(q.Objective).Kind == query.Quantile && rapid.Bool().Draw(t, "worst")
	return q
}

func signedValue(q Question, r *Result) extended {
	if q.Costs {
		return extended{-r.Infinite, r.Value.Neg()}
	}
	return extended{r.Infinite, r.Value}
}

func TestTheRiskOfAPlainSumAgreesWithTheBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, q := drawRace(t), drawRiskQuestion(t, number.One)
		result := solveRace(t, r, q)
		got := signedValue(q, result)
		var targets []rat.Rat
		for target := range int64(11) {
			targets = append(targets, rat.Int(target-5))
		}
		for _, p := range []*policy.Index{nil, indexOf(t, result)} {
			want, edge := riskOf(q, targets, func(f query.Form, least bool) extended { return r.best(t, f, least, p) })
			// An answer that lies outside the targets that were tried can only be checked on one side.
			inside := result.Infinite == 0 && number.Abs(result.Target).Cmp(rat.Int(5)) < 0
			mustMatch := inside || !edge && want.infinite == 0 && form(q.Objective).Kind == query.Quantile
			if !result.Exact() || got.less(want) || mustMatch && !got.same(want) {
				t.Fatalf("got %s, want %s; under the policy: %v", got, want, p != nil)
			}
		}
		again := must(Evaluate(background, r.model(), indexOf(t, result).Policy, q, unlimited))
		if !got.same(signedValue(q, again)) {
			t.Fatalf("the policy is evaluated at %s, not %s", signedValue(q, again), got)
		}
	})
}

func TestSumsWithNoCommonUnitGetBounds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := drawRace(t, rat.Rat{}, rat.New(1_000_003, 1_000_000), rat.New(1_414_213, 1_000_000))
		q := drawQuestion(t, drawUtility(t), number.One)
		q.Epsilon = rat.New(1, 10)
		result, f := solveRace(t, r, q), form(q.Objective)
		want := r.best(t, f, q.Minimize, nil)
		if result.Infinite != want.infinite {
			t.Fatalf("got %v, want %s", result, want)
		} else if want.infinite != 0 {
			return
		}
		checkEncloses(t, result, q, want.finite, want.finite)
		if worth := r.best(t, f, false, indexOf(t, result)); float64(worth.finite.Cmp(result.Value))*sign(q) < 0 {
			t.Fatalf("the policy is worth %s, not %s", worth, result.Value)
		}
	})
}

func TestEveryEngineAgreesWithASearchOfAllPlaysToAHorizon(t *testing.T) {
	for _, engine := range []string{"", "steps", "forward", "layers"} {
		t.Run("by "+engine, rapid.MakeCheck(func(t *rapid.T) {
			m, discounts := rapid.Custom(drawToy).Draw(t, "model"), []rat.Rat{number.One, number.One, rat.New(9, 10), rat.Int(2)}
			if engine == "forward" {
				m = chainOf(m).toy
			}
			q, risky := drawQuestion(t, drawUtility(t), discounts...), rapid.Bool().Draw(t, "risky")
			if risky {
				q = drawRiskQuestion(t, discounts...)
			}
			q.Horizon = new(rapid.IntRange(0, 5).Draw(t, "horizon"))
			if engine == "layers" {
				q.Epsilon = rat.New(1, 50)
			}
			result := by(t, engine, m, q, tight())
			if engine == "" && (!risky || q.Discount.Equal(number.One)) && !result.Exact() {
				t.Fatalf("the answer is not exact: %v", result)
			}
			optimum := func(p *policy.Index) rat.Rat {
				if !risky {
					return search(t, m, q, form(q.Objective), q.Minimize, p)
				}
				side := query.Side{Below: q.Costs}
				targets := outcomes(m, number.Min(q.Discount, q.Discount.Inv()), *q.Horizon)
				for i := range targets {
					targets[i] = side.Signed(targets[i])
				}
				found, _ := riskOf(q, targets, func(f query.Form, least bool) extended { return extended{finite: search(t, m, q, f, least, p)} })
				return side.Signed(found.finite)
			}
			p := indexOf(t, result)
			again := must(Evaluate(background, m, p.Policy, q, tight()))
			for _, pair := range []struct {
				*Result
				want rat.Rat
			}{{result, optimum(nil)}, {result, optimum(p)}, {again, optimum(p)}} {
				if pair.want.Cmp(pair.Lower) < 0 || pair.want.Cmp(pair.Upper) > 0 {
					t.Fatalf("[%s, %s] by %s misses %s", pair.Lower, pair.Upper, pair.Engine, pair.want)
				}
			}
		}))
	}
}

func TestACurveOfSumsAgreesWithSingleThresholds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, targets := drawRace(t), drawNumbers(t, 1, 3)
		q := Question{Discount: rapid.SampledFrom([]rat.Rat{number.One, rat.New(3, 4)}).Draw(t, "d"), Costs: rapid.Bool().Draw(t, "costs")}
		if !q.Discount.Equal(number.One) || rapid.Bool().Draw(t, "horizon") {
			q.Horizon, r.missed = new(4), 0
		}
		for i, got := range must(Chances(background, r.model(), nil, q, targets, unlimited)).Chances {
			q.Objective = query.Side{Below: q.Costs}.Reaching(targets[i]).Objective()
			if want := must(Solve(background, r.model(), q, unlimited)).Value; !got.Lower.Equal(want) || !got.Upper.Equal(want) {
				t.Fatalf("the target %s has %v, not %s", targets[i], got, want)
			}
		}
		if r.missed != -r.drift && len(must(Chances(background, r.model(), nil, q, nil, unlimited)).Targets) == 0 {
			t.Fatal("no targets were chosen")
		}
	})
}

func TestCyclesOfBothSignsAreRefusedWithAStateOnEach(t *testing.T) {
	_, err := Solve(background, bondOrStock(), Question{Discount: number.One, Objective: Expectation()}, unlimited)
	if err == nil || !strings.Contains(err.Error(), "negative in (s=2)") || !strings.Contains(err.Error(), "Question.Horizon") {
		t.Errorf("got %v", err)
	}
}

func TestAPolicyForASumMeetsItsRequirement(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, often := drawRace(t), rapid.SampledFrom([]uint64{3, 1, 0}).Draw(t, "often")
		r.goal, r.missed = false, 0
		q := drawQuestion(t, rapid.OneOf(rapid.Custom(drawUtility), rapid.Custom(drawRisk)).Draw(t, "objective"), number.One)
		if q.SubjectTo = require(often); rapid.Bool().Draw(t, "horizon") {
			q.Horizon = new(3)
		}
		result := solveRace(t, r, q)
		if result.Status == Infeasible || result.Infinite != 0 {
			t.Skip("no policy is promised")
		}
		again := must(Evaluate(background, r.model(), indexOf(t, result).Policy, q, unlimited))
		if !again.Requirement.Least.Equal(number.One) || again.Infinite != 0 || !again.Value.Equal(result.Value) {
			t.Fatalf("the policy has %s and meets the requirement with %s; the answer was %s", again.Value, again.Requirement.Least, result.Value)
		}
	})
}

func TestConstrainedSumsAgreeWithTheBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, q := drawRace(t), drawQuestion(t, drawUtility(t), number.One)
		r.goal, r.missed, q.SubjectTo = false, 0, require(1)
		result := solveRace(t, r, q)
		r.admits = func(c chain, states []int) bool { return meets(r.toy, c, states, 1, nil) }
		if result.Status == Infeasible || result.Infinite != 0 {
			t.Skip("the supremum may need a policy that counts without end")
		}
		if want := r.best(t, form(q.Objective), q.Minimize, nil); !want.same(extended{finite: result.Value}) {
			t.Fatalf("got %s, want %s", result.Value, want)
		}
	})
}
