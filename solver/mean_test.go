package solver

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"categorizer/automaton"
	"categorizer/rat"
)

// This file tests that, among the policies that are exactly optimal, the one found does not waste the mean.

func sure(to int, reward int64) []edge { return []edge{{to, rat.Int(1), rat.Int(reward)}} }

func toss(to int, heads, tails int64) []edge {
	return []edge{{to, rat.New(1, 2), rat.Int(heads)}, {to, rat.New(1, 2), rat.Int(tails)}}
}

// exactly evaluates the policy of a result for another objective.
func exactly(t rapid.TB, m *toy, q Question, r *Result, o Objective) *Result {
	p, err := r.Policy(background)
	if err != nil {
		t.Fatal(err)
	}
	q = Question{Discount: q.Discount, Objective: o, SubjectTo: q.SubjectTo}
	return must(Evaluate(background, m, p, q, unlimited))
}

// reversed returns the model with each state's choices in the opposite order.
func reversed(m *toy) *toy {
	other := &toy{labels: m.labels}
	for _, choices := range m.choices {
		other.choices = append(other.choices, slices.Clone(choices))
		slices.Reverse(other.choices[len(other.choices)-1])
	}
	return other
}

func TestKnownMeansOfOptimalPolicies(t *testing.T) {
	threshold := func(text string) Objective { return must(Threshold(text)) }
	point := func(x, u int64) Point { return Point{Payoff: rat.Int(x), Utility: rat.Int(u)} }
	capped := must(Polyline([]Point{point(-1, -1), point(0, 0), point(1, 0)}))
	three := must(Steps(must(automaton.Cuts([]rat.Rat{rat.Int(1), rat.Int(3)})),
		[]rat.Rat{rat.Int(0), rat.Int(1), rat.Int(2)}))
	rest := [][]edge{sure(1, 0)} // state 1 of every model
	for _, c := range []struct {
		name        string
		choices     [][][]edge
		labels      []uint64
		q           Question
		value, mean string
	}{
		{"two bets with the same chance", [][][]edge{{toss(1, 2, -8), toss(1, 2, 0)}, rest}, nil,
			Question{Objective: threshold(">=1")}, "1/2", "1"},
		{"a low payoff is good", [][][]edge{{toss(1, 2, -8), toss(1, 2, 0)}, rest}, nil,
			Question{Objective: threshold(">=1"), Minimize: true}, "1/2", "-3"},
		{"an objective with no slope, minimised", [][][]edge{{toss(1, 2, -8), toss(1, 2, 0)}, rest}, nil,
			Question{Objective: threshold("=2"), Minimize: true}, "1/2", "-3"},
		{"three values", [][][]edge{{sure(1, 2), toss(1, 0, 8)}, rest}, nil,
			Question{Objective: three}, "1", "4"},
		{"a polyline", [][][]edge{{toss(1, -2, 0), toss(1, -2, 6)}, rest}, nil,
			Question{Objective: capped}, "-1", "2"},
		{"staying has the better mean, and loses", [][][]edge{{sure(0, 1), toss(1, 3, -10)}, rest}, nil,
			Question{Objective: threshold(">2")}, "1/2", "-7/2"},
		{"staying wins, and has the better mean", [][][]edge{{sure(0, 1), toss(1, 1, 0)}, rest}, nil,
			Question{Objective: threshold("!=3/2")}, "1", "2"},
		{"staying wins, and leaving has the better mean", [][][]edge{{sure(0, 1), toss(1, 2, 4)}, rest}, nil,
			Question{Objective: threshold(">=2")}, "1", "3"},
		{"the better of two exits",
			[][][]edge{{sure(2, 1), toss(1, 3, 1)}, rest, {sure(0, 1), toss(1, 11, 1)}}, nil,
			Question{Objective: threshold(">2")}, "1/2", "4"},
		// State 2 has the better mean only for a policy that gives up the target there.
		{"the best mean lies off the optimal policies",
			[][][]edge{{sure(2, 0), toss(1, 2, 0)}, rest, {toss(1, 4, -4), sure(1, 3)}}, nil,
			Question{Objective: threshold(">=2")}, "1/2", "1"},
		{"the best mean lies in a component that must be left",
			[][][]edge{{sure(2, 1), toss(1, 3, -1)}, rest, {sure(2, 1), toss(1, 3, -10)}}, nil,
			Question{Objective: threshold(">2")}, "1/2", "1"},
		{"a requirement", [][][]edge{{toss(1, 2, -8), toss(1, 2, 0)}, rest}, []uint64{0, 1},
			Question{Objective: threshold(">=1"), SubjectTo: require(1)}, "1/2", "1"},
		{"a requirement and a polyline", [][][]edge{{toss(1, -2, 0), toss(1, -2, 6)}, rest}, []uint64{0, 1},
			Question{Objective: capped, SubjectTo: require(1)}, "-1", "2"},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.q.Discount = rat.Int(2)
			m := &toy{choices: c.choices, labels: c.labels}
			for _, m := range []*toy{m, reversed(m)} {
				r := must(Solve(background, m, c.q, unlimited))
				own := exactly(t, m, c.q, r, c.q.Objective)
				got := fmt.Sprint(r.Value, own.Value, exactly(t, m, c.q, r, Expectation()).Value)
				if want := fmt.Sprint(c.value, " ", c.value, " ", c.mean); got != want {
					t.Errorf("the optimum, the policy's value and its mean are %s, not %s", got, want)
				}
				if got, want := fmt.Sprint(r.Distribution), fmt.Sprint(own.Distribution); got != want {
					t.Errorf("the distribution is given as %s, and the policy has %s", got, want)
				}
			}
		})
	}
}

