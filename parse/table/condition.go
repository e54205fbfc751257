package table

import (
	"fmt"
	"slices"

	"categorizer/mdp"
	"categorizer/parse/internal/expr"
)

// Condition implements mdp.Model. Each state's name or number is a label. So
// are "init" and "deadlock", which mean what they do in PRISM unless a state has that name.
// A condition holds at the end of an episode if it holds in the state where that ends.
func (m *Model) Condition(name, text string) (mdp.Condition, error) {
	return m.language.Condition(name, text)
}

// Language implements expr.Speaker.
func (x expander) Language() *expr.Language { return x.language }

func (m *Model) newLanguage() *expr.Language {
	v := expr.Vocabulary{Values: m.Values, Label: m.label, Unknown: m.unknownName}
	if m.states.ids != nil { // the position of a name among the others is not for conditions to see
		v.Variables = m.header.Variables[:1]
	}
	return v.Language()
}

func (m *Model) label(name string) (func(mdp.State) bool, error) {
	named, isState := m.states.find(name)
	if !isState && name != "init" && name != "deadlock" {
		return nil, fmt.Errorf("the table has no state %.60q%s", name, m.states.advice(name))
	}
	return func(packed mdp.State) bool {
		s, _ := unpack(packed)
		switch {
		case isState:
			return s == named
		case name == "init":
			_, isInitial := slices.BinarySearch(m.initial, s)
			return isInitial
		}
		return m.absorbs(s)
	}, nil
}

func (m *Model) unknownName(name string) string {
	if m.states.ids != nil {
		return fmt.Sprintf("there is no variable %.60s; a table has the one variable state", name)
	}
	s, _ := m.states.find(name)
	example := m.states.show(min(s, int32(len(m.states.texts)-1)))
	return "this table's states have names, so a condition is made of those, in quotes, as in '" + example + "'"
}
