package prism

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/rat"
)

// A group is the commands of one module with one action. They are numbered together.
type group struct {
	module *module
	action string
	rules  []rule // those whose first group this is
}

type command struct {
	origin   mdp.Command
	place    place
	group    int32
	branches []branch
	// fixed has the probabilities if they are constant and sum to 1.
	fixed []rat.Rat
}

type branch struct {
	probability func(*env) value // unless the command's are fixed
	place       place
	writes      []write // the fields that it sets, and the constants among their values
	assignments []assignment
}

type write struct {
	word       int
	mask, bits uint64
}

type assignment struct {
	field    field
	variable int32
	write    int32 // its place in the branch's writes
	place    place
	integer  func(*env) int64
	number   func(*env) value // in place of integer, if the value may not fit 64 bits
}

func (m *Model) compileCommands(d *declarations, _ Options) error {
	count := 0
	for _, mod := range d.modules {
		count += len(mod.body.Commands)
	}
	var guards []guard
	var large []*index // a module's guards test its own variables, so a large one is split alone
	m.commands = make([]command, 0, count)
	scratch := &env{vars: make([]int64, len(m.fields))}
	for _, mod := range d.modules {
		own := make([]guard, 0, len(mod.body.Commands))
		byAction, order := map[string][]*commandNode{}, []string(nil)
		for _, node := range mod.body.Commands {
			action := mod.scope.rename(node.Action)
			if byAction[action] == nil {
				order = append(order, action)
			}
			byAction[action] = append(byAction[action], node)
		}
		for _, action := range order {
			m.groups = append(m.groups, group{module: mod, action: action})
			for _, node := range byAction[action] {
				t, err := mod.scope.expect(node.Guard.Root(), boolKind, role("a guard"))
				if err != nil {
					return err
				}
				c, err := m.compileCommand(d, mod, node)
				if err != nil {
					return err
				}
				own = m.appendGuards(own, len(m.commands), t, scratch)
				m.commands = append(m.commands, c)
			}
		}
		if len(own) > 8*splitAbove {
			large = append(large, m.newIndex(own))
		} else {
			guards = append(guards, own...)
		}
	}
	m.guards = m.newIndex(guards)
	m.guards.parts = append(m.guards.parts, large...)
	return nil
}

func (m *Model) compileCommand(d *declarations, mod *module, node *commandNode) (command, error) {
	position, _ := slices.BinarySearchFunc(mod.body.Commands, node.Pos.Offset, func(n *commandNode, offset int) int { return n.Pos.Offset - offset })
	c := command{
		origin: mdp.Command{Module: mod.name.Text, Index: position + 1, Line: node.Pos.Line},
		place:  mod.scope.at(node.Pos.Offset),
		group:  int32(len(m.groups) - 1),
	}
	updates := node.Updates.list()
	c.branches, c.fixed = make([]branch, len(updates)), make([]rat.Rat, 0, len(updates))
	probabilities, sum := make([]*term, 0, 4), rat.Rat{}
	for i, update := range updates {
		b, p := &c.branches[i], one
		if b.place = c.place; update.Probability != nil {
			var err error
			if p, err = mod.scope.expect(update.Probability, doubleKind, role("a probability")); err != nil {
				return c, err
			}
			b.place.offset = update.Probability.Start()
		}
		if probabilities = append(probabilities, p); p.op == constantOp && !p.inexact && p.span.lo.Sign() >= 0 && number.Bits(sum) <= maxBits {
			c.fixed, sum = append(c.fixed, p.span.lo), sum.Add(p.span.lo)
		}
		if err := m.compileUpdate(b, d, mod, node.Action, update); err != nil {
			return c, err
		}
	}
	if len(c.fixed) < len(c.branches) || !sum.Equal(number.One) {
		c.fixed = nil
		for i, p := range probabilities {
			c.branches[i].probability = p.number()
		}
	}
	return c, nil
}

func (m *Model) compileUpdate(b *branch, d *declarations, mod *module, action string, update updateNode) error {
	type checked struct {
		variable int32
		value    *term
		offset   int
	}
	all := make([]checked, 0, 8)
	for _, a := range update.Assignments {
		v, t, err := m.checkAssignment(d, mod, action, a)
		if err != nil {
			return err
		}
		all = append(all, checked{v, t, a.Offset})
	}
	slices.SortFunc(all, func(a, b checked) int {
		return cmp.Or(cmp.Compare(a.variable, b.variable), cmp.Compare(a.offset, b.offset))
	})
	for i, a := range all {
		at := mod.scope.at(a.offset)
		if i > 0 && all[i-1].variable == a.variable {
			return at.error("this update sets " + m.header.Variables[a.variable].Name + " twice")
		}
		b.assign(a.variable, &m.fields[a.variable], a.value, at)
	}
	return nil
}

func (m *Model) checkAssignment(d *declarations, mod *module, action string, a assignmentNode) (int32, *term, error) {
	name, at := mod.scope.rename(a.Variable), mod.scope.at(a.Offset)
	sym := m.checker.symbols[name]
	if sym == nil {
		return 0, nil, at.error("there is no variable " + name + source.Suggest(name, slices.Collect(maps.Keys(m.checker.symbols))))
	}
	if sym.what != "variable" {
		return 0, nil, at.error(fmt.Sprintf("%s is a %s; only a variable can be updated", name, sym.what))
	}
	switch owner := d.variables[sym.term.index].owner; {
	case owner == nil && action != "":
		return 0, nil, at.error(fmt.Sprintf("a command with the action [%s] may not write the global variable %s; remove the action, or move %[2]s into the module", action, name))
	case owner != nil && owner != mod:
		return 0, nil, at.error(fmt.Sprintf("module %s may not write %s, which belongs to module %s; synchronise on an action, or make it global", mod.name.Text, name, owner.name.Text))
	}
	t, err := mod.scope.expect(a.Value, sym.term.kind, func() string { return "the new value of " + name })
	return sym.term.index, t, err
}

// assign must be called in the order of the variables, which is that of their words.
func (b *branch) assign(v int32, f *field, t *term, at place) {
	if n := len(b.writes); n == 0 || b.writes[n-1].word != f.word {
		b.writes = append(b.writes, write{word: f.word})
	}
	w := &b.writes[len(b.writes)-1]
	w.mask |= f.mask << f.shift
	a := assignment{field: *f, variable: v, write: int32(len(b.writes) - 1), place: at}
	switch n, known := t.smallConstant(); {
	case known && f.low <= n && n <= f.high:
		w.bits |= f.pack(n)
		return
	case t.narrow:
		a.integer = t.integer()
	default:
		a.number = t.number()
	}
	b.assignments = append(b.assignments, a)
}
