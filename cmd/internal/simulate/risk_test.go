package simulate

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"categorizer/internal/meter"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/parse/table"
	"categorizer/rat"
	"categorizer/solver"
)

func TestRiskOfKnownPayoffs(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		objective solver.Objective
		payoffs   []float64
		want      float64
	}{
		{must(solver.Quantile(rat.New(1, 4))), []float64{4, 1, 3, 2}, 2},
		{must(solver.Quantile(rat.New(1, 2))), []float64{1, inf, inf}, inf},
		{must(solver.CVaR(rat.New(3, 8))), []float64{4, 1, 3, 2}, 4.0 / 3},
		{must(solver.CVaR(rat.New(1, 2))), []float64{1, 2, inf, inf}, 1.5},
		{must(solver.CVaR(rat.New(1, 2))), []float64{1, 2, -inf}, -inf},
		{must(solver.CVaR(rat.Int(1))), []float64{1, 2, 6}, 3},
		{must(solver.Blend(rat.New(1, 2), rat.New(1, 4))), []float64{4, 1, 3, 2}, 1.75},
		{must(solver.Entropic(rat.Int(1))), []float64{1e6, 1e6 + math.Ln2}, 1e6 - math.Log(0.75)},
		{must(solver.Entropic(rat.Int(10).Pow(-50))), []float64{1, 3}, 2},
		{must(solver.EVaR(rat.Int(1))), []float64{1, 3}, 2},
		{must(solver.EVaR(rat.New(1, 3))), []float64{1, 3}, 1},
	} {
		got := risk(query.FormOf(c.objective), &ranking{payoffs: c.payoffs, worst: -inf, best: inf}).Value
		if got != c.want && !(math.Abs(got-c.want) < 1e-6) {
			t.Errorf("%s of %v is %v, want %v", c.objective, c.payoffs, got, c.want)
		}
	}
}

// The loss of 50 is so rare that half of the samples do not show it. Their intervals must hold all the same.
func TestIntervalsHoldThoughARareLossIsMissed(t *testing.T) {
	const lottery = "state,next,p,r\n0,1,0.001,-50\n0,1,0.099,0\n0,1,0.4,2\n0,1,0.5,3\n"
	model := must(table.Read("m.csv", strings.NewReader(lottery), table.Options{Initial: "0"}))
	random := rand.New(rand.NewPCG(1, 2))
	for _, o := range []solver.Objective{
		must(solver.Quantile(rat.New(1, 10))), must(solver.CVaR(rat.New(1, 10))), must(solver.EVaR(rat.New(1, 4))),
		must(solver.Blend(rat.New(1, 5), rat.New(1, 2))), must(solver.Entropic(rat.New(1, 2))),
	} {
		for _, costs := range []bool{false, true} {
			q := solver.Question{Horizon: new(1), Objective: o, Costs: costs}
			exact := must(solver.Solve(t.Context(), model, q, limit.Options{}))
			q.Objective = solver.Expectation()
			p := must(must(solver.Solve(t.Context(), model, q, limit.Options{})).Policy(t.Context()))
			wrong := 0
			for range 40 {
				opt := Options{Discount: rat.Int(1), Horizon: q.Horizon, Objective: query.FormOf(o), Runs: 700}
				opt.Seed = random.Uint64()
				s := must(New(meter.New(t.Context(), limit.Options{}), model, p, opt))
				e := s.Estimate(must(s.Run()), costs, -50, 3)
				if !(e.Lower <= exact.Upper.Float64() && exact.Lower.Float64() <= e.Upper) {
					wrong++
				}
			}
			if wrong > 4 {
				t.Errorf("%s, costs %v: %d of 40 intervals miss %s", o, costs, wrong, exact.Lower)
			}
		}
	}
}
