package hoa

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/internal/omega"
	"categorizer/internal/source"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/internal/lassotest"
	"categorizer/parse/prism"
)

func read(text string) (*omega.Automaton, error) { return readFor(nil, text) }

func readFor(model mdp.Model, text string) (*omega.Automaton, error) {
	requirement, err := Read("a.hoa", strings.NewReader(text), model)
	return omega.Unseal(requirement), err
}

// spell turns letters over the propositions a, b, c, ..., from the lowest bit, into the automaton's own.
func spell(a *omega.Automaton, word []uint64) (letters []uint64) {
	for _, x := range word {
		var letter uint64
		for i, name := range a.Atoms {
			letter |= x >> (name[0] - 'a') & 1 << i
		}
		letters = append(letters, letter)
	}
	return letters
}

func randomWord(random *rand.Rand, least int, letters uint64) (word []uint64) {
	for range least + random.IntN(4) {
		word = append(word, random.Uint64N(letters))
	}
	return word
}

// Each of these says that b never holds, and that a holds infinitely often.
var spellings = map[string]string{
	"edges": `HOA: v1 States: 1 Start: 0 AP: 2 "a" "b" Acceptance: 1 Inf(0) --BODY-- State: 0 [0&!1] 0 {0} [!0&!1] 0 --END--`,
	"states and gaps": `HOA: v1 Start: 70 AP: 3 "b" "unused" "a" Acceptance: 100 Inf(99) | f & Fin(3) --BODY--
		State: 2147483647 "seen \" it" {99 5} [!(0|2)] 70 [!0&2] 2147483647
		State: 70 [!0&!2] 70 [!0&2] 2147483647 [0] 8 State: 8 --END--`,
	"implicit": `HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 2 Inf(0) & Fin(1) --BODY-- State: 0 0 0 {0} 1 1 State: 1 {1} 1 1 1 1 --END--`,
	"complements": `HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 2 (Inf(!0) & Fin(!1)) & t --BODY--
		State: 0 {1} [!1&0] 0 [!1&!0] 0 {0} [1] 1 State: 1 [t] 1 --END--`,
	"aliases first": `/* a /* nested */ comment */ HOA: v1 Alias: @ok !1 Alias: @a-1 @ok & 0 Start: 0 Start: 0 tool: "x" "--BODY--" my-own: 1 t
		Acceptance: 1 Inf(0) AP: 2 "a" "b" --BODY-- State: 0 [@a-1 /* ] */] 0 {0} [@a-1 /* ] */ & f] 0 [@ok & !@a-1] 0 [!0&!1] 0 --END-- /**/`,
}

