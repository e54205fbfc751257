package prism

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
	args  []*term
	place place
}

const (
	// exactIntegers is the size up to which a double holds every integer.
	exactIntegers = 1 << 53
	// roundingError is the relative error that we allow a short computation in doubles. It is
	// millions of times that of one operation, since a subtraction magnifies earlier errors.
	roundingError = 1e-9
)

// notePitfall keeps an operation that its types do not show to be safe.
func (c *checker) notePitfall(op syntax.Op, at place, args []*term) {
	rounds := op == floorOp || op == ceilOp || op == roundOp
	if op == modOp || (op.Compares() || rounds) && slices.ContainsFunc(args, (*term).mayBeRounded) {
		c.pitfalls = append(c.pitfalls, pitfall{op, args, at})
	}
}

func (t *term) mayBeRounded() bool {
	return !t.narrow || max(-t.span.lo.Float64(), t.span.hi.Float64()) >= exactIntegers
}

// Pitfalls names the places where another checker may find a different value in one of the states:
// a comparison or a rounding that is too close to call in floating point, mod of a negative
// number, and a chain of implications whose grouping matters. Each kind is named once.
func (m *Model) Pitfalls(states iter.Seq[mdp.State]) (found []string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	pitfalls := m.checker.pitfalls
	operands := make([][]func(*env) value, len(pitfalls))
	for i, p := range pitfalls {
		for _, arg := range p.args {
			operands[i] = append(operands[i], arg.number())
		}
	}
	x, named := m.newExpander(), map[string]bool{}
	for s := range states {
		x.enter(s)
		for i, p := range pitfalls {
			var values [2]float64
			for k, operand := range operands[i] {
				values[k] = operand(&x.env).float()
			}
			if what := p.at(values[0], values[1]); what != "" && !named[what] {
				named[what] = true
				found = append(found, what+" at "+p.place.file.Place(p.place.offset))
			}
		}
	}
	return found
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
