package controller

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/cmd/internal/convert"
	"categorizer/internal/listing"
	"categorizer/internal/meter"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/prism"
	"categorizer/parse/table"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

func must[T [][]string | rat.Rat | *table.Model | *prism.Model | solver.Objective | *solver.Result | *policy.Policy | *Controller | *listing.Model](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

// A problem is a random table, solved for one target.
type problem struct {
	text, relation string
	target         rat.Rat
	model          mdp.Model
	solver.Question
	*solver.Result
	policy *policy.Policy
	meter  *meter.Meter
}

func drawProblem(t *rapid.T, discounts ...rat.Rat) (p problem) {
	p.text, p.relation = testenv.DrawTable(t), rapid.SampledFrom([]string{">=", ">", "<=", "<"}).Draw(t, "relation")
	p.target = rat.New(rapid.Int64Range(-2, 8).Draw(t, "target"), rapid.Int64Range(1, 3).Draw(t, "denominator"))
	p.model = must(table.Read("model.csv", strings.NewReader(p.text), table.Options{Initial: "0"}))
	p.Discount, p.Objective = rapid.SampledFrom(discounts).Draw(t, "discount"), must(solver.Threshold(p.relation+p.target.String()))
	p.Result = must(solver.Solve(t.Context(), p.model, p.Question, limit.Options{}))
	p.policy, p.meter = must(p.Policy(t.Context())), meter.New(t.Context(), limit.Options{})
	return p
}

func records(text string) [][]string {
	return must(csv.NewReader(strings.NewReader(text)).ReadAll())[1:]
}

// follow plays a table for one target on a model, with nothing but the two texts. It returns
// the probabilities that the payoff is sure to be below the target, and above it, after some steps.
func follow(t *rapid.T, p problem, plan [][]string, includesFrom bool) (below, above float64) {
	type position struct{ state, remaining string }
	horizon := p.Discount.Quo(p.Discount.Sub(rat.Int(1)))
	moves, now := records(p.text), map[position]float64{{"0", p.target.String()}: 1}
	for step := 0; step < 300 && len(now) < 300; step++ {
		next := map[position]float64{}
		for at, mass := range now {
			remaining := must(rat.Parse(at.remaining))
			row := slices.IndexFunc(plan, func(row []string) bool {
				if row[0] != at.state || row[2] == "inf" {
					return row[0] == at.state
				}
				order := remaining.Cmp(must(rat.Parse(row[2])))
				return order < 0 || order == 0 && !includesFrom
			})
			if row < 0 {
				t.Fatalf("no row for %v", at)
			}
			for _, move := range moves {
				if move[0] != at.state || move[1] != plan[row][3] {
					continue
				}
				switch gap, mass := remaining.Sub(must(rat.Parse(move[4]))).Mul(p.Discount), mass*must(rat.Parse(move[3])).Float64(); {
				case gap.Cmp(horizon.Neg()) < 0:
					above += mass
				case gap.Cmp(horizon.Add(horizon)) > 0:
					below += mass
				default:
					next[position{move[2], gap.String()}] += mass
				}
			}
		}
		now = next
	}
	return below, above
}

func TestTableAchievesTheValue(t *testing.T) {
	registers := 0
	rapid.Check(t, func(t *rapid.T) {
		p := drawProblem(t, rat.Int(2), rat.Int(3), rat.New(3, 2))
		var text strings.Builder
		written := must(New(p.meter, p.model, p.policy)).Table(&p.target)
		if err := written.Write(&text); err != nil || !strings.HasPrefix(text.String(), "state,remaining_from,remaining_to,action\n") {
			t.Fatal(text.String(), err)
		}
		plan := records(text.String())
		for i, row := range plan {
			first, last := i == 0 || plan[i-1][0] != row[0], i == len(plan)-1 || plan[i+1][0] != row[0]
			if first != (row[1] == "-inf") || last != (row[2] == "inf") || !first && (plan[i-1][2] != row[1] || plan[i-1][3] == row[3]) {
				t.Fatalf("row %d leaves a hole, or is not merged:\n%s", i, text.String())
			}
		}
		sides := []bool{false, true} // no gap of an exact policy is on a boundary, so either reading will do
		if p.policy.Register != nil {
			sides, registers = []bool{strings.Contains(written.Notes[1], "_from <= ")}, registers+1
		}
		for _, includesFrom := range sides {
			below, above := follow(t, p, plan, includesFrom)
			won, lost := above, below
			if p.relation[0] == '<' {
				won, lost = below, above
			}
			if won > p.Upper.Float64()+1e-9 || 1-lost < p.Lower.Float64()-1e-9 {
				t.Fatalf("it wins %v and loses %v, for bounds %v and %v:\n%s", won, lost, p.Lower, p.Upper, text.String())
			}
			// What is still open after so many steps is a tie.
			if p.Discount.IsInt() && len(p.relation) == 1 && math.Abs(won-p.Value.Float64()) > 1e-4 {
				t.Fatalf("it wins %v, want %v:\n%s", won, p.Value, text.String())
			}
		}
	})
	if registers == 0 {
		t.Error("no policy had a register")
	}
}

func TestChainKeepsThePayoff(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p := drawProblem(t, rat.Int(2), rat.Int(3))
		chain := must(Chain(p.meter, p.model, p.policy))
		var text strings.Builder
		if err := convert.Exactly(convert.PRISM, chain)(&text); err != nil {
			t.Fatal(err)
		}
		valueOf := func(q solver.Question, reward int) rat.Rat {
			m := must(prism.Read("chain.pm", strings.NewReader(text.String()), prism.Options{Reward: fmt.Sprint(reward)}))
			return must(solver.Solve(t.Context(), m, q, limit.Options{})).Value
		}
		if got := valueOf(p.Question, len(chain.Rewards)); !got.Equal(p.Value) {
			t.Fatalf("got %v, want %v:\n%s", got, p.Value, text.String())
		}
		mean := solver.Question{Discount: rat.New(10, 9), Objective: solver.Expectation()}
		if got, want := valueOf(mean, 1), must(solver.Evaluate(t.Context(), p.model, p.policy, mean, limit.Options{})).Value; !got.Equal(want) {
			t.Fatalf("the mean is %v, want %v:\n%s", got, want, text.String())
		}
	})
}

func TestBetween(t *testing.T) {
	for _, c := range [][3]string{{"0", "3", "2"}, {"0", "1", "0.5"}, {"1/3", "1/2", "0.4"}, {"-7", "9", "0"}, {"1e20", "100000000000000000001", "100000000000000000000.5"}} {
		if got := end(new(between(must(rat.Parse(c[0])), must(rat.Parse(c[1])))), ""); got != c[2] {
			t.Errorf("between %s and %s: got %s, want %s", c[0], c[1], got, c[2])
		}
	}
}

func TestNamesStayText(t *testing.T) {
	var got []string
	for _, name := range []string{"=1+1", "+x", "-x", " @sum", "'quoted", "-3", "a=1"} {
		got = append(got, convert.Cell(name))
	}
	if diff := cmp.Diff([]string{"'=1+1", "'+x", "'-x", "' @sum", "''quoted", "-3", "a=1"}, got); diff != "" {
		t.Error(diff)
	}
}
