package prism

import (
	"fmt"
	"maps"
	"slices"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

func (m *Model) compileLabels(d *declarations, _ Options) error {
	c, top := m.checker, m.checker.top
	c.labels["init"] = c.share(m.start)
	c.labels["deadlock"] = &term{op: deadlockOp, kind: boolKind, narrow: true, index: deadlockIndex, reads: readsMany, span: between(0, 1)}
	for _, l := range d.labels {
		name, at := syntax.Unquote(l.Name), top.at(l.Pos.Offset)
		if name == "init" || name == "deadlock" {
			return at.error(fmt.Sprintf("the label %q is built in; choose another name", name))
		} else if c.labels[name] != nil {
			return at.error(fmt.Sprintf("there is already a label %q", name))
		}
		t, err := top.expect(l.Value.Root(), boolKind, role("a label"))
		if err != nil {
			return err
		}
		c.labels[name] = c.share(t)
		m.header.Labels = append(m.header.Labels, name)
	}
	return nil
}

func (s *scope) label(name string, at place) (*term, error) {
	if !s.condition {
		return nil, at.error(fmt.Sprintf("the label %q cannot be used inside a model; make it a formula", name))
	}
	if t, ok := s.labels[name]; ok {
		return t, nil
	}
	known := slices.Sorted(maps.Keys(s.labels))
	advice := source.Suggest(name, known)
	if advice == "" {
		advice = "; the labels are " + source.List(known)
	}
	return nil, at.error(fmt.Sprintf("there is no label %q%s", name, advice))
}
