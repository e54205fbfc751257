package solver

import (
	"testing"

	"categorizer/automaton"
	"categorizer/internal/number"
	"categorizer/rat"
)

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
