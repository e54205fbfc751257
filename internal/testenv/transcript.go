package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// consoleBlock finds a fenced block of commands. Words after "console" name the programs that it needs.
var consoleBlock = regexp.MustCompile("(?ms)^```console([^\n]*)\n(.*?)^```")

// Transcript runs the ```console blocks of a Markdown page, in order and in one
// new directory, with the project's commands on the PATH. A line that starts
// with "$ " is a command for bash, continued while it ends in \ or |. The lines
// below it must be what it prints, where "..." stands for anything. A command
// must succeed. With UPDATE_SCRIPTS=1, output that differs is written to the page.
func Transcript(t *testing.T, path string, needs ...string) {
	t.Helper()
	for _, program := range append(needs, "bash") {
		Need(t, program)
	}
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	bin, dir := Commands(t), t.TempDir()
	blocks := 0
	updated := consoleBlock.ReplaceAllStringFunc(string(page), func(block string) string {
		blocks++
		parts := consoleBlock.FindStringSubmatch(block)
		t.Run(filepath.Base(path), func(t *testing.T) {
			for _, program := range strings.Fields(parts[1]) {
				Need(t, program)
			}
			block = "```console" + parts[1] + "\n" + replay(t, bin, dir, parts[2]) + "```"
		})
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

// Commands builds the project's commands, and returns their directory.
func Commands(t testing.TB) string {
	t.Helper()
	bin := t.TempDir()
	build := exec.Command("go", "build", "-o", bin+string(os.PathSeparator), "categorizer/cmd/...")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return bin
}

// replay returns the block with the output that its commands really have.
func replay(t *testing.T, bin, dir, block string) string {
	var result strings.Builder
	for _, entry := range strings.Split("\n"+strings.TrimSuffix(block, "\n"), "\n$ ")[1:] {
		command, shown, _ := strings.Cut(entry+"\n", "\n")
		for shown != "" && (strings.HasSuffix(command, `\`) || strings.HasSuffix(command, "|")) {
			var more string
			more, shown, _ = strings.Cut(shown, "\n")
			command += "\n" + more
		}
		run := exec.CommandContext(t.Context(), "bash", "-o", "pipefail", "-c", command)
		run.Dir, run.Env = dir, append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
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
