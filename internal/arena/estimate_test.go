package arena_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/rat"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

type edge struct {
	to                  int
	probability, reward rat.Rat
}

// A toy has the choices of each state.
type toy [][][]edge

func (m toy) Header() mdp.Header {
	return mdp.Header{Words: 1, Variables: []mdp.Variable{{Name: "s", Max: int64(len(m) - 1)}}}
}

func (m toy) Initial(_ context.Context, visit func(mdp.State) error) error {
	return visit(mdp.State{0})
}

func (m toy) NewExpander() mdp.Expander { return m }

func (m toy) Values(s mdp.State) []int64 { return []int64{int64(s[0])} }

func (m toy) Warnings() []string { return nil }

func (m toy) Condition(_, text string) (mdp.Condition, error) {
	return nil, fmt.Errorf("a toy has no condition %s", text)
}

func (m toy) Actions(s mdp.State) ([]mdp.Action, error) { return make([]mdp.Action, len(m[s[0]])), nil }

func (m toy) Expand(s mdp.State, out *mdp.Moves) error {
	for _, choice := range m[s[0]] {
		for _, e := range choice {
			out.Add(mdp.State{uint64(e.to)}, e.probability, e.reward)
		}
		out.EndChoice()
	}
	return nil
}

var one = rat.Int(1)

// drawArena returns a small arena, whose rewards may have a huge offset or very different sizes.
func drawArena(t *rapid.T) (*meter.Meter, *arena.Arena) {
	offset := rapid.SampledFrom([]rat.Rat{{}, {}, rat.New(3e8+1, 3), rat.Int(-500)}).Draw(t, "offset")
	mixed := []rat.Rat{one, rat.New(1, 1e9), rat.Int(1e9)}
	scales := rapid.SampledFrom([][]rat.Rat{{one}, {rat.New(1, 7e15)}, mixed}).Draw(t, "scales")
	model := make(toy, rapid.IntRange(1, 5).Draw(t, "states"))
	for s := range model {
		for range rapid.IntRange(1, 3).Draw(t, "choices") {
			p := rapid.SampledFrom([]rat.Rat{rat.New(1, 3), rat.New(1, 2), rat.New(1, 1e9)}).Draw(t, "p")
			choice := []edge{{probability: p}, {probability: one.Sub(p)}}
			for i := range choice {
				scale := rapid.SampledFrom(scales).Draw(t, "scale")
				reward := rat.New(rapid.Int64Range(-9, 9).Draw(t, "reward"), 3).Mul(scale)
				choice[i].to, choice[i].reward = rapid.IntRange(0, len(model)-1).Draw(t, "to"), offset.Add(reward)
			}
			model[s] = append(model[s], choice)
		}
	}
	gamma := rat.New(rapid.SampledFrom([]int64{900, 999, 100, 990, 500}).Draw(t, "thousandths"), 1000)
	m := meter.New(context.Background(), limit.Options{Threads: 1})
	a, err := arena.Build(m, model, arena.Payoff{Discount: gamma.Inv()})
	if err != nil {
		t.Fatal(err)
	}
	return m, a
}

// edges returns the transitions of a choice, with the rewards that an estimate of that sign has.
func edges(a *arena.Arena, c int32, sign float64) (list []edge) {
	for t := a.Start[c]; t < a.Start[c+1]; t++ {
		reward := a.Reward(a.Outcome(t)).Sub(a.Baseline()).Mul(rat.Int(int64(sign)))
		list = append(list, edge{int(a.To[t]), a.Outcome(t).Probability, reward})
	}
	return list
}

// solve returns the discounted sum of a chain's mean rewards from each state, by Gauss and Jordan's elimination.
func solve(chain [][]edge, gamma rat.Rat) []rat.Rat {
	n := len(chain)
	rows := make([][]rat.Rat, n)
	for s := range rows {
		rows[s] = make([]rat.Rat, n+1)
		rows[s][s] = one
		for _, e := range chain[s] {
			rows[s][e.to] = rows[s][e.to].Sub(gamma.Mul(e.probability))
			rows[s][n] = rows[s][n].Add(e.probability.Mul(e.reward))
		}
	}
	for pivot := range n {
		for s := range n {
			factor := rows[s][pivot].Quo(rows[pivot][pivot])
			for k := 0; k <= n && s != pivot; k++ {
				rows[s][k] = rows[s][k].Sub(factor.Mul(rows[pivot][k]))
			}
		}
	}
	values := make([]rat.Rat, n)
	for s := range values {
		values[s] = rows[s][n].Quo(rows[s][s])
	}
	return values
}

