package jani

import (
	"fmt"

	"categorizer/internal/number"
	"categorizer/parse/internal/expr"
)

var basicTypes = map[string]expr.Kind{"bool": expr.Bool, "int": expr.Int, "real": expr.Double}

// kindOf returns the kind of a type, without its bounds.
func kindOf(n node) expr.Kind {
	if n.first() == '{' {
		switch kind := n.need("kind"); kind.text() {
		case "bounded":
			n = n.object("kind", "base", "lower-bound", "upper-bound").need("base")
		case "array":
			n.fail(unsupported("arrays"))
		case "datatype", "option":
			n.fail(unsupported("datatypes"))
		default:
			kind.fail(fmt.Sprintf("there is no kind of type %.40q", kind.text()))
		}
	}
	k, known := basicTypes[n.text()]
	switch name := n.text(); {
	case name == "clock", name == "continuous":
		n.fail("the type " + name + " is for timed and hybrid models, which are not supported")
	case !known:
		n.fail(fmt.Sprintf("there is no type %.40q; the basic types are bool, int and real", name))
	case k == expr.Bool && n.key() == "base":
		n.fail("only int and real can be bounded")
	}
	return k
}

// readDomain finds the type of a declaration, with its bounds.
func (r *reader) readDomain(d *declaration) {
	n := d.node.need("type")
	k := kindOf(n)
	d.domain = expr.Domain{
		Kind: k,
		Low:  r.constant(n.get("lower-bound"), k, "the lower bound of "+d.name),
		High: r.constant(n.get("upper-bound"), k, "the upper bound of "+d.name),
	}
	if low, high := d.domain.Low, d.domain.High; low != nil && high != nil && low.Span.Lo.Cmp(high.Span.Lo) > 0 {
		n.fail(fmt.Sprintf("%s has the empty range [%s..%s]",
			d.name, number.Short(low.Span.Lo), number.Short(high.Span.Lo)))
	}
}

// constant evaluates an expression that may use only constants. It returns nil for one that is absent.
func (r *reader) constant(n node, k expr.Kind, role string) *expr.Term {
	if n.absent() {
		return nil
	}
	t := r.scope.Fixed(r.expression(n, r.globals), k, role)
	if !t.Span.Bounded {
		n.fail(role + " is not a finite number")
	}
	return t
}

// checkWithin checks a constant against the bounds of a declaration. The verb says what the constant is to it.
func (d *declaration) checkWithin(t *expr.Term, at node, verb string) {
	x, low, high := t.Span.Lo, d.domain.Low, d.domain.High
	switch {
	case low != nil && x.Cmp(low.Span.Lo) < 0:
		at.fail(fmt.Sprintf("%s %s %s, below its lower bound %s",
			d.name, verb, number.Short(x), number.Short(low.Span.Lo)))
	case high != nil && x.Cmp(high.Span.Lo) > 0:
		at.fail(fmt.Sprintf("%s %s %s, above its upper bound %s",
			d.name, verb, number.Short(x), number.Short(high.Span.Lo)))
	}
}
