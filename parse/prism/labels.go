package prism

import (
	"fmt"

	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/syntax"
)

func (m *Model) compileLabels(d *declarations) error {
	top := m.scope
	top.Labels["init"] = top.Share(d.start)
	top.Labels["deadlock"] = expr.Predicate(func(e *expr.Env) bool { return e.Deadlock })
	for _, l := range d.labels {
		name := syntax.Unquote(l.Name)
		if name == "init" || name == "deadlock" {
			return top.File.At(l.Pos.Offset, fmt.Sprintf("the label %q is built in; choose another name", name))
		} else if top.Labels[name] != nil {
			return top.File.At(l.Pos.Offset, fmt.Sprintf("there is already a label %q", name))
		}
		top.Labels[name] = top.Share(top.Expect(l.Value, expr.Bool, "a label"))
		m.header.Labels = append(m.header.Labels, name)
	}
	return nil
}
