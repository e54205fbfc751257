package expr

import (
	"iter"
	"math"
	"slices"

	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
)

// A pitfall is an operation whose result may depend on the checker that reads it. It keeps
// the operands, since the operation itself may be folded away.
type pitfall struct {
	op    syntax.Op
	args  []*Term
	place Place
}

const (
	// exactIntegers is the size up to which a double holds every integer.
	exactIntegers = 1 << 53
	// roundingError is the relative error that we allow a short computation in doubles. It is
	// millions of times that of one operation, since a subtraction magnifies earlier errors.
	roundingError = 1e-9
)

// notePitfall keeps an operation that its types do not show to be safe.
func (s *Scope) notePitfall(op syntax.Op, e *syntax.Expr, args []*Term) {
	rounds := op == floorOp || op == ceilOp || op == roundOp
	chains := op == syntax.Implies && e.Args[1].Op == syntax.Implies
	if op == modOp || chains || (op.Compares() || rounds) && slices.ContainsFunc(args, (*Term).mayBeRounded) {
		s.pitfalls = append(s.pitfalls, pitfall{op, args, s.At(int(e.Offset))})
	}
}

func (t *Term) mayBeRounded() bool {
	return !t.Narrow || max(-t.Span.Lo.Float64(), t.Span.Hi.Float64()) >= exactIntegers
}

// Pitfalls names the places where another checker may find a different value in one of the states:
// a comparison or a rounding that is too close to call in floating point, mod of a negative
// number, and a chain of implications whose grouping matters. Each kind is named once.
func (c *checker) Pitfalls(states iter.Seq[mdp.State]) (found []string) {
	operands, isExact := make([][]func(*Env) Value, len(c.pitfalls)), make([]func(*Env) bool, len(c.pitfalls))
	for i, p := range c.pitfalls {
		for _, arg := range p.args {
			operands[i] = append(operands[i], arg.Number())
		}
		isExact[i] = p.exactInDoubles()
	}
	e, named := c.NewEnv(), map[string]bool{}
	for s := range states {
		e.Enter(s)
		for i, p := range c.pitfalls {
			var values [2]float64
			for k, operand := range operands[i] {
				values[k] = operand(&e).float()
			}
			if what := p.at(values[0], values[1]); what != "" && !named[what] && !isExact[i](&e) {
				named[what] = true
				found = append(found, what+" at "+p.place.String())
			}
		}
	}
	return found
}

// exactInDoubles returns a test of whether doubles make no error in the operands of a comparison or a rounding.
// That is so for arithmetic on integers if each result is a double, as in floor(x/3) where 3 divides x.
// A constant that is no integer may be what is left of a computation that we cannot see, so it fails the test.
func (p pitfall) exactInDoubles() func(*Env) bool {
	var results []func(*Env) Value
	arithmetic := []syntax.Op{syntax.Add, syntax.Subtract, syntax.Multiply, syntax.Divide, syntax.Negate}
	var isPlain func(*Term) bool
	isPlain = func(t *Term) bool {
		if !t.mayBeRounded() {
			return true
		}
		results = append(results, t.Number())
		return slices.Contains(arithmetic, t.op) && !slices.ContainsFunc(t.args, func(a *Term) bool { return !isPlain(a) })
	}
	plain := p.op != modOp && p.op != syntax.Implies && !slices.ContainsFunc(p.args, func(a *Term) bool { return !isPlain(a) })
	return func(e *Env) bool {
		return plain && !slices.ContainsFunc(results, func(result func(*Env) Value) bool {
			v := result(e)
			_, exact := v.X.Big().Float64()
			return !exact || !v.Finite()
		})
	}
}

// at describes the pitfall if these values of the operands fall into it, and otherwise returns "".
func (p pitfall) at(a, b float64) string {
	near := func(a, b float64) bool {
		return math.Abs(a-b) <= roundingError*max(1, min(math.Abs(a), math.Abs(b)))
	}
	switch {
	case p.op.Compares() && near(a, b):
		return "a close comparison in floating point"
	case p.op == roundOp && near(a, math.Floor(a)+0.5), (p.op == floorOp || p.op == ceilOp) && near(a, math.Round(a)):
		return "a close rounding in floating point"
	case p.op == modOp && a < 0:
		return "mod of a negative number"
	case p.op == modOp && a >= exactIntegers:
		return "mod of a large number in floating point"
	case p.op == syntax.Implies && a == 0:
		return "the grouping of a => b => c"
	}
	return ""
}
