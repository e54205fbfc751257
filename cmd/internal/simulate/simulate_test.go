package simulate

import (
	"math"
	"os"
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
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

func must[T []string | automaton.Bins | *table.Model | *mdp.Action | solver.Objective | *solver.Result | *policy.Policy | *policy.Index | *Simulator | *Result](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func drawModel(t *rapid.T) mdp.Model {
	return must(table.Read("model.csv", strings.NewReader(testenv.DrawTable(t)), table.Options{Initial: "0"}))
}

func TestFrequenciesAreTheExactOnes(t *testing.T) {
	atoms := 0
	rapid.Check(t, func(t *rapid.T) {
		model, target := drawModel(t), rat.New(rapid.Int64Range(-2, 6).Draw(t, "target"), 2)
		opt := Options{Discount: rat.Int(2), Bins: must(automaton.Points([]rat.Rat{target, target.Add(rat.Int(1))})), Runs: 1200, Seed: rapid.Uint64().Draw(t, "seed")}
		q := solver.Question{Discount: opt.Discount, Objective: must(solver.Threshold("=" + target.String()))}
		p := must(must(solver.Solve(t.Context(), model, q, limit.Options{})).Policy(t.Context()))
		on := func(threads int) *Result {
			return must(must(New(meter.New(t.Context(), limit.Options{Threads: threads}), model, p, opt)).Run())
		}
		got := on(1)
		if diff := cmp.Diff(got, on(3), cmp.AllowUnexported(Sample{}, Result{})); diff != "" || got.Unproven > 0 {
			t.Fatal(diff, got.Unproven)
		}
		q.Objective = solver.Distribution(opt.Bins)
		for bin, b := range must(solver.Evaluate(t.Context(), model, p, q, limit.Options{})).Distribution {
			chance, n := b.Lower.Float64(), float64(opt.Runs)
			if spread := math.Sqrt(n * chance * (1 - chance)); math.Abs(float64(got.Counts[bin])-n*chance) > 5*spread+2*math.Min(1, 100*spread) {
				t.Fatalf("bin %d has %d runs, for the probability %v", bin, got.Counts[bin], b.Lower)
			}
		}
		atoms += got.Counts[1]
		q.Objective = solver.Expectation()
		lower, upper := got.Payoff.Interval()
		if mean := must(solver.Evaluate(t.Context(), model, p, q, limit.Options{})).Value.Float64(); math.Abs(mean-got.Payoff.Mean) > 1.5*(upper-lower)+0.01 {
			t.Fatalf("the mean is %v, want %v", got.Payoff.Mean, mean)
		}
	})
	if atoms == 0 {
		t.Error("no run ended in a tie")
	}
}

// drawPolicy puts the ends of its rules on values that the register takes, or nearer than a float can tell.
func drawPolicy(t *rapid.T, model mdp.Model) *policy.Policy {
	p := &policy.Policy{
		Discount:  rapid.SampledFrom([]rat.Rat{rat.New(10, 9), rat.Int(2), rat.Int(3), rat.New(100, 99)}).Draw(t, "discount"),
		Variables: model.Header().Variables, Actions: []mdp.Action{{Name: "a"}, {Name: "b"}}, Memory: make([]policy.Memory, 2),
		Register: &policy.Register{
			Kind:  rapid.SampledFrom([]policy.Kind{policy.Remaining, policy.Earned}).Draw(t, "kind"),
			Start: rat.New(rapid.Int64Range(0, 3).Draw(t, "start"), 3), Strict: rapid.Bool().Draw(t, "strict"),
		},
		Handover: &policy.Handover{Step: rapid.IntRange(1, 9).Draw(t, "handover"), Memory: []int{1, 1}},
	}
	for s := range int(p.Variables[0].Max) + 1 {
		p.States = append(p.States, []int64{int64(s)})
		for memory := range 2 {
			end := p.Register.Start
			for step := range rapid.IntRange(0, 3).Draw(t, "steps") {
				end = p.Register.After(end, rat.Int(rapid.Int64Range(0, 1).Draw(t, "reward")), p.Discount.Pow(-step), p.Discount)
			}
			end = end.Add(rat.Int(rapid.Int64Range(-1, 1).Draw(t, "nudge")).Mul(rat.Int(10).Pow(-30)))
			p.Rules = append(p.Rules,
				policy.Rule{State: s, Memory: memory, UpTo: &end, Action: memory, Next: memory},
				policy.Rule{State: s, Memory: memory, Action: 1 - memory, Next: memory})
		}
	}
	return p
}

func TestRegistersAreExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		model := drawModel(t)
		p := drawPolicy(t, model)
		fast := must(New(meter.New(t.Context(), limit.Options{}), model, p, Options{Discount: p.Discount})).newPlayer()
		for run := range 10 {
			if err := fast.begin(run); err != nil {
				t.Fatal(err)
			}
			exact := must(p.Index()).Play()
			for step := range 60 {
				want, labels := must(exact.Choose(fast.walker.Values(fast.node))), must(fast.walker.Labels(fast.node))
				e, err := fast.advance()
				if err != nil || labels[e.Taken] != want.Name || exact.Observe(e.Reward) != nil {
					t.Fatalf("step %d takes %s, want %s (%v)", step, labels[e.Taken], want.Name, err)
				}
			}
		}
	})
}

func TestIntervals(t *testing.T) {
	approximately := cmp.Comparer(func(a, b float64) bool { return math.Abs(a-b) < 1e-4 })
	var got [3][2]float64
	got[0][0], got[0][1] = Wilson(50, 100)
	got[1][0], got[1][1] = Wilson(0, 10)
	got[2][0], got[2][1] = Weighted([]float64{0, 7, 2}, []int{2, 0, 2}).Interval() // 1 ± 1.96 sqrt(4/3) / 2
	if diff := cmp.Diff([3][2]float64{{0.4038, 0.5962}, {0, 0.2775}, {-0.1316, 2.1316}}, got, approximately); diff != "" {
		t.Error(diff)
	}
}
