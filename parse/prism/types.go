package prism

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"categorizer/internal/source"
	"categorizer/parse/internal/syntax"
)

// operands checks that each of e's operands fits the kind. It also returns
// the kind that holds them all.
func (s *scope) operands(e *syntax.Expr, k kind) (args []*term, widest kind, err error) {
	args = make([]*term, len(e.Args))
	for i, arg := range e.Args {
		if args[i], err = s.expect(arg, k, func() string { return "an operand of " + e.Op.String() + e.Text }); err != nil {
			return nil, 0, err
		}
		widest = max(widest, args[i].kind)
	}
	return args, widest, nil
}

func (s *scope) operator(e *syntax.Expr, at place) (*term, error) {
	takes := doubleKind
	switch e.Op {
	case syntax.If, syntax.Equal, syntax.NotEqual:
		return s.alike(e, at)
	case syntax.Not, syntax.And, syntax.Or, syntax.Implies, syntax.Iff:
		takes = boolKind
	}
	if e.Op.Compares() && e.Args[0].Op.Compares() {
		return nil, at.error("comparisons do not chain; write a<x & x<b")
	}
	args, gives, err := s.operands(e, takes)
	if err != nil {
		return nil, err
	}
	if e.Op.Compares() {
		gives = boolKind
	} else if e.Op == syntax.Divide {
		gives = doubleKind
	}
	if e.Op == syntax.Implies && e.Args[1].Op == syntax.Implies {
		s.pitfalls = append(s.pitfalls, pitfall{e.Op, args, at})
	}
	s.notePitfall(e.Op, at, args)
	return apply(e.Op, gives, at, args...), nil
}

// alike checks an operator whose last two operands are both bools or both numbers.
func (s *scope) alike(e *syntax.Expr, at place) (*term, error) {
	args := make([]*term, len(e.Args))
	for i, arg := range e.Args {
		var err error
		if e.Op == syntax.If && i == 0 {
			args[i], err = s.expect(arg, boolKind, role("the condition before ?"))
		} else {
			args[i], err = s.check(arg)
		}
		if err != nil {
			return nil, err
		}
	}
	n := len(args)
	a, b := args[n-2].kind, args[n-1].kind
	if !a.holds(b) && !b.holds(a) {
		return nil, at.error(fmt.Sprintf("%s needs two bools or two numbers, but %s is %s and %s is %s",
			e.Op, e.Args[n-2].Brief(), a.withArticle(), e.Args[n-1].Brief(), b.withArticle()))
	}
	if e.Op == syntax.If {
		return apply(e.Op, max(a, b), at, args...), nil
	}
	s.notePitfall(e.Op, at, args)
	return apply(e.Op, boolKind, at, args...), nil
}

var functions = map[string]struct {
	op          syntax.Op
	least, most int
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

func (s *scope) call(e *syntax.Expr, at place) (*term, error) {
	f, known := functions[s.rename(e.Text)]
	if !known {
		if f, known = functions[e.Text]; !known { // the renaming is of a variable with that name
			all := slices.Sorted(maps.Keys(functions))
			return nil, at.error("there is no function " + e.Text + "; the functions are " + source.List(all))
		}
	}
	if len(e.Args) < f.least || len(e.Args) > f.most {
		return nil, at.error(e.Text + " has the wrong number of arguments; write " + f.usage)
	}
	takes := doubleKind
	if f.op == modOp {
		takes = intKind
	}
	args, gives, err := s.operands(e, takes)
	if err != nil {
		return nil, err
	}
	switch f.op {
	case floorOp, ceilOp, roundOp:
		gives = intKind
	case logOp:
		gives = doubleKind
	case minOp, maxOp:
		return balanced(f.op, at, args), nil
	}
	s.notePitfall(f.op, at, args)
	return apply(f.op, gives, at, args...), nil
}

// balanced applies an associative operator to one or more operands.
func balanced(op syntax.Op, at place, args []*term) *term {
	if len(args) == 1 {
		return args[0]
	}
	a, b := balanced(op, at, args[:len(args)/2]), balanced(op, at, args[len(args)/2:])
	return apply(op, max(a.kind, b.kind), at, a, b)
}
