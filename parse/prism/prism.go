// Package prism reads a PRISM mdp or dtmc as a successor function with exact
// probabilities and rewards.
//
// Start at [Read], which lists the phases. The text becomes a tree (grammar.go, parse.go, updates.go),
// with explain.go to word its mistakes. The tree's declarations go into a scope of package expr, which
// checks and compiles every expression (declare.go, variables.go, labels.go). Commands, their
// synchronisation and the rewards (command.go, system.go, rewards.go) then go to package guarded,
// which has the successor function.
package prism

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"io"

	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/guarded"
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
	compiled *guarded.Model
	rewards  []string
	reward   string
	digest   string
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
	c := &compiler{tree: tree, options: opt, scope: expr.NewScope(f)}
	c.builder = guarded.NewBuilder(c.scope, guarded.Terms{Command: "command", StartValues: "init values"})
	for _, phase := range []func() error{
		c.declare, c.addModules, c.bindConstants, c.layOut, c.compileCommands, c.compose,
		c.compileLabels, c.compileRewards, c.checkUnused, c.compileStart,
	} {
		// A phase goes on after a mistake that the scope keeps, so that mistake is the first.
		err := phase()
		if err := cmp.Or(c.scope.TakeError(), err); err != nil {
			return nil, err
		}
	}
	hash := sha256.Sum256([]byte(tree.String()))
	return &Model{c.builder.Finish(), c.rewardNames, c.reward, hex.EncodeToString(hash[:8])}, nil
}

// Header implements mdp.Model.
func (m *Model) Header() mdp.Header { return m.compiled.Header() }

// Digest identifies the source, whatever its layout and comments.
func (m *Model) Digest() string { return m.digest }

// Rewards returns the names of the file's reward structures. One without a
// name is called by its position, from 1.
func (m *Model) Rewards() []string { return m.rewards }

// Reward returns the name of the structure in use. It is empty if Options.RewardItems
// replaced the file's rewards, or if there are none, so that every step earns 0.
func (m *Model) Reward() string { return m.reward }

// Values implements mdp.Model.
func (m *Model) Values(s mdp.State) []int64 { return m.compiled.Values(s) }

// Initial implements mdp.Model.
func (m *Model) Initial(ctx context.Context, visit func(mdp.State) error) error {
	return m.compiled.Initial(ctx, visit)
}

// NewExpander implements mdp.Model.
func (m *Model) NewExpander() mdp.Expander { return m.compiled.NewExpander() }

// Condition implements mdp.Model.
func (m *Model) Condition(name, text string) (mdp.Condition, error) {
	return m.compiled.Condition(name, text)
}

// Warnings implements mdp.Model. It gives the first few, in the order of the source.
func (m *Model) Warnings() []string { return m.compiled.Warnings() }
