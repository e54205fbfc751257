// Package testenv lets tests use what may be absent: outside programs and the
// shared cases. A test that lacks one is skipped. With CATEGORIZER_REQUIRE_TOOLS=1
// in the environment, one that lacks a program fails instead.
//
// Scripts runs testscript files, and Transcript the commands on a page of the manual.
package testenv

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// required never holds for what scripts/install-tools cannot install: PRISM, which no package registry has,
// the shared cases, which are no part of the repository, and Linux.
func required(what string) bool {
	return os.Getenv("CATEGORIZER_REQUIRE_TOOLS") == "1" && !slices.Contains([]string{"prism", "shared", "linux"}, what)
}

func must(t testing.TB, what string) string {
	t.Helper()
	path, err := find(what)
	if err != nil && required(what) {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	return path
}

// Need returns the path of a program on the PATH. For "stormpy" and "gymnasium" it
// returns a Python that has that module. "linux" asks for that system, and
// "module-graph" for what a Go workspace needs to work offline.
func Need(t testing.TB, program string) string {
	t.Helper()
	return must(t, program)
}

// Shared returns the directory ../shared/cases, from the module's root.
func Shared(t testing.TB) string {
	t.Helper()
	return must(t, "shared")
}

func find(what string) (string, error) {
	switch what {
	case "shared":
		return findShared()
	case "linux":
		if runtime.GOOS != what {
			return "", errors.New("this needs Linux")
		}
		return "", nil
	case "module-graph":
		return "", findModuleGraph()
	case "stormpy":
		return findStormpy()
	case "gymnasium":
		return findGymnasium()
	}
	return exec.LookPath(what)
}

// Root returns the directory of the repository.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := findRoot()
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

var findRoot = sync.OnceValues(func() (string, error) {
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir, nil
		}
	}
	return "", errors.Join(errors.New("no go.mod is above the test's directory"), err)
})

func findShared() (string, error) {
	root, err := findRoot()
	if err != nil {
		return "", err
	}
	dir := filepath.Join(root, "..", "shared", "cases")
	_, err = os.Stat(dir)
	return dir, err
}

var (
	findStormpy   = sync.OnceValues(func() (string, error) { return findPython("stormpy") })
	findGymnasium = sync.OnceValues(func() (string, error) { return findPython("gymnasium") })
)

// findModuleGraph checks that the module cache has the go.mod of every module below ours, linked in or not.
// A build does not fetch them all, but go mod tidy does.
func findModuleGraph() error {
	graph := exec.Command("go", "mod", "graph")
	graph.Env = append(os.Environ(), "GOPROXY=off")
	if out, err := graph.CombinedOutput(); err != nil {
		return fmt.Errorf("run go mod tidy first: %w\n%s", err, out)
	}
	return nil
}

// findPython tries every Python on the PATH, since Spot's package brings one of its own.
func findPython(module string) (string, error) {
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		python := filepath.Join(dir, "python3")
		if filepath.IsAbs(dir) && exec.Command(python, "-c", "import "+module).Run() == nil {
			return python, nil
		}
	}
	return "", errors.New("no python3 on the PATH can import " + module)
}

// Scripts runs the testscript files in dir. They can ask for what Need and
// Shared give, as in "[!have:autfilt] skip" and "[!have:shared] skip", and find
// the shared cases in $SHARED and a Python with Gymnasium in $GYMNASIUM. With
// UPDATE_SCRIPTS=1, a failing cmp rewrites the script.
func Scripts(t *testing.T, dir string) {
	testscript.Run(t, testscript.Params{
		Dir:           dir,
		UpdateScripts: os.Getenv("UPDATE_SCRIPTS") == "1",
		Condition:     have,
		Cmds:          map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
		Setup: func(env *testscript.Env) error {
			if shared, err := findShared(); err == nil {
				env.Setenv("SHARED", shared)
			}
			if python, err := findGymnasium(); err == nil {
				env.Setenv("GYMNASIUM", python)
			}
			return nil
		},
	})
}

func have(condition string) (bool, error) {
	what, ok := strings.CutPrefix(condition, "have:")
	if !ok {
		return false, fmt.Errorf("unknown condition %q", condition)
	}
	_, err := find(what)
	if err != nil && required(what) {
		return false, err
	}
	return err == nil, nil
}

// exits is the script command "exits CODE PROGRAM ARGS...": an exec that must end with that code.
func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits CODE PROGRAM ARGS...")
	}
	got := "exit status 0"
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		got = err.Error()
	}
	if got != "exit status "+args[0] {
		ts.Fatalf("%s, want %s", got, args[0])
	}
}

// SeedRapid makes property tests repeat the same cases. Call it from TestMain.
// With -rapid.seed=0 they draw new ones.
func SeedRapid() {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic("testenv: SeedRapid in a test binary without rapid: " + err.Error())
		}
	}
}
