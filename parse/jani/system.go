package jani

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"categorizer/internal/source"
)

// An instance is an automaton as one element of the system. Each has its own location and local variables.
type instance struct {
	name               string // that of the automaton, with a number if it occurs several times
	element, automaton node
	locals             *namespace
	locations          locations
	groups             map[int]int32 // for each action, the builder's group of the edges that have it
}

// instantiate finds the automaton of each element of the system. Any other automaton is not read.
func (r *reader) instantiate() error {
	automata := map[string]node{}
	for _, n := range r.root.need("automata").nonEmptyList() {
		n.object("name", "variables", "functions", "restrict-initial", "locations", "initial-locations", "edges")
		name := n.need("name")
		if !automata[name.text()].absent() {
			name.fail(fmt.Sprintf("there is already an automaton %.40q", name.text()))
		}
		automata[name.text()] = n
	}
	occurrences := map[string]int{}
	for _, element := range r.root.need("system").object("elements", "syncs").need("elements").nonEmptyList() {
		name := element.object("automaton", "input-enable").need("automaton")
		automaton := automata[name.text()]
		if automaton.absent() {
			name.fail(noSuch("automaton", name.text(), slices.Collect(maps.Keys(automata))))
			return nil
		}
		r.grow(element, automaton.size())
		occurrences[name.text()]++
		r.instances = append(r.instances, &instance{name: name.text(), element: element, automaton: automaton})
	}
	numbered, taken := map[string]int{}, map[string]bool{}
	for _, in := range r.instances {
		name := source.Printable(in.name)
		for unique := occurrences[in.name] == 1; !unique || taken[name]; unique = occurrences[name] == 0 {
			numbered[in.name]++
			name = source.Printable(in.name) + "_" + strconv.Itoa(numbered[in.name])
		}
		in.name, taken[name] = name, true
	}
	return nil
}

// grow counts values that are written once in the file, and read once more for the node.
func (r *reader) grow(at node, values int) {
	r.size += values
	if r.size > maxValues && !r.scope.Failed() {
		r.scope.Exceed(at.offset(), fmt.Sprintf(
			"with all that it repeats written out, the system is past the limit of %d JSON values", maxValues))
	}
}

// silent is the action of an edge or a synchronisation that names none.
const silent = 0

func (r *reader) readActions() error {
	r.builder.Actions, r.actions = []string{silent: ""}, map[string]int{}
	for _, n := range r.root.get("actions").list() {
		name := n.object("name").need("name")
		if r.actions[name.text()] != silent {
			name.fail(fmt.Sprintf("there is already an action %.40q", name.text()))
		}
		r.actions[name.text()] = len(r.builder.Actions)
		r.builder.Actions = append(r.builder.Actions, source.Printable(name.text()))
	}
	return nil
}

// action returns the position of the action with a name, which may be absent or null.
func (r *reader) action(name node) int {
	if name.absent() || name.first() == 'n' {
		return silent
	}
	action, declared := r.actions[name.text()]
	if !declared && !r.scope.Failed() {
		name.fail(noSuch("action", name.text(), slices.Collect(maps.Keys(r.actions))))
	}
	return action
}

// synchronise adds a rule for the silent edges of each automaton, and one for each synchronisation vector.
// An edge with an action moves only as part of a vector. As in Storm, the exception is a system of
// one automaton that has no "syncs" at all.
func (r *reader) synchronise() error {
	syncs := r.root.get("system").get("syncs")
	alone := len(r.instances) == 1 && syncs.absent()
	vectors := syncs.list()
	for _, in := range r.instances {
		for action, group := range in.groups {
			if action == silent || alone {
				r.builder.AddRule(action, []int32{group})
			} else if len(vectors) == 0 {
				r.builder.Warn(in.element.place(),
					`the system has no "syncs", so this automaton never takes an edge that has an action`)
			}
		}
	}
	for _, vector := range vectors {
		r.addVector(vector.object("synchronise", "result"))
	}
	return nil
}

func (r *reader) addVector(vector node) {
	list := vector.need("synchronise")
	names, result := list.list(), r.action(vector.get("result"))
	if len(names) != len(r.instances) {
		list.fail(fmt.Sprintf("this needs an action or null for each of the system's %d elements, but has %d",
			len(r.instances), len(names)))
		return
	}
	var groups []int32
	possible := true
	for i, name := range names {
		if name.first() != 'n' {
			group, hasEdges := r.instances[i].groups[r.action(name)]
			groups, possible = append(groups, group), possible && hasEdges
		}
	}
	if len(groups) == 0 {
		list.fail("no automaton takes part in this synchronisation")
	} else if possible {
		r.builder.AddRule(result, groups)
	}
}
