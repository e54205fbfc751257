package automaton

import (
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/limit"
)

// The first release wrote the files in testdata/release. They must never be written anew.
// Each is listed with the size of the release's automaton, and the bin that it gave one word.
func TestFilesOfTheRelease(t *testing.T) {
	type facts struct{ States, Edges, Bin int }
	for name, want := range map[string]facts{
		"bins.cat":        {26, 76, 1},
		"comparator.cat":  {7, 23, 0},
		"approximate.cat": {219, 826, 0},
	} {
		text := string(must(os.ReadFile("testdata/release/" + name)))
		spec := must(ReadSpec(name, strings.NewReader(text)))
		if diff := cmp.Diff(text, written(spec)); diff != "" {
			t.Errorf("%s does not open whole:\n%s", name, diff)
		}
		c := must(New(spec))
		g := must(c.List(t.Context(), limit.Options{}))
		got := facts{g.Len(), int(g.NumEdges()), must(c.Run(t.Context(), must(ParseWord("1 0 (1)"))))}
		if got != want {
			t.Errorf("%s gives %+v, want %+v", name, got, want)
		}
	}
}
