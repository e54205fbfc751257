package crosscheck

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"categorizer/automaton"
	"categorizer/cmd/internal/export"
	"categorizer/corpus"
	"categorizer/internal/meter"
	"categorizer/internal/source"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/parse/prism"
	"categorizer/rat"
	"categorizer/solver"
)

// claimOf solves a question.
func claimOf(t *testing.T, text string, d rat.Rat, bins string, values []rat.Rat, minimize bool) *Claim {
	t.Helper()
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(text, bins, err)
		}
	}
	model, err := prism.Read("m.nm", strings.NewReader(text), prism.Options{})
	must(err)
	q := &export.Question{Model: model, Values: values, Minimize: minimize, Whole: export.DefaultWhole, Meter: meter.New(t.Context(), limit.Options{})}
	q.Spec.Discount = d
	q.Spec.Bins, err = automaton.ParseBins(bins)
	must(err)
	objective, err := solver.Steps(q.Spec.Bins, values)
	must(err)
	result, err := solver.Solve(t.Context(), model, solver.Question{Discount: d, Objective: objective, Minimize: minimize}, limit.Options{})
	must(err)
	return &Claim{Question: q, HasBins: true, Answer: Exactly(result.Value), Original: &Original{File: &source.File{Name: "m.nm", Text: text}}}
}

func valueOf(c *Claim) rat.Rat { return c.Answer.Spans[0].Lower.Rat }

func invest(t *testing.T, bins string, values ...int64) *Claim {
	example, err := corpus.Get("invest")
	if err != nil {
		t.Fatal(err)
	}
	var utilities []rat.Rat
	for _, v := range values {
		utilities = append(utilities, rat.Int(v))
	}
	return claimOf(t, example.Source, rat.Int(2), bins, utilities, false)
}

var programs = map[string]string{"storm": "stormpy", "prism": "prism", "spot": "autfilt"}

// check runs the checker whose directory has that name.
func check(t *testing.T, name string, claim *Claim, opt Options) (verdict Verdict, note string) {
	t.Helper()
	for _, c := range checkers {
		if c.tool+"-"+c.name == name {
			testenv.Need(t, programs[c.tool])
			r := &run{ctx: t.Context(), opt: opt, Check: Check{Dir: filepath.Join(t.TempDir(), name)}}
			if err := c.run(r, claim); err != nil {
				return verdictOf(err), err.Error()
			}
			return r.Verdict, r.Note
		}
	}
	panic("no checker " + name)
}

// replacing changes a file before the tool reads it.
func replacing(t *testing.T, file, from, to string) Options {
	return Options{Edit: func(path string) {
		if text, err := os.ReadFile(path); err == nil && filepath.Base(path) == file {
			if err := os.WriteFile(path, []byte(strings.ReplaceAll(string(text), from, to)), 0o666); err != nil {
				t.Error(err)
			}
		}
	}}
}

func TestCorruptionIsCaught(t *testing.T) {
	const two, three = "(-inf,3) [3,inf)", "(-inf,0) [0,3) [3,inf)"
	for _, c := range []struct {
		name, checker, bins string
		file, old, new      string
		note                string
	}{
		{"automaton", "storm-answer", two, "automaton.hoa", `"in (-inf,3)"`, `"" {0}`, "its value is 1, and ours 11/20"},
		{"label", "storm-answer", two, "query.props", `-> "rew1"`, `-> "rew0"`, "and ours 11/20"},
		{"product for Storm", "storm-answer", three, "model.nm", "/20", "/21", "its value is"},
		{"product for PRISM", "prism-answer", three, "query.props", `"top"`, `"bottom"`, "its value is"},
		{"reward", "storm-original", two, "model.nm", "[bond] true : 1", "[bond] true : 1.001", "we have 3 states and the mean 2"},
		{"states", "storm-original", two, "model.nm", "endmodule", "endmodule module more t : bool; [gain] true -> (t'=!t); endmodule", "we have 3 states"},
		{"overlap", "spot-automaton", three, "bin1.hoa", `"in (-inf,0)"`, `"" {0}`, "shares a word"},
		{"wrong bin", "spot-automaton", three, "bin1.hoa", `"in [0,3)" {0}`, `""`, "differs from"},
		{"hole", "spot-automaton", two, "union.hoa", " {0}", "", "in no bin"},
		{"two starts", "spot-automaton", two, "bin0.hoa", " deterministic complete weak", "\nStart: 1", "not deterministic, complete and weak"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			claim := invest(t, c.bins, []int64{0, 1, 3}[:len(strings.Fields(c.bins))]...)
			verdict, note := check(t, c.checker, claim, replacing(t, c.file, c.old, c.new))
			if verdict != Disagrees || !strings.Contains(note, c.note) {
				t.Errorf("%s: %s; want a disagreement with %q", verdict, note, c.note)
			}
		})
	}
}

