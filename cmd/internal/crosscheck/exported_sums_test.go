package crosscheck

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"categorizer/automaton"
	"categorizer/cmd/internal/export"
	"categorizer/internal/meter"
	"categorizer/internal/testenv"
	"categorizer/internal/tool"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/rat"
	"categorizer/solver"
)

// randomSum draws a step utility of a plain sum, perhaps with a prize and a payoff for missing the goal, or of a horizon.
func randomSum(t *testing.T, random *rand.Rand) (about string, claim *Claim) {
	q := &export.Question{Minimize: random.IntN(2) == 0, Whole: export.DefaultWhole, Meter: meter.New(t.Context(), limit.Options{})}
	q.Spec.Discount = rat.Int(1)
	amounts := pick(random, []string{"1", "2", "1/2"}, []string{"-1", "-2"})
	goal := &mdp.Goal{Reward: rat.Int(pick[int64](random, 0, 0, 0, -3, 3)), Missed: int(pick[int64](random, 0, 0, 1, -1))}
	steps := "all"
	if random.IntN(3) == 0 {
		amounts = pick(random, amounts, []string{"1", "-2"})
		q.Horizon, q.Spec.Discount, goal.Missed = new(random.IntN(6)), rat.New(pick[int64](random, 2, 2, 3, 4), 2), 0
		steps = fmt.Sprint(*q.Horizon)
	}
	bins := "(-inf,"
	for x := -4 + random.IntN(4); x < 5; x += 1 + random.IntN(4) {
		bins += strings.ReplaceAll(pick(random, "x) [x,", "x] (x,", "x) {x} (x,"), "x", fmt.Sprint(x))
	}
	bins += "inf)"
	levels := pick[int64](random, 2, 2, 7)
	for range strings.Fields(bins) {
		q.Values = append(q.Values, rat.New(random.Int64N(levels), 3))
	}
	text := freeCycles(random, amounts...)
	about = fmt.Sprintf("%sd = %v, %s steps, prize %v, missed %d, bins %s, values %v, minimize %t",
		text, q.Spec.Discount, steps, goal.Reward, goal.Missed, bins, q.Values, q.Minimize)
	q.Model = readUntil(t, text, goal)
	var err error
	if q.Spec.Bins, err = automaton.ParseBins(bins); err != nil {
		t.Fatal(err)
	}
	asked := solver.Question{Discount: q.Spec.Discount, Horizon: q.Horizon, Minimize: q.Minimize}
	if asked.Objective, err = solver.Steps(q.Spec.Bins, q.Values); err != nil {
		t.Fatal(err)
	}
	answer, err := rat.Parse(exactly(t, about, q.Model, asked))
	if err != nil {
		t.Fatal(about, err)
	}
	return about, &Claim{Question: q, Answer: Exactly(answer)}
}

// TestStormAgreesOnExportedSums compares the solver, which builds no product for these, with Storm on each kind of export.
func TestStormAgreesOnExportedSums(t *testing.T) {
	python, root := testenv.Need(t, "stormpy"), t.TempDir()
	type expectation struct {
		about  string
		bundle *export.Bundle
		want   rat.Rat
	}
	var expected []expectation
	args, random, methods := []string{"-c", inEach}, rand.New(rand.NewPCG(14, 2)), map[string]int{}
	for i := range *sumCases {
		about, claim := randomSum(t, random)
		write := claim.Storm
		if i%3 == 0 {
			write = func() (*export.Bundle, error) { return claim.DRN(export.Form(i % 2)) }
		}
		b, err := write()
		r := run{Check: Check{Dir: filepath.Join(root, fmt.Sprint(i))}}
		if err == nil {
			err = r.write(append(b.Files, Script)...)
		}
		if err != nil {
			t.Fatal(about, err)
		}
		methods[b.Method]++
		args, expected = append(args, r.Dir), append(expected, expectation{about, b, valueOf(claim)})
	}
	t.Log(methods)
	if len(methods) < 8 {
		t.Error("the cases are too alike")
	}
	out, err := tool.Call{Path: python, Args: args}.Run(t.Context())
	if err != nil {
		t.Fatal(expected[min(len(expected)-1, len(stormResult.FindAll(out, -1)))].about, err)
	}
	values, err := results(stormResult, string(out), len(expected))
	if err != nil {
		t.Fatal(err)
	}
	for i, e := range expected {
		if got := e.bundle.Queries[0].Value(values[i]); !got.Equal(e.want) {
			t.Errorf("%s\nStorm %s, and has %v; we have %v", e.about, e.bundle.Method, got, e.want)
		}
	}
}
