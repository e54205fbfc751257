package crosscheck

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"categorizer/automaton"
	"categorizer/cmd/internal/export"
	"categorizer/internal/testenv"
	"categorizer/internal/tool"
	"categorizer/rat"
)

var (
	stormCases = flag.Int("storm.cases", 90, "random questions for Storm")
	prismCases = flag.Int("prism.cases", 2, "random questions for PRISM")
)

// A trial is a random MDP and question. Most moves are certain, and the endpoints
// are payoffs of its own eventually periodic plays, so ties are the rule.
type trial struct {
	source   string
	d        rat.Rat
	bins     string
	values   []rat.Rat
	minimize bool
}

func pick[T int64 | string | []string](random *rand.Rand, options ...T) T {
	return options[random.IntN(len(options))]
}

func randomTrial(random *rand.Rand) trial {
	type move struct {
		targets []int
		reward  rat.Rat
	}
	c := trial{d: rat.Int(pick[int64](random, 2, 2, 3)), minimize: random.IntN(3) == 0}
	moves, unit := make([][]move, 2+random.IntN(5)), rat.New(1, pick[int64](random, 1, 1, 2, 3))
	var commands, rewards string
	for s := range moves {
		for a := range 1 + random.IntN(2) {
			m := move{reward: rat.Int(random.Int64N(4) - 1).Mul(unit)}
			var updates []string
			for _, p := range pick(random, []string{"1"}, []string{"1"}, []string{"1/2", "1/2"}, []string{"1/5", "4/5"}) {
				to := random.IntN(len(moves))
				if random.IntN(2) == 0 { // a drift towards the last states leaves plays in small cycles
					to = max(to, s)
				}
				m.targets, updates = append(m.targets, to), append(updates, fmt.Sprintf("%s : (s'=%d)", p, to))
			}
			moves[s] = append(moves[s], m)
			commands += fmt.Sprintf("[a%d] s=%d -> %s;\n", a, s, strings.Join(updates, " + "))
			rewards += fmt.Sprintf("[a%d] s=%d : %v;\n", a, s, m.reward)
		}
	}
	c.source = fmt.Sprintf("mdp\nmodule m\ns : [0..%d];\n%sendmodule\nrewards\n%sendrewards\n", len(moves)-1, commands, rewards)

	var endpoints []rat.Rat
	for range 1 + random.IntN(3) {
		var path []int
		var word []rat.Rat
		s := 0
		for !slices.Contains(path, s) {
			m := moves[s][random.IntN(len(moves[s]))]
			path, word, s = append(path, s), append(word, m.reward), m.targets[random.IntN(len(m.targets))]
		}
		loop := slices.Index(path, s)
		endpoints = append(endpoints, automaton.Word{Prefix: word[:loop], Cycle: word[loop:]}.Sum(c.d))
	}
	slices.SortFunc(endpoints, rat.Rat.Cmp)
	c.bins = "(-inf,"
	for _, x := range slices.CompactFunc(endpoints, rat.Rat.Equal) {
		c.bins += strings.ReplaceAll(pick(random, "x) [x,", "x] (x,", "x) {x} (x,"), "x", x.String())
	}
	c.bins += "inf)"
	levels := pick[int64](random, 2, 7)
	for len(c.values) == 0 || !slices.ContainsFunc(c.values, func(v rat.Rat) bool { return !v.Equal(c.values[0]) }) {
		c.values = nil
		for range strings.Fields(c.bins) {
			c.values = append(c.values, rat.New(random.Int64N(levels)-2, 3))
		}
	}
	return c
}

func (c trial) claim(t *testing.T) *Claim {
	return claimOf(t, c.source, c.d, c.bins, c.values, c.minimize)
}

// tieMatters reports whether the answer changes if each endpoint goes to another bin.
func (c trial) tieMatters(t *testing.T, answer rat.Rat) bool {
	c.values = slices.Clone(c.values)
	for i, bin := range strings.Fields(c.bins) {
		if bin[0] == '{' {
			c.values[i] = c.values[i].Add(rat.Int(1))
		}
	}
	c.bins = strings.NewReplacer("] (", ") [", ") [", "] (").Replace(c.bins)
	return !valueOf(c.claim(t)).Equal(answer)
}

// TestStormAgreesOnRandomQuestions compares the solver with Storm's exact value on each kind of export.
func TestStormAgreesOnRandomQuestions(t *testing.T) {
	python, root := testenv.Need(t, "stormpy"), t.TempDir()
	type expectation struct {
		trial
		bundle *export.Bundle
		want   rat.Rat
	}
	var expected []expectation
	args, random, ties, methods := []string{"-c", inEach}, rand.New(rand.NewPCG(4, 5)), 0, map[string]int{}
	for i := range *stormCases {
		c := randomTrial(random)
		claim := c.claim(t)
		if c.tieMatters(t, valueOf(claim)) {
			ties++
		}
		for _, bundle := range []func() (*export.Bundle, error){claim.Storm, func() (*export.Bundle, error) { return claim.DRN(export.Form(i % 2)) }} {
			b, err := bundle()
			r := run{Check: Check{Dir: filepath.Join(root, fmt.Sprint(len(args)))}}
			if err == nil {
				err = r.write(append(b.Files, Script)...)
			}
			if err != nil {
				t.Fatal(c, err)
			}
			methods[b.Method]++
			args, expected = append(args, r.Dir), append(expected, expectation{c, b, valueOf(claim)})
		}
	}
	t.Logf("a tie matters in %d of %d cases; the methods are %v", ties, *stormCases, methods)
	if ties < *stormCases/3 || len(methods) < 4 {
		t.Error("the cases are too alike")
	}
	out, err := tool.Call{Path: python, Args: args}.Run(t.Context())
	if err != nil {
		t.Fatal(expected[min(len(expected)-1, len(stormResult.FindAll(out, -1)))].trial, err)
	}
	values, err := results(stormResult, string(out), len(expected))
	if err != nil {
		t.Fatal(err)
	}
	for i, e := range expected {
		if got := e.bundle.Queries[0].Value(values[i]); !got.Equal(e.want) {
			t.Errorf("%v\nStorm %s, and has %v; we have %v", e.trial, e.bundle.Method, got, e.want)
		}
	}
}

func TestPRISMAgreesOnRandomQuestions(t *testing.T) {
	prism, random := testenv.Need(t, "prism"), rand.New(rand.NewPCG(6, 7))
	t.Parallel()
	for i := range *prismCases {
		c := randomTrial(random)
		claim, r := c.claim(t), run{ctx: t.Context(), Check: Check{Dir: t.TempDir()}}
		b, err := claim.PRISM(export.Form(i % 2))
		if err == nil {
			err = r.prismBundle(prism, b, claim.Answer)
		}
		if err != nil || r.Verdict != Agrees {
			t.Errorf("%v\n%s: %v", c, r.Note, err)
		}
	}
}
