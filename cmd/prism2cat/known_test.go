package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"categorizer/internal/testenv"
)

// knownAnswers has the tables, their models, and a README that gives their form.
const knownAnswers = "testdata/known"

func TestKnownAnswers(t *testing.T) {
	tables, err := filepath.Glob(filepath.Join(knownAnswers, "*.tsv"))
	if err != nil || len(tables) == 0 {
		t.Fatalf("%d tables: %v", len(tables), err)
	}
	testenv.Need(t, "bash")
	bin := testenv.Commands(t)
	t.Parallel()
	for _, table := range tables {
		text, err := os.ReadFile(table)
		if err != nil {
			t.Fatal(err)
		}
		for i, line := range strings.Split(string(text), "\n") {
			if line == "" || line[0] == '#' {
				continue
			}
			t.Run(fmt.Sprintf("%s:%d", filepath.Base(table), i+1), func(t *testing.T) {
				t.Parallel()
				runKnownCase(t, bin, line)
			})
		}
	}
}

func runKnownCase(t *testing.T, bin, line string) {
	command, rest, _ := strings.Cut(line, "\t")
	expectations, needs, _ := strings.Cut(rest, "\t")
	for _, program := range strings.Fields(needs) {
		testenv.Need(t, program)
	}
	var stdout, stderr strings.Builder
	run := testenv.Shell(t, bin, command)
	run.Dir = knownAnswers
	run.Env = append(run.Env, "TMP="+t.TempDir())
	run.Stdout, run.Stderr = &stdout, &stderr
	if err := run.Run(); run.ProcessState == nil {
		t.Fatal(err)
	}
	got := knownOutcome{command, run.ProcessState.ExitCode(), stdout.String(), stderr.String()}
	if err := got.meets(expectations); err != nil {
		t.Errorf("$ %s\n%.2000s%.2000s%v", command, got.stdout, got.stderr, err)
	}
}
