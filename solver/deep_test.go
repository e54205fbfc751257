package solver

import (
	"testing"

	"pgregory.net/rapid"

	"categorizer/automaton"
	"categorizer/internal/number"
	"categorizer/internal/sweep"
	"categorizer/rat"
)

func TestLayersTakeOverARiskMeasure(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawRisk(t), rat.Int(2), rat.Int(3), rat.New(3, 2))
		q.Epsilon = rat.New(1, 50)
		cells := rapid.SampledFrom([]int64{1, 200}).Draw(t, "cells")
		table, r := forced(m, q, (*work).solve), forced(m, q, func(w *work) (*Result, error) { return w.boundRisk(cells) })
		if checkEncloses(t, r, q, table.Lower, table.Upper); q.Discount.IsInt() {
			if r.Status != OK {
				t.Fatalf("the status is %s: %v", r.Status, r.Reason)
			}
			checkNoBetterTarget(t, m, q, r)
		}
		checkRiskPolicy(t, m, q, r)
	})
}

// In the first state, a bond pays 1, which for ever sums to 10; a stock pays 6 or -2 a step later.
func bondOrStock() *toy {
	one := number.One
	return &toy{choices: [][][]edge{
		{{{0, one, one}}, {{1, rat.New(11, 20), rat.Rat{}}, {2, rat.New(9, 20), rat.Rat{}}}},
		{{{0, one, rat.Int(6)}}},
		{{{0, one, rat.Int(-2)}}},
	}}
}

func TestWaitingDoesNotExceedAStrictTarget(t *testing.T) {
	ask := func(comparison string) *Result {
		return must(Solve(background, bondOrStock(), Question{Discount: rat.New(9, 10), Objective: must(Threshold(comparison))}, unlimited))
	}
	strict, near := ask(">10"), ask(">=10.0000001")
	if strict.Status != OK || strict.Upper.Cmp(near.Lower) < 0 || strict.Upper.Cmp(rat.New(4, 5)) > 0 {
		t.Errorf("%s [%s, %s], and just above the target [%s, %s]", strict.Status, strict.Lower, strict.Upper, near.Lower, near.Upper)
	}
}

func TestAPolicyThatHitsAnAtomIsFound(t *testing.T) {
	bump := must(Steps(must(automaton.Cuts([]rat.Rat{rat.Int(10), rat.Int(20)})), []rat.Rat{{}, number.One, {}}))
	for _, o := range []Objective{must(Threshold("=10")), bump} {
		r := must(Solve(background, bondOrStock(), Question{Discount: rat.New(9, 10), Objective: o}, unlimited))
		if r.Status != OK || !r.Lower.Equal(number.One) {
			t.Errorf("%s: %s [%s, %s]; the bond earns exactly 10", o, r.Status, r.Lower, r.Upper)
		}
	}
}

func TestPartOfAProductBoundsItsPolicy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawToy).Draw(t, "model")
		q := drawQuestion(t, drawSteps(t))
		q.Minimize, q.Epsilon = false, rat.New(1, 100)
		want := must(Solve(background, m, q, unlimited)).Value
		pairs := rapid.Int32Range(1, 8).Draw(t, "pairs")
		r := forced(m, q, func(w *work) (*Result, error) {
			u, err := w.prepare(w.Objective.function())
			if err != nil {
				return nil, err
			}
			ties, err := w.findAtoms(u, q.Epsilon, pairs)
			if err != nil {
				return nil, err
			}
			_, err = sweep.RefineLayers(w.meter, w.arena, u, q.Epsilon, func(l *sweep.Layers) (bool, error) { return true, ties.sharpen(l, rat.Rat{}) })
			if isLimit(err) {
				err = nil
			}
			return &Result{Status: Atom, Lower: ties.Lower, Upper: ties.Upper, plan: ties.plan}, err
		})
		checkEncloses(t, r, q, want, want)
		checkStepsPolicy(t, m, q, r)
	})
}

func TestACurveIsExactWhereTheGreatestRewardLands(t *testing.T) {
	// The payoff is often very near 10, and almost never is 10.
	slow := &toy{choices: [][][]edge{
		{{{0, rat.New(99, 100), number.One}, {1, rat.New(1, 100), number.One}}},
		{{{1, rat.New(1, 2), rat.Rat{}}, {1, rat.New(1, 2), rat.New(1, 2)}}},
	}}
	c := must(Chances(background, slow, nil, Question{Discount: rat.New(9, 10)}, []rat.Rat{rat.Int(7), rat.Int(10)}, unlimited))
	if c.Status != OK || c.Chances[1].Upper.Sign() != 0 {
		t.Errorf("%s %v", c.Status, c.Chances)
	}
}