func TestWrongValueIsCaught(t *testing.T) {
	for _, checker := range []string{"storm-answer", "prism-answer"} {
		t.Run(checker, func(t *testing.T) {
			t.Parallel()
			claim := invest(t, "(-inf,3) [3,inf)", 0, 1)
			claim.Answer = Exactly(valueOf(claim).Add(rat.New(1, 10).Pow(40)))
			if verdict, note := check(t, checker, claim, Options{}); verdict != Disagrees {
				t.Errorf("%s: %s", verdict, note)
			}
		})
	}
}

func TestSlowToolFails(t *testing.T) {
	if verdict, note := check(t, "storm-answer", invest(t, "(-inf,3) [3,inf)", 0, 1), Options{Timeout: time.Nanosecond}); verdict != Failed {
		t.Errorf("%s: %s", verdict, note)
	}
}

// A construct that Storm reads otherwise excuses nothing unless the mismatch can stem from it.
func TestIdleDifferencesExcuseNothing(t *testing.T) {
	for name, c := range map[string]struct{ command, reward string }{
		"a deadlock that earns nothing":    {"[] s=0 -> (s'=1);", ""},
		"a deadlock that earns too little": {"[] s=0 -> (s'=1);", "s=1 : 1/10;"},
		"a guard that is not close":        {"[] s*0.1<0.35 -> (s'=1);", ""},
		"a quotient that is whole":         {"[] true -> (s'=floor((6-3*s)/3)-1);", ""},
		"mod of a positive number":         {"[] true -> (s'=mod(3-s,2));", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			text := "mdp\nmodule m\ns : [0..1];\n" + c.command + "\nendmodule\n" +
				"rewards\ns=0 : 7;" + c.reward + "\nendrewards\n"
			claim := claimOf(t, text, rat.Int(2), "(-inf,1) [1,inf)", []rat.Rat{{}, rat.Int(1)}, false)
			verdict, note := check(t, "storm-original", claim, replacing(t, "model.nm", ": 7;", ": 8;"))
			if verdict != Disagrees {
				t.Errorf("%s: %s", verdict, note)
			}
		})
	}
}

// Each of these would be a disagreement, if it were not known.
func TestKnownDifferencesAreNamed(t *testing.T) {
	for _, c := range []struct{ command, reward, note string }{
		{"[] s=0 -> (s'=1);", "s=1 : 1;", "gives a deadlock no reward"},
		{"[] true -> true;", "true : mod(s-6,3);", "mod of a negative number"},
		{"[] true -> true;", "s=1 => s=1 => s=1 : 1;", "a => b => c"},
		{"[] true -> (s'=floor((s+0.29)*100)=29 ? 1 : s);", "true : s;", "rounding in floating point"},
		{"[] true -> true; [] s+0.1+0.2=0.3 -> (s'=1);", "true : s;", "comparison in floating point"},
		{"[] true -> true; [] s+1e-30+1>1 -> (s'=1);", "true : s;", "comparison in floating point"},
		{"[] true -> (s'=1);", "s*0.1+0.2=0.3 : 1; s=0 : 1;", "comparison in floating point"},
		{"[] true -> true;", "!s=1 : 1;", "does not take this file"},
	} {
		t.Run(c.note, func(t *testing.T) {
			t.Parallel()
			text := "mdp\nmodule m\ns : [0..1];\n" + c.command + "\nendmodule\nrewards\n" + c.reward + "\nendrewards\n"
			claim := claimOf(t, text, rat.Int(2), "(-inf,1) [1,inf)", []rat.Rat{{}, rat.Int(1)}, false)
			if verdict, note := check(t, "storm-original", claim, Options{}); verdict != Skipped || !strings.Contains(note, c.note) {
				t.Errorf("%s: %s", verdict, note)
			}
		})
	}
}
