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

// Language returns a new language with these words. A model keeps one, since a file of properties adds to it.
func (v Vocabulary) Language() *Language {
	s := NewScope(nil)
	s.vocabulary = v
	for _, variable := range v.Variables {
		s.Symbols[variable.Name] = &Symbol{What: "variable"}
		s.AddVariable(variable)
	}
	return NewLanguage(s, func() StateReader { return &valuesReader{v.Values, make(mdp.State, s.Words()), s.NewEnv()} })
}

// A valuesReader packs the values of a state anew, in the layout that terms are compiled for.
type valuesReader struct {
	values func(mdp.State) []int64
	packed mdp.State
	env    Env
}

func (r *valuesReader) Read(s mdp.State, _ bool) *Env {
	clear(r.packed)
	if fields := r.env.layout.Fields; len(fields) > 0 {
		for i, v := range r.values(s)[:len(fields)] {
			r.packed[fields[i].Word] |= fields[i].Pack(v) & fields[i].Mask()
		}
	}
	r.env.Enter(r.packed)
	r.env.State = s
	return &r.env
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
