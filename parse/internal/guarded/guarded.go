// Package guarded is the successor function of a network of guarded commands. PRISM's modules and JANI's
// automata both compile to it.
//
// A reader checks its expressions with package expr, and hands the terms to a [Builder] (build.go): commands
// in groups (command.go), rules that say which groups move together, and reward structures (rewards.go).
// In a state, an expander finds the enabled commands and their combinations (choices.go), and makes a transition
// for each way to pick one update of each command (expand.go, update.go). Assignments that happen one after
// another, or that may collide, take the slower way of sequence.go.
package guarded

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"categorizer/mdp"
	"categorizer/parse/internal/expr"
)

// A Model is a compiled network. It implements mdp.Model.
type Model struct {
	header   mdp.Header
	layout   *expr.Layout
	language *expr.Language
	terms    Terms

	commands   []command
	groupOf    []int32 // for each command
	modules    int
	guards     *expr.Index
	rules      [][]rule // for each group, those whose first group it is
	actions    []string
	transients []Transient

	structures []structure
	names      []string // of the structures
	inUse      []int    // the position of the structure that Expand pays, if there is one

	starts     *expr.Solutions
	startPlace expr.Place // of the initial condition, unless there are only start values
	narrowed   string     // Options.Initial

	mu       sync.Mutex // guards the warnings
	warnings map[expr.Place]string
}

// Terms are the words in which messages speak of a model's source.
type Terms struct {
	Command     string // such as "edge"
	StartValues string // such as "init values"
}

// Header implements mdp.Model.
func (m *Model) Header() mdp.Header { return m.header }

// Values implements mdp.Model.
func (m *Model) Values(s mdp.State) []int64 { return m.layout.Values(s) }

// Initial implements mdp.Model.
func (m *Model) Initial(ctx context.Context, visit func(mdp.State) error) error {
	found, err := m.starts.Visit(ctx, visit)
	switch {
	case found || err != nil:
		return err
	case m.narrowed == "":
		return m.startPlace.Mistake("no state satisfies the initial condition")
	case m.startPlace.File == nil:
		return fmt.Errorf("the model's one initial state does not satisfy Options.Initial %.60q; "+
			"to start elsewhere, change the variables' %s", m.narrowed, m.terms.StartValues)
	}
	return m.startPlace.Mistake(fmt.Sprintf("none of these initial states satisfies Options.Initial %.60q", m.narrowed))
}

// Condition implements mdp.Model.
func (m *Model) Condition(name, text string) (mdp.Condition, error) {
	return m.language.Condition(name, text)
}

// warn keeps one warning for each place.
func (m *Model) warn(at expr.Place, text string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if old, ok := m.warnings[at]; !ok || text < old { // the least, whichever thread came first
		m.warnings[at] = text
	}
}

// MaxWarnings is the number of places that Warnings reports.
const MaxWarnings = 5

// Warnings implements mdp.Model. It gives the first few, in the order of the source.
func (m *Model) Warnings() []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	places := slices.SortedFunc(maps.Keys(m.warnings), func(a, b expr.Place) int {
		return cmp.Or(cmp.Compare(a.File.Name, b.File.Name), cmp.Compare(a.Offset, b.Offset))
	})
	var texts []string
	for _, at := range places[:min(MaxWarnings, len(places))] {
		texts = append(texts, at.String()+": "+m.warnings[at])
	}
	if len(places) > MaxWarnings {
		texts[MaxWarnings-1] += " (more places have warnings like these)"
	}
	return texts
}
