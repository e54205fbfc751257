package automaton

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/rat"
)

var byText = cmp.Options{cmp.Transformer("text", Bins.String), cmp.Transformer("text", Alphabet.String)}

func written(s Spec) string {
	var text strings.Builder
	if err := s.Write(&text); err != nil {
		return err.Error()
	}
	return text.String()
}

// Files of version 1 must be readable for good.
func TestVersion1(t *testing.T) {
	sample := string(must(os.ReadFile("testdata/version1.cat")))
	want := Spec{
		Discount: rat.New(10, 9), Letters: must(ParseLetters("-2,0,1/2,6")), Bins: must(ParseBins("(-inf,0) {0} (0,3) [3,inf)")),
		Accept: []int{1, 3}, Margin: rat.New(1, 10), Bias: High, Source: Source{"invest.nm", "profit"},
	}
	for _, text := range []string{sample, "\ufeff" + strings.ReplaceAll(sample, "\n", "\r\n")} {
		if diff := cmp.Diff(want, must(ReadSpec("sample", strings.NewReader(text))), byText); diff != "" {
			t.Error(diff)
		}
	}
	if diff := cmp.Diff(strings.Join(strings.Fields(sample), "")+"\n", written(want)); diff != "" {
		t.Error(diff)
	}
}

// Files of version 2 must be readable for good. Only the discount 1 is written in it.
func TestVersion2(t *testing.T) {
	sample := string(must(os.ReadFile("testdata/version2.cat")))
	want := Spec{
		Discount: rat.Int(1), Letters: must(ParseLetters("0,1/2,2")), Bins: must(ParseBins("(-inf,3] (3,inf)")),
		Accept: []int{0}, Source: Source{"stall.nm", "cost"},
	}
	if diff := cmp.Diff(want, must(ReadSpec("sample", strings.NewReader(sample))), byText); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(strings.Join(strings.Fields(sample), "")+"\n", written(want)); diff != "" {
		t.Error(diff)
	}
	for _, c := range []struct{ old, new, want string }{
		{`"1/2"`, `"-1/2"`, "f:3:14: with no discount the letters must be all at least 0 or all at most 0"},
		{`"accept": [0]`, `"margin": "1"`, "f:5:13: with no discount the automaton is exact"},
	} {
		_, err := ReadSpec("f", strings.NewReader(strings.Replace(sample, c.old, c.new, 1)))
		if err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %s", c.new, err, c.want)
		}
	}
}

func TestHugeRangeAndEmptyAcceptSurvive(t *testing.T) {
	want := Spec{Discount: rat.Int(2), Letters: must(ParseLetters("-1e12:1e12")), Accept: []int{}}
	if diff := cmp.Diff(want, must(ReadSpec("f", strings.NewReader(written(want)))), byText); diff != "" {
		t.Error(diff)
	}
}

func TestMistakesInFiles(t *testing.T) {
	const good = `{"format": "categorizer", "version": 1, "note": "mine",
"discount": 0.5,
"letters": [0, "1"],
"bins": ["(-inf,1)", "[1,inf)"],
"accept": [1]}`
	if s, err := ReadSpec("f", strings.NewReader(good)); err != nil || !s.Discount.Equal(rat.Int(2)) {
		t.Fatalf("got d = %v, %v", s.Discount, err)
	}
	for _, c := range []struct{ old, new, want string }{
		{good, "", "f:1:1: the input is empty"},
		{good, "mdp\nmodule", "f:1:1: this is not a .cat file"},
		{`"categorizer"`, `"jani"`, "f:1:12: this is not a .cat file"},
		{`1, "note"`, `3, "note"`, "f:1:38: this program reads versions 1 and 2"},
		{`"note"`, `"version"`, `f:1:41: the key "version" appears twice`},
		{`0.5,`, `0.5`, "f:3:1: malformed JSON"},
		{`[1]}`, `[1]} x`, "f:5:16: malformed JSON"},
		{`"discount": 0.5,`, ``, `f:1:1: the key "discount" is missing`},
		{`0.5`, `0`, "f:2:13: a discount cannot be 0"},
		{`0.5`, `1`, "f:2:13: the discount 1 needs version 2"},
		{`"1"]`, `"one"]`, `f:3:16: "one" is not a number`},
		{`[0, "1"]`, `[]`, "f:3:12: there are no letters"},
		{`[0, "1"]`, `"0:1"`, `f:3:12: "letters" must be a list`},
		{`"[1,inf)"`, `"(1,inf)"`, "f:4:22: the bins have a hole"},
		{`[1]}`, `[2]}`, "f:5:12: cannot accept bin 2"},
		{`"accept"`, `"acept"`, `f:5:1: unknown key "acept"; did you mean accept?`},
		{`"accept": [1]`, `"margin": "0"`, "f:5:11: the margin must be positive"},
	} {
		_, err := ReadSpec("f", strings.NewReader(strings.Replace(good, c.old, c.new, 1)))
		if err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %s", c.new, err, c.want)
		}
	}
}

func FuzzReadSpec(f *testing.F) {
	f.Add(string(must(os.ReadFile("testdata/version1.cat"))))
	f.Add(string(must(os.ReadFile("testdata/version2.cat"))))
	f.Add(`{"format":"categorizer","version":1,"discount":2,"letters":["0:3"],"bins":["(-inf,inf)"],"accept":null}`)
	placed := regexp.MustCompile(`^f:\d+:\d+: `)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ReadSpec("f", strings.NewReader(text))
		if err != nil {
			if !placed.MatchString(err.Error()) {
				t.Errorf("no place in: %v", err)
			}
			return
		}
		if s.Letters.Len() > 1000 || s.Finite() != nil {
			return
		}
		if first := written(s); len(first) < 5000 { // a longer number may be past the limit on digits
			if diff := cmp.Diff(first, written(must(ReadSpec("f", strings.NewReader(first))))); diff != "" {
				t.Error(diff)
			}
		}
	})
}
