package guarded

import (
	"cmp"
	"errors"
	"slices"

	"categorizer/parse/internal/expr"
)

// MaxVariables bounds the width of a state.
const MaxVariables = 100_000

// A Builder collects the parts of a model. All variables must be in the scope before the first command is added.
type Builder struct {
	Chain bool
	// Actions names the actions of the rules and the rewards. The first is "", for an unlabelled step.
	Actions []string
	// FirstIndex is the least Index of any assignment.
	FirstIndex int64

	model   *Model
	scope   *expr.Scope
	guards  [][]expr.Guard // of each module
	written []writers      // for each word of a state
}

// NewBuilder returns a builder for terms that are checked in the scope.
func NewBuilder(scope *expr.Scope, terms Terms) *Builder {
	m := &Model{layout: &scope.Layout, terms: terms, warnings: map[expr.Place]string{}}
	return &Builder{model: m, scope: scope}
}

// AddModule starts a module, to which the groups that follow belong, and makes room for so many commands.
func (b *Builder) AddModule(commands int) {
	b.guards = append(b.guards, make([]expr.Guard, 0, commands))
	b.model.commands = slices.Grow(b.model.commands, commands)
}

// AddGroup starts a group of commands, such as those with one action, and returns its number.
func (b *Builder) AddGroup() int32 {
	b.model.rules = append(b.model.rules, nil)
	return int32(len(b.model.rules) - 1)
}

// A rule says that one enabled command from each of its groups, taken
// together, make a choice with this action. Any composition comes down to rules.
type rule struct {
	action int32
	groups []int32
}

// AddRule lets one command from each of the groups move together. The groups are in ascending order,
// and belong to different modules. The action is a position in Actions.
func (b *Builder) AddRule(action int, groups []int32) {
	first := &b.model.rules[groups[0]]
	*first = append(*first, rule{int32(action), groups})
}

// AddLabel gives a condition a name that stands in quotes.
func (b *Builder) AddLabel(name string, condition *expr.Term) {
	b.scope.Labels[name] = b.scope.Share(condition)
	b.model.header.Labels = append(b.model.header.Labels, name)
}

// AddBuiltInLabels adds "deadlock", and "init" for the initial condition.
func (b *Builder) AddBuiltInLabels(start *expr.Term) {
	b.scope.Labels["init"] = b.scope.Share(start)
	b.scope.Labels["deadlock"] = expr.Predicate(func(e *expr.Env) bool { return e.Deadlock })
}

// Warn adds a warning about a place in the source.
func (b *Builder) Warn(at expr.Place, text string) { b.model.warn(at, text) }

// SetStart gives the initial condition, and the text of Options.Initial, which narrows it.
// The place has no file if the condition only says that each variable has its start value.
func (b *Builder) SetStart(condition *expr.Term, at expr.Place, narrowed string) error {
	narrowing, err := b.scope.Condition("Options.Initial", cmp.Or(narrowed, "true"))
	if err != nil {
		return err
	}
	if narrowing.HasPredicate() {
		return errors.New(`Options.Initial cannot use the label "deadlock"`)
	}
	m := b.model
	m.starts, m.startPlace, m.narrowed = m.layout.Solve(condition, narrowing), at, narrowed
	return nil
}

// Finish returns the model. From then on the scope belongs to the model's expr.Language.
func (b *Builder) Finish() *Model {
	m := b.model
	m.header.Chain, m.actions = b.Chain, b.Actions
	m.header.Variables, m.header.Words = m.layout.Variables, m.layout.Words()
	m.modules = len(b.guards)
	m.guards = m.layout.NewIndex(b.guards...)
	b.markContested()
	m.language = expr.NewLanguage(b.scope, func() expr.StateReader { return m.newExpander() })
	return m
}
