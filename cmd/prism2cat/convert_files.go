package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/convert"
	"categorizer/internal/source"
)

// A target is where convert writes, and in which format.
type target struct {
	format
	path       string
	base       string // the path without its extensions
	compressed string // ".gz", or nothing
}

func readTarget(r *command.Run) (*target, error) {
	t := &target{path: r.Flags.String("output")}
	unpacked := source.UnpackedName(t.path)
	t.base, t.compressed = strings.TrimSuffix(unpacked, filepath.Ext(unpacked)), t.path[len(unpacked):]
	name := r.Flags.String("output-format")
	var names, extensions []string
	for _, f := range formats {
		if f.write == nil {
			continue
		}
		names, extensions = append(names, f.name), append(extensions, "."+f.written[0])
		if f.name == name || name == "" && slices.Contains(f.written, command.Extension(unpacked)) {
			t.format = f
		}
	}
	switch {
	case t.write == nil && name != "":
		return nil, fmt.Errorf("--output-format: %.40q cannot be written; give %s", name, oneOf(names))
	case t.write == nil || t.path == "":
		return nil, fmt.Errorf("give -o FILE, whose name ends in %s; any other name, or -, needs --output-format",
			oneOf(extensions))
	case strings.EqualFold(t.compressed, ".xz"):
		return nil, errors.New("-o: xz can be read, but not written; end the name in .gz")
	case t.path == "-" && t.name == "tra":
		return nil, errors.New("-o: PRISM's explicit files are several, so they cannot go to standard output")
	case t.path == "-" && r.Flags.Bool("json"):
		return nil, errors.New("--json and the model cannot both go to standard output")
	}
	return t, nil
}

// writeAll writes all the files or none, and returns their paths.
func (t *target) writeAll(r *command.Run, result *convert.Result) (paths []string, err error) {
	paths, writes := []string{t.path}, []func(io.Writer) error{result.Write}
	for _, f := range result.Beside {
		path := t.base + f.Ending + t.compressed
		other := t.base + strings.TrimSuffix(f.Ending, filepath.Ext(f.Ending))
		if other != t.base && hasTransitions(other) {
			return nil, fmt.Errorf("%s would belong to the model %s.tra; write to another name", path, other)
		}
		if err := r.Claim("a file beside that of -o", path); err != nil {
			return nil, err
		}
		paths, writes = append(paths, path), append(writes, f.Write)
	}
	batch := r.NewBatch()
	for _, path := range t.leftovers(result) {
		if slices.Contains(paths, path) {
			continue
		}
		if err := r.Claim("a file that would be read with that of -o", path); err != nil {
			return nil, err
		}
		batch.Remove(path)
		r.Warn(source.Printable(path) + " is removed, since it would be read as part of the new model")
	}
	for i, write := range writes {
		if err := batch.Write(paths[i], t.packed(write)); err != nil {
			return nil, err
		}
	}
	return paths, batch.Commit()
}

// leftovers returns the files of an earlier model that a reader would look for beside the new one.
func (t *target) leftovers(result *convert.Result) []string {
	if result.Beside == nil {
		return nil
	}
	paths := existing(t.base, ".sta", ".lab", ".srew", ".trew")
	for i := 1; ; i++ {
		numbered := t.base + strconv.Itoa(i)
		found := existing(numbered, ".srew", ".trew")
		if hasTransitions(numbered) || found == nil && 2*i > len(result.Beside) {
			return paths
		}
		paths = append(paths, found...)
	}
}

func hasTransitions(base string) bool { return existing(base, ".tra") != nil }

// existing returns the files that there are with one of the extensions, compressed or not.
func existing(base string, extensions ...string) (paths []string) {
	for _, extension := range extensions {
		for _, compression := range source.Compressions {
			if info, err := os.Stat(base + extension + compression); err == nil && info.Mode().IsRegular() {
				paths = append(paths, base+extension+compression)
			}
		}
	}
	return paths
}

// packed compresses a file if its name says so.
func (t *target) packed(write func(io.Writer) error) func(io.Writer) error {
	switch {
	case t.compressed == "" || t.name == "umb": // an archive is compressed in any case
		return write
	case t.name == "drn": // Storm reads a compressed file only as it writes one
		return convert.Gzipped(convert.Archived(filepath.Base(t.base)+".drn", write))
	}
	return convert.Gzipped(write)
}
