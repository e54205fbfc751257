// Package ltl turns a formula of linear temporal logic, in PRISM's syntax, into
// a requirement on a model's plays.
//
// Start at [Compile]. It finds the atoms (formula.go), and has builtin.go or else spot.go make the automaton.
package ltl

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"time"

	"categorizer/internal/omega"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
)

// Options say how Spot is run, for a formula that needs it. The zero value is ready for use.
type Options struct {
	// Tools may have the path of "ltl2tgba", or the directory of "spot". Otherwise it is on the PATH.
	Tools map[string]string
	// Timeout bounds the translation. The default is a minute.
	Timeout time.Duration
}

// maxTokens bounds a formula. Translation can be doubly exponential, so only conditions make one this long.
const maxTokens = 100_000

// Compile returns the formula as a solver.Requirement. Errors and warnings are reported under name.
//
// A conjunction of p, G p, F p, G F p and F G p, where each p is a condition on
// one state, needs no outside program. Any other formula needs Spot's ltl2tgba.
func Compile(ctx context.Context, name, text string, model mdp.Model, opt Options) (
	requirement *omega.Sealed, warnings []string, err error,
) {
	r := &reader{file: &source.File{Name: name, Text: text}, model: model}
	if syntax.Longer(text, maxTokens) {
		return nil, nil, r.file.LimitAt(0, fmt.Sprintf("the formula is past the limit of %d tokens", maxTokens))
	}
	e, err := syntax.ParseFile(r.file, true)
	var f *formula
	if err == nil {
		f, err = r.formula(e)
	}
	if err != nil {
		return nil, nil, r.advise(err)
	}
	if warning := r.grouping(e); warning != "" {
		warnings = append(warnings, warning)
	}
	a := builtIn(f)
	if a == nil {
		if a, err = translate(ctx, f, opt); err != nil {
			return nil, warnings, fmt.Errorf("%s: %w", name, err)
		}
	}
	a.Name, a.Atoms, a.Formula = name, r.atoms, f.core()
	return omega.Seal(a), warnings, nil
}

// foreign matches a label, to skip it, or else what other tools write.
var foreign = regexp.MustCompile(`"[^"]*"|\b[GFX]{2,}\b|\[\]|<>|<?->|^\s*P(?:m..)?\s*[<>=].*\[`)

// advise replaces an error by a better one, if the text is in another tool's syntax.
func (r *reader) advise(err error) error {
	for _, at := range foreign.FindAllStringIndex(r.file.Text, -1) {
		switch text := r.file.Text[at[0]:at[1]]; text[0] {
		case '"':
		case 'G', 'F', 'X':
			if _, unknown := r.model.Condition(r.file.Name, text+"="+text); unknown != nil {
				apart := strings.Join(strings.Split(text, ""), " ")
				return r.file.At(at[0], fmt.Sprintf("operators stand apart in PRISM's syntax; write %.40s", apart))
			}
		case '[', '<', '-':
			inPRISM := map[string]string{"[]": "G", "<>": "F", "->": "=>", "<->": "<=>"}
			return r.file.At(at[0], fmt.Sprintf("PRISM writes %s, not %s", inPRISM[text], text))
		default:
			return r.file.At(at[0],
				"give only the formula between the square brackets; it must hold with probability 1")
		}
	}
	return err
}
