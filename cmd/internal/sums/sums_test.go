package sums_test

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"categorizer/cmd/internal/sums"
	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/table"
	"categorizer/rat"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

type edge struct{ to, reward int }

// A toy has the choices of each state, and each choice has equally likely edges. Plays start in state 0.
// The last state is the goal, and earns nothing.
type toy [][][]edge

// drawToy gives rewards the sign, except on the edges into the goal.
func drawToy(t *rapid.T, sign int) toy {
	n := rapid.IntRange(1, 4).Draw(t, "states")
	m := make(toy, n+1)
	for s := range n {
		for range rapid.IntRange(1, 2).Draw(t, "choices") {
			var edges []edge
			for range rapid.IntRange(1, 2).Draw(t, "edges") {
				e := edge{rapid.IntRange(0, n).Draw(t, "to"), sign * max(0, rapid.IntRange(-2, 2).Draw(t, "reward"))}
				if e.to == n {
					e.reward = rapid.IntRange(-3, 3).Draw(t, "prize")
				}
				edges = append(edges, e)
			}
			m[s] = append(m[s], edges)
		}
	}
	m[n] = [][]edge{{{n, 0}}}
	return m
}

func (m toy) build(t *rapid.T, missed int) (*meter.Meter, *explore.Space) {
	text := "state,action,next,probability,reward\n"
	for s, choices := range m {
		for c, edges := range choices {
			for _, e := range edges {
				text += fmt.Sprintf("%d,a%d,%d,1/%d,%d\n", s, c, e.to, len(edges), e.reward)
			}
		}
	}
	model, err := table.Read("toy.csv", strings.NewReader(text), table.Options{Initial: "0"})
	if err != nil {
		t.Fatal(err)
	}
	goal, err := model.Condition("goal", fmt.Sprint("state=", len(m)-1))
	if err != nil {
		t.Fatal(err)
	}
	work := meter.New(t.Context(), limit.Options{})
	space, err := explore.Build(work, mdp.Until(model, mdp.Goal{Reached: goal, Missed: missed}))
	if err != nil {
		t.Fatal(err)
	}
	return work, space
}

// stays returns what a play can earn in the end by staying in a set of states for ever: 0 or an infinity for each
// state of it. It tries every set of choices, and keeps those that are closed and connected.
func (m toy) stays(missed int) map[int][]float64 {
	found := map[int][]float64{len(m) - 1: {0}}
	for set := 1; set < 1<<(2*(len(m)-1)); set++ {
		var linked [5][5]bool
		payoff := 0.0
		for s, choices := range m[:len(m)-1] {
			for c, edges := range choices {
				for _, e := range edges {
					if set>>(2*s+c)&1 == 1 {
						linked[s][e.to] = true
						payoff += float64(e.reward)
					}
				}
			}
		}
		for k := range m {
			for i := range m {
				for j := range m {
					linked[i][j] = linked[i][j] || linked[i][k] && linked[k][j]
				}
			}
		}
		if missed != 0 {
			payoff = float64(missed)
		}
		if payoff != 0 {
			payoff *= math.Inf(1)
		}
		closed := true
		for i := range m {
			for j := range m {
				apart := linked[i][i] && linked[j][j] && !linked[i][j]
				closed = closed && linked[i][j] == linked[j][i] && !apart
			}
		}
		for s := range m {
			if closed && linked[s][s] {
				found[s] = append(found[s], payoff)
			}
		}
	}
	return found
}

// walk calls visit for each state and sum that a play can have after each number of steps.
func (m toy) walk(steps int, gamma float64, visit func(step, state int, sum float64)) {
	type position struct {
		state int
		sum   float64
	}
	now := map[position]bool{{}: true}
	for step := range steps + 1 {
		next := map[position]bool{}
		for p := range now {
			visit(step, p.state, p.sum)
			for _, edges := range m[p.state] {
				for _, e := range edges {
					next[position{e.to, p.sum + float64(e.reward)*math.Pow(gamma, float64(step))}] = true
				}
			}
		}
		now = next
	}
}

func float(e sums.End) float64 {
	if e.Infinite != 0 {
		return math.Inf(e.Infinite)
	}
	return e.Finite.Float64()
}

func TestTotalAgainstAllPlays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawToy(t, rapid.SampledFrom([]int{1, -1}).Draw(t, "sign"))
		missed := rapid.IntRange(-1, 1).Draw(t, "missed")
		least, most, stays := math.Inf(1), math.Inf(-1), m.stays(missed)
		m.walk(70, 1, func(_, state int, sum float64) {
			if math.Abs(sum) > 11 { // a path with no cycle earns less
				sum *= math.Inf(1)
			}
			for _, rest := range stays[state] {
				if rest == 0 {
					rest = sum
				}
				least, most = min(least, rest), max(most, rest)
			}
		})
		got, err := sums.Total(m.build(t, missed))
		if err != nil || float(got.Least) != least || float(got.Most) != most {
			t.Fatalf("got %+v (%v), want %g to %g", got, err, least, most)
		}
	})
}

func TestFatesAgainstAllPlays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawToy(t, rapid.SampledFrom([]int{1, -1}).Draw(t, "sign"))
		missed := rapid.IntRange(-1, 1).Draw(t, "missed")
		endings, earns, stays := map[float64]bool{}, false, m.stays(missed)
		m.walk(8, 1, func(_, state int, sum float64) {
			earns = earns || sum != 0
			for _, rest := range stays[state] {
				endings[rest] = true
			}
		})
		_, space := m.build(t, missed)
		fates, err := sums.NewFates(space)
		if err != nil {
			t.Fatal(err)
		}
		switch got := fates.Of(0); {
		case !endings[0] && (!got.Known || got.Infinite == 0 || !endings[math.Inf(int(got.Infinite))]),
			endings[0] && got.Infinite != 0,
			got.Known && got.Infinite == 0 && (earns || len(endings) > 1),
			!got.Known && missed == 0 && !earns && len(stays[0]) > 0:
			t.Fatalf("got %+v, for the endings %v", got, endings)
		}
	})
}

func TestWithinAgainstAllPlays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawToy(t, 1)
		horizon, d := rapid.IntRange(0, 6).Draw(t, "horizon"), rapid.Int64Range(1, 2).Draw(t, "d")
		least, most := math.Inf(1), math.Inf(-1)
		m.walk(horizon, 1/float64(d), func(step, _ int, sum float64) {
			if step == horizon {
				least, most = min(least, sum), max(most, sum)
			}
		})
		work, space := m.build(t, 0)
		got, err := sums.Within(work, space, horizon, rat.Int(d))
		if err != nil || !got.Exact || float(got.Least) != least || float(got.Most) != most {
			t.Fatalf("got %+v (%v), want %g to %g", got, err, least, most)
		}
	})
}
