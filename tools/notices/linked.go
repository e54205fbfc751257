package main

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A library is a module of which some packages are linked in.
type library struct {
	name, version string
	root          string   // its folder on this machine
	packages      []string // their folders, relative to the root
}

// packageFormat gives a line for each package that is neither ours nor in the standard library.
const packageFormat = "{{with .Module}}{{if not .Main}}{{.Path}}\t{{.Version}}\t{{.Dir}}\t{{$.Dir}}{{end}}{{end}}"

// linked returns the libraries in the commands for a platform, by name.
func linked(target string) ([]library, error) {
	system, processor, _ := strings.Cut(target, "/")
	env := []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor}
	lines, err := runGo(env, "list", "-buildvcs=false", "-deps", "-f", packageFormat, "categorizer/cmd/...")
	if err != nil {
		return nil, err
	}
	byName := map[string]library{}
	for _, line := range lines {
		fields := strings.Split(line, "\t")
		name, version, root := fields[0], fields[1], fields[2]
		folder, err := filepath.Rel(root, fields[3])
		if err != nil {
			return nil, err
		}
		byName[name] = library{name, version, root, append(byName[name].packages, filepath.ToSlash(folder))}
	}
	byNames := func(a, b library) int { return strings.Compare(a.name, b.name) }
	return slices.SortedFunc(maps.Values(byName), byNames), nil
}

// goItself returns the runtime and the standard library. Some distributions take the licence out of Go's folder.
// It then comes from golang.org/x/sys, which has the same text.
func goItself(libraries []library) (library, error) {
	lines, err := runGo(nil, "env", "GOVERSION", "GOROOT")
	if err != nil {
		return library{}, err
	}
	l := library{name: "go.dev", version: lines[0], root: lines[1], packages: []string{"."}}
	sys := slices.IndexFunc(libraries, func(l library) bool { return l.name == "golang.org/x/sys" })
	if _, err := os.Stat(filepath.Join(l.root, "LICENSE")); err != nil && sys >= 0 {
		l.root = libraries[sys].root
	}
	return l, nil
}

// runGo returns the lines that the go command prints.
func runGo(env []string, args ...string) ([]string, error) {
	var complaints strings.Builder
	run := exec.Command("go", args...)
	run.Env = append(os.Environ(), env...)
	run.Stderr = &complaints
	out, err := run.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w\n%s", args[0], err, complaints.String())
	}
	return strings.FieldsFunc(string(out), func(r rune) bool { return r == '\n' || r == '\r' }), nil
}
