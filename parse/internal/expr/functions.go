package expr

import (
	"encoding/binary"
	"fmt"

	"categorizer/parse/internal/syntax"
)

const (
	// maxExpanded bounds the operators and operands that the calls of a model's functions expand to.
	maxExpanded = 2_000_000
	// maxCallDepth bounds calls within calls, and so a recursion that the ranges of its arguments do not end.
	maxCallDepth = 1000
)

// A Function is declared by a model. Each call is replaced by the body, with the arguments for the parameters.
type Function struct {
	Parameters []Parameter
	Result     Domain
	Body       syntax.Tree

	derive func(at Place, args []*Term) *Term // in place of Result and Body, for one of derived.go
	open   int                                // calls that are being expanded
}

// A Parameter is a name that the body of a function may use.
type Parameter struct {
	Name string
	Domain
}

// expansion counts the work on calls.
type expansion struct {
	callDepth int
	expanded  int              // terms, in the outermost calls that are done
	entered   int              // the checker's count of terms, when the present outermost call began
	numbered  map[*Term]uint32 // arguments, for the key of a call
}

// Substituting returns a scope in which some names stand for the given terms, also in the functions that are called.
func (s *Scope) Substituting(substitutes map[string]*Term) *Scope {
	return &Scope{
		checker: s.checker, File: s.File, outside: s.outside, substitutes: substitutes, calls: map[string]*Term{},
	}
}

func (s *Scope) callDeclared(f *Function, e *syntax.Expr, at int) *Term {
	if len(e.Args) != len(f.Parameters) {
		s.Fail(at, fmt.Sprintf("the number of arguments of %s must be %d, not %d",
			e.Text, len(f.Parameters), len(e.Args)))
		return invalid
	}
	args := make([]*Term, len(e.Args))
	for i, p := range f.Parameters {
		args[i] = s.Expect(e.Args[i], p.Kind, "an argument of ", e.Text)
		if f.derive == nil {
			args[i] = s.Confine(args[i], p.Domain, s.At(e.Args[i].Start()), p.Name)
		}
		args[i] = s.Share(args[i])
	}
	switch {
	case s.err != nil:
		return invalid
	case f.derive != nil:
		return f.derive(s.At(at), args)
	}
	if s.calls == nil {
		s.calls = map[string]*Term{}
	}
	key := s.callKey(e.Text, args)
	if t := s.calls[key]; t != nil {
		return t
	}
	t := s.expand(f, e.Text, args, at)
	if s.err == nil {
		s.calls[key] = t
	}
	return t
}

// callKey is the same for calls of one function with the same terms or small constants. It keeps the
// expansion of functions that call one another linear.
func (s *Scope) callKey(name string, args []*Term) string {
	if s.numbered == nil {
		s.numbered = map[*Term]uint32{}
	}
	key := append([]byte(name), 0)
	for _, arg := range args {
		if num, den, small := arg.Span.Lo.Frac64(); small && arg.op == constantOp && !arg.inexact {
			key = binary.AppendVarint(binary.AppendVarint(append(key, 'c'), num), den)
			continue
		}
		if s.numbered[arg] == 0 {
			s.numbered[arg] = uint32(len(s.numbered) + 1)
		}
		key = binary.AppendUvarint(append(key, 't'), uint64(s.numbered[arg]))
	}
	return string(key)
}

// expand checks the body of a function for one call.
func (s *Scope) expand(f *Function, name string, args []*Term, at int) *Term {
	if s.callDepth == 0 {
		s.entered = s.terms
	}
	switch {
	case s.callDepth == maxCallDepth:
		s.Exceed(at, fmt.Sprintf("this call of %s is past the limit of %d calls within one another; "+
			"a recursion must end for all values in its variables' ranges", name, maxCallDepth))
		return invalid
	case s.expanded+s.terms-s.entered > maxExpanded:
		s.Exceed(at, fmt.Sprintf("with this call of %s written out, "+
			"the model's functions are past the limit of %d operators and operands", name, maxExpanded))
		return invalid
	}
	body := &Scope{
		checker: s.checker, File: s.top.File, substitutes: s.substitutes, calls: s.calls,
		arguments: make(map[string]*Term, len(args)), recursive: f.open > 0,
	}
	for i, p := range f.Parameters {
		body.arguments[p.Name] = args[i]
	}
	f.open++
	s.callDepth++
	t := body.Expect(f.Body, f.Result.Kind, "the result of ", name)
	s.callDepth--
	f.open--
	if s.callDepth == 0 {
		s.expanded += s.terms - s.entered
	}
	return s.Share(s.Confine(t, f.Result, body.At(f.Body.Root().Start()), name))
}

// lazily checks a conditional or a connective, but not an operand that the first makes irrelevant in all states.
// That is what ends the expansion of a recursive function.
func (s *Scope) lazily(e *syntax.Expr, at int) *Term {
	first := s.Expect(e.Args[0], Bool, "an operand of ", e.Op.String())
	always, never := !first.Span.CanFail(), !first.Span.canHold()
	switch {
	case e.Op == syntax.If && always:
		return s.check(e.Args[1])
	case e.Op == syntax.If && never:
		return s.check(e.Args[2])
	case e.Op == syntax.If:
		return s.alikeAfter([]*Term{first}, e, at)
	case e.Op == syntax.Or && always, e.Op == syntax.Implies && never:
		return Constant(Bool, whole(1))
	case e.Op == syntax.And && never:
		return Constant(Bool, whole(0))
	}
	return apply(e.Op, Bool, s.At(at), first, s.Expect(e.Args[1], Bool, "an operand of ", e.Op.String()))
}
