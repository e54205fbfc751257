package expr

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

// operation checks an operator or a function whose operands are all bools, or all numbers.
func (s *Scope) operation(op syntax.Op, e *syntax.Expr, at int) *Term {
	takes, gives := Double, Bool
	switch op {
	case syntax.Not, syntax.And, syntax.Or, syntax.Implies, syntax.Iff:
		takes = Bool
	case modOp:
		takes = Int
	}
	args := make([]*Term, len(e.Args))
	for i, arg := range e.Args {
		args[i] = s.Expect(arg, takes, "an operand of ", e.Op.String(), e.Text)
		gives = max(gives, args[i].Kind)
	}
	switch op {
	case syntax.Less, syntax.AtMost, syntax.Greater, syntax.AtLeast:
		gives = Bool
	case floorOp, ceilOp, roundOp:
		gives = Int
	case syntax.Divide, logOp:
		gives = Double
	case minOp, maxOp:
		return balanced(op, s.At(at), args)
	}
	s.notePitfall(op, e, args)
	return apply(op, gives, s.At(at), args...)
}

// alike checks an operator whose last two operands are both bools or both numbers.
func (s *Scope) alike(e *syntax.Expr, at int) *Term {
	args := make([]*Term, 0, len(e.Args))
	if e.Op == syntax.If {
		args = append(args, s.Expect(e.Args[0], Bool, "the condition before ?"))
	}
	return s.alikeAfter(args, e, at)
}

// alikeAfter is alike, given the terms for the operands before the last two.
func (s *Scope) alikeAfter(args []*Term, e *syntax.Expr, at int) *Term {
	left, right := e.Args[len(args)], e.Args[len(args)+1]
	a, b := s.check(left), s.check(right)
	args = append(args, a, b)
	switch {
	case s.err != nil:
		return invalid
	case (a.Kind == Bool) != (b.Kind == Bool):
		s.Fail(at, fmt.Sprintf("%s needs two bools or two numbers, but %s is %s and %s is %s",
			e.Op, left.Brief(), a.Kind.WithArticle(), right.Brief(), b.Kind.WithArticle()))
		return invalid
	case e.Op == syntax.If:
		return apply(e.Op, max(a.Kind, b.Kind), s.At(at), args...)
	}
	s.notePitfall(e.Op, e, args)
	return apply(e.Op, Bool, s.At(at), args...)
}

var functions = map[string]struct {
	op          syntax.Op
	least, most int // arguments
	usage       string
}{
	"min":   {minOp, 1, math.MaxInt, "min(a,b,...)"},
	"max":   {maxOp, 1, math.MaxInt, "max(a,b,...)"},
	"floor": {floorOp, 1, 1, "floor(x)"},
	"ceil":  {ceilOp, 1, 1, "ceil(x)"},
	"round": {roundOp, 1, 1, "round(x)"},
	"pow":   {syntax.Power, 2, 2, "pow(base,exponent)"},
	"mod":   {modOp, 2, 2, "mod(i,n)"},
	"log":   {logOp, 2, 2, "log(x,base)"},
}

func (s *Scope) call(e *syntax.Expr, at int) *Term {
	if f := s.Functions[e.Text]; f != nil {
		return s.callDeclared(f, e, at)
	}
	f, known := functions[s.Rename(e.Text)]
	if !known {
		f, known = functions[e.Text] // the renaming is of a variable with that name
	}
	if !known {
		all := slices.AppendSeq(slices.Collect(maps.Keys(functions)), maps.Keys(s.Functions))
		slices.Sort(all)
		s.Fail(at, "there is no function "+e.Text+"; the functions are "+source.List(slices.Compact(all)))
		return invalid
	}
	if len(e.Args) < f.least || len(e.Args) > f.most {
		s.Fail(at, e.Text+" has the wrong number of arguments; write "+f.usage)
		return invalid
	}
	return s.operation(f.op, e, at)
}

// balanced applies an associative operator to one or more operands, in a tree of the least height.
func balanced(op syntax.Op, at Place, args []*Term) *Term {
	if len(args) == 1 {
		return args[0]
	}
	a, b := balanced(op, at, args[:len(args)/2]), balanced(op, at, args[len(args)/2:])
	return apply(op, max(a.Kind, b.Kind), at, a, b)
}
