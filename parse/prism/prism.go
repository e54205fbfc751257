// Package prism reads a PRISM mdp or dtmc as a successor function with exact
// probabilities and rewards.
//
// Reading has three phases: syntax (grammar.go, parse.go), names and types
// (declare.go, names.go, check.go), and compilation to closures (eval.go, command.go).
package prism

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"maps"
	"slices"
	"sync"

	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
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
	fields     []field
	commands   []command
	guards     *index
	groups     []group
	rewards    rewards
	start      *term
	startPlace place  // of init ... endinit, if there is one
	narrowed   string // Options.Initial
	starts     []startCase
	digest     string

	mu       sync.Mutex // guards what follows
	checker  *checker
	warnings map[place]string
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
	m := &Model{checker: newChecker(f), warnings: map[place]string{}}
	d, err := m.declare(tree, opt.Constants)
	if err != nil {
		return nil, err
	}
	for _, phase := range []func(*declarations, Options) error{
		m.layOut, m.compileCommands, m.compose, m.compileLabels, m.compileRewards, m.checkUnused, m.compileStart,
	} {
		if err := phase(d, opt); err != nil {
			return nil, err
		}
	}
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
	values := make([]int64, len(m.fields))
	m.unpack(s, values)
	return values
}

// Condition implements mdp.Model.
func (m *Model) Condition(name, text string) (mdp.Condition, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	t, err := m.checkCondition(name, text)
	if err != nil {
		return nil, err
	}
	test, needsMoves := t.test(), t.mentions()[deadlockIndex]
	pool := sync.Pool{}
	return func(s mdp.State) (bool, error) {
		x, ok := pool.Get().(*expander)
		if !ok {
			x = m.newExpander()
		}
		defer pool.Put(x)
		if x.enter(s); needsMoves {
			x.findChoices()
			x.deadlock = len(x.choices) == 0
		}
		holds := test(&x.env)
		return holds, x.err()
	}, nil
}

func (m *Model) checkCondition(name, text string) (*term, error) {
	f := &source.File{Name: name, Text: text}
	e, err := syntax.ParseFile(f, false)
	if err != nil {
		return nil, err
	}
	s := *m.checker.top
	s.file, s.condition = f, true
	return s.expect(e, boolKind, role("a condition"))
}

// warn keeps one warning for each place.
func (m *Model) warn(at place, text string) {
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
	places := slices.SortedFunc(maps.Keys(m.warnings), func(a, b place) int {
		return cmp.Or(cmp.Compare(a.file.Name, b.file.Name), cmp.Compare(a.offset, b.offset))
	})
	var texts []string
	for _, at := range places[:min(maxWarnings, len(places))] {
		texts = append(texts, at.file.Place(at.offset)+": "+m.warnings[at])
	}
	if len(places) > maxWarnings {
		texts[maxWarnings-1] += " (more places have warnings like these)"
	}
	return texts
}
