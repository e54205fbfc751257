package expr

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
)

// A Symbol is a declared constant, formula or variable.
type Symbol struct {
	What  string // "constant", "formula" or "variable"
	Place Place
	Body  syntax.Tree // of a formula, or of a constant that is not open
	Kind  Kind        // of a constant
	Term  *Term       // of a variable once it is added, or of an open constant once it has a value
	Index int         // of a variable, in the Layout
}

// Declare gives a name its meaning. The body is checked on first use, so declarations may come in any order.
func (s *Scope) Declare(name string, sym *Symbol) {
	first, taken := s.Symbols[name]
	if !taken {
		s.Symbols[name] = sym
	} else if s.err == nil {
		line, _ := s.File.Position(min(first.Place.Offset, sym.Place.Offset))
		if sym.Place.Offset < first.Place.Offset {
			first, sym = sym, first
		}
		s.Fail(sym.Place.Offset, fmt.Sprintf(
			"%s is already declared, as a %s on line %d; give one of them another name", name, first.What, line))
	}
}

// AddVariable gives a declared variable its range and the next field of the Layout, and returns its term.
func (c *checker) AddVariable(v mdp.Variable) *Term {
	i := int32(len(c.Variables))
	t := &Term{op: variableOp, Kind: Int, Narrow: true, index: i, reads: i, size: 1, Span: between(v.Min, v.Max)}
	if v.Bool {
		t.Kind = Bool
	}
	c.Symbols[v.Name].Term, c.Symbols[v.Name].Index = t, int(i)
	c.add(v)
	field := c.Fields[i]
	t.field, t.support = &field, support{field.Word, field.Mask()}
	return t
}

// Rename returns what a name stands for in the scope.
func (s *Scope) Rename(name string) string {
	if to, ok := s.Renames[name]; ok {
		return to
	}
	return name
}

// Name returns the term for a name that is written at an offset.
func (s *Scope) Name(written string, at int) *Term {
	if t := cmp.Or(s.arguments[written], s.substitutes[written]); t != nil {
		return t
	}
	name, sym := written, s.Symbols[written]
	if sym == nil || sym.What != "formula" { // formulas are expanded before renaming
		name = s.Rename(name)
		sym = s.Symbols[name]
	}
	switch {
	case sym == nil && s.Functions[name] != nil: // the notation has no call with empty brackets
		return s.callDeclared(s.Functions[name], &syntax.Expr{Text: name}, at)
	case sym == nil:
		s.Fail(at, s.unknown(name, written))
	case sym.Term != nil:
		return sym.Term
	case sym.Body == nil && sym.What == "constant":
		s.Fail(at, noValues([]string{name}))
		s.LackedValue = true
	case sym.Body == nil:
		s.Fail(at, "a constant, a range or a start value cannot depend on the variable "+name)
	case len(s.open) == syntax.MaxNesting:
		s.Exceed(at, fmt.Sprintf("these definitions are nested too deeply: the limit is %d levels", syntax.MaxNesting))
	case sym.What == "formula" && s.Renames != nil:
		return s.definition(name, sym)
	default:
		return s.top.definition(name, sym)
	}
	return invalid
}

// unknown explains a name that is not declared.
func (s *Scope) unknown(name, written string) string {
	if s.vocabulary.Unknown != nil {
		return s.vocabulary.Unknown(name)
	}
	advice := source.Suggest(name, slices.Collect(maps.Keys(s.Symbols)))
	if s.Labels[name] != nil && s.outside {
		advice = `; a label stands in quotes, and the shell needs more around those: '"` + name + `"'`
	}
	if lower := strings.ToLower(name); lower == "true" || lower == "false" {
		advice = "; write " + lower
	} else if written != name {
		advice = ", to which a renaming turns " + written + advice
	}
	return "there is no variable, constant or formula " + name + advice
}

// definition returns the term for the body of a formula or a constant, and checks it on first use.
func (s *Scope) definition(name string, sym *Symbol) *Term {
	t, begun := s.resolved[sym]
	if t != nil {
		return t
	}
	if begun {
		s.Fail(sym.Place.Offset, fmt.Sprintf("%s %s is defined by itself: %s", sym.What, name, s.cycle(name)))
		return invalid
	}
	s.resolved[sym] = nil
	s.open = append(s.open, name)
	if sym.What == "formula" {
		t = s.check(sym.Body.Root())
	} else {
		t = s.Fixed(sym.Body, sym.Kind, "the value of "+name)
	}
	s.open = s.open[:len(s.open)-1]
	switch {
	case s.err != nil:
		delete(s.resolved, sym)
		return invalid
	case sym.What == "constant" && t.op == constantOp:
		t = Constant(sym.Kind, t.value())
	}
	s.resolved[sym] = s.Share(t)
	return s.resolved[sym]
}

func (c *checker) cycle(name string) string {
	steps := slices.Clone(c.open[slices.Index(c.open, name):])
	if len(steps) > 8 {
		steps = append(steps[:8], "...")
	}
	return strings.Join(append(steps, name), " uses ")
}

// sharedSize is the most nodes that a formula may have and still be evaluated anew at each use.
const sharedSize = 32

// Share prepares a term for use in many places. A large one is then evaluated at most once
// in each state, which keeps evaluation linear however formulas nest.
func (c *checker) Share(t *Term) *Term {
	if t.size <= sharedSize {
		return t
	}
	t = apply(sharedOp, t.Kind, t.place, t)
	t.index, t.size = c.slots, 1
	if t.reads != readsNone {
		t.reads = readsMany // too costly to tabulate at every use
	}
	c.slots++
	return t
}

func (s *Scope) label(name string, at int) *Term {
	switch {
	case !s.outside:
		s.Fail(at, fmt.Sprintf("the label %q cannot be used inside a model; make it a formula", name))
	case s.Labels[name] != nil:
		return s.Labels[name]
	case s.vocabulary.Label != nil:
		holds, err := s.vocabulary.Label(name)
		if err == nil {
			return Predicate(func(e *Env) bool { return holds(e.State) })
		}
		s.Fail(at, err.Error())
	default:
		known := slices.Sorted(maps.Keys(s.Labels))
		advice := cmp.Or(source.Suggest(name, known), "; the labels are "+source.List(known))
		s.Fail(at, fmt.Sprintf("there is no label %q%s", name, advice))
	}
	return invalid
}
