package ltl

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/internal/omega"
	"categorizer/internal/source"
	"categorizer/internal/testenv"
	"categorizer/internal/tool"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/internal/lassotest"
	"categorizer/parse/internal/syntax"
	"categorizer/parse/prism"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

// In this model a state is the number x, whose bits are the labels.
var model, _ = prism.Read("m", strings.NewReader(`mdp module m x : [0..7]; [] true -> true; endmodule
	label "a" = mod(x,2)=1; label "b" = mod(x,4)>1; label "c" = x>3;`), prism.Options{})

// A lasso is a word that goes on from its last letter to the one at loop.
type lasso struct {
	letters []uint64
	loop    int
}

func (w lasso) after(i int) int {
	if i+1 == len(w.letters) {
		return w.loop
	}
	return i + 1
}

// satisfies is the textbook semantics at position i, with the truth of labels given.
func (w lasso) satisfies(e *syntax.Expr, i int, label func(name string, letter uint64) bool) bool {
	at := func(arg, i int) bool { return w.satisfies(e.Args[arg], i, label) }
	switch e.Op {
	case syntax.Label:
		return label(e.Text, w.letters[i])
	case syntax.Boolean:
		return e.Text == "true"
	case syntax.Not:
		return !at(0, i)
	case syntax.And:
		return at(0, i) && at(1, i)
	case syntax.Or:
		return at(0, i) || at(1, i)
	case syntax.Implies:
		return !at(0, i) || at(1, i)
	case syntax.Iff:
		return at(0, i) == at(1, i)
	case syntax.Next:
		return at(0, w.after(i))
	}
	for range w.letters {
		switch left := at(0, i); {
		case e.Op == syntax.Finally && left, e.Op == syntax.Globally && !left:
			return left
		case len(e.Args) == 2 && (at(1, i) != (e.Op == syntax.Release) || left == (e.Op == syntax.Release)):
			return at(1, i)
		}
		i = w.after(i)
	}
	return e.Op != syntax.Finally && e.Op != syntax.Until
}

// check compares the automaton, and its Formula, with the meaning of the text.
func check(t *rapid.T, text string, a *omega.Automaton) {
	var letterOf [8]uint64
	for i, atom := range a.Atoms {
		holds, err := model.Condition("atom", atom)
		if err != nil {
			t.Fatal(err)
		}
		for x := range letterOf {
			if ok, _ := holds(mdp.State{uint64(x)}); ok {
				letterOf[x] |= 1 << i
			}
		}
	}
	e, _ := syntax.ParseFile(&source.File{Text: text}, true)
	core, err := syntax.ParseFile(&source.File{Text: a.Formula}, true)
	if err != nil {
		t.Fatal(err)
	}
	for range 40 {
		w := lasso{letters: rapid.SliceOfN(rapid.Uint64Range(0, 7), 1, 5).Draw(t, "letters")}
		w.loop = rapid.IntRange(0, len(w.letters)-1).Draw(t, "loop")
		var letters []uint64
		for _, x := range w.letters {
			letters = append(letters, letterOf[x])
		}
		want := w.satisfies(e, 0, func(name string, x uint64) bool { return x>>(name[0]-'a')&1 != 0 })
		if got := lassotest.Accepts(a, letters[:w.loop], letters[w.loop:]); got != want {
			t.Fatalf("the automaton for %s says %t on %v", text, got, w)
		}
		if w.satisfies(core, 0, func(name string, x uint64) bool {
			var i int
			_, _ = fmt.Sscanf(name, "p%d", &i)
			return letterOf[x]>>i&1 != 0
		}) != want {
			t.Fatalf("%s is not %s on %v", a.Formula, text, w)
		}
	}
}

func draw(t *rapid.T, depth int, operators ...string) string {
	if depth == 0 {
		return rapid.SampledFrom([]string{`"a"`, `"b"`, `"c"`, `!"a"`, `("a" | "c")`, "true"}).Draw(t, "atom")
	}
	op := rapid.SampledFrom(operators).Draw(t, "operator")
	if last := draw(t, depth-1, operators...); strings.Contains("!XFG", op) {
		return "(" + op + " " + last + ")"
	} else {
		return "(" + draw(t, rapid.IntRange(0, depth-1).Draw(t, "depth"), operators...) + " " + op + " " + last + ")"
	}
}

var withoutSpot = Options{Tools: map[string]string{"spot": "no such directory/"}}

func TestBuiltIn(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		var parts []string
		for range rapid.IntRange(1, 4).Draw(r, "parts") {
			shape := rapid.SampledFrom([]string{
				"P", "G P", "F P", "G F P", "F G P", "!(F P)", "!(G F P)", "G (P & (F P))", "F G (P & (F P))", "G F G P", "F G F P",
				"!(P | (G P))", "!((F P) => (F G P))", "F F P", "G (P & (G P))",
			}).Draw(r, "shape")
			for strings.Contains(shape, "P") {
				shape = strings.Replace(shape, "P", draw(r, 0), 1)
			}
			parts = append(parts, "("+shape+")")
		}
		text := strings.Join(parts, " & ")
		a, warnings, err := compile(t.Context(), text, withoutSpot)
		if err != nil || warnings != nil {
			r.Fatal(text, warnings, err)
		}
		check(r, text, a)
	})
}

