package expr

import (
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
)

// A Vocabulary is what conditions may say of a model that lists its states, and has no language of its own.
type Vocabulary struct {
	Variables []mdp.Variable
	// Values returns the value of each variable in a state, as mdp.Model does. Any further values are ignored.
	Values func(mdp.State) []int64
	// Label returns the states that have a label, or an error that says why there is no such label.
	Label func(name string) (func(mdp.State) bool, error)
	// Unknown, if it is set, words the error for a name that is no variable.
	Unknown func(name string) string
}

// Condition does the work of mdp.Model's method of that name.
func (v Vocabulary) Condition(name, text string) (mdp.Condition, error) {
	s := NewScope(nil)
	s.vocabulary = v
	for _, variable := range v.Variables {
		s.Symbols[variable.Name] = &Symbol{What: "variable"}
		s.AddVariable(variable)
	}
	t, err := s.Condition(name, text)
	if err != nil {
		return nil, err
	}
	test := t.Test()
	return func(state mdp.State) (bool, error) {
		e := Env{State: state, Values: v.Values(state), layout: &s.Layout}
		holds := test(&e)
		return holds, e.Err()
	}, nil
}

// Condition reads and checks a condition on the model's states. Errors are reported under name.
func (s *Scope) Condition(name, text string) (*Term, error) {
	f := &source.File{Name: name, Text: text}
	e, err := syntax.ParseFile(f, false)
	if err != nil {
		return nil, err
	}
	t := s.Outside(f).Expect(e, Bool, "a condition")
	return t, s.TakeError()
}
