package prism

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

// A formula of more nodes than this is cached, which keeps evaluation linear
// however formulas nest.
const sharedSize = 32

// A symbol is a declared constant, formula or variable.
type symbol struct {
	what  string
	place place
	body  *syntax.Expr // of a constant or formula
	kind  kind         // of a constant
	term  *term        // of a variable, or of an open constant
}

func (c *checker) declare(name string, s *symbol) error {
	first, taken := c.symbols[name]
	if !taken {
		c.symbols[name] = s
		return nil
	}
	if s.place.offset < first.place.offset {
		first, s = s, first
	}
	line, _ := first.place.file.Position(first.place.offset)
	return s.place.error(fmt.Sprintf("%s is already declared, as a %s on line %d; give one of them another name", name, first.what, line))
}

func (s *scope) rename(name string) string {
	if to, ok := s.renames[name]; ok {
		return to
	}
	return name
}

func (s *scope) name(name string, at place) (*term, error) {
	sym := s.symbols[name]
	written := name
	if sym == nil || sym.what != "formula" { // formulas are expanded before renaming
		name = s.rename(name)
		sym = s.symbols[name]
	}
	if sym == nil {
		advice := source.Suggest(name, slices.Collect(maps.Keys(s.symbols)))
		if _, isLabel := s.labels[name]; isLabel && s.condition {
			advice = `; a label stands in quotes, and the shell needs more around those: '"` + name + `"'`
		}
		if lower := strings.ToLower(name); lower == "true" || lower == "false" {
			advice = "; write " + lower
		} else if written != name {
			advice = ", to which a renaming turns " + written + advice
		}
		return nil, at.error("there is no variable, constant or formula " + name + advice)
	}
	if sym.what != "formula" {
		s = s.top
	}
	return s.definition(name, sym, at)
}

// definition returns what a symbol stands for, and resolves it on first use.
func (s *scope) definition(name string, sym *symbol, at place) (t *term, err error) {
	if sym.term != nil {
		return sym.term, nil
	}
	if t, known := s.formulas[sym]; t != nil {
		return t, nil
	} else if known {
		return nil, sym.place.error(fmt.Sprintf("%s %s is defined by itself: %s", sym.what, name, s.cycle(name)))
	}
	if sym.body == nil {
		return nil, at.error("a constant, a range or a start value cannot depend on the variable " + name)
	}
	if len(s.open) == syntax.MaxNesting {
		return nil, at.file.LimitAt(at.offset, fmt.Sprintf("these definitions are nested too deeply: the limit is %d levels", syntax.MaxNesting))
	}
	s.open, s.formulas[sym] = append(s.open, name), nil
	if sym.what == "formula" {
		t, err = s.check(sym.body)
	} else {
		t, err = s.fixed(sym.body, sym.kind, "the value of "+name)
	}
	s.open = s.open[:len(s.open)-1]
	switch {
	case err != nil:
		delete(s.formulas, sym)
		return nil, err
	case sym.what == "constant" && t.op == constantOp:
		t = constant(sym.kind, t.value())
	}
	s.formulas[sym] = s.share(t)
	return s.formulas[sym], nil
}

func (c *checker) cycle(name string) string {
	steps := slices.Clone(c.open[slices.Index(c.open, name):])
	if len(steps) > 8 {
		steps = append(steps[:8], "...")
	}
	return strings.Join(append(steps, name), " uses ")
}

func (c *checker) share(t *term) *term {
	if t.size <= sharedSize {
		return t
	}
	t = apply(sharedOp, t.kind, t.place, t)
	if t.index, t.size = c.slots, 1; t.reads != readsNone {
		t.reads = readsMany // too costly to tabulate at every use
	}
	c.slots++
	return t
}

// checkUnused checks the constants and formulas that nothing has used. PRISM
// lets an unused formula name what does not exist, so that is only a warning.
func (m *Model) checkUnused(d *declarations, _ Options) error {
	top := m.checker.top
	for _, k := range d.constants {
		if _, err := top.name(k.Name.Text, top.at(k.Name.Pos.Offset)); err != nil {
			return err
		}
	}
	for _, f := range d.formulas {
		at := top.at(f.Name.Pos.Offset)
		_, err := top.name(f.Name.Text, at)
		if mistake, ok := errors.AsType[*source.Error](err); ok && strings.HasPrefix(mistake.Cause, "there is no ") {
			m.warn(at, "formula "+f.Name.Text+" is not used, and has a mistake: "+mistake.Cause)
			if len(m.warnings) > maxWarnings { // each costs a pass over the file
				break
			}
		} else if err != nil {
			return err
		}
	}
	return nil
}
