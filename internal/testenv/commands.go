package testenv

import (
	"errors"
	"os"
	"os/exec"
	"sync"
	"testing"
)

// built holds the commands while some test uses them, so that tests in parallel share one build.
var built struct {
	sync.Mutex
	dir   string
	users int
}

// Commands builds the commands, and returns their directory. Other tests may share it, so write nothing there.
func Commands(t testing.TB) string {
	t.Helper()
	built.Lock()
	defer built.Unlock()
	t.Cleanup(func() { releaseCommands(t) })
	built.users++
	if built.dir != "" {
		return built.dir
	}
	dir, err := os.MkdirTemp("", "categorizer-commands")
	if err != nil {
		t.Fatal(err)
	}
	build := exec.Command("go", "build", "-o", dir+string(os.PathSeparator), "categorizer/cmd/...")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", errors.Join(err, os.RemoveAll(dir)), out)
	}
	built.dir = dir
	return dir
}

func releaseCommands(t testing.TB) {
	built.Lock()
	defer built.Unlock()
	built.users--
	if built.users > 0 {
		return
	}
	if err := os.RemoveAll(built.dir); err != nil {
		t.Error(err)
	}
	built.dir = ""
}

// Shell returns bash, about to run a command line with the programs in bin first on the PATH.
// A pipeline fails if any part of it does.
func Shell(t testing.TB, bin, line string) *exec.Cmd {
	run := exec.CommandContext(t.Context(), Need(t, "bash"), "-o", "pipefail", "-c", line)
	run.Env = append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	return run
}
