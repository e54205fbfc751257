// Package hoa reads a deterministic automaton in the Hanoi Omega-Automata
// format, version 1, as a requirement on a model's plays.
//
// Start at [Read], and go on to header.go and body.go. Labels become decision diagrams (label.go, diagram.go).
package hoa

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"categorizer/internal/omega"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
)

// Read returns the automaton as a solver.Requirement. Errors are reported under name.
//
// A proposition is the model's label of that name, or else a condition such as
// "wear=0". With a nil model, every name is taken for a condition, unchecked.
// A play for which the automaton has no edge is rejected.
func Read(name string, r io.Reader, model mdp.Model) (*omega.Sealed, error) {
	f, err := source.Read(name, r)
	if err != nil {
		return nil, err
	}
	p := &parser{
		scanner: scanner{file: f}, diagrams: newDiagrams(len(f.Text)),
		declaredStates: undeclared, declaredSets: undeclared, start: noState,
		aliases: map[string]node{}, labels: map[string]node{}, numbered: map[int]int32{},
	}
	p.advance()
	p.header()
	p.body()
	a := &omega.Automaton{Name: name, Start: p.start, Acceptance: p.acceptance}
	a.Step = (&machine{p.nodes, p.states}).step
	for _, i := range p.atoms {
		a.Atoms = append(a.Atoms, p.condition(p.propositions[i], model))
	}
	if p.err != nil {
		return nil, p.err
	}
	return omega.Seal(a), nil
}

const (
	undeclared = -1
	noState    = -1
)

// A parser keeps its first error, and from then on sees only the end of the file.
type parser struct {
	scanner
	*diagrams
	depth        int
	onlyChecking bool // a label is read for its mistakes, and its letters are not worked out

	declaredStates, declaredSets int
	propositions                 []token
	atoms                        []int // the propositions in use, in the order of the diagrams' variables
	aliases, labels              map[string]node
	sets                         []set // what each bit of omega.Marks stands for
	acceptance                   omega.Acceptance
	comparisons                  int64 // of terms, so far

	start    int32
	numbered map[int]int32 // the file's numbers may have gaps
	states   []state
}

type state struct {
	edges   []edge
	listed  bool
	mention int32 // the offset at which the file first has its number
}

type edge struct {
	label node
	to    int32
	marks omega.Marks
}

type machine struct {
	nodes  branches
	states []state
}

func (m *machine) step(from int32, letter uint64) (int32, omega.Marks) {
	if from != noState {
		for _, e := range m.states[from].edges {
			if m.nodes.holds(e.label, letter) {
				return e.to, e.marks
			}
		}
	}
	return noState, 0
}

// condition returns a proposition in PRISM's syntax.
func (p *parser) condition(proposition token, model mdp.Model) string {
	name := proposition.unquoted()
	if model == nil || p.err != nil {
		return name
	}
	var err error
	if !strings.ContainsAny(name, "\"\n") {
		label := `"` + name + `"`
		if _, err = model.Condition(p.file.Name, label); err == nil {
			return label
		}
	}
	_, asCondition := model.Condition(p.file.Name, name)
	if asCondition == nil {
		return name
	}
	e, _ := syntax.ParseFile(&source.File{Text: name}, false)
	isVariable := slices.ContainsFunc(model.Header().Variables, func(v mdp.Variable) bool { return v.Name == name })
	if err == nil || isVariable || e != nil && len(e.Args) > 0 || e == nil && strings.ContainsAny(name, "=<>&|") {
		err = asCondition
	}
	cause := err.Error()
	if mistake, ok := errors.AsType[*source.Error](err); ok {
		cause = mistake.Cause
	}
	p.fail(proposition.offset, fmt.Sprintf("the proposition %.60q is neither a label nor a condition: %s", name, cause))
	return name
}
