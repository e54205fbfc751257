package policy_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/limit"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
)

// The sample horizon.json is a file of version 2. It must never be written anew. It buys three bonds, and
// would buy the stock in the second step if its register, which starts at 3, had not fallen to 2.
func TestVersion2(t *testing.T) {
	p := must(read(sample("horizon")))
	if diff := cmp.Diff(sample("horizon"), written(t, p)); diff != "" {
		t.Errorf("the file does not open whole:\n%s", diff)
	}
	q := solver.Question{Discount: p.Discount, Horizon: p.Horizon, Objective: solver.Expectation()}
	r := must(solver.Evaluate(t.Context(), modelOf(t, p.Source), p, q, limit.Options{}))
	if !r.Exact() || !r.Value.Equal(rat.Int(3)) {
		t.Errorf("the mean is from %s to %s, want 3", r.Lower, r.Upper)
	}
	for reward, want := range map[int64]string{1: "bond", 0: "stock"} {
		player := must(p.Index()).Play()
		must(player.Choose([]int64{0}))
		if err := player.Observe(rat.Int(reward)); err != nil {
			t.Fatal(err)
		}
		if got := must(player.Choose([]int64{0})).Name; got != want {
			t.Errorf("after the reward %d it takes %s, want %s", reward, got, want)
		}
	}
}

// The sample random.json is a file of version 3. It must never be written anew. Its coin makes two plays
// in three bold, and those buy the stock three times in four.
func TestVersion3(t *testing.T) {
	p := must(read(sample("random")))
	if diff := cmp.Diff(sample("random"), written(t, p)); diff != "" {
		t.Errorf("the file does not open whole:\n%s", diff)
	}
	index, random, stocks := must(p.Index()), rand.New(rand.NewPCG(1, 2)), 0
	for range 10_000 {
		if must(index.PlayWith(random).Choose([]int64{0})).Name == "stock" {
			stocks++
		}
	}
	if stocks < 4800 || stocks > 5200 {
		t.Errorf("%d of 10,000 plays begin with the stock, want about half", stocks)
	}
}

func TestLowestVersionIsWritten(t *testing.T) {
	for name, change := range map[string]func(*policy.Policy){
		"a horizon":     func(p *policy.Policy) { p.Horizon = new(0) },
		"no discount":   func(p *policy.Policy) { p.Discount = rat.Int(1) },
		"a missed goal": func(p *policy.Policy) { p.Source.IfMissed = "-inf" },
	} {
		p := must(read(sample("plain")))
		if !strings.Contains(written(t, p), `"version": 1,`) {
			t.Fatal("a discounted policy is not written in version 1")
		}
		change(p)
		text := written(t, p)
		if !strings.Contains(text, `"version": 2,`) || written(t, must(read(text))) != text {
			t.Errorf("with %s, the file is\n%s", name, text)
		}
	}
}

func TestVersion1IgnoresLaterKeys(t *testing.T) {
	text := strings.Replace(sample("plain"), `"discount"`, `"horizon": 3, "coin": [{"memory":1}], "discount"`, 1)
	if diff := cmp.Diff(written(t, must(read(sample("plain")))), written(t, must(read(text)))); diff != "" {
		t.Error(diff)
	}
}