func TestSpellings(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, text := range spellings {
		a, err := read(text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		for range 500 {
			prefix, cycle := randomWord(random, 0, 3), randomWord(random, 1, 2+random.Uint64N(3))
			want := slices.Max(slices.Concat(prefix, cycle)) < 2 && slices.Contains(cycle, 1)
			if lassotest.Accepts(a, spell(a, prefix), spell(a, cycle)) != want {
				t.Fatalf("%s is wrong on %v %v", name, prefix, cycle)
			}
		}
	}
}

func TestStateLabels(t *testing.T) {
	a, err := read(`HOA: v1 Start: 0 AP: 1 "a" Acceptance: 0 t --BODY-- State: [0] 0 1 State: [!0] 1 0 --END--`)
	if err != nil || !lassotest.Accepts(a, nil, []uint64{1, 0}) || lassotest.Accepts(a, nil, []uint64{0, 1}) {
		t.Errorf("got %v, or a wrong automaton", err)
	}
}

func TestNoStartRejects(t *testing.T) {
	a, err := read(`HOA: v1 Acceptance: 0 t --BODY-- State: 0 [t] 0 --END--`)
	if err != nil || lassotest.Accepts(a, nil, []uint64{0}) {
		t.Errorf("got %v, or a wrong automaton", err)
	}
}

const head = "HOA: v1 States: 2 Start: 0 AP: 2 \"a\" \"b\" Acceptance: 1 Inf(0) properties: deterministic\n"

func TestMistakes(t *testing.T) {
	for _, c := range [][2]string{
		{"", "1:1: expected an automaton that starts with HOA: v1"},
		{"HOA: v2", "1:6: this reads version v1"},
		{"HOA: v1 --BODY--", "1:9: the header has no line Acceptance:"},
		{`HOA: v1 AP: 2 "a" --BODY--`, "1:9: this declares 2 propositions, and names 1"},
		{"HOA: v1 Acceptance: 1 Inf(1)", "1:27: there is no set 1"},
		{head + "States: 2", "2:1: there is already a line States:"},
		{head + "Aliases: @a 0", "2:1: unknown header item Aliases:; did you mean Alias:?"},
		{head + "Start: 1 --BODY--", "2:1: a second initial state"},
		{head + "Start: 0&1 --BODY--", "2:9: a conjunction of states makes this alternating"},
		{head + "Alias: @a @a --BODY--", "2:11: no alias @a is defined above"},
		{head + "Alias: @a 0 1 --BODY--", "2:13: expected the next header item"},
		{head + "--BODY-- State: 0 [0] 0&1", "2:24: a conjunction of states"},
		{head + "--BODY-- State: 0 [0] 0\n[!1] 1", `3:1: state 0 is nondeterministic: this edge and the one on line 2 both take "a" & !"b"`},
		{head + "--BODY-- State: 0 [t] 0 [t] 0 {0}", "2:25: state 0 is nondeterministic"},
		{head + "--BODY-- State: [0] 0 0 1", "2:25: state 0 is nondeterministic"},
		{head + "--BODY-- State: 0 [0] 2", "2:23: there is no state 2"},
		{head + "--BODY-- State: 0 [2] 0", "2:20: there is no proposition 2"},
		{head + "--BODY-- State: 0 State: 0", "2:26: state 0 is listed twice"},
		{head + "--BODY-- State: 0 0 1 0", "2:17: without labels, state 0 needs one edge for each of the 4 letters"},
		{head + "--BODY-- State: 0 [0] 0 1", "2:25: either every edge"},
		{head + "--BODY-- State: [0] 0 [0] 1", "2:23: the state has a label"},
		{head + "--BODY-- State: 0 [0] 0", "2:24: expected an edge, State: or --END--, but found the end"},
		{head + "--BODY-- --ABORT--", "2:10: the program that wrote this automaton gave up"},
		{head + "--BODY-- --END-- HOA: v1", "2:18: a second automaton"},
		{head + "--BODY-- State: 0 [0] 0 [!0] 1 --END--", "2:30: state 1 is used and never listed"},
		{head + "--BODY-- State: 1 [t] 1 --END--", "1:26: state 0 is used and never listed"},
		{"HOA: v1 Acceptance: 0 t --BODY-- State: 0 [f] 70 --END--", "1:47: state 70 is used and never listed"},
		{`HOA: v1 AP: 3 "a" "b" "a"`, `1:23: "a" is already proposition 0`},
		{`HOA: v1 AP: 2 "a" "\a"`, `1:19: "a" is already proposition 0`},
		{head + "Alias: @unused 2 --BODY--", "2:16: there is no proposition 2"},
		{head + "Alias: @a @b Alias: @b 0 --BODY-- State: 0 [@a] 0", "2:11: no alias @b is defined above"},
		{head + "Alias: @a 0 Alias: @a 1 --BODY--", "2:20: there is already an alias @a"},
		{head + "/* /* */", "2:1: this comment is not closed"},
		{head + `name: "x\"`, "2:7: this quotation mark is not closed"},
	} {
		if _, err := read(c[0]); err == nil || !strings.HasPrefix(err.Error(), "a.hoa:"+c[1]) {
			t.Errorf("%q: got %v, want %s", c[0], err, c[1])
		}
	}
}

func join(n int, separator string, part func(int) string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = part(i)
	}
	return strings.Join(parts, separator)
}

func withLabel(propositions int, aliases, label string) string {
	names := join(propositions, " ", func(i int) string { return fmt.Sprintf(`"p%d"`, i) })
	return fmt.Sprintf("HOA: v1 Start: 0 AP: %d %s %s Acceptance: 0 t --BODY-- State: 0 [%s] 0 --END--", propositions, names, aliases, label)
}

