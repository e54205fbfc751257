// Package corpus embeds the example models, which the commands know as corpus:NAME.
//
// Each is PRISM source. Its opening comment says what it shows, and has questions with their known answers, which
// the tests ask. [Get] returns one, and [All] lists them.
package corpus

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"categorizer/internal/source"
)

//go:embed models
var models embed.FS

// An Example is a PRISM model. Its first line is its summary. A comment that
// starts with "$ prism2cat" is a question, and the next line is its answer.
type Example struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	Source  string `json:"source"`
}

// All returns the examples, sorted by name.
func All() []Example {
	files, _ := fs.Glob(models, "models/*") // the pattern is valid
	examples := make([]Example, len(files))
	for i, file := range files {
		text, _ := models.ReadFile(file) // it is embedded
		summary, _, _ := strings.Cut(string(text), "\n")
		examples[i] = Example{stem(path.Base(file)), strings.TrimSpace(strings.TrimPrefix(summary, "//")), string(text)}
	}
	return examples
}

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// Get returns the example of that name.
func Get(name string) (Example, error) {
	var names []string
	for _, example := range All() {
		if example.Name == stem(name) {
			return example, nil
		}
		names = append(names, example.Name)
	}
	return Example{}, fmt.Errorf("the corpus has no example %.40q, only %s%s",
		name, source.List(names), source.Suggest(name, names))
}
