package expr

import (
	"fmt"
	"strings"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// maxTerms bounds the operators and operands of a model with its renamed modules
// written out. A formula counts once for each renaming, however often it is used.
const maxTerms = 10_000_000

// maxDepth bounds an expression with its formulas written out, and so the stack.
const maxDepth = syntax.MaxHeight + syntax.MaxNesting

// A Scope resolves the names in the expressions of one file or renamed module.
//
// The scopes of a model keep its first mistake until TakeError. Meanwhile every check returns
// a constant at once, so a reader can go on, and look for an error when a phase ends.
// They are not safe for concurrent use, but the code that they compile is.
type Scope struct {
	*checker
	File     *source.File
	Renames  map[string]string
	resolved map[*Symbol]*Term // formulas and constants; nil while one is being resolved
	// substitutes give some names another meaning, also in the functions that are called, and arguments do so
	// in the body of one function.
	substitutes, arguments map[string]*Term
	calls                  map[string]*Term // the calls that have been expanded under these substitutes
	recursive              bool             // this is the body of a function that is being called by itself
	outside                bool             // the file is not the model's, so labels may be used
}

// A checker holds what all scopes of a model share.
type checker struct {
	Layout
	Symbols map[string]*Symbol
	Labels  map[string]*Term
	// LackedValue is set when a mistake is the use of an open constant that has no value.
	LackedValue bool
	// Functions is nil unless the model's notation has functions. Then it has those of derived.go too.
	Functions map[string]*Function

	err        error
	top        *Scope
	vocabulary Vocabulary       // if the model has no declarations
	open       []string         // the definitions being resolved
	numbers    map[string]*Term // literals that were read before
	expansion
	depth    int
	terms    int
	slots    int32 // in the cache of an Env
	scratch  Env   // for trying a guard on each value of a variable
	pitfalls []pitfall
}

// NewScope returns the scope of a model's file, with nothing declared.
func NewScope(f *source.File) *Scope {
	c := &checker{Symbols: map[string]*Symbol{}, Labels: map[string]*Term{}, numbers: map[string]*Term{}}
	c.top = &Scope{checker: c, File: f, resolved: map[*Symbol]*Term{}}
	return c.top
}

// Renamed returns the scope of a copy of a module, in which some names stand for others.
func (s *Scope) Renamed(renames map[string]string) *Scope {
	return &Scope{checker: s.checker, File: s.File, Renames: renames, resolved: map[*Symbol]*Term{}}
}

// Outside returns the scope of a text about the model, such as a condition. It may use labels.
func (s *Scope) Outside(f *source.File) *Scope {
	return &Scope{checker: s.checker, File: f, outside: true}
}

// At returns a place in the scope's file.
func (s *Scope) At(offset int) Place { return Place{s.File, offset} }

// Fail records a mistake, unless there is one already.
func (s *Scope) Fail(offset int, cause string) {
	if s.err == nil {
		s.err = s.File.At(offset, cause)
	}
}

// Exceed is Fail for something that is past a limit.
func (s *Scope) Exceed(offset int, cause string) {
	if s.err == nil {
		s.err = s.File.LimitAt(offset, cause)
	}
}

// Failed reports whether there is a mistake.
func (c *checker) Failed() bool { return c.err != nil }

// TakeError returns the first mistake, and forgets it, so that checking can go on.
func (c *checker) TakeError() error {
	err := c.err
	c.err = nil
	return err
}

// invalid stands in for an expression that has a mistake.
var invalid = Constant(Int, Value{})

// Check checks an expression of any kind.
func (s *Scope) Check(tree syntax.Tree) *Term { return s.check(tree.Root()) }

// Expect checks an expression that must fit the kind. The parts of role, joined, say in a message what it is for.
func (s *Scope) Expect(tree syntax.Tree, k Kind, role ...string) *Term {
	t := s.check(tree.Root())
	if s.err == nil && !k.holds(t.Kind) {
		s.mismatch(tree.Root(), k, t.Kind, strings.Join(role, ""))
	}
	if s.err != nil {
		return Constant(k, Value{})
	}
	return t
}

func (s *Scope) mismatch(e *syntax.Expr, want, got Kind, role string) {
	wanted, advice := want.WithArticle(), "use floor, ceil or round"
	switch {
	case got == Bool && want == Double:
		wanted, advice = "a number", "write (condition ? 1 : 0)"
	case got == Bool:
		advice = "write (condition ? 1 : 0)"
	case want == Bool && e.Op == syntax.Number:
		advice = "write true, false or a comparison"
	case want == Bool:
		advice = "compare it with something"
	case strings.HasPrefix(role, "the value of "):
		advice = "declare it with const double, or " + advice
	case strings.Contains(e.Brief(), "/"):
		advice = "/ always gives a double, so " + advice
	}
	cause := fmt.Sprintf("%s must be %s, but %s is %s", role, wanted, e.Brief(), got.WithArticle())
	if s.Functions == nil || s.outside { // the advice is in PRISM's notation
		cause += "; " + advice
	}
	s.Fail(e.Start(), cause)
}

// Fixed is Expect for an expression that must not depend on the state.
// It returns a constant, unless the value is a double that is not finite.
func (s *Scope) Fixed(tree syntax.Tree, k Kind, role string) *Term {
	e, t := tree.Root(), s.Expect(tree, k, role)
	if t.op == constantOp {
		return t
	}
	if t.reads != readsNone {
		s.Fail(e.Start(), role+" must be constant, but "+e.Brief()+" depends on a variable")
		return invalid
	}
	stateless := Env{layout: &Layout{}}
	v := t.Number()(&stateless)
	switch {
	case stateless.Failed():
		s.err = stateless.Err()
	case !v.Finite() && k == Int:
		s.Fail(e.Start(), role+" "+v.Why.String())
	case !v.Finite():
		return t
	}
	return Constant(t.Kind, v)
}

// check returns the term for an expression of any kind, within the limits on a model's size.
func (s *Scope) check(e *syntax.Expr) *Term {
	if s.err != nil {
		return invalid
	}
	t, at := invalid, int(e.Offset)
	s.terms++
	if s.terms > maxTerms {
		s.Exceed(at, fmt.Sprintf("with its formulas and renamings expanded, "+
			"the model is past the limit of %d operators and operands", maxTerms))
	} else if s.depth < maxDepth {
		s.depth++
		t = s.resolve(e, at)
		s.depth--
	}
	if s.depth >= maxDepth || t.height > maxDepth {
		s.Exceed(at, "with its formulas expanded, "+syntax.TooDeep(maxDepth))
	}
	return t
}

func (s *Scope) resolve(e *syntax.Expr, at int) *Term {
	if s.recursive && (e.Op == syntax.If || e.Op == syntax.And || e.Op == syntax.Or || e.Op == syntax.Implies) {
		return s.lazily(e, at)
	}
	switch e.Op {
	case syntax.Number:
		return s.literal(e.Text, at)
	case syntax.Boolean:
		return Constant(Bool, whole(truth(e.Text == "true")))
	case syntax.Name:
		return s.Name(e.Text, at)
	case syntax.Label:
		return s.label(e.Text, at)
	case syntax.Call:
		return s.call(e, at)
	case syntax.If, syntax.Equal, syntax.NotEqual:
		return s.alike(e, at)
	}
	if e.Op.Compares() && e.Args[0].Op.Compares() {
		s.Fail(at, "comparisons do not chain; write a<x & x<b")
	}
	return s.operation(e.Op, e, at)
}

func (s *Scope) literal(text string, at int) *Term {
	if t, known := s.numbers[text]; known {
		return t
	}
	x, err := rat.Parse(text)
	if err != nil {
		s.Exceed(at, err.Error())
		return invalid
	}
	t := Constant(Int, Value{X: x})
	if strings.ContainsAny(text, ".eE") {
		t = Constant(Double, Value{X: x})
	}
	if len(s.numbers) < 1000 { // the few that recur
		s.numbers[text] = t
	}
	return t
}
