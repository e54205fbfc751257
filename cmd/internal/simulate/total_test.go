package simulate

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/automaton"
	"categorizer/internal/meter"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/table"
	"categorizer/rat"
	"categorizer/solver"
)

// agrees plays the best policy for a threshold, and compares the frequencies with the exact distribution.
func agrees(t *rapid.T, model mdp.Model, q solver.Question) *Result {
	target := rat.Int(rapid.Int64Range(0, 4).Draw(t, "target"))
	relation := rapid.SampledFrom([]string{"=", "<=", ">"}).Draw(t, "relation")
	q.Objective = must(solver.Threshold(relation + target.String()))
	p := must(must(solver.Solve(t.Context(), model, q, limit.Options{})).Policy(t.Context()))
	opt := Options{Discount: q.Discount, Horizon: q.Horizon, Runs: 600, Seed: rapid.Uint64().Draw(t, "seed")}
	opt.Bins = must(automaton.Points([]rat.Rat{target}))
	on := func(threads int) *Result {
		return must(must(New(meter.New(t.Context(), limit.Options{Threads: threads}), model, p, opt)).Run())
	}
	got := on(1)
	if diff := cmp.Diff(got, on(2), cmp.AllowUnexported(Sample{}, Result{})); diff != "" || got.Unproven+got.Cut > 0 {
		t.Fatal(diff, got.Unproven, got.Cut)
	}
	q.Objective = solver.Distribution(opt.Bins)
	for bin, b := range must(solver.Evaluate(t.Context(), model, p, q, limit.Options{})).Distribution {
		chance, n := b.Lower.Float64(), float64(opt.Runs)
		spread := math.Sqrt(n * chance * (1 - chance))
		if math.Abs(float64(got.Counts[bin])-n*chance) > 5*spread+2*min(1, 100*spread) {
			t.Fatalf("bin %d has %d runs, for the probability %v", bin, got.Counts[bin], b.Lower)
		}
	}
	return got
}

func TestFrequenciesUpToAHorizon(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d, horizon := rat.Int(rapid.Int64Range(1, 2).Draw(t, "d")), rapid.IntRange(0, 7).Draw(t, "horizon")
		agrees(t, drawModel(t), solver.Question{Discount: d, Horizon: &horizon})
	})
}

func TestFrequenciesOfPlainSums(t *testing.T) {
	finite, infinite := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		text := regexp.MustCompile(`(?m),-1$`).ReplaceAllString(testenv.DrawTable(t), ",0")
		model := must(table.Read("model.csv", strings.NewReader(text), table.Options{Initial: "0"}))
		reached, err := model.Condition("goal", "state=1")
		if err != nil {
			t.Fatal(err)
		}
		goal := mdp.Goal{Reached: reached, Missed: rapid.IntRange(-1, 1).Draw(t, "missed")}
		goal.Reward = rat.Int(rapid.Int64Range(-1, 1).Draw(t, "prize"))
		got := agrees(t, mdp.Until(model, goal), solver.Question{Discount: rat.Int(1)})
		finite, infinite = finite+got.Payoff.N, infinite+got.Above+got.Below
	})
	if finite == 0 || infinite == 0 {
		t.Errorf("%d runs were finite, and %d infinite", finite, infinite)
	}
}
