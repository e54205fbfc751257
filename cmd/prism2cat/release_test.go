package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"categorizer/internal/testenv"
)

// headOfCheckout returns the start of the commit's hash, or "" if the source is in no repository.
func headOfCheckout(t *testing.T) string {
	if _, err := os.Stat(filepath.Join(testenv.Root(t), ".git")); err != nil {
		return ""
	}
	out, err := exec.Command(testenv.Need(t, "git"), "rev-parse", "HEAD").Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(out[:12])
}

// wantFromScript runs a script in a new directory, with the repository in $ROOT.
func wantFromScript(t *testing.T, script string, wants ...string) {
	t.Helper()
	dir := t.TempDir()
	run := testenv.Shell(t, dir, "set -e\n"+script)
	run.Dir = dir
	run.Env = append(run.Env, "ROOT="+testenv.Root(t))
	out, err := run.CombinedOutput()
	for _, want := range wants {
		if err != nil || !strings.Contains(string(out), want) {
			t.Fatalf("want %q, got (%v)\n%s", want, err, out)
		}
	}
}

func TestReleaseArchiveDoesTheMainJob(t *testing.T) {
	t.Parallel()
	testenv.Need(t, "linux")
	testenv.Need(t, "tar")
	wantFromScript(t, `
		tar -xzf "$("$ROOT/scripts/release" --no-wheels 9.9.9 . linux/`+runtime.GOARCH+`)"
		cd categorizer-9.9.9-linux-*/
		./prism2cat --version
		./prism2cat solve corpus:invest -d 2 --threshold '>=3'
		./prism2cat corpus:invest -d 2 --cuts 0,3 | ./cat2hoa
		grep -e Copyright -e 'title:' LICENSE CITATION.cff
		grep 'OPEN FONT' THIRD_PARTY_NOTICES.txt`,
		"prism2cat 9.9.9 (commit "+headOfCheckout(t), "= 11/20", "--END--",
		"The categorizer authors", "Categorizer Automata for Discounted-Sum Payoffs", "SIL OPEN FONT LICENSE")
}

// GOFLAGS has Go's default, whatever this machine's settings are.
func TestGoInstallKnowsItsCommit(t *testing.T) {
	t.Parallel()
	head := headOfCheckout(t)
	if info, err := os.Stat(filepath.Join(testenv.Root(t), ".git")); err == nil && !info.IsDir() {
		head = "" // Go does not see the repository of a linked worktree
	}
	wantFromScript(t, `
		export GOBIN=$PWD GOFLAGS=-buildvcs=auto
		(cd "$ROOT" && go install ./cmd/...)
		./prism2cat --version
		./cat2hoa --version`,
		"prism2cat v", "cat2hoa v", " (commit "+head)
}
