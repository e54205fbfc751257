// These tests hold the manual to the product: no command in it goes untested, and no link leads nowhere.
package categorizer_test

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	fencedBlock   = regexp.MustCompile("(?ms)^```(\\w*)([^\n]*)\n(.*?)^```\n")
	indentedBlock = regexp.MustCompile(`\n\n(?: {4}|\t)(.*)`)
	// A line of a block is a command if it starts so. A synopsis, which has MODEL in it, is none.
	commandLine = regexp.MustCompile(`^\s*(\$ |(prism2cat|cat2hoa|go|pip|python3?|git|export) |scripts/)`)
	// Within a sentence or a table, a command's name alone is only mentioned. These are there to be typed.
	inlineCommand = regexp.MustCompile("`(" +
		`(?:\w+=\S+ )?go \w+ \.[^\x60]*|(?:scripts|\.ci)/[^\x60]*|pip install \.[^\x60]*|python bench/[^\x60]*|` +
		`[^\x60\n]*(?:prism2cat|cat2hoa) (?:[^\x60\n]*corpus|--version|--completion)[^\x60\n]*` + ")`")
	comment = regexp.MustCompile(`\s+#.*`)
)

// pages returns the text of the manual, by path.
func pages(t *testing.T) map[string]string {
	names, err := fs.Glob(os.DirFS("."), "docs/*.md")
	if err != nil || len(names) == 0 {
		t.Fatalf("%d pages: %v", len(names), err)
	}
	texts := map[string]string{}
	for _, name := range append(names, "README.md") {
		texts[name] = read(t, name)
	}
	return texts
}

func read(t *testing.T, name string) string {
	text, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// looseCommands returns the commands of a page that are in no block that runs by itself, and what else is amiss.
// Console blocks are run by testenv.Transcript, and Python by python/tests.
func looseCommands(page string) (commands, faults []string) {
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		language, words, lines := block[1], block[2], strings.Split(strings.TrimSpace(block[3]), "\n")
		switch {
		case language == "console" && !strings.HasPrefix(lines[0], "$ "):
			faults = append(faults, "a console block must start with a command: "+lines[0])
		case language == "console", language == "python" && words == "", strings.HasPrefix(words, " file="):
		case language == "sh":
			for _, line := range lines {
				commands = append(commands, comment.ReplaceAllString(line, ""))
			}
		case language == "text" || language == "json":
			for _, line := range lines {
				if commandLine.MatchString(line) && !strings.Contains(line, " MODEL ") {
					commands = append(commands, line)
				}
			}
		default:
			faults = append(faults, "nothing runs the block ```"+language+words)
		}
	}
	prose := fencedBlock.ReplaceAllString(page, "")
	for _, block := range indentedBlock.FindAllStringSubmatch(prose, -1) {
		faults = append(faults, "put this indented block in fences, with its language: "+block[1])
	}
	for _, span := range inlineCommand.FindAllStringSubmatch(prose, -1) {
		commands = append(commands, span[1])
	}
	return commands, faults
}

func TestEveryCommandOfTheManualIsTested(t *testing.T) {
	transcripts := pagesWithTranscripts(t)
	used := map[string]bool{}
	for name, page := range pages(t) {
		if (strings.Contains(page, "```console") || strings.Contains(page, " file=")) && !transcripts[path.Base(name)] {
			t.Errorf("no test gives %s to testenv.Transcript", name)
		}
		commands, faults := looseCommands(page)
		for _, fault := range faults {
			t.Errorf("%s: %s", name, fault)
		}
		for _, command := range commands {
			used[command] = true
			if _, ok := looseTests[command]; !ok {
				t.Errorf("%s: no test runs %q; put it in a console block, or else in looseTests", name, command)
			}
		}
	}
	for command := range looseTests {
		if !used[command] {
			t.Errorf("looseTests has %q, which the manual does not", command)
		}
	}
}

func pagesWithTranscripts(t *testing.T) map[string]bool {
	call := regexp.MustCompile(`testenv\.Transcript\(t, "([^"]+)"`)
	found := map[string]bool{}
	for _, pattern := range []string{"*/*_test.go", "*/*/*_test.go", "*/*/*/*_test.go"} {
		names, err := filepath.Glob(pattern)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range names {
			for _, parts := range call.FindAllStringSubmatch(read(t, name), -1) {
				found[path.Base(parts[1])] = true
			}
		}
	}
	return found
}

func TestAnUntestedCommandIsNoticed(t *testing.T) {
	for page, want := range map[string]int{
		"```console\n$ prism2cat corpus\n```\n```text\nprism2cat check MODEL [flags]\n```\nSee `prism2cat export`.": 0,

		"Run:\n\n    cat2hoa --mu 1\n":                      1,
		"```sh\nmake\nmake install\n```\n":                  2,
		"```text\n$ ls\n```\n":                              1,
		"```\ncat2hoa\n```\n":                               1,
		"```go\npackage main\n```\n":                        1,
		"```console\ncat2hoa\n```\n":                        1,
		"`prism2cat info corpus:tie` or `go test ./rat -v`": 2,
	} {
		if commands, faults := looseCommands(page); len(commands)+len(faults) != want {
			t.Errorf("in %q, found %q and %q", page, commands, faults)
		}
	}
}

func TestLinksOfTheManualLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([^)#:\s]*)(?:#([^)]*))?\)`)
	texts := pages(t)
	for name, page := range texts {
		for _, parts := range link.FindAllStringSubmatch(fencedBlock.ReplaceAllString(page, ""), -1) {
			target, anchor := name, parts[2]
			if parts[1] != "" {
				target = path.Join(path.Dir(name), parts[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which is not there", name, target)
			} else if anchor != "" && !slices.Contains(anchors(texts[target]), anchor) {
				t.Errorf("%s links to %s#%s, which has no such heading", name, target, anchor)
			}
		}
	}
}

// anchors spells each heading of a page as GitHub does in a link.
func anchors(page string) (names []string) {
	dropped := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(page, -1) {
		names = append(names, strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}
