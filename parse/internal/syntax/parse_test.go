package syntax

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/internal/source"
	"categorizer/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

// shape writes a tree in prefix form.
func shape(e *Expr) string {
	parts := []string{e.Op.String() + e.Text}
	for _, arg := range e.Args {
		parts = append(parts, shape(arg))
	}
	if len(parts) == 1 {
		return e.Text
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func TestGrouping(t *testing.T) {
	for text, want := range map[string]string{
		"a-b-c/d/e":         "(- (- a b) (/ (/ c d) e))",
		"-2^2^-x":           "(^ (- 2) (^ 2 (- x)))",
		"!!a=b<c":           "(! (! (= a (< b c))))",
		"a=>b=>c<=>d|e&f":   "(=> a (=> b (<=> c (| d (& e f)))))",
		"a?b:c?d:e":         "(? a b (? c d e))",
		"func(min,.5,1e-3)": "(min .5 1e-3)",
		`F "a" & "b" U G c`: "(U (F (& a b)) (G c))",
	} {
		e, err := ParseFile(&source.File{Text: text}, true)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, shape(e)); diff != "" {
			t.Error(text, diff)
		}
	}
}

func TestTemporalLettersAreNamesElsewhere(t *testing.T) {
	if e, err := ParseFile(&source.File{Text: "F+U"}, false); err != nil || shape(e) != "(+ F U)" {
		t.Error(e, err)
	}
}

func randomExpr(t *rapid.T, depth int) *Expr {
	if depth == 0 {
		return rapid.SampledFrom([]*Expr{{Op: Name, Text: "e"}, {Op: Number, Text: "1"}, {Op: Label, Text: "a"}, {Op: Boolean, Text: "true"}}).Draw(t, "leaf")
	}
	e, operands := &Expr{Op: Op(rapid.IntRange(int(Call), int(Negate)).Draw(t, "op"))}, 2
	switch e.Op {
	case Call:
		e.Text = "min"
	case If:
		operands = 3
	case Next, Finally, Globally, Not, Negate:
		operands = 1
	}
	for range operands {
		e.Args = append(e.Args, randomExpr(t, rapid.IntRange(max(0, depth-2), depth-1).Draw(t, "depth")))
	}
	return e
}

func TestPrintedExpressionParsesTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := randomExpr(t, 6)
		again, err := ParseFile(&source.File{Text: e.String()}, true)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(shape(e), shape(again)); diff != "" {
			t.Fatal(e, diff)
		}
	})
}
