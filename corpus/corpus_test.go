package corpus_test

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"categorizer/corpus"
	"categorizer/internal/testenv"
)

var (
	question = regexp.MustCompile(`(?m)^// +\$ prism2cat (.*)\n// +(.*)$`)
	word     = regexp.MustCompile(`'[^']*'|\S+`)
)

func TestKnownAnswers(t *testing.T) {
	program := filepath.Join(testenv.Commands(t), "prism2cat")
	for _, example := range corpus.All() {
		questions := question.FindAllStringSubmatch(example.Source, -1)
		if len(questions) == 0 {
			t.Errorf("%s has no question", example.Name)
		}
		for _, q := range questions {
			args := word.FindAllString(q[1]+" --json", -1)
			for i := range args {
				args[i] = strings.Trim(args[i], "'")
			}
			run := exec.CommandContext(t.Context(), program, args...)
			run.Dir = t.TempDir()
			out, err := run.Output()
			var answer struct {
				Exact bool
				Value string
			}
			if err != nil || json.Unmarshal(out, &answer) != nil || !answer.Exact || answer.Value != q[2] {
				t.Errorf("%s: want exactly %s, got %s (%v)", q[1], q[2], out, err)
			}
		}
	}
}

func TestMisspeltName(t *testing.T) {
	if _, err := corpus.Get("invets"); err == nil || !strings.Contains(err.Error(), "did you mean invest?") {
		t.Errorf("got %v", err)
	}
}
