package solver

import (
	"testing"

	"pgregory.net/rapid"

	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
)

// loop returns a chain that earns 1 and stays, or with the given probability earns nothing more.
func loop(leaving rat.Rat) *toy {
	return &toy{labels: []uint64{0, 0}, choices: [][][]edge{
		{{{0, number.One.Sub(leaving), number.One}, {1, leaving, rat.Rat{}}}},
		{{{1, number.One, rat.Rat{}}}},
	}}
}

func TestAFarThresholdGetsBounds(t *testing.T) {
	// The sum is at least n with the probability (1 - leaving)^n.
	for _, c := range []struct {
		leaving, epsilon rat.Rat
		target           int64
		least, most      rat.Rat
	}{
		{rat.New(1, 2), rat.Rat{}, 1e12, rat.Rat{}, rat.New(1, 1000)},
		{rat.New(1, 20_000), rat.New(1, 1e6), 20_000, rat.New(367_868, 1e6), rat.New(367_872, 1e6)},
	} {
		q := Question{Discount: number.One, Epsilon: c.epsilon}
		q.Objective = query.Side{}.Reaching(rat.Int(c.target)).Objective()
		r := must(Solve(background, loop(c.leaving), q, unlimited))
		if r.Upper.Sign() <= 0 || r.Lower.Cmp(c.least) < 0 || r.Upper.Cmp(c.most) > 0 {
			t.Errorf("the target %d has [%s, %s]", c.target, r.Lower, r.Upper)
		}
	}
}

// Large rewards and a prize of 1 put the threshold many units away. With no epsilon, the answer is still exact.
func TestBoundsOnAFarThresholdHoldTheOptimum(t *testing.T) {
	const scale = 4000
	rapid.Check(t, func(t *rapid.T) {
		r := drawRace(t, rat.Rat{}, rat.Int(scale), rat.Int(2*scale))
		r.goal, r.prize = true, number.One
		side := query.Side{Below: rapid.Bool().Draw(t, "below")}
		q := Question{Epsilon: rat.New(1, 1e6)}
		q.Objective = side.Reaching(rat.Int(int64(r.drift) * scale * 7 / 2)).Objective()
		got := solveRace(t, r, q)
		q.Epsilon = rat.Rat{}
		want := solveRace(t, r, q)
		if !want.Exact() || want.Value.Cmp(got.Lower) < 0 || want.Value.Cmp(got.Upper) > 0 {
			t.Fatalf("[%s, %s] misses %s", got.Lower, got.Upper, want.Value)
		}
	})
}

func TestAChainWithALongHorizonLeavesOutThePlaysThatAreSettled(t *testing.T) {
	q := Question{Discount: number.One, Horizon: new(5000), Objective: query.Side{}.Reaching(rat.Int(3)).Objective()}
	r := must(Solve(background, loop(rat.New(1, 3)), q, unlimited))
	if !r.Exact() || !r.Value.Equal(rat.New(8, 27)) || r.Engine != "steps" {
		t.Errorf("got %s by %s", r.Value, r.Engine)
	}
}

func TestTargetsFarBelowTheMeanTakeNoMemory(t *testing.T) {
	// The worst play loses a thousand million, and the best policy wins 1 in each step.
	m := &toy{labels: []uint64{0}, choices: [][][]edge{
		{{{0, number.One, number.One}}, {{0, number.One, rat.Int(-1e6)}}},
	}}
	for _, objective := range []Objective{must(CVaR(rat.New(1, 10))), must(Quantile(rat.New(1, 10)))} {
		q := Question{Discount: number.One, Horizon: new(1000), Objective: objective, Engine: "steps"}
		if r := must(Solve(background, m, q, unlimited)); !r.Exact() || !r.Value.Equal(rat.Int(1000)) {
			t.Errorf("got [%s, %s]", r.Lower, r.Upper)
		}
	}
}
