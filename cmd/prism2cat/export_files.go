package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"categorizer/internal/command"
	"categorizer/internal/crosscheck"
	"categorizer/internal/export"
)

// writeFiles returns the files' paths.
func writeFiles(r *command.Run, dir string, files []export.File) (paths []string, err error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, command.FlagError("directory", err)
	}
	for _, f := range files {
		path := filepath.Join(dir, f.Name)
		if err := r.Claim("a file of the export", path); err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	for i, f := range files {
		if err := r.WriteFile(paths[i], f.Write); err != nil {
			return nil, err
		}
	}
	return paths, nil
}

// checkCommand returns the tool for a target, and the line for a shell that runs it.
func checkCommand(target, dir string) (checker, line string) {
	path := func(name string) string { return shellWord(filepath.Join(dir, name)) }
	switch target {
	case "prism":
		return "PRISM", "prism " + path("model.nm") + " " + path(export.QueryFile) + " -exact"
	case "dot":
		return "Graphviz", "dot -Tsvg " + path("model.dot") + " -o " + path("model.svg")
	}
	return "Storm", "python3 " + path(crosscheck.Script.Name)
}

var plainWord = regexp.MustCompile(`^[\w./+,:@-]+$`)

// shellWord spells a path so that neither a shell nor a program takes it for anything else.
func shellWord(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	if plainWord.MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
