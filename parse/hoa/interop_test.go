package hoa

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"categorizer/automaton"
	emit "categorizer/emit/hoa"
	"categorizer/internal/omega"
	"categorizer/internal/testenv"
	"categorizer/internal/tool"
	"categorizer/limit"
	"categorizer/parse/internal/lassotest"
	"categorizer/rat"
)

func spot(t *testing.T, input, program string, args ...string) string {
	out, err := tool.Call{Path: testenv.Need(t, program), Args: args, Stdin: strings.NewReader(input)}.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

// TestRandomFormulas has Spot say which formulas hold on each word.
func TestRandomFormulas(t *testing.T) {
	formulas := spot(t, "", "randltl", "--seed=1", "-n", "150", "--tree-size=8..16", "a", "b", "c")
	formulas += "GFa <-> GFb\n(GFa -> GFb) & (GFb -> FGc)\n1 | Ga\n"
	styles := map[string][]*omega.Automaton{}
	for _, style := range []string{"-P", "-P -S -C -Hi", "--colored-parity=min odd", "-G", "-G -Hm -S", "-G -Hl -C", "-P -Hb"} {
		args := strings.Fields(style)
		if strings.HasPrefix(style, "--") {
			args = []string{style}
		}
		for text := range strings.SplitAfterSeq(strings.TrimSpace(spot(t, formulas, "ltl2tgba", append(args, "-D", "-F", "-")...)), "--END--") {
			if a, err := read(text); err == nil {
				styles[style] = append(styles[style], a)
			} else if text != "" {
				t.Fatalf("%v\n%s", err, text)
			}
		}
	}
	written := func(word []uint64) (text string) {
		for _, x := range word {
			text += fmt.Sprintf("%sa&%sb&%sc;", "!"[x&1:], "!"[x>>1&1:], "!"[x>>2:])
		}
		return text
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 25 {
		prefix, cycle := randomWord(random, 0, 8), randomWord(random, 1, 8)
		word := written(prefix) + "cycle{" + strings.TrimSuffix(written(cycle), ";") + "}"
		lines := strings.Fields(spot(t, formulas, "ltlfilt", "--accept-word="+word, "--format=%L"))
		for style, automata := range styles {
			if len(automata) != strings.Count(formulas, "\n") {
				t.Fatalf("%s: %d automata", style, len(automata))
			}
			for i, a := range automata {
				if lassotest.Accepts(a, spell(a, prefix), spell(a, cycle)) != slices.Contains(lines, fmt.Sprint(i+1)) {
					t.Fatalf("%s: the automaton for %s is wrong on %s", style, strings.Split(formulas, "\n")[i], word)
				}
			}
		}
	}
}

// TestOwnOutput compares every edge, and its marks, with the graph that was written.
func TestOwnOutput(t *testing.T) {
	for _, letters := range []string{"1", "-2,0,1/2,6", "-3:3", "0:19", "0:63"} {
		for _, accept := range [][]int{nil, {0, 2}} {
			spec := automaton.Spec{Discount: rat.Int(2), Accept: accept}
			spec.Letters, _ = automaton.ParseLetters(letters)
			spec.Bins, _ = automaton.ParseBins("(-inf,2) {2} (2,inf)")
			c, err := automaton.New(spec)
			if err != nil {
				t.Fatal(err)
			}
			g, err := c.List(t.Context(), limit.Options{})
			if err != nil {
				t.Fatal(err)
			}
			for _, opt := range []emit.Options{{}, {Encoding: emit.OneHot}, {SkipFirst: true}} {
				t.Run(fmt.Sprint(letters, accept, opt.Encoding, opt.SkipFirst), func(t *testing.T) { readBack(t, g, opt) })
			}
		}
	}
}

func readBack(t *testing.T, g *automaton.Graph, opt emit.Options) {
	var text strings.Builder
	if err := emit.Write(t.Context(), &text, g, opt); err != nil {
		t.Fatal(err)
	}
	a, err := read(text.String())
	if err != nil {
		t.Fatal(err)
	}
	twin := map[int]int32{0: a.Start}
	if opt.SkipFirst {
		twin[0], _ = a.Step(a.Start, 0)
	}
	for q := range g.Len() { // in breadth-first order
		want := omega.Marks(1) << g.Bin(q)
		if g.Spec().Accept != nil {
			if want = 0; g.Accepting(q) {
				want = 1
			}
		}
		for e := range g.Edges(q) {
			for position := e.First; position <= e.Last; position++ {
				var letter uint64
				for i, name := range a.Atoms {
					var proposition int
					if _, _ = fmt.Sscanf(name, "rew%d", &proposition); opt.Encoding.Holds(proposition, position) {
						letter |= 1 << i
					}
				}
				to, marks := a.Step(twin[q], letter)
				if known, ok := twin[e.To]; to < 0 || ok && known != to || marks != want {
					t.Fatalf("state %d goes to %d with marks %b on letter %d", q, to, marks, position)
				}
				twin[e.To] = to
			}
		}
	}
}
