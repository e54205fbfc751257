package draw

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/internal/testenv"
	"categorizer/mdp"
)

func TestGraphvizTakesAnyLength(t *testing.T) {
	testenv.Need(t, "dot")
	long := "first" + strings.Repeat(`&"`, 50_000) + "last"
	many := slices.Repeat([]string{long}, 30)
	var svg bytes.Buffer
	err := Render(t.Context(), &svg, nil, "svg", func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "%s%s a [label=%s] b [label=<%s>] }",
			Preamble, Legend([]Swatch{{Colour(0, 1), long}}, long), Quote(many...), Lines(many, many))
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{">first&amp;", "…", "&quot;last<", ">… and 7 more lines<"} {
		if !strings.Contains(svg.String(), want) {
			t.Errorf("the picture lacks %q", want)
		}
	}
}

func TestMemory(t *testing.T) {
	for name, want := range map[string]string{
		"gap 6 to 7":                           "gap 6 for endpoint 7",
		"gap -1/2 to -3 (open to 3 at step 2)": "gap -1/2 for endpoint -3; step 2, last open endpoint 3",
		"step 1, gap 0 to 3; heads":            "step 1, gap 0 for endpoint 3; heads",
		"step 3":                               "step 3",
	} {
		if got := Memory(name); got != want {
			t.Errorf("%q becomes %q, want %q", name, got, want)
		}
	}
}

func TestVarying(t *testing.T) {
	all := []mdp.Variable{{Name: "x"}, {Name: "y"}, {Name: "_stopped", Bool: true}}
	for _, c := range []struct {
		states [][]int64
		want   []string
	}{
		{[][]int64{{1, 2, 0}, {1, 3, 0}}, []string{"y", "2", "In every state shown, x=1."}},
		{[][]int64{{1, 2, 0}, {1, 2, 1}}, []string{"x, _stopped", "1, false", "In every state shown, y=2."}},
		{[][]int64{{1, 2, 0}}, []string{"x, y", "1, 2"}},
	} {
		v := Varying(all, c.states)
		got := append([]string{Names(v.Shown), Tuple(v.Shown, v.Pick(c.states[0]))}, v.Constants()...)
		if diff := cmp.Diff(c.want, got); diff != "" {
			t.Error(diff)
		}
	}
}

func TestDirection(t *testing.T) {
	chain, fan := make(Shape, 12), make(Shape, 12)
	for i := range chain {
		chain[i], fan[i] = NodeOf("battery=5, checked=false"), NodeOf("battery=5, checked=false")
		chain[i].Next = []int{(i + 1) % len(chain)}
		fan[0].Next = append(fan[0].Next, i)
	}
	if !strings.Contains(chain.Direction(), "rankdir=TB") || fan.Direction() != "" {
		t.Errorf("a chain gets %q, and a fan %q", chain.Direction(), fan.Direction())
	}
}
