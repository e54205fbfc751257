package jani

import (
	"fmt"
	"maps"
	"slices"

	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
)

// locations are those of one instance of an automaton.
type locations struct {
	nodes     []node
	positions map[string]int64
	variable  *expr.Term // nil if there is only one location
	index     int        // of the variable, in the layout
}

// addLocations gives an automaton with several locations a variable, and a label for each.
func (r *reader) addLocations(in *instance) {
	l := &in.locations
	l.nodes, l.positions = in.automaton.need("locations").nonEmptyList(), map[string]int64{}
	var names []string
	for i, n := range l.nodes {
		name := n.object("name", "transient-values", "time-progress").need("name")
		if _, taken := l.positions[name.text()]; taken {
			name.fail(fmt.Sprintf("there is already a location %.40q", name.text()))
		}
		n.get("time-progress").fail("only a timed model may have a condition on the progress of time")
		l.positions[name.text()] = int64(i)
		names = append(names, source.Printable(name.text()))
	}
	if len(names) > 1 {
		v := mdp.Variable{Name: in.name + "_location", Max: int64(len(names) - 1), Names: names}
		l.index = len(r.scope.Variables)
		l.variable = r.addOwnVariable(v, in.automaton.place())
	}
	for i, name := range names {
		r.scope.Labels[in.name+"."+name] = l.is(int64(i))
	}
	var initial []*expr.Term
	for _, name := range in.automaton.need("initial-locations").nonEmptyList() {
		if initial != nil {
			r.startPlace = name.place()
		}
		initial = append(initial, l.is(l.find(name)))
	}
	r.starts = append(r.starts, expr.Any(initial...))
}

// find returns the position of the location with a name.
func (l *locations) find(name node) int64 {
	position, known := l.positions[name.text()]
	if !known && !name.absent() && !name.scope.Failed() {
		name.fail(noSuch("location", name.text(), slices.Collect(maps.Keys(l.positions))))
	}
	return position
}

// is returns the condition that the automaton is in a location.
func (l *locations) is(position int64) *expr.Term {
	if l.variable == nil {
		return expr.All()
	}
	return l.variable.Is(position)
}
