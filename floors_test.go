// These tests keep the floors of the tree that docs/architecture.md draws.
package categorizer_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

type floor struct {
	name    string
	folders []string // at the top of the tree
	imports []string // the other floors that it may import
}

// The ground includes the paper's objects, since internal/ works on them and they are built from its parts.
var floors = []floor{
	{"ground", []string{"internal", "rat", "limit", "mdp", "automaton", "policy"}, nil},
	{"formats", []string{"parse", "emit", "corpus"}, []string{"ground"}},
	{"solver", []string{"solver"}, []string{"ground"}},
	{"commands", []string{"cmd", "bench", "tools"}, []string{"ground", "formats", "solver"}},
}

func floorOf(t *testing.T, dir string) floor {
	top, _, _ := strings.Cut(dir, "/")
	i := slices.IndexFunc(floors, func(f floor) bool { return slices.Contains(f.folders, top) })
	if i < 0 {
		t.Fatalf("%s is on no floor; add it to the table", dir)
	}
	return floors[i]
}

// sources returns the Go files by their paths, without the tests and the package that serves them.
func sources(t *testing.T) map[string]*ast.File {
	files := map[string]*ast.File{}
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch base := path.Base(name); {
		case err != nil || name == ".":
		case entry.IsDir() && (base[0] == '.' || base == "testdata" || base == "testenv"):
			return fs.SkipDir
		case strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go"):
			files[name], err = parser.ParseFile(token.NewFileSet(), name, nil, 0)
		}
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("%d files: %v", len(files), err)
	}
	return files
}

func TestImportsKeepToTheFloors(t *testing.T) {
	users := map[string][]string{} // the floors that import each package
	files := sources(t)
	for name, file := range files {
		from := floorOf(t, name)
		for _, spec := range file.Imports {
			imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "categorizer/")
			if !ours {
				continue
			}
			if to := floorOf(t, imported); to.name != from.name && !slices.Contains(from.imports, to.name) {
				t.Errorf("%s imports %s, but the floor %q may not use %q", name, imported, from.name, to.name)
			}
			if !slices.Contains(users[imported], from.name) {
				users[imported] = append(users[imported], from.name)
			}
		}
	}
	for name := range files {
		by := users[path.Dir(name)]
		if strings.HasPrefix(name, "internal/") && len(by) < 2 && !slices.Contains(by, "ground") {
			t.Errorf("%s is used only by %q; move its package under that floor", name, by)
		}
	}
}

// The library names its own fields, and cmd/internal/command/flagnames.go turns them into flags.
func TestLibraryNamesNoFlag(t *testing.T) {
	flag := regexp.MustCompile(`(^|[^\w-])--[a-z][a-z-]*`)
	flagOfSpot := regexp.MustCompile(`autfilt --[a-z-]+`)
	for name, file := range sources(t) {
		if floorOf(t, name).name == "commands" {
			continue
		}
		for node := range ast.Preorder(file) {
			if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
				text, _ := strconv.Unquote(literal.Value)
				if flag.MatchString(flagOfSpot.ReplaceAllString(text, "")) {
					t.Errorf("%s names a flag in %s", name, literal.Value)
				}
			}
		}
	}
}
