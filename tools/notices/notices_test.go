package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestNoticesHaveTheLibrariesAndTheFonts(t *testing.T) {
	text, err := notices("")
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"\ngo.dev go1.", "\ngonum.org/v1/plot v", "\ngithub.com/urfave/cli/v2 v", "--- PATENTS ---",
		"SIL OPEN FONT LICENSE", "Bigelow & Holmes Inc.", "The FreeType Project LICENSE",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the notices lack %q", want)
		}
	}
	for _, unwanted := range []string{"pgregory.net/rapid", "GNU GENERAL PUBLIC LICENSE", "\ncategorizer "} {
		if strings.Contains(text, unwanted) {
			t.Errorf("the notices have %q, which is no linked library's", unwanted)
		}
	}
}

func TestOnlyTheLicencesOverLinkedPackagesCount(t *testing.T) {
	root := t.TempDir()
	for _, name := range []string{"NOTICE", "a/COPYING", "a/b/license.go", "unused/LICENSE", "bare/bare.go"} {
		file := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(file, nil, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	files, err := library{root: root, packages: []string{"a/b"}}.files()
	if want := []string{"a/COPYING", "NOTICE"}; err != nil || !slices.Equal(files, want) {
		t.Errorf("got %q (%v), want %q", files, err, want)
	}
	if files, err := (library{root: root, packages: []string{"bare"}}).files(); err == nil {
		t.Errorf("a library with no licence passes, with %q", files)
	}
}
