package jani

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/google/go-cmp/cmp"

	"categorizer/internal/testenv"
)

func TestSizesAgreeWithStorm(t *testing.T) {
	python, dir := testenv.Need(t, "stormpy"), t.TempDir()
	args, ours := []string{"testdata/storm.py"}, []string(nil)
	for seed := range 100 {
		text, path := marshal(networks(true).Example(seed)), filepath.Join(dir, fmt.Sprint(seed, ".jani"))
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		m, err := read(text, Options{})
		if err != nil {
			t.Fatal(err)
		}
		space, err := build(m)
		if err != nil {
			t.Fatal(err)
		}
		args = append(args, path)
		ours = append(ours, fmt.Sprint("size ", space.States(), space.Choices(), space.Transitions()))
	}
	out, err := exec.Command(python, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if diff := cmp.Diff(regexp.MustCompile(`size \d.*`).FindAllString(string(out), -1), ours); diff != "" {
		t.Error(diff)
	}
}