// optimum returns each state's greatest mean for direction 1, and its least for -1, by policy iteration.
func optimum(m toy, gamma rat.Rat, direction int) []rat.Rat {
	chain := make([][]edge, len(m))
	for s := range m {
		chain[s] = m[s][0]
	}
	for {
		values, improved := solve(chain, gamma), false
		for s := range m {
			for _, choice := range m[s] {
				var q rat.Rat
				for _, e := range choice {
					q = q.Add(e.probability.Mul(e.reward.Add(gamma.Mul(values[e.to]))))
				}
				if q.Cmp(values[s]) == direction {
					chain[s], improved = choice, true
				}
			}
		}
		if !improved {
			return values
		}
	}
}

// choicesOf returns all the arena's choices, or only those of a policy.
func choicesOf(a *arena.Arena, sign float64, policy []int32) toy {
	m := make(toy, a.States())
	for node := range m {
		for c := a.First[node]; c < a.First[node+1]; c++ {
			if policy == nil || policy[node] == c {
				m[node] = append(m[node], edges(a, c, sign))
			}
		}
	}
	return m
}

// steered makes each transition a choice of its own.
func steered(m toy) toy {
	free := make(toy, len(m))
	for s := range m {
		for _, e := range slices.Concat(m[s]...) {
			free[s] = append(free[s], []edge{{e.to, one, e.reward}})
		}
	}
	return free
}

// checkBounds fails unless the floats lie above the values for side 1, or below them for -1, and are near them.
func checkBounds(t *rapid.T, bounds []float64, values []rat.Rat, side int, a *arena.Arena) {
	t.Helper()
	least, most := a.Space.RewardRange()
	size := number.Max(most.Sub(a.Baseline()), a.Baseline().Sub(least)).Mul(a.EffectiveHorizon())
	for node, value := range values {
		excess := number.FromFloat(bounds[node]).Sub(value).Mul(rat.Int(int64(side)))
		if excess.Sign() < 0 || excess.Cmp(size.Mul(rat.New(1, 1e6))) > 0 {
			t.Fatalf("node %d has the bound %g on side %d, for %g", node, bounds[node], side, value.Float64())
		}
	}
}

func estimate(t *rapid.T, m *meter.Meter, a *arena.Arena, measure arena.Measure) *arena.Estimate {
	e, err := a.Estimate(m, measure, rapid.Bool().Draw(t, "negated"), 1e-9)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func TestTheMeanIsEnclosedAndAchieved(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, a := drawArena(t)
		e := estimate(t, m, a, arena.Mean)
		checkBounds(t, e.Upper, optimum(choicesOf(a, e.Sign, nil), a.Gamma, 1), 1, a)
		checkBounds(t, e.Lower, optimum(choicesOf(a, e.Sign, e.Choice), a.Gamma, 1), -1, a)
		checkBounds(t, e.Lower, optimum(choicesOf(a, e.Sign, nil), a.Gamma, 1), -1, a)
	})
}

func TestNoPlayIsBetterThanTheBest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, a := drawArena(t)
		e := estimate(t, m, a, arena.Best)
		checkBounds(t, e.Upper, optimum(steered(choicesOf(a, e.Sign, nil)), a.Gamma, 1), 1, a)
	})
}

func TestNoPlayOfTheSafestPolicyIsWorseThanSure(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, a := drawArena(t)
		e := estimate(t, m, a, arena.Sure)
		checkBounds(t, e.Lower, optimum(steered(choicesOf(a, e.Sign, e.Choice)), a.Gamma, -1), -1, a)
	})
}

// The oracle takes the variance as the mean square less the squared mean.
func TestTheDeviationIsBounded(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, a := drawArena(t)
		e := estimate(t, m, a, arena.Mean)
		got, err := a.Deviation(m, e)
		if err != nil {
			t.Fatal(err)
		}
		chain := slices.Concat(choicesOf(a, e.Sign, e.Choice)...)
		means := solve(chain, a.Gamma)
		for _, step := range chain {
			for i, e := range step {
				step[i].reward = e.reward.Mul(e.reward.Add(rat.Int(2).Mul(a.Gamma).Mul(means[e.to])))
			}
		}
		variance := solve(chain, a.Gamma.Pow(2))[0].Sub(means[0].Pow(2))
		// Surprises are measured from the Lower bounds, so they may be off by the error of those.
		noise := 0.0
		for node := range means {
			noise = max(noise, 100*(e.Upper[node]-e.Lower[node]))
		}
		want := math.Sqrt(variance.Float64())
		if got.AtMost < want-noise || math.Abs(got.About-want) > want/10+noise+1e-100 {
			t.Fatalf("got %v for the deviation %g", got, want)
		}
	})
}
