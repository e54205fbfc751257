package prism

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

// A scope resolves the names in the expressions of one file or renamed module.
type scope struct {
	*checker
	file      *source.File
	renames   map[string]string
	formulas  map[*symbol]*term // and constants; nil while it is being resolved
	condition bool              // labels may be used
}

// A checker holds what all scopes of a model share.
type checker struct {
	symbols map[string]*symbol
	labels  map[string]*term
	top     *scope
	open    []string // the definitions being resolved
	numbers map[string]*term
	depth   int
	terms   int
	slots   int32

	pitfalls []pitfall
}

func newChecker(f *source.File) *checker {
	c := &checker{symbols: map[string]*symbol{}, labels: map[string]*term{}, numbers: map[string]*term{}}
	c.top = &scope{checker: c, file: f, formulas: map[*symbol]*term{}}
	return c
}

func (s *scope) at(offset int) place { return place{s.file, offset} }

// expect checks e, which plays the given role and must fit the kind.
func (s *scope) expect(e *syntax.Expr, k kind, role func() string) (*term, error) {
	t, err := s.check(e)
	if err != nil || k.holds(t.kind) {
		return t, err
	}
	return nil, s.mismatch(e, k, t.kind, role())
}

func (s *scope) mismatch(e *syntax.Expr, want, got kind, role string) error {
	var advice string
	wanted := want.withArticle()
	switch {
	case got == boolKind:
		if advice = "; write (condition ? 1 : 0)"; want == doubleKind {
			wanted = "a number"
		}
	case want == boolKind && e.Op == syntax.Number:
		advice = "; write true, false or a comparison"
	case want == boolKind:
		advice = "; compare it with something"
	case strings.HasPrefix(role, "the value of "):
		advice = "; declare it with const double, or use floor, ceil or round"
	case strings.Contains(e.Brief(), "/"):
		advice = "; / always gives a double, so use floor, ceil or round"
	default:
		advice = "; use floor, ceil or round"
	}
	return s.at(e.Start()).error(fmt.Sprintf("%s must be %s, but %s is %s%s", role, wanted, e.Brief(), got.withArticle(), advice))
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
	case v.class != finite && k == intKind:
		return nil, s.at(e.Start()).error(what + " " + v.why.String())
	case v.class != finite:
		return t, nil
	}
	return constant(t.kind, v), nil
}

func (s *scope) check(e *syntax.Expr) (*term, error) {
	at := s.at(int(e.Offset))
	if s.terms++; s.terms > maxTerms || s.depth >= maxDepth {
		return nil, s.tooLarge(at)
	}
	s.depth++
	t, err := s.resolve(e, at)
	if s.depth--; err == nil && t.height > maxDepth {
		return nil, s.tooLarge(at)
	}
	return t, err
}

func (s *scope) tooLarge(at place) error {
	if s.terms > maxTerms {
		return s.file.LimitAt(at.offset, fmt.Sprintf("with its formulas and renamings expanded, the model is past the limit of %d operators and operands", maxTerms))
	}
	return s.file.LimitAt(at.offset, fmt.Sprintf("with its formulas expanded, this is nested too deeply: the limit is %d levels", maxDepth))
}

func (s *scope) resolve(e *syntax.Expr, at place) (*term, error) {
	switch e.Op {
	case syntax.Number:
		return s.literal(e.Text, at)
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

func (s *scope) literal(text string, at place) (*term, error) {
	if t, known := s.numbers[text]; known {
		return t, nil
	}
	x, err := rat.Parse(text)
	if err != nil {
		return nil, s.file.LimitAt(at.offset, err.Error())
	}
	t := constant(intKind, value{x: x})
	if strings.ContainsAny(text, ".eE") {
		t = constant(doubleKind, value{x: x})
	}
	if len(s.numbers) < 1000 { // the few that recur
		s.numbers[text] = t
	}
	return t, nil
}
