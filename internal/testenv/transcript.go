package testenv

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// fencedBlock finds a block's language, the words after it, and its text.
var fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)([^\n]*)\n(.*?)^```")

// Transcript runs the ```console blocks of a Markdown page, in order and in one
// new directory, with the project's commands on the PATH. A line that starts
// with "$ " is a command for bash, continued while it ends in \ or |. The lines
// below it must be what it prints, where "..." stands for anything. A command
// must succeed. With UPDATE_SCRIPTS=1, output that differs is written to the page.
//
// Words after "console" name what the block needs, as for Need. The word "checkout"
// runs it in the repository's root instead. A block such as ```go file=main.go is
// saved under that name, for the commands after it. "../categorizer" stands for the repository,
// and the go command can fetch nothing.
//
// Pages run in parallel, so the test must not call t.Parallel itself.
func Transcript(t *testing.T, path string, needs ...string) {
	t.Helper()
	for _, program := range append(needs, "bash") {
		Need(t, program)
	}
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	r := reader{bin: Commands(t), dir: t.TempDir()}
	t.Parallel()
	blocks := 0
	updated := fencedBlock.ReplaceAllStringFunc(string(page), func(block string) string {
		parts := fencedBlock.FindStringSubmatch(block)
		language, words, text := parts[1], parts[2], parts[3]
		if name, ok := strings.CutPrefix(words, " file="); ok {
			if err := os.WriteFile(filepath.Join(r.dir, name), []byte(text), 0o644); err != nil {
				t.Fatal(err)
			}
		} else if language == "console" {
			blocks++
			t.Run(filepath.Base(path), func(t *testing.T) {
				block = "```console" + words + "\n" + r.given(t, strings.Fields(words)).replay(t, text) + "```"
			})
		}
		return block
	})
	if blocks == 0 {
		t.Fatalf("%s has no console block", path)
	}
	if updating() && updated != string(page) {
		if err := os.WriteFile(path, []byte(updated), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func updating() bool { return os.Getenv("UPDATE_SCRIPTS") == "1" }

// A reader types in the commands of a page.
type reader struct{ bin, dir string }

// given returns the reader for a block with these words, or skips the block.
func (r reader) given(t *testing.T, words []string) reader {
	for _, word := range words {
		if word == "checkout" {
			r.dir = Root(t)
		} else {
			Need(t, word)
		}
	}
	return r
}

// replay returns the block with the output that its commands really have.
func (r reader) replay(t *testing.T, block string) string {
	var result strings.Builder
	for _, entry := range strings.Split("\n"+strings.TrimSuffix(block, "\n"), "\n$ ")[1:] {
		command, shown, _ := strings.Cut(entry+"\n", "\n")
		for shown != "" && (strings.HasSuffix(command, `\`) || strings.HasSuffix(command, "|")) {
			var more string
			more, shown, _ = strings.Cut(shown, "\n")
			command += "\n" + more
		}
		run := Shell(t, r.bin, strings.ReplaceAll(command, "../categorizer", `"$CHECKOUT"`))
		run.Dir = r.dir
		run.Env = append(run.Env, "CHECKOUT="+Root(t), "GOPROXY=off", "GOWORK=")
		out, err := run.CombinedOutput()
		if err != nil {
			t.Fatalf("$ %s\n%s%v", command, out, err)
		}
		pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(shown)), `\.\.\.`, ".*")
		if !regexp.MustCompile("(?s)^" + pattern + "$").MatchString(strings.TrimSpace(string(out))) {
			if !updating() {
				t.Errorf("$ %s\nprints\n%s\nbut the page shows\n%s", command, out, shown)
			}
			shown = string(out)
		}
		result.WriteString("$ " + command + "\n" + shown)
	}
	return result.String()
}
