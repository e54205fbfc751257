package prism

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/limit"
)

// The files have models between lines of ---. One line of each ends in
// ### column: message.
func mistakes(t testing.TB) (texts, messages []string) {
	paths, _ := filepath.Glob("testdata/errors/*.txt")
	if len(paths) == 0 {
		t.Fatal("no files")
	}
	for _, path := range paths {
		for chunk := range strings.SplitSeq(strings.TrimSuffix(load(t, path), "\n"), "\n---\n") {
			before, rest, _ := strings.Cut(chunk, " ### ")
			message, _, _ := strings.Cut(rest, "\n")
			texts = append(texts, before+rest[len(message):])
			messages = append(messages, fmt.Sprintf("m.nm:%d:%s", strings.Count(before, "\n")+1, message))
		}
	}
	return texts, messages
}

func firstLine(err error) string {
	line, _, _ := strings.Cut(fmt.Sprint(err), "\n")
	return line
}

func TestMistakes(t *testing.T) {
	texts, messages := mistakes(t)
	for i, text := range texts {
		_, err := build(text, Options{})
		if diff := cmp.Diff(messages[i], firstLine(err)); diff != "" {
			t.Errorf("%s\n%s", text, diff)
		}
	}
}

func TestMistakesInOptions(t *testing.T) {
	const text = `const SIZE; const TOP = 1; module m x:[0..SIZE]; [send] true -> true; endmodule label "goal" = x=1; rewards "time" endrewards`
	size := map[string]string{"SIZE": "2"}
	for want, opt := range map[string]Options{
		"Options.Constants SIZ: m.nm has no such constant, only SIZE; did you mean SIZE?":                                                                {Constants: map[string]string{"SIZ": "2"}},
		`m.nm:1:7: constant SIZE is an int, but Options.Constants gives it "2.5"`:                                                                        {Constants: map[string]string{"SIZE": "2.5"}},
		"m.nm:1:19: TOP has its value here, so Options.Constants cannot set it; remove the value to leave it open":                                       {Constants: map[string]string{"TOP": "2"}},
		`Options.Reward: the model has no reward structure "tme", only time; did you mean time?`:                                                         {Constants: size, Reward: "tme"},
		"Options.RewardItems replaces the file's rewards, so it cannot go with Options.Reward":                                                           {Constants: size, Reward: "time", RewardItems: []string{"true : 1"}},
		"Options.RewardItems:1:1: no command has the action sned; did you mean send?":                                                                    {Constants: size, RewardItems: []string{"[sned] true : 1"}},
		`Options.RewardItems:1:5: expected ":", but found "1"`:                                                                                           {Constants: size, RewardItems: []string{"x=0 1"}},
		`Options.RewardItems:1:1: expected an expression, but found ";"`:                                                                                 {Constants: size, RewardItems: []string{""}},
		`Options.Initial:1:1: there is no label "gaol"; did you mean goal?`:                                                                              {Constants: size, Initial: `"gaol"`},
		`Options.Initial:1:1: there is no variable, constant or formula goal; a label stands in quotes, and the shell needs more around those: '"goal"'`: {Constants: size, Initial: "goal"},
		`the model's one initial state does not satisfy Options.Initial "x=1"; to start elsewhere, change the variables' init values`:                    {Constants: size, Initial: "x=1"},
	} {
		_, err := build(text, opt)
		if diff := cmp.Diff(want, firstLine(err)); diff != "" {
			t.Error(diff)
		}
	}
}

func TestUnusedFormulaWarns(t *testing.T) {
	s := mustBuild(t, "module m [] true -> true; endmodule formula f = gone;", Options{})
	want := []string{"m.nm:1:45: formula f is not used, and has a mistake: there is no variable, constant or formula gone"}
	if diff := cmp.Diff(want, s.Warnings()); diff != "" {
		t.Error(diff)
	}
}

// repeat writes format n times, with # as the count from 0 and @ as that from 1.
func repeat(n int, format string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(strings.ReplaceAll(strings.ReplaceAll(format, "#", fmt.Sprint(i)), "@", fmt.Sprint(i+1)))
	}
	return b.String()
}

func withGuard(guard string) string { return "module m s:[0..1]; [] " + guard + " -> true; endmodule " }

func TestLimits(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{withGuard(strings.Repeat("(", 60_000)), "nested too deeply: the limit is 50000"},
		{withGuard(strings.Repeat("!", 60_000) + "true"), "nested too deeply: the limit is 50000"},
		{withGuard(strings.Repeat("s+", 260_000) + "s=0"), "250000 operators in a chain"},
		{withGuard("true") + "system " + strings.Repeat("(", 1001), "nested too deeply: the limit is 1000"},
		{withGuard("true") + repeat(1100, `system "s#" "s@" endsystem `), "nested too deeply: the limit is 1000"},
		{withGuard("s=1e999999999"), "10000 digits"},
		{withGuard("s=pow(10,100000)"), "65536 bits"},
		{withGuard("f60=0") + "formula f0=s+2;" + repeat(60, "formula f@=f#*f#;"), "65536 bits"},
		{"module m s:[0..pow(2,70)]; endmodule", "64 bits"},
		{"module m " + repeat(1000, "[] true -> true;") + "endmodule " + repeat(4000, "module m#=m[a=b] endmodule "), "20000000 tokens"},
		{repeat(30, "module m# [a] true -> true; [a] true -> true; endmodule "), "transitions from one state"},
		{repeat(30, "module m# [a] true -> 0.5:true + 0.5:true; endmodule "), "transitions from one state"},
		{repeat(30, "module p# [a] true -> true; endmodule module q#=p#[b=c] endmodule ") + "system " + repeat(29, "(p@ ||| q@) || ") + "(p0 ||| q0) endsystem", "ways to synchronise"},
	} {
		_, err := build(c.text, Options{})
		if _, isLimit := errors.AsType[*limit.Error](err); !isLimit || !strings.Contains(firstLine(err), c.want) {
			t.Errorf("%.60s: got %v, want the limit %q", c.text, err, c.want)
		}
	}
}

// Each of these would take hours if a pass were exponential, or tried every valuation.
func TestWithinLimits(t *testing.T) {
	for _, c := range []struct {
		text   string
		states int32
	}{
		{withGuard("f200=0") + "formula f0=s;" + repeat(200, "formula f@=f#+f#;"), 1},
		{withGuard(strings.Repeat("(", 5000) + "s=0" + strings.Repeat(")", 5000)), 1},
		{"module m " + repeat(60, "v#:[0..1];") + "endmodule init " + repeat(60, "v#+") + "0=1 endinit", 60},
		{"module m x:int; y:int; endmodule init x=5 & x+y=0 | y=7 & 2*x=y+1 endinit", 2},
		{"module m s:[0..3000];" + repeat(3000, "[a#] s=# -> (s'=@);") + "endmodule rewards " + repeat(3000, "[a#] true : 1/@;") + "endrewards", 3001},
	} {
		if got := mustBuild(t, c.text, Options{}).States(); got != c.states {
			t.Errorf("%.60s has %d states, want %d", c.text, got, c.states)
		}
	}
}
