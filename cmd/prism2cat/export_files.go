package main

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/crosscheck"
	"categorizer/cmd/internal/export"
)

// writeFiles writes all the files or none, and returns their paths.
func writeFiles(r *command.Run, dir string, files []export.File) (paths []string, err error) {
	if err := r.MakeDirectory(dir); err != nil {
		return nil, command.FlagError("directory", err)
	}
	for _, f := range files {
		path := filepath.Join(dir, f.Name)
		if err := r.Claim("a file of the export", path); err != nil {
			return nil, err
		}
		paths = append(paths, path)
	}
	batch := r.NewBatch()
	for i, f := range files {
		if err := batch.Write(paths[i], f.Write); err != nil {
			return nil, err
		}
	}
	// An earlier export's model, checked with the new queries, would give a wrong value.
	if slices.Contains(paths, filepath.Join(dir, export.QueryFile)) {
		for _, name := range export.Earlier(dir) {
			// The claim is refused for an input and for a file of this export, which both stay.
			if path := filepath.Join(dir, name); r.Claim("a file of an earlier export", path) == nil {
				batch.Remove(path)
			}
		}
	}
	return paths, batch.Commit()
}

// checkCommand returns the tool for a target, and the line for a shell that runs it.
func checkCommand(target, dir string) (checker, line string) {
	path := func(name string) string { return shellWord(filepath.Join(dir, name)) }
	switch target {
	case "script":
		return "the script", "python3 -B " + path(crosscheck.VerifyScript)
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
