package tra

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strconv"
	"strings"

	"categorizer/internal/listing"
	"categorizer/internal/source"
	"categorizer/limit"
	"categorizer/parse/explicit/internal/scan"
)

// A part is a file, or a section of the .tra file.
type part struct {
	*scan.Scanner
	extension string // of a file that holds such a part
	structure int    // the position of the reward structure that it belongs to
}

func size(parts []part) (bytes int) {
	for _, p := range parts {
		bytes += len(p.Ahead())
	}
	return bytes
}

// findParts returns the sections of the file, or else the file and those beside it. The transitions come first.
func findParts(name string, in io.Reader, open func(string) (io.Reader, error)) ([]part, error) {
	whole, err := scan.Read(name, in)
	if err != nil {
		return nil, err
	}
	parts := sections(whole.File)
	if len(parts) == 1 && open != nil {
		unpacked := source.UnpackedName(name)
		f := &finder{open: open, base: strings.TrimSuffix(unpacked, filepath.Ext(unpacked)), parts: parts}
		f.findAll()
		parts, err = f.parts, f.err
	}
	if err == nil && parts[len(parts)-1].structure >= listing.MaxRewards {
		err = &limit.Error{Cause: fmt.Sprintf("%s is past the limit of %d reward structures", name, listing.MaxRewards)}
	}
	return parts, err
}

// sections cuts a file at its headings.
func sections(f *source.File) (parts []part) {
	extension, from := ".tra", 0
	count := map[string]int{}
	end := func(to int) {
		parts = append(parts, part{scan.New(f, from, to), extension, count[extension]})
		count[extension]++
	}
	for at := 0; count[extension] < listing.MaxRewards; {
		length := strings.Index(f.Text[at:], "\n#")
		if length < 0 {
			break
		}
		at += length + 1
		if next := headed(f.Text[at:]); next != "" {
			end(at)
			extension, from = next, at
		}
	}
	end(len(f.Text))
	return parts
}

// headed returns the extension for the section that a text begins with, or "" if it begins with no heading.
func headed(text string) string {
	line, rest, _ := strings.Cut(text, "\n")
	switch line = strings.TrimSpace(line); {
	case line == "# States":
		return ".sta"
	case line == "# Labels":
		return ".lab"
	case !strings.HasPrefix(line, "# Reward structure"):
		return ""
	case strings.HasPrefix(rest, "# State rewards"):
		return ".srew"
	}
	return ".trew"
}

// A finder looks for the files beside a .tra file. It keeps its first error.
type finder struct {
	open  func(path string) (io.Reader, error)
	base  string // the path without its extension
	parts []part
	err   error
}

// findAll follows PRISM: one reward structure is in m.srew and m.trew, and several are in m1.srew, m2.srew and so on.
func (f *finder) findAll() {
	f.add("", ".sta", 0)
	f.add("", ".lab", 0)
	if f.addRewards("", 0) {
		return
	}
	for i := 0; i <= listing.MaxRewards; i++ {
		number := strconv.Itoa(i + 1)
		// Where there is an m1.tra, m1.srew belongs to that model.
		if _, other := f.find(number + ".tra"); other != nil || !f.addRewards(number, i) {
			return
		}
	}
}

func (f *finder) addRewards(number string, structure int) (found bool) {
	ofStates := f.add(number, ".srew", structure)
	ofTransitions := f.add(number, ".trew", structure)
	return ofStates || ofTransitions
}

func (f *finder) add(number, extension string, structure int) (found bool) {
	path, in := f.find(number + extension)
	if in == nil {
		return false
	}
	var s *scan.Scanner
	s, f.err = scan.Read(path, in)
	f.parts = append(f.parts, part{s, extension, structure})
	return f.err == nil
}

// find opens the file with that ending, compressed or not. It returns nil if there is none.
func (f *finder) find(ending string) (path string, in io.Reader) {
	for _, compression := range source.Compressions {
		if f.err != nil {
			break
		}
		path = f.base + ending + compression
		in, err := f.open(path)
		if err == nil {
			return path, in
		} else if !errors.Is(err, fs.ErrNotExist) {
			f.err = err
		}
	}
	return "", nil
}