func TestAnyFormula(t *testing.T) {
	testenv.Need(t, "ltl2tgba")
	rapid.Check(t, func(r *rapid.T) {
		text := draw(r, rapid.IntRange(1, 4).Draw(r, "depth"), "U", "G", "F", "W", "R", "X", "!", "&", "|", "=>", "<=>")
		a, _, err := compile(t.Context(), text, Options{})
		if err != nil {
			r.Fatal(text, err)
		}
		check(r, text, a)
	})
}

func TestAtomsAreMaximalAndShared(t *testing.T) {
	a, _, err := compile(t.Context(), `(G ("a" | x = 2)) & (F !("a"|x=2)) & (G F (x>1 ? "b" : "c"))`, withoutSpot)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]string{`"a" | x=2`, `x>1 ? "b" : "c"`}, a.Atoms); diff != "" {
		t.Error(diff)
	}
}

func TestGroupingWarning(t *testing.T) {
	for text, want := range map[string]string{
		`G !"a" & G F "b"`:         `f:1:1: as in PRISM, G takes all of (!"a" & (G F "b"))`,
		`(F "a" | "b")`:            "f:1:2: ",
		`"a" & "b" U "c"`:          "f:1:11: ",
		`G ("a" <=> "b" => "c")`:   "f:1:16: ",
		`G ("a" & "b")`:            "",
		`"a" & (G !x=1) & F G "b"`: "",
		`G "a" U F "b"`:            "",
	} {
		_, warnings, _ := compile(t.Context(), text, withoutSpot)
		if got := strings.Join(warnings, ""); !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%s warns %q, want %q", text, got, want)
		}
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		`(G "a") & F ( (x  =  1) | "bb" )`: `f:1:27: there is no label "bb"`,
		"(G \"a\") &\n  F (x>0 & y = 1)":   "f:2:12: there is no variable",
		`G F ( x + 1 )`:                    "f:1:7: a condition must be",
		`G F ("a" &  x)`:                   "f:1:13: ",
		`(F "a")=1`:                        "f:1:8: = takes no temporal formula",
		`F<=3 "a"`:                         "f:1:1: bounds on steps",
		`F[0,3] "a"`:                       "f:1:1: bounds on steps",
		`F G [1..3] "a"`:                   "f:1:3: bounds on steps",
		`"a" U[N-1,N] "b"`:                 "f:1:5: bounds on steps",
		`"a" W>=2 "b"`:                     "f:1:5: bounds on steps",
		`"a" R[2:] "b"`:                    "f:1:5: bounds on steps",
		`X[3] "a"`:                         "f:1:1: bounds on steps",
		`G[<=3] "a"`:                       "f:1:1: bounds on steps",
		`F{"r"}<=3 "a"`:                    "f:1:1: bounds on steps are not supported, nor are bounds on rewards",
		`F^{rew{"r"}<=3} "a"`:              "f:1:1: bounds on steps are not supported, nor are bounds on rewards",
		`F ["a"]`:                          "f:1:3: expected an expression",
		`F [`:                              "f:1:3: expected an expression",
		`GF "a"`:                           "f:1:1: operators stand apart in PRISM's syntax; write G F",
		`G ("a" -> F "b")`:                 "f:1:8: PRISM writes =>, not ->",
		`P>=1 [ G "a" ]`:                   "f:1:1: give only the formula",
		`G ("a"`:                           `f:1:7: expected ")"`,
		``:                                 "f:1:1: expected an expression",
	} {
		if _, _, err := compile(t.Context(), text, withoutSpot); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestMissingSpot(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	_, _, err := compile(t.Context(), `"a" U "b"`, Options{})
	if _, ok := errors.AsType[*tool.MissingError](err); !ok || !strings.Contains(err.Error(), "install") {
		t.Errorf("got %v", err)
	}
}

func TestLimitOnAtoms(t *testing.T) {
	var parts []string
	for i := range omega.MaxAtoms + 1 {
		parts = append(parts, fmt.Sprintf("(G x!=%d)", i+1))
	}
	a, _, err := compile(t.Context(), strings.Join(parts[1:], "&"), withoutSpot)
	if err != nil || !lassotest.Accepts(a, nil, []uint64{1<<64 - 1}) || lassotest.Accepts(a, nil, []uint64{1<<63 - 1}) {
		t.Errorf("the most atoms give %v, or a wrong automaton", err)
	}
	_, _, err = compile(t.Context(), strings.Join(parts, "&"), withoutSpot)
	if _, ok := errors.AsType[*limit.Error](err); !ok {
		t.Errorf("got %v", err)
	}
}

func compile(ctx context.Context, text string, opt Options) (*omega.Automaton, []string, error) {
	requirement, warnings, err := Compile(ctx, "f", text, model, opt)
	return omega.Unseal(requirement), warnings, err
}
