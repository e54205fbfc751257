package crosscheck

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/cmd/internal/export"
	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/internal/testenv"
	"categorizer/internal/tool"
	"categorizer/parse/ltl"
)

// No package registry has the storm program. What it prints in these tests follows its source, 1.9 to 1.14.

func TestResultsOfTheStormProgram(t *testing.T) {
	for output, want := range map[string]string{
		"Result (for initial states): 11/20 (approx. 0.55)\nTime for model checking: 0.001s.\n": "11/20",
		`Result (for '"init" & (x = 1)' states): 1.25` + "\n":                                   "5/4",
		`Result (for '("init" & ((x = 1) | (y < 2)))' states): -2e-3` + "\n":                    "-1/500",
		"Result till abort (for initial states): 0.5\n":                                         "it gave no result",
		"ERROR (model-handling.h:1093): Property is unsupported by selected engine/settings.\n": "is unsupported",
	} {
		values, err := results(stormResult, output, 1)
		got := number.Join(values, " ")
		if err == nil && got != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %q and %v, want %s", output, got, err, want)
		}
	}
}

// install writes a shell script into a new directory, and returns that.
func install(t *testing.T, name, script string) string {
	t.Helper()
	dir := t.TempDir()
	text := "#!" + testenv.Need(t, "sh") + "\n" + script + "\n"
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o777); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestStormIsFoundBehindOthers(t *testing.T) {
	program := func(version string) string { return install(t, "storm", "echo Storm "+version) }
	current, old, other := program("1.14.0"), program("1.6.3"), install(t, "storm", "echo 'a tool for streams'")
	bare, broken := install(t, "python3", "exit 4"), install(t, "python3", "echo SyntaxError >&2; exit 1")
	both := program("1.9.0")
	if err := os.Link(filepath.Join(bare, "python3"), filepath.Join(both, "python3")); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name        string
		path        []string
		given, want string
	}{
		{"stray Pythons", []string{broken, bare, current}, "", "1.14.0"},
		{"other programs", []string{other, old, current}, "", "1.14.0"},
		{"a directory with a Python too", []string{current}, both, "1.9.0"},
		{"too old", []string{old}, "", "this is Storm 1.6.3, and the checks need 1.6.4 or later"},
		{"a namesake", []string{other}, "", "not the Storm model checker"},
		{"only a broken Python", []string{broken}, "", "SyntaxError"},
		{"a Python by name", []string{current}, filepath.Join(bare, "python3"), "has no stormpy"},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Setenv("PATH", strings.Join(c.path, string(filepath.ListSeparator)))
			r := &run{ctx: t.Context(), Check: Check{Dir: t.TempDir()}}
			if c.given != "" {
				r.opt.Paths = tool.Paths{"storm": c.given}
			}
			_, err := r.findStorm()
			if err == nil && r.Version != c.want {
				t.Errorf("found Storm %s, want %s", r.Version, c.want)
			} else if err != nil && (verdictOf(err) != Missing || !strings.Contains(err.Error(), c.want)) {
				t.Errorf("%s: %v; want %s", verdictOf(err), err, c.want)
			}
		})
	}
}

func TestOldStormpyHidesNothing(t *testing.T) {
	python, site := testenv.Need(t, "stormpy"), t.TempDir()
	module := "class info:\n    storm_version = lambda: '1.11.0'\n"
	if err := os.WriteFile(filepath.Join(site, "stormpy.py"), []byte(module), 0o666); err != nil {
		t.Fatal(err)
	}
	old := install(t, "python3", "PYTHONPATH='"+site+"' exec '"+python+"' \"$@\"")
	current := install(t, "python3", "unset PYTHONPATH; exec '"+python+"' \"$@\"")
	program := install(t, "storm", "echo Storm 1.14.0")
	r := &run{ctx: t.Context(), Check: Check{Dir: t.TempDir()}}

	t.Setenv("PATH", old)
	if _, err := r.findStorm(); err == nil || !strings.Contains(err.Error(), "--upgrade stormpy") {
		t.Errorf("an old stormpy alone gives %v", err)
	}
	t.Setenv("PATH", old+string(filepath.ListSeparator)+program)
	if _, err := r.findStorm(); err != nil || r.Version != "1.14.0" {
		t.Errorf("before the program, it gives %q and %v", r.Version, err)
	}
	// An exported check.py looks for a newer one by itself.
	t.Setenv("PATH", old+string(filepath.ListSeparator)+current)
	out, err := r.call(filepath.Join(old, "python3"), Script.Name, "--version")
	if version := first(stormVersion, out); err != nil || older(version, "2") {
		t.Errorf("check.py gives %q and %v", out, err)
	}
}

// TestProgramWithoutSpot runs the real Storm, behind a script that acts as an older program built without Spot.
func TestProgramWithoutSpot(t *testing.T) {
	python := testenv.Need(t, "stormpy")
	testenv.Need(t, "ltl2tgba")
	dir := install(t, "storm", `
if [ "$1" = --version ]; then echo Storm 1.10.0; exit; fi
if grep -q 'HOA: {' `+export.QueryFile+`; then exec '`+python+`' check.py "$@"; fi
echo 'ERROR (model-handling.h:1093): Property is unsupported by selected engine/settings.'`)
	claim := invest(t, "(-inf,3) [3,inf)", 0, 1)
	requirement, _, err := ltl.Compile(t.Context(), "formula", `G F !"lost"`, claim.Model, ltl.Options{})
	if err != nil {
		t.Fatal(err)
	}
	claim.Requirement = &Requirement{Automaton: omega.Unseal(requirement), Probability: number.One}
	checks, err := Run(t.Context(), claim, []string{"storm"}, Options{Paths: tool.Paths{"storm": dir}, Dir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, c := range checks {
		got = append(got, string(c.Verdict)+": "+c.Note+strings.Join(c.Trusts, ", "))
	}
	want := []string{
		"skipped: Storm has a discounted expectation from version 1.11.0 on",
		"agrees: state space, automaton",
		"agrees: state space, automaton",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
