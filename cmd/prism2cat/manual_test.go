package main

import (
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"categorizer/internal/testenv"
)

func TestReadme(t *testing.T) { testenv.Transcript(t, "../../README.md") }

func TestManual(t *testing.T) { testenv.Transcript(t, "../../docs/prism2cat.md") }

func TestManualOfProperties(t *testing.T) { testenv.Transcript(t, "../../docs/properties.md") }

func TestManualOfCat2hoa(t *testing.T) { testenv.Transcript(t, "../../docs/cat2hoa.md") }

func TestReleaseArchiveDoesTheMainJob(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the archive under test is for Linux")
	}
	testenv.Need(t, "tar")
	script, err := filepath.Abs("../../scripts/release")
	if err != nil {
		t.Fatal(err)
	}
	run := exec.CommandContext(t.Context(), testenv.Need(t, "bash"), "-eo", "pipefail", "-c", `
		tar -xzf "$("$0" --no-wheels 9.9.9 . "linux/$1")"
		cd categorizer-9.9.9-linux-*/
		./prism2cat --version
		./prism2cat solve corpus:invest -d 2 --threshold '>=3'
		./prism2cat corpus:invest -d 2 --cuts 0,3 | ./cat2hoa`, script, runtime.GOARCH)
	run.Dir = t.TempDir()
	out, err := run.CombinedOutput()
	for _, want := range []string{"prism2cat 9.9.9", "= 11/20", "--END--"} {
		if err != nil || !strings.Contains(string(out), want) {
			t.Fatalf("want %q, got (%v)\n%s", want, err, out)
		}
	}
}