// Written out, the last alias would have 4^63 operands.
func TestAliasesAreShared(t *testing.T) {
	parity := "Alias: @0 0 " + join(63, " ", func(i int) string {
		return fmt.Sprintf("Alias: @%d @%d & !%[1]d & @%[2]d | !@%[2]d & %[1]d & !@%[2]d", i+1, i)
	})
	a, err := read(withLabel(64, parity, "@63"))
	if err != nil || !lassotest.Accepts(a, nil, []uint64{1 << 63, 7}) || lassotest.Accepts(a, nil, []uint64{1<<63 | 1}) {
		t.Errorf("got %v, or a wrong automaton", err)
	}
}

func TestUnusedAliases(t *testing.T) {
	oneEach := join(100, " ", func(i int) string { return fmt.Sprintf("Alias: @%d %[1]d", i) })
	chain := "Alias: @0 7 " + join(2*maxNesting, " ", func(i int) string {
		return fmt.Sprintf("Alias: @%d @%d", i+1, i)
	})
	for _, c := range []struct{ aliases, label, want string }{
		{"Alias: @z 1", "t", ""},
		{"Alias: @z 1", "0 /* @z */", "p0"},
		{"Alias: @z 1 Alias: @y @z & 2", "2", "p2"},
		{"Alias: @z 1 Alias: @x 3 Alias: @y @z & 2", "@y", "p1 p2"},
		{oneEach, "@99 & !@70", "p70 p99"},
		{chain, fmt.Sprint("@", 2*maxNesting), "p7"},
	} {
		a, err := read(withLabel(100, c.aliases, c.label))
		if err != nil {
			t.Errorf("%s: %v", c.label, err)
		} else if got := strings.Join(a.Atoms, " "); got != c.want {
			t.Errorf("%s has the atoms %q, want %q", c.label, got, c.want)
		}
	}
}

func TestLimits(t *testing.T) {
	all := func(n int) string { return join(n, "&", func(i int) string { return fmt.Sprint(i) }) }
	pairs := join(32, "|", func(i int) string { return fmt.Sprint(i, "&", i+32) })
	for name, text := range map[string]string{
		"propositions": withLabel(65, "", all(65)),
		"nesting":      withLabel(1, "", strings.Repeat("(!", maxNesting)),
		"diagram":      withLabel(64, "Alias: @order "+all(64), "@order|"+pairs),
		"sets":         "HOA: v1 Acceptance: 64 " + join(64, "|", func(i int) string { return fmt.Sprintf("Inf(%d)", i) }),
		"terms":        "HOA: v1 Acceptance: 60 " + join(30, "&", func(i int) string { return fmt.Sprintf("(Fin(%d)|Inf(%d))", 2*i, 2*i+1) }),
		"number":       "HOA: v1 States: 2147483648",
	} {
		_, err := read(text)
		if _, ok := errors.AsType[*limit.Error](err); !ok {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestPropositions(t *testing.T) {
	model, err := prism.Read("m", strings.NewReader(`mdp module m wear : [0..3]; on : bool; endmodule label "new" = wear=0;`), prism.Options{})
	if err != nil {
		t.Fatal(err)
	}
	withNames := func(names string) (*omega.Automaton, error) {
		return readFor(model, "HOA: v1 Start: 0 AP: 4\n"+names+" Acceptance: 0 t --BODY-- State: 0 [0|1|2|3] 0 --END--")
	}
	if a, err := withNames(`"new" "wear=0" "on" "\"new\" | on"`); err != nil {
		t.Error(err)
	} else if diff := cmp.Diff([]string{`"new"`, "wear=0", "on", `"new" | on`}, a.Atoms); diff != "" {
		t.Error(diff)
	}
	for name, want := range map[string]string{"nwe": `there is no label "nwe"`, "war=0": "did you mean wear?", "wear": "must be a bool"} {
		_, err := withNames(`"new" "` + name + `" "on" "!on"`)
		if err == nil || !strings.HasPrefix(err.Error(), "a.hoa:2:7: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range spellings {
		f.Add(text, uint64(1))
	}
	f.Fuzz(func(t *testing.T, text string, letter uint64) {
		a, err := read(text)
		if _, placed := errors.AsType[*source.Error](err); err != nil && !placed {
			t.Fatalf("no place in: %v", err)
		}
		if err == nil {
			unused := ^uint64(0) << len(a.Atoms)
			if lassotest.Accepts(a, nil, []uint64{letter}) != lassotest.Accepts(a, nil, []uint64{letter ^ unused}) {
				t.Fatal("the automaton reads more than its atoms")
			}
		}
	})
}
