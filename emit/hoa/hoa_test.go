package hoa

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/automaton"
	"categorizer/internal/testenv"
	"categorizer/internal/tool"
	"categorizer/limit"
	"categorizer/rat"
)

func must[T automaton.Alphabet | automaton.Bins | automaton.Word | *automaton.Categorizer | *automaton.Graph | int | []byte | []string](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func specOf(letters, bins string, accept ...int) automaton.Spec {
	return automaton.Spec{Discount: rat.Int(2), Letters: must(automaton.ParseLetters(letters)), Bins: must(automaton.ParseBins(bins)), Accept: accept}
}

func listed(s automaton.Spec) *automaton.Graph {
	return must(must(automaton.New(s)).List(context.Background(), limit.Options{}))
}

func text(t testing.TB, g *automaton.Graph, opt Options) string {
	var b strings.Builder
	if err := Write(t.Context(), &b, g, opt); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func autfilt(t *testing.T, input string, args ...string) string {
	call := tool.Call{Path: testenv.Need(t, "autfilt"), Args: append(args, "--trust-hoa=false"), Stdin: strings.NewReader(input)}
	out, err := call.Run(t.Context())
	if err != nil && len(out) == 0 { // a count of 0 comes with status 1
		t.Fatal(err)
	}
	return strings.TrimSpace(string(out))
}

// satisfies evaluates a label: a disjunction of cubes, whose last factor may be a clause in brackets.
func satisfies(label string, aliases map[string]string, pattern uint64) bool {
	if cube, clause, ok := strings.Cut(label, "("); ok {
		return satisfies(cube+"t", aliases, pattern) && satisfies(strings.TrimSuffix(clause, ")"), aliases, pattern)
	}
	for cube := range strings.SplitSeq(label, " | ") {
		all := true
		for literal := range strings.SplitSeq(cube, "&") {
			atom, negated := strings.CutPrefix(literal, "!")
			p, err := strconv.Atoi(atom)
			value := atom == "t" || err == nil && pattern>>p&1 == 1 || atom[0] == '@' && satisfies(aliases[atom], aliases, pattern)
			all = all && value != negated
		}
		if all {
			return true
		}
	}
	return false
}

func TestLabelsMeanTheirRanges(t *testing.T) {
	for _, e := range []Encoding{Binary, OneHot} {
		for _, n := range []int{1, 2, 3, 5, 8, 17, 33} {
			l := newLabeller(e, must(automaton.ParseLetters(fmt.Sprintf("-1:%d", n-2))))
			aliases := map[string]string{}
			for line := range strings.Lines(string(l.appendAliases(nil))) {
				fields := strings.SplitN(strings.TrimSpace(line), " ", 3)
				aliases[fields[1]] = fields[2]
			}
			positions := map[uint64]int{}
			for p := range uint64(1) << min(l.width, 6) {
				positions[p] = min(int(p), n-1)
			}
			if e == OneHot {
				positions = map[uint64]int{0: n - 1}
				for p := range n {
					positions[1<<p], positions[1<<n-1<<p] = p, p
				}
			}
			for first := range n {
				for last := first; last < n; last++ {
					label := string(l.appendLabel(nil, first, last))
					for pattern, position := range positions {
						if satisfies(label, aliases, pattern) != (first <= position && position <= last) {
							t.Fatalf("%v, %d letters: [%s] for %d..%d is wrong on %b", e, n, label, first, last, pattern)
						}
					}
				}
			}
		}
	}
}

func TestSpotConfirmsEveryClaim(t *testing.T) {
	approximate := specOf("-1:1", "(-inf,-1) [-1,2) [2,inf)")
	approximate.Discount, approximate.Margin = rat.New(3, 2), rat.New(1, 2)
	approximate.Source.Model = "a\"b\\\n--END--"
	for _, s := range []automaton.Spec{
		specOf("3", "(-inf,inf)"), specOf("-2,0,1/2,6", "(-inf,0) {0} (0,7/3] (7/3,inf)"), specOf("-17:17", "(-inf,1) [1,inf)"),
		specOf("-3:3", "(-inf,-1) [-1,1/3) [1/3,2] (2,inf)", 0, 2), approximate,
	} {
		g := listed(s)
		for _, g := range []*automaton.Graph{g, must(g.Minimize(t.Context(), limit.Options{}))} {
			all := text(t, g, Options{}) + text(t, g, Options{Encoding: OneHot, Prefix: `a "b\`}) + text(t, g, Options{SkipFirst: true})
			args, sets := []string{"--is-deterministic", "--is-complete", "--is-weak", "--stats=%s %e %a"}, 1
			if strings.Contains(all, " colored ") {
				args, sets = append(args, "--is-colored"), s.Bins.Len()
			}
			want := strings.Repeat(fmt.Sprintln(g.Len(), g.NumEdges(), sets), 2) + fmt.Sprint(g.Len()+1, g.NumEdges()+1, sets)
			if diff := cmp.Diff(want, autfilt(t, all, args...)); diff != "" {
				t.Errorf("%v: %s", s.Bins, diff)
			}
		}
	}
}

func TestSpotAcceptsAWordInItsOwnBinOnly(t *testing.T) {
	s := specOf("-2:2", "(-inf,-1) [-1,1/3) {1/3} (1/3,inf)")
	for _, opt := range []Options{{}, {Encoding: OneHot}} {
		all := ""
		for g := range listed(s).Split() {
			all += text(t, must(g.Minimize(t.Context(), limit.Options{})), opt)
		}
		spell := func(rewards []rat.Rat) (steps string) {
			for _, x := range rewards {
				position, _ := s.Letters.Index(x)
				literals := must(opt.Propositions(s.Letters.Len()))
				for p := range literals {
					if !opt.Encoding.Holds(p, position) {
						literals[p] = "!" + literals[p]
					}
				}
				steps += strings.Join(literals, "&") + ";"
			}
			return steps
		}
		for word, bin := range map[string]string{"0 0 (1 0)": "{1/3}", "0 (-1)": "[-1,1/3)", "-2 1 (0)": "(-inf,-1)", "(2)": "(1/3,inf)"} {
			w := must(automaton.ParseWord(word))
			got := autfilt(t, all, "--stats=%M", "--accept-word="+spell(w.Prefix)+"cycle{"+strings.TrimSuffix(spell(w.Cycle), ";")+"}")
			if want := "discounted sum (d = 2, gamma = 1/2) in " + bin; got != want {
				t.Errorf("%v, %s: accepted by %q, want %q", opt.Encoding, word, got, want)
			}
		}
	}
}

// The reward is 0 until a coin shows heads and then 1 for ever, so the sum is
// at least 1/3 if that takes two tosses at most; or three, with a letter skipped.
func TestStormReadsIt(t *testing.T) {
	python, dir := testenv.Need(t, "stormpy"), t.TempDir()
	s := specOf("0,1", "(-inf,1/3) [1/3,inf)", 1)
	s.Source.Model = `C:\my "models"\coin.nm`
	for name, content := range map[string]string{
		"coin.nm": "mdp module m s:[0..1]; [] s=0 -> 0.5:(s'=1) + 0.5:true; [] s=1 -> true; endmodule label \"heads\" = s=1;\n",
		"a.hoa":   text(t, listed(s), Options{}),
		"b.hoa":   text(t, listed(s), Options{SkipFirst: true}),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const script = `
import stormpy
program = stormpy.parse_prism_program("coin.nm")
for name in "ab":
    query = stormpy.parse_properties('Pmax=? [ HOA: { "%s.hoa", "rew0" -> "heads" } ]' % name, program)
    print(stormpy.model_checking(stormpy.build_model(program), query[0]).get_value(0))
`
	out := must(tool.Call{Path: python, Args: []string{"-c", script}, Dir: dir}.Run(t.Context()))
	if diff := cmp.Diff("0.75\n0.875\n", string(out)); diff != "" {
		t.Error(diff)
	}
}

func TestWriteStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Write(ctx, io.Discard, listed(specOf("-50:50", "(-inf,0) [0,inf)")), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
