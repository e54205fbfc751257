//go:build linux

package main

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/internal/testenv"
)

func locate(t *testing.T, args ...string) locations {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	where := locationFlags(flags)
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	return where
}

// mockClone returns a folder with the source's layout, in which each file holds its own path.
func mockClone(t *testing.T, s *source) string {
	dir := t.TempDir()
	for _, file := range s.files {
		if err := os.MkdirAll(filepath.Join(dir, filepath.Dir(file)), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, file), []byte(file), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestClonesServeEveryQuestion(t *testing.T) {
	t.Chdir(testenv.Root(t))
	where := locate(t, "-cases", "none",
		"-prism-benchmarks", mockClone(t, suite), "-dra-q-la", mockClone(t, tables), "-qvbs", mockClone(t, qvbs))
	dir := filepath.Join(t.TempDir(), "cases")
	if err := errors.Join(where.lack(sources), where.link(dir)); err != nil {
		t.Fatal(err)
	}
	names := modelsInSource(t)
	for _, q := range publishedQuestions() {
		names = append(names, q.file)
	}
	for _, name := range names {
		text, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil || !strings.HasPrefix(name, "models/") && filepath.Base(string(text)) != filepath.Base(name) {
			t.Errorf("%s leads to %q (%v)", name, text, err)
		}
	}
}

// modelsInSource finds the models that the sections name. One with no folder is from the suite.
func modelsInSource(t *testing.T) (names []string) {
	files, err := filepath.Glob("bench/*.go")
	if err != nil {
		t.Fatal(err)
	}
	model := regexp.MustCompile(`["\x60 ](\w+/)?(\w+\.(?:nm|pm|csv))\b`)
	for _, file := range slices.DeleteFunc(files, func(f string) bool { return strings.HasSuffix(f, "_test.go") }) {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, parts := range model.FindAllStringSubmatch(string(text), -1) {
			if parts[1] == "" {
				parts[1] = suite.folder
			}
			names = append(names, filepath.Join(parts[1], parts[2]))
		}
	}
	if !slices.Contains(names, "models/field.nm") || !slices.Contains(names, "benchmarks/zeroconf.nm") {
		t.Fatalf("found only %q", names)
	}
	return names
}

func TestAWrongCloneIsNamedWithItsFlag(t *testing.T) {
	err := locate(t, "-dra-q-la", mockClone(t, suite)).lack([]*source{tables})
	if err == nil || !strings.Contains(err.Error(), "inventory1.csv") || !strings.Contains(err.Error(), "-dra-q-la") {
		t.Errorf("got %v", err)
	}
}

func TestTheSharedCasesAreFoundByDefault(t *testing.T) {
	testenv.Shared(t)
	t.Chdir(testenv.Root(t))
	if err := locate(t).lack(sources); err != nil {
		t.Error(err)
	}
}

func TestThePublishedQuestionsAreThoseOfTheCases(t *testing.T) {
	lines, err := os.ReadFile(filepath.Join(testenv.Shared(t), "properties.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	var want, got []string
	for line := range strings.Lines(string(lines)) {
		if command, _, _ := strings.Cut(line, "\t"); strings.Contains(command, ".jani ") {
			want = append(want, command)
		}
	}
	for _, q := range publishedQuestions() {
		got = append(got, strings.Join(q.words(), " "))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestPerformancePage(t *testing.T) { testenv.Transcript(t, "../docs/performance.md") }
