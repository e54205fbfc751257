package jani

import "categorizer/parse/internal/expr"

// A locatedValue is what a location gives a transient variable.
type locatedValue struct {
	location int64
	value    *expr.Term
	place    expr.Place
}

// readTransients gives each transient variable its two meanings. In a state it is a formula: the value
// that a present location gives it, or else its initial value. In a transition it is set by assignments.
func (r *reader) readTransients() error {
	initial, assigned := map[string]*expr.Term{}, map[string]*expr.Term{}
	for _, d := range r.transients {
		d.initial = r.scope.Confine(d.initial, expr.Domain{Kind: d.domain.Kind}, d.node.place(), d.name)
		d.index = r.builder.AddTransient(d.name, d.initial)
		initial[d.name], assigned[d.name] = d.initial, expr.Transient(d.domain.Kind, d.index)
	}
	r.atFirstIndex, r.pastFirstIndex = r.scope.Substituting(initial), r.scope.Substituting(assigned)
	cases := make([][]expr.Case, len(r.transients))
	for _, in := range r.instances {
		order, given := r.locatedValues(in)
		for _, d := range order {
			d.inStates = true
			cases[d.index] = append(cases[d.index], in.locations.asCase(given[d]))
		}
	}
	for i, d := range r.transients {
		t := r.scope.Agreed(cases[i], d.initial, "the locations of two automata give "+d.name+" different values")
		r.scope.Symbols[d.name].Term = t
		if d.domain.Kind == expr.Bool {
			r.builder.AddLabel(d.quoted, t)
		}
	}
	return nil
}

// locatedValues returns the variables that an automaton's locations set, and their values by ascending location.
func (r *reader) locatedValues(in *instance) (order []*declaration, given map[*declaration][]locatedValue) {
	given = map[*declaration][]locatedValue{}
	for i, location := range in.locations.nodes {
		for _, n := range location.get("transient-values").list() {
			d := r.target(n.object("ref", "value"), in)
			if d == nil {
				return nil, nil
			}
			before := given[d]
			switch {
			case !d.transient:
				n.fail(d.name + " is not transient, so a location cannot give it a value")
				return nil, nil
			case before == nil:
				order = append(order, d)
			case before[len(before)-1].location == int64(i):
				n.fail("this location gives " + d.name + " a value twice")
			}
			tree := r.stateExpression(n.need("value"), in.locals, "the value in a location")
			value := r.atFirstIndex.Expect(tree, d.domain.Kind, "the value of ", d.name)
			value = r.scope.Confine(value, d.domain, n.place(), d.name)
			given[d] = append(before, locatedValue{int64(i), value, n.place()})
		}
	}
	return order, given
}

// asCase says when one of some locations is the present one, and what value it gives. Both are found by bisection.
func (l *locations) asCase(values []locatedValue) expr.Case {
	if len(values) == 1 {
		return expr.Case{When: l.is(values[0].location), Value: values[0].value, Place: values[0].place}
	}
	half := len(values) / 2
	low, high := l.asCase(values[:half]), l.asCase(values[half:])
	inLow := l.variable.Below(values[half].location)
	return expr.Case{
		When:  expr.Choose(inLow, low.When, high.When),
		Value: expr.Choose(inLow, low.Value, high.Value),
		Place: low.Place,
	}
}
