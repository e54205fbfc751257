//go:build unix

package tool

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"categorizer/internal/testenv"
)

func install(t *testing.T, dir, name, script string) string {
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFind(t *testing.T) {
	dir := t.TempDir()
	autfilt, ltl2tgba, storm := install(t, dir, "autfilt", ""), install(t, dir, "ltl2tgba", ""), install(t, dir, "storm-2", "")
	t.Setenv("PATH", "")
	for _, c := range []struct{ setting, program, want string }{
		{"spot=" + dir, "ltl2tgba", ltl2tgba},
		{"spot=" + autfilt, "ltl2tgba", ltl2tgba},
		{"ltl2tgba=" + ltl2tgba, "autfilt", autfilt},
		{"spot=" + filepath.Join(dir, "typo"), "autfilt", "no autfilt program to run there"},
		{"storm=" + storm, "storm", storm},
		{"storm=" + dir, "storm", "no storm program to run there"},
		{"storm=" + storm, "dot", "apt install graphviz"},
		{"strom=x", "storm", "did you mean storm?"},
		{"storm", "storm", "NAME=PATH"},
	} {
		var got string
		paths, err := ParsePaths([]string{c.setting})
		if err == nil {
			got, err = paths.Find(c.program)
		}
		if got != c.want && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}

func TestFailureQuotesTheProgram(t *testing.T) {
	out, err := Call{Path: install(t, t.TempDir(), "p", `echo "$1"; echo broken >&2; exit 4`), Args: []string{"$HOME; *"}}.Run(t.Context())
	if failed, ok := errors.AsType[*FailedError](err); !ok || failed.Code != 4 || !strings.Contains(err.Error(), "broken") || string(out) != "$HOME; *\n" {
		t.Errorf("got %q, %v", out, err)
	}
}

// The program's child holds a pipe open, so the pipe ends only when that child does.
func TestCancellingEndsChildrenToo(t *testing.T) {
	testenv.Need(t, "sleep")
	dir := t.TempDir()
	if err := syscall.Mkfifo(filepath.Join(dir, "pipe"), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	call, done := Call{Path: install(t, dir, "p", "(sleep 20; echo survived) >pipe & wait"), Dir: dir}, make(chan error)
	go func() {
		_, err := call.Run(ctx)
		done <- err
	}()
	pipe, err := os.Open(filepath.Join(dir, "pipe"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = pipe.Close() }()
	cancel()
	said, _ := io.ReadAll(pipe)
	if err := <-done; !errors.Is(err, context.Canceled) || len(said) > 0 {
		t.Errorf("got %v, and the child said %q", err, said)
	}
}
