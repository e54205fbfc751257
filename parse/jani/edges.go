package jani

import (
	"math"
	"strconv"

	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/parse/internal/guarded"
)

// readEdges makes a command of each edge. Those of one automaton with one action are a group.
func (r *reader) readEdges() error {
	r.builder.FirstIndex = r.firstIndex()
	for _, in := range r.instances {
		edges := in.automaton.need("edges").list()
		r.builder.AddModule(len(edges))
		byAction, order := map[int][]int{}, []int(nil)
		for position, edge := range edges {
			edge.object("location", "action", "guard", "destinations", "assignments", "rate", "priority")
			action := r.action(edge.get("action"))
			if byAction[action] == nil {
				order = append(order, action)
			}
			byAction[action] = append(byAction[action], position)
		}
		inputs := map[int]node{}
		for _, name := range in.element.get("input-enable").list() {
			action := r.action(name)
			if byAction[action] == nil && inputs[action].absent() {
				order = append(order, action)
			}
			inputs[action] = name
		}
		in.groups = map[int]int32{}
		for _, action := range order {
			in.groups[action] = r.builder.AddGroup()
			var guards []*expr.Term
			for _, position := range byAction[action] {
				command := r.command(in, edges[position], position)
				if r.scope.Failed() {
					return nil
				}
				guards = append(guards, command.Guard)
				r.builder.AddCommand(command)
			}
			if name := inputs[action]; !name.absent() {
				r.builder.AddCommand(idle(in, len(edges), guards, name))
			}
		}
	}
	return nil
}

// idle returns the command that makes an automaton input-enabled for an action: where none of the action's
// guards holds, the automaton takes part and changes nothing. It is numbered as one more edge.
func idle(in *instance, edges int, guards []*expr.Term, action node) guarded.Command {
	return guarded.Command{
		Origin: mdp.Command{Module: in.name, Index: edges + 1}, Place: action.place(),
		Guard: expr.Not(expr.Any(guards...)), Updates: []guarded.Update{{Place: action.place()}},
	}
}

func (r *reader) command(in *instance, edge node, position int) guarded.Command {
	edge.get("rate").fail("an edge with a rate is not supported; only a continuous-time model needs one")
	edge.get("priority").fail(unsupported("edge-priorities"))
	from := in.locations.find(edge.need("location"))
	c := guarded.Command{
		Origin: mdp.Command{Module: in.name, Index: position + 1, Line: int(edge.value().line)},
		Place:  edge.place(),
		Guard:  in.locations.is(from),
	}
	if n := edge.get("guard").wrapped(); !n.absent() {
		c.Guard = expr.Both(c.Guard, r.scope.Expect(r.expression(n, in.locals), expr.Bool, "a guard"))
	}
	// Storm also writes assignments on an edge itself, for all its destinations.
	common := r.appendAssignments(nil, in, edge)
	destinations := edge.need("destinations").nonEmptyList()
	r.grow(edge, len(common)*len(destinations))
	for _, destination := range destinations {
		if r.scope.Failed() {
			break
		}
		u := r.update(in, destination, from)
		u.Assignments = append(u.Assignments, common...)
		c.Updates = append(c.Updates, u)
	}
	return c
}

func (r *reader) update(in *instance, destination node, from int64) guarded.Update {
	u := guarded.Update{Place: destination.place()}
	destination.object("location", "probability", "assignments")
	if n := destination.get("probability").wrapped(); !n.absent() {
		u.Probability, u.Place = r.scope.Expect(r.expression(n, in.locals), expr.Double, "a probability"), n.place()
	}
	u.Assignments = r.appendAssignments(nil, in, destination)
	if to := in.locations.find(destination.need("location")); to != from {
		u.Assignments = append(u.Assignments, guarded.Assignment{
			Variable: in.locations.index, Index: r.builder.FirstIndex, Value: expr.Integer(to), Place: u.Place,
		})
	}
	return u
}

func (r *reader) appendAssignments(all []guarded.Assignment, in *instance, owner node) []guarded.Assignment {
	for _, n := range owner.get("assignments").list() {
		d := r.target(n.object("ref", "value", "index"), in)
		if d == nil {
			break
		}
		a := guarded.Assignment{Variable: d.index, Transient: d.transient, Index: r.indexOf(n), Place: n.place()}
		a.Value = r.newValue(n.need("value"), in, d, a.Index)
		switch {
		case d.transient:
			d.onEdges = true
			a.Value = r.scope.Confine(a.Value, d.domain, a.Place, d.name)
		case d.domain.Kind == expr.Double:
			denominator := a
			denominator.Variable++
			a.Value, denominator.Value = expr.Fraction(a.Place, r.scope.Confine(a.Value, d.domain, a.Place, d.name))
			all = append(all, denominator)
		}
		all = append(all, a)
	}
	return all
}

// newValue checks what is assigned to a variable.
func (r *reader) newValue(n node, in *instance, d *declaration, index int64) *expr.Term {
	t := translator{reader: r, space: in.locals}
	tree, k, scope := t.translate(n), d.domain.Kind, r.pastFirstIndex
	if index == r.builder.FirstIndex {
		scope = r.atFirstIndex
	}
	// A power is a real in JANI, but models that come from PRISM assign it to ints. Each value is then checked.
	if t.hasPower && k == expr.Int && !d.transient {
		k = expr.Double
	}
	return scope.Expect(tree, k, "the new value of ", d.name)
}

// target returns the variable that an assignment or a location sets, or nil after a mistake.
func (r *reader) target(n node, in *instance) *declaration {
	ref := n.need("ref")
	if op := ref.get("op"); !op.absent() {
		op.fail(unknownOperator(op.text()))
	}
	d := in.locals.find(ref, false)
	if d != nil && d.what != "variable" {
		ref.fail(d.name + " is a constant; only a variable can be set")
	}
	if r.scope.Failed() {
		return nil
	}
	return d
}

// indexOf returns the index of an assignment.
func (r *reader) indexOf(assignment node) int64 {
	n := assignment.get("index")
	if !n.is(numberStarts, "an integer") {
		return 0
	}
	index, err := strconv.ParseInt(r.number(n).String(), 10, 64)
	if err != nil {
		n.fail("an index must be an integer of 64 bits")
	}
	return index
}

// firstIndex returns the least index of any assignment.
func (r *reader) firstIndex() int64 {
	least := int64(math.MaxInt64)
	look := func(owner node) {
		for _, assignment := range owner.get("assignments").children() {
			least = min(least, r.indexOf(assignment))
		}
	}
	for _, in := range r.instances {
		for _, edge := range in.automaton.get("edges").children() {
			look(edge)
			for _, destination := range edge.get("destinations").children() {
				look(destination)
			}
		}
	}
	return least
}
