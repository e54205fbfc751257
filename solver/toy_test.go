package solver

import (
	"context"
	"fmt"
	"os"
	"slices"
	"testing"

	"categorizer/internal/query"

	"pgregory.net/rapid"

	"categorizer/automaton"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/rat"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

// A toy is a small MDP with rewards on its transitions, and three labels.
type toy struct {
	choices [][][]edge
	labels  []uint64 // bit 0 is "a", bit 1 is "b", bit 2 is "c"
}

type edge struct {
	to                  int
	probability, reward rat.Rat
}

// drawToy favours few rewards and certain moves, which make ties common.
func drawToy(t *rapid.T) *toy {
	n := rapid.IntRange(1, 4).Draw(t, "states")
	reward := rapid.Map(rapid.Int64Range(-1, 2), rat.Int)
	if rapid.IntRange(0, 4).Draw(t, "halves") == 0 {
		reward = rapid.Map(rapid.Int64Range(-2, 3), func(n int64) rat.Rat { return rat.New(n, 2) })
	}
	m := &toy{choices: make([][][]edge, n)}
	for s := range m.choices {
		for range rapid.SampledFrom([]int{2, 1, 2}).Draw(t, "choices") {
			p := rapid.SampledFrom([]rat.Rat{rat.New(1, 2), rat.Int(1), rat.New(1, 3), rat.New(9, 10), rat.Int(1)}).Draw(t, "p")
			var choice []edge
			for _, p := range []rat.Rat{p, rat.Int(1).Sub(p)} {
				if p.Sign() > 0 {
					choice = append(choice, edge{rapid.IntRange(0, n-1).Draw(t, "to"), p, reward.Draw(t, "reward")})
				}
			}
			m.choices[s] = append(m.choices[s], choice)
		}
		m.labels = append(m.labels, rapid.SampledFrom([]uint64{3, 0, 1, 2, 0, 1, 4}).Draw(t, "labels"))
	}
	return m
}

func drawNumber(t *rapid.T) rat.Rat {
	return rat.New(rapid.Int64Range(-3, 7).Draw(t, "num"), rapid.SampledFrom([]int64{1, 2, 2, 3}).Draw(t, "den"))
}

func drawNumbers(t *rapid.T, least, most int) []rat.Rat {
	numbers := rapid.SliceOfNDistinct(rapid.Custom(drawNumber), least, most, rat.Rat.String).Draw(t, "numbers")
	slices.SortFunc(numbers, rat.Rat.Cmp)
	return numbers
}

func drawSteps(t *rapid.T) Objective {
	if rapid.Bool().Draw(t, "threshold") {
		return must(Threshold(rapid.SampledFrom([]string{">=", ">", "<=", "<", "=", "!="}).Draw(t, "relation") + drawNumber(t).String()))
	}
	bins := must(automaton.Points(drawNumbers(t, 1, 3)))
	return must(Steps(bins, rapid.SliceOfN(rapid.Map(rapid.Int64Range(-2, 3), rat.Int), bins.Len(), bins.Len()).Draw(t, "values")))
}

func drawPolyline(t *rapid.T) Objective {
	var points []Point
	for _, x := range drawNumbers(t, 2, 5) {
		points = append(points, Point{Payoff: x, Utility: rat.Int(rapid.Int64Range(-2, 2).Draw(t, "utility"))})
	}
	return must(Polyline(points))
}

func drawQuestion(t *rapid.T, o Objective, discounts ...rat.Rat) Question {
	if discounts == nil {
		discounts = []rat.Rat{rat.Int(2), rat.Int(2), rat.Int(3)}
	}
	q := Question{Discount: rapid.SampledFrom(discounts).Draw(t, "d"), Objective: o}
	if flip := rapid.Bool().Draw(t, "flip"); form(o).Level.Sign() == 0 {
		q.Minimize = flip
	} else {
		q.Costs = flip
	}
	t.Log(q)
	return q
}

func must[T Objective | automaton.Bins | *Result | *Curve](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var form = query.FormOf

var background, unlimited = context.Background(), limit.Options{Threads: 1, MaxMemory: 2 << 30}

func (m *toy) GoString() string { return fmt.Sprint(*m) }

func (m *toy) Header() mdp.Header {
	return mdp.Header{Words: 1, Variables: []mdp.Variable{{Name: "s", Max: int64(len(m.choices) - 1)}}}
}

func (m *toy) Initial(_ context.Context, visit func(mdp.State) error) error {
	return visit(mdp.State{0})
}

func (m *toy) NewExpander() mdp.Expander { return m }

func (m *toy) Values(s mdp.State) []int64 { return []int64{int64(s[0])} }

func (m *toy) Warnings() []string { return nil }

func (m *toy) Condition(_, label string) (mdp.Condition, error) {
	return func(s mdp.State) (bool, error) { return m.labels[s[0]]>>(label[0]-'a')&1 == 1, nil }, nil
}

func (m *toy) Expand(s mdp.State, out *mdp.Moves) error {
	for _, choice := range m.choices[s[0]] {
		for _, e := range choice {
			out.Add(mdp.State{uint64(e.to)}, e.probability, e.reward)
		}
		out.EndChoice()
	}
	return nil
}

func (m *toy) Actions(s mdp.State) ([]mdp.Action, error) {
	return []mdp.Action{{Name: "0"}, {Name: "1"}}[:len(m.choices[s[0]])], nil
}
