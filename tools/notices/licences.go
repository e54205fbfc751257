package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

var (
	licenceName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|unlicense)([-.].*)?$`)
	// A licence may say that the holders of the copyright are listed in AUTHORS.
	companionName = regexp.MustCompile(`(?i)^(notice|patents|authors)(\.txt|\.md)?$`)
)

// An exception is what the names of a library's files do not show.
type exception struct{ remark, file string }

var exceptions = map[string]exception{
	"go.dev":                           {remark: "This is the runtime and the standard library of Go."},
	"codeberg.org/go-fonts/liberation": {remark: "This has the Liberation fonts, which are under LICENSE-SIL."},
	"github.com/golang/freetype": {
		remark: "Of its two licences, the FreeType License applies here.\n" +
			"This software is based in part on the work of the FreeType Team.",
		file: "licenses/ftl.txt",
	},
	"golang.org/x/image": {
		remark: "This has the Go fonts, by Bigelow & Holmes, and a face from X11 that is in the public domain.",
		file:   "font/gofont/ttfs/README",
	},
}

// files returns the notices that cover the linked packages: those in their folders and in every folder above.
// A library with no licence is an error, since nobody may then ship it.
func (l library) files() ([]string, error) {
	folders := []string{"."}
	for _, folder := range l.packages {
		for ; !slices.Contains(folders, folder); folder = path.Dir(folder) {
			folders = append(folders, folder)
		}
	}
	slices.Sort(folders)
	var licences, companions []string
	for _, folder := range folders {
		entries, err := fs.ReadDir(os.DirFS(l.root), folder)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			switch name := entry.Name(); {
			case entry.IsDir() || path.Ext(name) == ".go":
			case licenceName.MatchString(name):
				licences = append(licences, path.Join(folder, name))
			case companionName.MatchString(name):
				companions = append(companions, path.Join(folder, name))
			}
		}
	}
	if len(licences) == 0 {
		return nil, errors.New("it has no licence file")
	}
	if file := exceptions[l.name].file; file != "" {
		licences = append(licences, file)
	}
	return append(licences, companions...), nil
}

func (l library) write(text *strings.Builder) error {
	files, err := l.files()
	if err != nil {
		return err
	}
	rule := strings.Repeat("=", 80)
	fmt.Fprintf(text, "\n%s\n%s %s\n%s\n", rule, l.name, l.version, rule)
	if remark := exceptions[l.name].remark; remark != "" {
		fmt.Fprintf(text, "\n%s\n", remark)
	}
	for _, file := range files {
		content, err := fs.ReadFile(os.DirFS(l.root), file)
		if err != nil {
			return err
		}
		fmt.Fprintf(text, "\n--- %s ---\n\n%s\n", file, strings.TrimRight(decode(content), "\r\n"))
	}
	return nil
}

// decode reads UTF-8, or else Latin-1, in which FreeType's licence is written.
func decode(content []byte) string {
	if utf8.Valid(content) {
		return string(content)
	}
	var text strings.Builder
	for _, b := range content {
		text.WriteRune(rune(b))
	}
	return text.String()
}