// drawTiedToy returns a model in which equally good choices are common: all its chances are even.
func drawTiedToy(t *rapid.T) *toy {
	n := rapid.IntRange(2, 4).Draw(t, "states")
	to, reward := rapid.IntRange(0, n-1), rapid.Int64Range(-largestReward, largestReward)
	m := &toy{choices: make([][][]edge, n)}
	for s := range m.choices {
		for range 2 {
			choice := sure(to.Draw(t, "to"), reward.Draw(t, "reward"))
			if rapid.Bool().Draw(t, "toss") {
				choice = toss(choice[0].to, reward.Draw(t, "heads"), reward.Draw(t, "tails"))
				choice[1].to = to.Draw(t, "to")
			}
			m.choices[s] = append(m.choices[s], choice)
		}
		m.labels = append(m.labels, rapid.Uint64Range(0, 3).Draw(t, "labels"))
	}
	return m
}

func TestTiesLeaveThePolicyItsValueAndItsDistribution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawTiedToy).Draw(t, "model")
		q := drawQuestion(t, drawSteps(t), rat.Int(2))
		if rapid.Bool().Draw(t, "required") {
			q.SubjectTo = require(rapid.Uint64Range(1, 3).Draw(t, "often"))
		}
		r := must(Solve(background, m, q, unlimited))
		if r.Status == Infeasible {
			t.Skip("no policy meets the requirement")
		}
		f, start := follow(t, m, r)
		checkPromises(t, f, start, q.Objective, r)
	})
}

func TestTiesLeaveThePolicyOfAPolylineItsValue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawTiedToy).Draw(t, "model")
		q := drawQuestion(t, drawPolyline(t), rat.Int(2))
		if rapid.Bool().Draw(t, "required") {
			q.SubjectTo = require(rapid.Uint64Range(1, 3).Draw(t, "often"))
		}
		r := must(Solve(background, m, q, unlimited))
		if !r.Exact() {
			t.Skip("no policy attains an optimum")
		}
		checkPolylinePolicy(t, m, q, r)
		if got := exactly(t, m, q, r, q.Objective).Value; !got.Equal(r.Value) {
			t.Fatalf("the policy is worth %s, not %s", got, r.Value)
		}
	})
}

// A prospect is the chance of a payoff of at least the target, and the mean.
type prospect struct{ chance, mean float64 }

// bestProspect returns the best chance at d = 2, and the best mean that goes with it, by backward induction.
// A gap that is still open after the last step counts as reached, as it does if it stays open for ever.
func bestProspect(m *toy, target float64) prospect {
	const steps, tie = 400, 1e-13
	type place struct {
		state, step int
		gap         float64
	}
	known := map[place]prospect{}
	var from func(p place) prospect
	from = func(p place) prospect {
		best, ok := known[p]
		if ok {
			return best
		} else if p.step == steps && p.gap <= 2*largestReward {
			return prospect{chance: 1}
		} else if p.step == steps {
			return prospect{}
		}
		best.chance = -1
		for _, choice := range m.choices[p.state] {
			var sum prospect
			for _, e := range choice {
				gap := min(max(2*(p.gap-e.reward.Float64()), -3*largestReward), 3*largestReward)
				next := from(place{e.to, p.step + 1, gap})
				sum.chance += e.probability.Float64() * next.chance
				sum.mean += e.probability.Float64() * (e.reward.Float64() + next.mean/2)
			}
			if sum.chance > best.chance+tie || sum.chance > best.chance-tie && sum.mean > best.mean {
				best = sum
			}
		}
		known[p] = best
		return best
	}
	return from(place{gap: target})
}

// For >=, a play that stays open for ever wins. So every tie makes progress, and the best mean is attained.
func TestTheMeanIsTheBestOfAnyOptimalPolicy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := rapid.Custom(drawTiedToy).Draw(t, "model")
		target := rat.New(rapid.Int64Range(-8, 14).Draw(t, "target"), 4)
		q := Question{Discount: rat.Int(2), Objective: must(Threshold(">=" + target.String()))}
		r := must(Solve(background, m, q, unlimited))
		got := prospect{r.Value.Float64(), exactly(t, m, q, r, Expectation()).Value.Float64()}
		if want := bestProspect(m, target.Float64()); math.Hypot(got.chance-want.chance, got.mean-want.mean) > 1e-6 {
			t.Fatalf("the policy has %+v, and the best is %+v", got, want)
		}
	})
}
