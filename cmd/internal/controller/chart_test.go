package controller

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/cmd/internal/plot"
	"categorizer/corpus"
	"categorizer/internal/induced"
	"categorizer/internal/meter"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/prism"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
)

func example(t *testing.T, name string, constants map[string]string) mdp.Model {
	e, err := corpus.Get(name)
	if err != nil {
		t.Fatal(err)
	}
	return must(prism.Read(name, strings.NewReader(e.Source), prism.Options{Constants: constants}))
}

func picturesOf(t *testing.T, model mdp.Model, p *policy.Policy) *Pictures {
	m := meter.New(t.Context(), limit.Options{})
	pictures, err := must(New(m, model, p)).Pictures(m)
	if err != nil {
		t.Fatal(err)
	}
	return pictures
}

func best(t *testing.T, model mdp.Model, q solver.Question) *policy.Policy {
	return must(must(solver.Solve(t.Context(), model, q, limit.Options{})).Policy(t.Context()))
}

// checkChart compares a chart with its axis, and then a line for each strip.
func checkChart(t *testing.T, p *Pictures, want ...string) plot.Chart {
	t.Helper()
	chart, err := p.Chart()
	if err != nil {
		t.Fatal(err)
	}
	got := []string{strings.TrimSpace(chart.X + " " + strings.Join(chart.ColumnNames, " "))}
	for _, row := range chart.Rows {
		for _, strip := range row.Strips {
			got = append(got, fmt.Sprint(row.Name, " ", strip))
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	return chart
}

func TestChartByStep(t *testing.T) {
	model := example(t, "machine", map[string]string{"LIFE": "3"})
	p := picturesOf(t, model, best(t, model, solver.Question{Horizon: new(20), Objective: solver.Expectation()}))
	checkChart(t, p, "step",
		"wear=1 [{0.5 16.5 service} {16.5 19.5 run}]", "wear=2 [{17.5 19.5 run}]", "wear=3 [{18.5 19.5 run}]")
	if !p.SuitsChart() {
		t.Error("a policy for a horizon gets a graph")
	}
}

// The file is of version 1, with the names that every release gives to memories.
func TestChartByGap(t *testing.T) {
	file, err := os.Open("../../../policy/testdata/plain.json")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	p := picturesOf(t, example(t, "invest", nil), must(policy.Read("plain.json", file)))
	checkChart(t, p, "remaining target -2 0 3", "s=0 [{-0.5 0.5 bond} {0.5 1.5 bond} {1.5 2.5 stock}]")
	if text, err := p.DOT(false); err != nil || !strings.Contains(text, "remaining 6") || p.SuitsChart() {
		t.Errorf("a small policy gets no graph with its gaps: %v\n%s", err, text)
	}
}

func TestChartByRegister(t *testing.T) {
	model := example(t, "invest", nil)
	p := best(t, model, solver.Question{Discount: rat.Int(2), Objective: must(solver.Threshold(">=3"))})
	action := func(name string) int {
		for i, a := range p.Actions {
			if a.Name == name {
				return i
			}
		}
		return -1
	}
	p.Memory = []policy.Memory{{Name: "play for the target"}}
	p.Rules = []policy.Rule{
		{UpTo: new(rat.Int(2)), Action: action("bond")}, {Action: action("stock")},
		{State: 1, Action: action("gain")}, {State: 2, Action: action("loss")},
	}
	p.Register = &policy.Register{Kind: policy.Remaining, Start: rat.Int(3)}
	chart := checkChart(t, picturesOf(t, model, p), "remaining target", "s=0 [{-Inf 2 bond} {2 +Inf stock}]")
	if *chart.Start != 3 {
		t.Errorf("the start is at %v, want 3", *chart.Start)
	}
	// A register that starts at -3 is at 2 when the payoff is 5.
	p.Register = &policy.Register{Kind: policy.Earned, Start: rat.Int(-3)}
	checkChart(t, picturesOf(t, model, p), "payoff so far", "s=0 [{-Inf 5 bond} {5 +Inf stock}]")
}

// playAll calls visit for each step of each play up to the horizon, with the exact payoff so far and the action.
func playAll(p *Pictures, visit func(n *induced.Node, payoff rat.Rat, action string)) {
	var play func(n *induced.Node, step int, payoff rat.Rat)
	play = func(n *induced.Node, step int, payoff rat.Rat) {
		if step == *p.policy.Horizon {
			return
		}
		rule := p.walker.Covering(n, p.policy.Register.Start.Add(payoff))
		visit(n, payoff, p.labels[n][rule])
		for _, e := range n.Choices[rule].Edges {
			play(e.To, step+1, payoff.Add(e.Reward.Quo(p.policy.Discount.Pow(step))))
		}
	}
	for _, n := range p.nodes[:len(p.starts)] {
		play(n, 0, rat.Rat{})
	}
}

func TestChartShowsWhatPlaysDo(t *testing.T) {
	model := example(t, "machine", map[string]string{"LIFE": "4"})
	for _, discount := range []rat.Rat{rat.Int(1), rat.New(50, 49)} {
		q := solver.Question{Discount: discount, Horizon: new(8), Objective: must(solver.CVaR(rat.New(1, 5)))}
		p := picturesOf(t, model, best(t, model, q))
		chart, err := p.Chart()
		if err != nil {
			t.Fatal(err)
		}
		played := map[string]bool{}
		playAll(p, func(n *induced.Node, payoff rat.Rat, action string) {
			if !p.decides[n] {
				return
			}
			state, step, x := p.state(n), p.policy.Memory[n.Memory].Name, payoff.Float64()
			row := slices.IndexFunc(chart.Rows, func(r plot.Row) bool { return r.Name == state })
			shows := func(c plot.Cell) bool { return c.Action == action && c.From-1e-6 <= x && x <= c.To+1e-6 }
			if !slices.ContainsFunc(chart.Rows[row].Strips[slices.Index(chart.Strips, step)], shows) {
				t.Errorf("d = %v: the chart lacks %s in %s at %s, with the payoff %v", discount, action, state, step, x)
			}
			played[state+step+action] = true
		})
		if !discount.IsInt() { // the payoffs are then far apart, and a strip also covers the amounts between them
			continue
		}
		for _, row := range chart.Rows {
			for i, strip := range row.Strips {
				for _, cell := range strip {
					if !played[row.Name+chart.Strips[i]+cell.Action] {
						t.Errorf("no play takes %v in %s at %s", cell, row.Name, chart.Strips[i])
					}
				}
			}
		}
	}
}

func TestChartEndsWithTheStripThatIsNoStep(t *testing.T) {
	model := example(t, "invest", nil)
	q := solver.Question{Horizon: new(4), Objective: must(solver.Threshold(">=4"))}
	p := best(t, model, q)
	p.Horizon = nil
	p.Memory[0].Name = "mean"
	chart, err := picturesOf(t, model, p).Chart()
	if want := []string{"step 1", "step 2", "step 3", "mean"}; err != nil || !slices.Equal(chart.Strips, want) {
		t.Errorf("the strips are %q, want %q: %v", chart.Strips, want, err)
	}
}

func TestChartByVariable(t *testing.T) {
	const text = `mdp
module m
  fixed : [0..1] init 1; x : [0..N]; y : [0..M];
  [low]  true -> 0.5 : (x'=min(x+1,N)) + 0.5 : (y'=min(y+1,M));
  [high] true -> 0.5 : (x'=min(x+1,N)) + 0.5 : (y'=min(y+1,M));
endmodule
const int N; const int M;
rewards [low] true : 1; [high] x+y >= N-1 : 2; endrewards`
	pictures := func(n, m string) *Pictures {
		options := prism.Options{Constants: map[string]string{"N": n, "M": m}}
		model := must(prism.Read("m.nm", strings.NewReader(text), options))
		q := solver.Question{Discount: rat.Int(2), Objective: solver.Expectation()}
		return picturesOf(t, model, best(t, model, q))
	}
	chart := checkChart(t, pictures("3", "1"), "x 0 1 2 3",
		"0 [{-0.5 1.5 low} {1.5 3.5 high}]", "1 [{-0.5 0.5 low} {0.5 3.5 high}]")
	if chart.Y != "y" || !strings.Contains(chart.Note, "fixed=1") {
		t.Errorf("the rows are for %q, with the note %q", chart.Y, chart.Note)
	}
	want := []string{"position in the row"}
	for start := 0; start < 60; start += 10 {
		want = append(want, fmt.Sprint(start, " [{-0.5 9.5 low}]"))
	}
	checkChart(t, pictures("63", "0"), append(want, "60 [{-0.5 1.5 low} {1.5 3.5 high}]")...)
}
