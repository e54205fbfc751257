package table

import (
	"fmt"
	"strings"

	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
	"categorizer/parse/prism"
)

// Condition implements mdp.Model. Each state's name or number is a label. So
// are "init" and "deadlock", which mean what they do in PRISM unless a state has that name.
// A condition holds at the end of an episode if it holds in the state where that ends.
//
// The text is compiled against a PRISM model that declares just the variable and the labels in use.
func (m *Model) Condition(name, text string) (mdp.Condition, error) {
	f := &source.File{Name: name, Text: text}
	e, err := syntax.ParseFile(f, false)
	if err != nil {
		return nil, err
	}
	labels := map[string]int32{}
	if err := m.findLabels(f, e, labels); err != nil {
		return nil, err
	}
	v, start := m.header.Variables[0], "true"
	if s, ok := m.states.find("init"); ok {
		start = fmt.Sprint("state=", s)
	} else if m.initial != everyState {
		start = fmt.Sprint("state=", m.states.value(m.initial))
	}
	var b strings.Builder
	fmt.Fprintf(&b, "mdp module table _stuck : bool; state : [%d..%d]; [] !_stuck -> true; endmodule init %s endinit\n", v.Min, v.Max, start)
	for label, s := range labels {
		fmt.Fprintf(&b, "label \"%s\" = state=%d;\n", label, m.states.value(s))
	}
	outline, err := prism.Read(name, strings.NewReader(b.String()), prism.Options{})
	if err != nil {
		return nil, err
	}
	holds, err := outline.Condition(name, text)
	if err != nil {
		return nil, err
	}
	deadlock, named := m.states.find("deadlock")
	return func(state mdp.State) (bool, error) {
		s, _ := unpack(state)
		packed := uint64(m.states.value(s)-v.Min) << 1 // variables fill a word from its lowest bit
		if named && s == deadlock || !named && m.absorbs(s) {
			packed |= 1
		}
		return holds(mdp.State{packed})
	}, nil
}

func (m *Model) findLabels(f *source.File, e *syntax.Expr, labels map[string]int32) error {
	switch {
	case e.Op == syntax.Label && e.Text != "init" && e.Text != "deadlock":
		s, ok := m.states.find(e.Text)
		if !ok {
			return f.At(int(e.Offset), fmt.Sprintf("the table has no state %.60q%s", e.Text, m.states.advice(e.Text)))
		}
		labels[e.Text] = s
	case e.Op == syntax.Name && m.states.ids == nil:
		s, _ := m.states.find(e.Text)
		s = min(s, int32(len(m.states.texts)-1))
		return f.At(int(e.Offset), fmt.Sprintf("this table's states have names, so a condition is made of those, in quotes, as in '%s'", m.states.show(s)))
	case e.Op == syntax.Name && e.Text != "state":
		return f.At(int(e.Offset), fmt.Sprintf("there is no variable %.60s; a table has the one variable state", e.Text))
	}
	for _, arg := range e.Args {
		if err := m.findLabels(f, arg, labels); err != nil {
			return err
		}
	}
	return nil
}
