package solver

import (
	"testing"

	"pgregory.net/rapid"

	"categorizer/limit"
	"categorizer/rat"
)

// A series keeps tables from one question to the next, in whatever order they come.
func TestASeriesAnswersAsSolveDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		model := drawLadder(t).model(t)
		series, q := NewSeries(model), Question{Discount: rat.Int(1), Costs: rapid.Bool().Draw(t, "costs")}
		for range 6 {
			switch rapid.IntRange(0, 5).Draw(t, "change") {
			case 0:
				q.Discount = rapid.SampledFrom([]rat.Rat{rat.Int(1), rat.New(1, 2)}).Draw(t, "discount")
			case 1, 2:
				q.Horizon = rapid.SampledFrom([]*int{new(1), new(2), new(3), new(5), nil}).Draw(t, "horizon")
			}
			level := drawShare(t, "level", 1, 3, 4, 7)
			cvar, _ := CVaR(level)
			quantile, _ := Quantile(level)
			blend, _ := Blend(level, rat.New(1, 2))
			q.Objective = rapid.SampledFrom([]Objective{cvar, quantile, Expectation(), blend}).Draw(t, "objective")

			alone, err := Solve(background, model, q, limit.Options{})
			if err != nil {
				t.Fatal(err)
			}
			shared, err := series.Solve(background, q, limit.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if !shared.Lower.Equal(alone.Lower) || !shared.Upper.Equal(alone.Upper) || shared.Status != alone.Status {
				t.Fatalf("%s: [%s, %s] in a series, and [%s, %s] alone",
					q.Objective, shared.Lower, shared.Upper, alone.Lower, alone.Upper)
			}
		}
	})
}
