// Package tool finds and runs outside programs: Storm, PRISM, Spot and Graphviz.
//
// [Paths] finds a program where the user said, or else on the PATH. A [Call] runs it until it ends or its context
// does. [MissingError] and [FailedError] let a command tell a program that is not installed from one that went
// wrong.
package tool

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"categorizer/internal/source"
	"categorizer/limit"
)

// A suite is what a user installs: one or more programs in one directory.
type suite struct {
	name, title string
	programs    []string
	install     string
}

var suites = []suite{
	{"graphviz", "Graphviz", []string{"dot"}, "install it with `apt install graphviz` or `brew install graphviz`"},
	{"spot", "Spot", []string{"autfilt", "ltl2tgba"}, "install it with `conda install -c conda-forge spot`"},
	{"storm", "Storm", []string{"storm"}, "install it with `pip install stormpy`"},
	{"prism", "PRISM", []string{"prism"}, "download it from prismmodelchecker.org"},
}

func suiteOf(name string) (suite, error) {
	var names []string
	for _, s := range suites {
		if s.name == name || slices.Contains(s.programs, name) {
			return s, nil
		}
		names = append(names, s.name)
	}
	return suite{}, fmt.Errorf("unknown tool %.40q; the tools are %s%s",
		name, source.List(names), source.Suggest(name, names))
}

// Paths say where programs are, by the name of a program or of its suite.
// What they leave out is looked for on the PATH.
type Paths map[string]string

// ParsePaths reads settings of the form NAME=PATH.
func ParsePaths(settings []string) (Paths, error) {
	paths := Paths{}
	for _, setting := range settings {
		name, path, _ := strings.Cut(setting, "=")
		if path == "" {
			return nil, fmt.Errorf("write NAME=PATH, as in storm=/opt/storm/bin/storm, not %.40q", setting)
		}
		name = strings.ToLower(name)
		if _, err := suiteOf(name); err != nil {
			return nil, err
		}
		paths[name] = path
	}
	return paths, nil
}

// A MissingError says that a program is not installed, or not where the user said.
type MissingError struct{ message string }

func (e *MissingError) Error() string { return e.message }

// Find returns the path of dot, autfilt, ltl2tgba, storm or prism. A path given
// by the user may name the program, its directory, or another program of its suite.
func (p Paths) Find(program string) (string, error) {
	s, err := suiteOf(program)
	if err != nil {
		return "", err
	}
	for _, name := range append([]string{program, s.name}, s.programs...) {
		given, ok := p[name]
		if !ok {
			continue
		}
		path, base := given, strings.TrimSuffix(filepath.Base(given), ".exe")
		if info, err := os.Stat(given); err == nil && info.IsDir() {
			path = given + string(filepath.Separator) + program
			if _, err := exec.LookPath(path); err != nil {
				path = filepath.Join(given, "bin", program)
			}
		} else if _, err := exec.LookPath(given); err == nil &&
			name != program && base != program && len(s.programs) > 1 {
			dir, _ := filepath.Split(given)
			path = dir + program
		}
		if path, err = exec.LookPath(path); err != nil {
			return "", &MissingError{fmt.Sprintf("Options.Tools %s=%s: there is no %s program to run there",
				name, given, program)}
		}
		return filepath.Abs(path)
	}
	path, err := exec.LookPath(program)
	if err != nil {
		return "", &MissingError{fmt.Sprintf("this needs %s, but %s is not on the PATH; "+
			"%s, or give Options.Tools %s=PATH",
			s.title, program, s.install, s.name)}
	}
	return path, nil
}

// OnPath returns every program on the PATH that has one of the names, in the order of the PATH.
// Like Find, it passes over directories that are relative to the current one.
func OnPath(names ...string) []string {
	var paths []string
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		for _, name := range names {
			if filepath.IsAbs(dir) {
				paths = append(paths, filepath.Join(dir, name))
			}
		}
	}
	return Among(paths...)
}

// Among returns those of the paths that name a program, each absolute and listed once.
func Among(paths ...string) (programs []string) {
	for _, path := range paths {
		program, err := exec.LookPath(path)
		if err == nil {
			program, err = filepath.Abs(program)
		}
		if err == nil && !slices.Contains(programs, program) {
			programs = append(programs, program)
		}
	}
	return programs
}

// A Call is one run of a program. No shell sees its arguments.
type Call struct {
	Path    string
	Args    []string
	Dir     string        // the working directory, if not the current one
	Env     []string      // NAME=VALUE, on top of the environment
	Stdin   io.Reader     // empty if nil
	Timeout time.Duration // none if 0
}

// A FailedError says that a program ran, and ended with a status other than 0.
type FailedError struct {
	Code    int // -1 if a signal ended it
	message string
}

func (e *FailedError) Error() string { return e.message }

// Run returns the program's standard output, also if it fails. When ctx or the
// timeout ends, so do the program and all that it started.
func (c Call) Run(ctx context.Context) ([]byte, error) {
	name := filepath.Base(c.Path)
	if c.Timeout > 0 {
		var cancel context.CancelFunc
		late := &limit.Error{Cause: fmt.Sprintf("%s did not finish within %v", name, c.Timeout)}
		ctx, cancel = context.WithTimeoutCause(ctx, c.Timeout, late)
		defer cancel()
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, c.Path, c.Args...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = c.Dir, c.Stdin, &stdout, &stderr
	cmd.Env = append(cmd.Environ(), c.Env...)
	cmd.WaitDelay = time.Second // a stray child may hold the pipes open
	cancelAsGroup(cmd)
	err := cmd.Run()
	if err == nil || errors.Is(err, exec.ErrWaitDelay) {
		return stdout.Bytes(), nil
	}
	if ctx.Err() != nil {
		return stdout.Bytes(), context.Cause(ctx)
	}
	exit, ok := errors.AsType[*exec.ExitError](err)
	if !ok {
		return nil, fmt.Errorf("cannot run %s: %w", name, err)
	}
	said := stderr.String()
	if strings.TrimSpace(said) == "" {
		said = stdout.String() // PRISM and Storm report errors there
	}
	return stdout.Bytes(), &FailedError{exit.ExitCode(), fmt.Sprintf("%s failed (%v)%s", name, exit, lastLines(said))}
}

func lastLines(text string) (quoted string) {
	lines := strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range lines[max(0, len(lines)-5):] {
		quoted += fmt.Sprintf("\n  %.300s", source.Printable(line))
	}
	return quoted
}
