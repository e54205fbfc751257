package prism

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

const (
	// maxTerms bounds the operators of a model with its renamed modules written
	// out. A formula counts once for each renaming, however often it is used.
	maxTerms = 50_000_000
	// A formula of more nodes than this is cached, which keeps evaluation
	// linear however formulas nest.
	sharedSize = 32
)

// A symbol is a declared constant, formula or variable.
type symbol struct {
	what  string
	place place
	body  *syntax.Expr // of a constant or formula
	kind  kind         // of a constant
	term  *term        // of a variable, or of a constant once it is known
}

// A scope resolves the names in the expressions of one file or renamed module.
type scope struct {
	*checker
	file      *source.File
	renames   map[string]string
	formulas  map[*symbol]*term
	condition bool // labels may be used
}

// A checker holds what all scopes of a model share.
type checker struct {
	symbols map[string]*symbol
	labels  map[string]*term
	top     *scope
	open    []*symbol // the definitions being resolved
	isOpen  map[*symbol]bool
	depth   int
	terms   int
	slots   int32
}

func newChecker(f *source.File) *checker {
	c := &checker{symbols: map[string]*symbol{}, labels: map[string]*term{}, isOpen: map[*symbol]bool{}}
	c.top = &scope{checker: c, file: f, formulas: map[*symbol]*term{}}
	return c
}

func (c *checker) declare(name string, s *symbol) error {
	if first, taken := c.symbols[name]; taken {
		line, _ := first.place.file.Position(first.place.offset)
		return s.place.error(fmt.Sprintf("%s is already declared, as a %s on line %d; give one of them another name", name, first.what, line))
	}
	c.symbols[name] = s
	return nil
}

func (s *scope) at(offset int) place { return place{s.file, offset} }

func (s *scope) rename(name string) string {
	if to, ok := s.renames[name]; ok {
		return to
	}
	return name
}

// expect checks e, which plays the given role and must fit the kind.
func (s *scope) expect(e *syntax.Expr, k kind, role func() string) (*term, error) {
	t, err := s.check(e)
	if err != nil || k.holds(t.kind) {
		return t, err
	}
	want, advice := k.withArticle(), ""
	switch {
	case k == doubleKind:
		want, advice = "a number", "; write (condition ? 1 : 0)"
	case k == intKind && t.kind == doubleKind:
		advice = "; / always gives a double, so use floor, ceil or round"
	case k == boolKind:
		advice = "; compare it with something"
	}
	return nil, s.at(e.Start()).error(fmt.Sprintf("%s must be %s, but %s is %s%s", role(), want, e.Brief(), t.kind.withArticle(), advice))
}

func role(text string) func() string { return func() string { return text } }

// fixed is expect for an expression that must not depend on the state.
func (s *scope) fixed(e *syntax.Expr, k kind, what string) (*term, error) {
	t, err := s.expect(e, k, role(what))
	if err != nil || t.op == constantOp {
		return t, err
	}
	if t.reads != readsNone {
		return nil, s.at(e.Start()).error(what + " must be constant, but " + e.Brief() + " depends on a variable")
	}
	var state env
	v := t.number()(&state)
	switch {
	case state.fault != nil:
		return nil, state.fault.error("")
	case v.class != finite:
		return s.share(t), nil
	}
	return constant(t.kind, v), nil
}

func (s *scope) check(e *syntax.Expr) (*term, error) {
	at := s.at(int(e.Offset))
	s.terms++
	s.depth++
	defer func() { s.depth-- }()
	if s.terms > maxTerms {
		return nil, s.file.LimitAt(at.offset, fmt.Sprintf("with its formulas and renamings expanded, the model is past the limit of %d operators", maxTerms))
	}
	t, err := (*term)(nil), error(nil)
	if s.depth <= 2*syntax.MaxHeight {
		t, err = s.resolve(e, at)
	}
	if err == nil && (t == nil || t.height > 2*syntax.MaxHeight) {
		return nil, s.file.LimitAt(at.offset, fmt.Sprintf("with its formulas expanded, this is nested too deeply: the limit is %d levels", 2*syntax.MaxHeight))
	}
	return t, err
}

func (s *scope) resolve(e *syntax.Expr, at place) (*term, error) {
	switch e.Op {
	case syntax.Number:
		x, err := rat.Parse(e.Text)
		if err != nil {
			return nil, s.file.LimitAt(at.offset, err.Error())
		}
		if strings.ContainsAny(e.Text, ".eE") {
			return constant(doubleKind, value{x: x}), nil
		}
		return constant(intKind, value{x: x}), nil
	case syntax.Boolean:
		return constant(boolKind, whole(truth(e.Text == "true"))), nil
	case syntax.Name:
		return s.name(e.Text, at)
	case syntax.Label:
		return s.label(e.Text, at)
	case syntax.Call:
		return s.call(e, at)
	}
	return s.operator(e, at)
}

func (s *scope) name(name string, at place) (*term, error) {
	sym := s.symbols[name]
	if sym == nil || sym.what != "formula" { // formulas are expanded before renaming
		name = s.rename(name)
		sym = s.symbols[name]
	}
	if sym == nil {
		advice := source.Suggest(name, slices.Collect(maps.Keys(s.symbols)))
		if _, isLabel := s.labels[name]; isLabel && s.condition {
			advice = `; a label stands in quotes, and the shell needs more around those: '"` + name + `"'`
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
	if t, known := s.formulas[sym]; known {
		return t, nil
	}
	if sym.body == nil {
		return nil, at.error("a constant or a range cannot depend on the variable " + name)
	}
	if s.isOpen[sym] {
		return nil, sym.place.error(fmt.Sprintf("%s %s is defined by itself: %s", sym.what, name, s.cycle(sym)))
	}
	s.open, s.isOpen[sym] = append(s.open, sym), true
	defer func() { s.open, s.isOpen[sym] = s.open[:len(s.open)-1], false }()
	if sym.what == "formula" {
		if t, err = s.check(sym.body); err == nil {
			t = s.share(t)
			s.formulas[sym] = t
		}
		return t, err
	}
	if t, err = s.fixed(sym.body, sym.kind, "the value of "+name); err == nil {
		if t.op == constantOp {
			t = constant(sym.kind, t.value())
		}
		sym.term = t
	}
	return t, err
}

func (c *checker) cycle(start *symbol) string {
	nameOf := map[*symbol]string{}
	for name, sym := range c.symbols {
		nameOf[sym] = name
	}
	var steps []string
	for _, sym := range c.open[slices.Index(c.open, start):] {
		steps = append(steps, nameOf[sym])
	}
	if len(steps) > 8 {
		steps = append(steps[:8], "...")
	}
	return strings.Join(append(steps, nameOf[start]), " uses ")
}

func (c *checker) share(t *term) *term {
	if t.size <= sharedSize {
		return t
	}
	t = apply(sharedOp, t.kind, t.place, t)
	t.index, t.size = c.slots, 1
	c.slots++
	return t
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
