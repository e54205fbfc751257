package automaton

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/rat"
)

func TestParseBins(t *testing.T) {
	for text, want := range map[string]string{
		"(-inf,inf)":                           "(-inf,inf)",
		"(-inf,0) {0} (0,2.5] (5/2,inf)":       "(-inf,0) {0} (0,5/2] (5/2,inf)",
		"( 1 , +Inf ), [1,1], (-∞, 1)":         "(-inf,1) {1} (1,inf)",
		"(-inf,-1)[-1,1e-3](0.001,2)[2,inf)\n": "(-inf,-1) [-1,1/1000] (1/1000,2) [2,inf)",
	} {
		if b, err := ParseBins(text); err != nil || b.String() != want {
			t.Errorf("ParseBins(%q) = %v, %v; want %s", text, b, err, want)
		}
	}
	for text, want := range map[string]string{
		"":                          "no bins",
		"(-inf,0) (0,inf)":          "none covers {0}",
		"(-inf,0] (1,inf)":          "none covers (0,1]",
		"[0,inf)":                   "none covers (-inf,0)",
		"(-inf,0)":                  "none covers [0,inf)",
		"(-inf,1] [1,inf)":          "(-inf,1] and [1,inf) overlap",
		"(-inf,0) {0} {0} (0,inf)":  "overlap",
		"(-inf,inf) {3}":            "overlap",
		"(-inf,1) (1,1) [1,inf)":    "is empty",
		"[-inf,0) [0,inf)":          "round bracket",
		"(inf,0) [0,inf)":           "only the lower end",
		"(-inf,0) {inf}":            "only the lower end",
		"(-inf,x) [0,inf)":          `"x" is not a number`,
		"(-inf,0) [0,inf":           "not a bin",
		"(-inf,0) {0,1} (1,inf) 17": "not a bin",
	} {
		if _, err := ParseBins(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseBins(%q) gave %v, want %q", text, err, want)
		}
	}
}

func TestThresholds(t *testing.T) {
	for relation, want := range map[string][]bool{ // for 1, 3/2 and 2
		"<": {true, false, false}, "<=": {true, true, false}, "=": {false, true, false},
		">": {false, false, true}, ">=": {false, true, true}, "!=": {true, false, true},
	} {
		b, accept, err := ParseThreshold(relation + " 1.5")
		if err != nil {
			t.Fatal(err)
		}
		var got []bool
		for halves := range int64(3) {
			got = append(got, slices.Contains(accept, b.Of(rat.New(halves+2, 2))))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s: %s", relation, diff)
		}
	}
	for _, text := range []string{"3", "=>3", ">=", ">x"} {
		if _, _, err := ParseThreshold(text); err == nil {
			t.Errorf("ParseThreshold(%q) succeeded", text)
		}
	}
}

func TestCutsAndPoints(t *testing.T) {
	ts := []rat.Rat{rat.Int(0), rat.New(5, 2)}
	got := []string{must(Cuts(ts)).String(), must(Points(ts)).String()}
	if diff := cmp.Diff([]string{"(-inf,0) [0,5/2) [5/2,inf)", "(-inf,0) {0} (0,5/2) {5/2} (5/2,inf)"}, got); diff != "" {
		t.Error(diff)
	}
	if _, err := Cuts([]rat.Rat{ts[1], ts[0]}); err == nil {
		t.Error("decreasing cuts were taken")
	}
}

func TestRangeAndListAgree(t *testing.T) {
	lazy, listed := must(ParseLetters("-1:2/3:2")), must(ParseLetters("5/3,1,1/3,-1/3,-1,1"))
	for sixths := int64(-9); sixths < 15; sixths++ {
		x := rat.New(sixths, 6)
		i, ok := lazy.Index(x)
		if j, found := listed.Index(x); i != j || ok != found || ok && !lazy.At(i).Equal(x) {
			t.Errorf("Index(%v) is %d, %v in the range and %d, %v in the list", x, i, ok, j, found)
		}
	}
}

func FuzzParseBins(f *testing.F) {
	f.Add("(-inf,0) {0} (0,5/2] (5/2,inf)")
	f.Add("[1,inf),(-inf,1)")
	f.Fuzz(func(t *testing.T, text string) {
		b, err := ParseBins(text)
		if err != nil || len(b.String()) > 5000 { // a longer number may be past the limit on digits
			return
		}
		if again, err := ParseBins(b.String()); err != nil || again.String() != b.String() {
			t.Errorf("%v reads back as %v, %v", b, again, err)
		}
		for _, x := range b.Endpoints() {
			if !contains(b.At(b.Of(x)), x) {
				t.Errorf("%v is not in %v", x, b.At(b.Of(x)))
			}
		}
	})
}

func FuzzParseWord(f *testing.F) {
	f.Add("1 0 (2 -1)")
	f.Add("(1/2,0.25)")
	f.Fuzz(func(t *testing.T, text string) {
		w, err := ParseWord(text)
		if err != nil || len(w.String()) > 2000 {
			return
		}
		if diff := cmp.Diff(w, must(ParseWord(w.String()))); diff != "" {
			t.Error(diff)
		}
		if got, want := w.Sum(rat.Int(3)), plainSum(w, rat.Int(3)); !got.Equal(want) {
			t.Errorf("%v sums to %v, want %v", w, got, want)
		}
	})
}
