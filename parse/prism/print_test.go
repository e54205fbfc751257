package prism

import (
	"fmt"
	"strings"
	"testing"

	"github.com/alecthomas/participle/v2/lexer"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"categorizer/internal/source"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
)

var sameTree = cmp.Options{
	cmpopts.IgnoreTypes(lexer.Position{}),
	cmpopts.IgnoreUnexported(syntax.Expr{}, moduleNode{}),
	cmpopts.IgnoreFields(syntax.Expr{}, "Offset", "Bracketed"),
	cmpopts.IgnoreFields(assignmentNode{}, "Offset"),
	cmpopts.AcyclicTransformer("spelling", func(c constantNode) constantNode {
		return constantNode{Type: c.kind().String(), Name: c.Name, Value: c.Value}
	}),
}

// reprint returns how a tree differs from what its printed form parses to.
func reprint(tree *fileNode) (diff string) {
	again, err := parseFile(&source.File{Name: "printed", Text: tree.String()})
	if err != nil {
		return err.Error()
	}
	return cmp.Diff(tree, again, sameTree)
}

func randomProcess(t *rapid.T, depth int) string {
	if depth == 0 {
		return pick(t, "m", "n", `"s"`)
	}
	return fmt.Sprintf(pick(t, "%s || %s", "%s ||| %s", "(%s) |[a,c]| %s", "%s / {a,c} || (%s)", "(%s ||| %s) {a<-c,c<-a}"),
		randomProcess(t, depth-1), randomProcess(t, rapid.IntRange(0, depth-1).Draw(t, "depth")))
}

func randomModel(t *rapid.T) string {
	var text strings.Builder
	for range rapid.IntRange(1, 5).Draw(t, "items") {
		for _, r := range pick(t, "mdp", "probabilistic", "const n;", "prob p = D;", "const bool c = B;", "formula f = D;", `label "l" = B;`,
			"global g : [I..I] init I;", "init B endinit", "system S endsystem", `system "s" S endsystem`, "module n = m [x=y, a=c] endmodule",
			"rewards B : D; [] B : D; endrewards", `rewards "r" [a] B : D; endrewards`,
			"module m x : int; b : bool init B; [] B -> (x'=I) & (b'=B); [a] B -> D : true + D : (x'=func(min,I,I)); [c] B -> true; endmodule") {
			if k := strings.IndexRune("BID", r); k >= 0 {
				text.WriteString(expression(t, expr.Kind(k), 2).text)
			} else if r == 'S' {
				text.WriteString(randomProcess(t, 2))
			} else {
				text.WriteRune(r)
			}
		}
		text.WriteString(" // comment\n")
	}
	return text.String()
}

func TestPrintedModelParsesTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := randomModel(t)
		tree, err := parseFile(&source.File{Name: "m.nm", Text: text})
		if err != nil {
			t.Fatal(err)
		}
		if diff := reprint(tree); diff != "" {
			t.Fatal(text, diff)
		}
	})
}

func TestDigestIgnoresLayoutOnly(t *testing.T) {
	digest := func(text string) string { return mustBuild(t, text, Options{}).Model.(*Model).Digest() }
	plain := digest("module m x:[0..2]; [] x<1 -> (x'=1); endmodule")
	if digest("// m\r\nmodule m\n\tx : [0 .. 2];\n[] (x < 1) -> (x' = 1);\nendmodule\n") != plain {
		t.Error("the layout changed the digest")
	}
	if digest("module m x:[0..2]; [] x<2 -> (x'=1); endmodule") == plain {
		t.Error("a guard did not change the digest")
	}
}
