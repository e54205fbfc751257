// Package prism reads a PRISM mdp or dtmc as a successor function with exact
// probabilities and rewards.
//
// Start at [Read], which lists the phases. The text becomes a tree (grammar.go, parse.go, updates.go),
// with explain.go to word its mistakes. The tree's declarations go into a scope of package expr, which
// checks and compiles every expression (declare.go, constants.go, variables.go, labels.go). Commands,
// their synchronisation and the rewards are then compiled (command.go, system.go, rewards.go),
// for the successor function in expand.go and effects.go.
package prism

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"

	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
)

// Options complete a model's source.
type Options struct {
	// Constants has a value for each open constant, such as "2", "0.3", "1/3" or "true".
	Constants map[string]string
	// Reward is the name of a reward structure, or its number. Empty means number 1.
	Reward string
	// RewardItems, such as "[send] true : -1;", replace the file's rewards.
	RewardItems []string
	// Initial is a condition that narrows the initial states.
	Initial string
}

// A Model is a compiled PRISM model. It implements mdp.Model.
type Model struct {
	header     mdp.Header
	layout     *expr.Layout
	commands   []command
	guards     *expr.Index
	groups     []group
	rewards    structures
	starts     *expr.Solutions
	startPlace expr.Place // of init ... endinit, if there is one
	narrowed   string     // Options.Initial
	digest     string
	scope      *expr.Scope // once the model is read, it is used only through language
	language   *expr.Language

	mu       sync.Mutex // guards what follows
	warnings map[expr.Place]string
}

// Read parses, checks and compiles a model. Errors are reported under name.
func Read(name string, r io.Reader, opt Options) (*Model, error) {
	f, err := source.Read(name, r)
	if err != nil {
		return nil, err
	}
	tree, err := parseFile(f)
	if err != nil {
		return nil, err
	}
	m := &Model{scope: expr.NewScope(f), narrowed: opt.Initial, warnings: map[expr.Place]string{}}
	m.layout = &m.scope.Layout
	d := &declarations{tree: tree, options: opt}
	for _, phase := range []func(*declarations) error{
		m.declare, m.addModules, m.bindConstants, m.layOut, m.compileCommands, m.compose,
		m.compileLabels, m.compileRewards, m.checkUnused, m.compileStart,
	} {
		// A phase goes on after a mistake that the scope keeps, so that mistake is the first.
		err := phase(d)
		if err := cmp.Or(m.scope.TakeError(), err); err != nil {
			return nil, err
		}
	}
	m.language = expr.NewLanguage(m.scope, func() expr.StateReader { return m.newExpander() })
	hash := sha256.Sum256([]byte(tree.String()))
	m.digest = hex.EncodeToString(hash[:8])
	return m, nil
}

// Header implements mdp.Model.
func (m *Model) Header() mdp.Header { return m.header }

// Digest identifies the source, whatever its layout and comments.
func (m *Model) Digest() string { return m.digest }

// Rewards returns the names of the file's reward structures. One without a
// name is called by its position, from 1.
func (m *Model) Rewards() []string { return m.rewards.names }

// Reward returns the name of the structure in use. It is empty if Options.RewardItems
// replaced the file's rewards, or if there are none, so that every step earns 0.
func (m *Model) Reward() string { return m.rewards.chosen }

// Values implements mdp.Model.
func (m *Model) Values(s mdp.State) []int64 {
	e := m.layout.NewEnv()
	e.Enter(s)
	return e.Values
}

func (m *Model) compileStart(d *declarations) error {
	narrowing, err := m.scope.Condition("Options.Initial", cmp.Or(m.narrowed, "true"))
	if err != nil {
		return err
	}
	if narrowing.HasPredicate() {
		return errors.New(`Options.Initial cannot use the label "deadlock"`)
	}
	m.starts = m.layout.Solve(d.start, narrowing)
	return nil
}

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
			"to start elsewhere, change the variables' init values", m.narrowed)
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

const maxWarnings = 5

// Warnings implements mdp.Model. It gives the first few, in the order of the source.
func (m *Model) Warnings() []string {
	m.mu.Lock()
	defer m.mu.Unlock()
	places := slices.SortedFunc(maps.Keys(m.warnings), func(a, b expr.Place) int {
		return cmp.Or(cmp.Compare(a.File.Name, b.File.Name), cmp.Compare(a.Offset, b.Offset))
	})
	var texts []string
	for _, at := range places[:min(maxWarnings, len(places))] {
		texts = append(texts, at.String()+": "+m.warnings[at])
	}
	if len(places) > maxWarnings {
		texts[maxWarnings-1] += " (more places have warnings like these)"
	}
	return texts
}
