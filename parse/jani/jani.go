// Package jani reads a JANI mdp or dtmc (jani-spec.org) as a successor function with exact probabilities
// and rewards, and translates the file's properties into PRISM's notation.
//
// Start at [Read], which lists the phases. The text becomes a tree of JSON values (json.go, node.go), of a
// kind that can be read (kind.go). Each declaration gets a name that PRISM's notation can spell (names.go),
// and each expression becomes a tree in that notation (expression.go), which package expr checks and compiles.
// Declarations come first (constants.go, functions.go, types.go, variables.go, locations.go, transient.go).
// Edges and their synchronisation (edges.go, system.go) then go to package guarded, which has the successor
// function. The properties (property.go, bounds.go) come last, since they may add reward structures (rewards.go).
package jani

import (
	"context"
	"io"

	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/guarded"
)

// Options complete a model's source.
type Options struct {
	// Constants has a value for each open constant, such as "2", "0.3", "1/3" or "true".
	// One that only properties use may be left out.
	Constants map[string]string
	// Reward is the name of a reward structure, or its number. Empty means number 1.
	Reward string
	// Initial is a condition, in PRISM's syntax, that narrows the initial states.
	Initial string
}

// A Model is a compiled JANI model. It implements mdp.Model.
type Model struct {
	compiled   *guarded.Model
	rewards    []string
	reward     string
	properties []Property
	digest     string
}

// A Property is one of the file's properties. It has a Text, unless it is Unsupported or has an Err.
type Property struct {
	Name        string
	Text        string // in the syntax of PRISM's and Storm's property files
	Unsupported string // a sentence that names a form that has no translation
	Err         error  // a mistake in the property, which does not affect the model or the other properties
}

// A reader takes a file through the phases of Read. Its scope keeps the first mistake.
type reader struct {
	root    node
	options Options
	scope   *expr.Scope
	builder *guarded.Builder
	model   *Model

	names       *names
	globals     *namespace
	instances   []*instance
	open        []string          // constants
	irrationals map[string]string // the names that e and π have got
	size        int               // JSON values, with each as often as it is read

	transients []*declaration
	starts     []*expr.Term // the conditions that make a state initial
	startPlace expr.Place   // unless there are only initial values

	// An assignment sees the transient variables of its transition, not those of the state.
	// With the model's first index they have their initial values, and past it what has been assigned so far.
	atFirstIndex, pastFirstIndex *expr.Scope

	actions    map[string]int // positions in the builder's Actions
	structures structures
}

// Read parses, checks and compiles a model. Errors are reported under name, with a line and a JSON path.
func Read(name string, r io.Reader, opt Options) (*Model, error) {
	f, err := source.Read(name, r)
	if err != nil {
		return nil, err
	}
	if err := refuseOtherText(f); err != nil {
		return nil, err
	}
	d, err := parseJSON(f)
	if err != nil {
		return nil, err
	}
	digest := make(chan string, 1)
	go func() { digest <- d.digest() }()
	m, err := newReader(d, opt).read()
	if err != nil {
		return nil, err
	}
	m.digest = <-digest
	return m, nil
}

func newReader(d *document, opt Options) *reader {
	r := &reader{root: node{d, 0}, options: opt, scope: expr.NewScope(d.file), model: &Model{}}
	r.irrationals = map[string]string{}
	r.scope.Functions = expr.DerivedFunctions()
	r.builder = guarded.NewBuilder(r.scope, guarded.Terms{Command: "edge", StartValues: "initial values"})
	d.scope, d.builder, d.ignored = r.scope, r.builder, map[string]bool{}
	return r
}

func (r *reader) read() (*Model, error) {
	for _, phase := range []func() error{
		r.checkKind, r.instantiate, r.declare, r.readConstants, r.readFunctions, r.layOut, r.readTransients,
		r.restrictStart, r.readActions, r.readEdges, r.synchronise, r.checkConstants,
		r.declareRewards, r.readProperties, r.compileRewards,
	} {
		// A phase goes on after a mistake that the scope keeps, so that mistake is the first.
		err := phase()
		if first := r.scope.TakeError(); first != nil {
			err = first
		}
		if r.scope.LackedValue {
			return nil, r.scope.RequireValues(r.open)
		} else if err != nil {
			return nil, err
		}
	}
	r.model.compiled = r.builder.Finish()
	return r.model, nil
}

// Properties returns the file's properties, in its order.
func (m *Model) Properties() []Property { return m.properties }

// Digest identifies the source, whatever its layout and comments.
func (m *Model) Digest() string { return m.digest }

// Rewards returns the names of the reward structures that the file declares: its transient variables
// that are numbers. Options.Reward may also name one that stands in the Text of a Property.
func (m *Model) Rewards() []string { return m.rewards }

// Reward returns the name of the structure in use. It is empty if there is none, so that every step earns 0.
func (m *Model) Reward() string { return m.reward }

// Header implements mdp.Model.
func (m *Model) Header() mdp.Header { return m.compiled.Header() }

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

// Warnings implements mdp.Model.
func (m *Model) Warnings() []string { return m.compiled.Warnings() }
