package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"categorizer/limit"
	"categorizer/rat"
)

// These tests have models with cycles. Their optima need no memory of the payoff, and so follow from one number for
// each step and state.

// exponential returns the greatest expectation of -exp(-x/c) for direction 1, and the least for -1.
// That utility is a product of one factor for each step. The result is good to about twelve digits.
func exponential(m *toy, gamma, c, direction float64) float64 {
	type outcome struct {
		to                  int
		probability, reward float64
	}
	choices, next := make([][][]outcome, len(m.choices)), make([]float64, len(m.choices))
	for s := range m.choices {
		next[s], choices[s] = -1, make([][]outcome, len(m.choices[s]))
		for k, choice := range m.choices[s] {
			for _, e := range choice {
				choices[s][k] = append(choices[s][k], outcome{e.to, e.probability.Float64(), e.reward.Float64()})
			}
		}
	}
	for step := math.Ceil(35 / (1 - gamma)); step >= 0; step-- {
		now, weight := make([]float64, len(next)), math.Pow(gamma, step)
		for s := range now {
			for k, choice := range choices[s] {
				sum := 0.0
				for _, e := range choice {
					sum += e.probability * math.Exp(-weight*e.reward/c) * next[e.to]
				}
				if k == 0 || direction*(sum-now[s]) > 0 {
					now[s] = sum
				}
			}
		}
		next = now
	}
	return next[0]
}

func checkNear(t rapid.TB, r *Result, want float64) {
	t.Helper()
	doubt := 1e-10 * math.Abs(want)
	if r.Status != OK || r.Lower.Float64() > want+doubt || r.Upper.Float64() < want-doubt {
		t.Fatalf("got %s and [%g, %g], want %g", r.Status, r.Lower.Float64(), r.Upper.Float64(), want)
	}
}

func TestBoundsHoldOnCyclesForAnyDiscount(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, gamma := rapid.Custom(drawToy).Draw(t, "model"), rapid.SampledFrom(gammas).Draw(t, "gamma")
		c := rat.Int(rapid.SampledFrom([]int64{1, -2, 3}).Draw(t, "tolerance")).Quo(one.Sub(gamma))
		q := drawQuestion(t, expression(t, fmt.Sprintf("-exp(-x/(%s))", c)), gamma)
		q.Epsilon = rat.New(1, 300)
		want := exponential(m, gamma.Float64(), c.Float64(), sign(q))
		checkNear(t, by(t, "layers", m, q, unlimited), want)
	})
}

// A play wanders through all states for hundreds of steps, and earns only once, when it leaves. So the layers have more
// rows than a pass keeps, and it must find some of them again.
func TestBoundsHoldOnAModelWithManyRows(t *testing.T) {
	const states, gamma, target = 2500, 0.98, 0.5
	random, leaves := rand.New(rand.NewPCG(1, 2)), rat.New(1, 200)
	moves := one.Sub(leaves).Mul(rat.New(1, 2))
	m := &toy{choices: make([][][]edge, states+1)}
	for s := range states {
		for range 2 {
			m.choices[s] = append(m.choices[s], []edge{
				{random.IntN(states), moves, zero}, {(s + 1) % states, moves, zero},
				{states, leaves, rat.Int(random.Int64N(100))},
			})
		}
	}
	m.choices[states] = [][]edge{{{states, one, zero}}}
	chances := make([]float64, states)
	for step := 300.0; step >= 0; step-- { // no later reward reaches the target
		next := slices.Clone(chances)
		for s := range chances {
			chances[s] = 0
			for _, c := range m.choices[s] {
				chance := moves.Float64() * (next[c[0].to] + next[c[1].to])
				if math.Pow(gamma, step)*c[2].reward.Float64() >= target {
					chance += leaves.Float64()
				}
				chances[s] = max(chances[s], chance)
			}
		}
	}
	q := Question{Discount: rat.New(98, 100), Objective: must(Threshold(">=0.5")), Epsilon: rat.New(1, 10)}
	q.Engine = "layers"
	checkNear(t, must(Solve(background, m, q, limit.Options{Threads: 5})), chances[0])
}
