package prism

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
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
	place    expr.Place
	group    int32
	branches []branch
	// fixed has the probabilities if they are constant and sum to 1.
	fixed []rat.Rat
}

// A branch is one update of a command, with its probability.
type branch struct {
	probability func(*expr.Env) expr.Value // unless the command's are fixed
	place       expr.Place
	writes      []write // the fields that it sets, and the constants among their values
	assignments []assignment
}

// A write replaces the bits under a mask, in one word of a state.
type write struct {
	word       int
	mask, bits uint64
}

// An assignment gives a variable a value that depends on the state.
type assignment struct {
	field    expr.Field
	variable int32
	write    int32 // its place in the branch's writes
	place    expr.Place
	integer  func(*expr.Env) int64
	number   func(*expr.Env) expr.Value // in place of integer, if the value may not fit 64 bits
}

func (m *Model) compileCommands(d *declarations) error {
	count := 0
	for _, mod := range d.modules {
		count += len(mod.body.Commands)
	}
	m.commands = make([]command, 0, count)
	guards := make([][]expr.Guard, len(d.modules))
	for i, mod := range d.modules {
		guards[i] = make([]expr.Guard, 0, len(mod.body.Commands))
		byAction, order := map[string][]int{}, []string(nil)
		for position, node := range mod.body.Commands {
			action := mod.scope.Rename(node.Action)
			if byAction[action] == nil {
				order = append(order, action)
			}
			byAction[action] = append(byAction[action], position)
		}
		for _, action := range order {
			m.groups = append(m.groups, group{module: mod, action: action})
			for _, position := range byAction[action] {
				guard := mod.scope.Expect(mod.body.Commands[position].Guard, expr.Bool, "a guard")
				guards[i] = m.scope.AppendGuards(guards[i], len(m.commands), guard)
				m.commands = append(m.commands, m.compileCommand(d, mod, position))
			}
		}
	}
	m.guards = m.layout.NewIndex(guards...)
	return nil
}

// certain is the probability of a command's only update.
var certain = expr.Constant(expr.Int, expr.Value{X: number.One})

// compileCommand compiles the updates of the command at a position in its module, as part of the latest group.
func (m *Model) compileCommand(d *declarations, mod *module, position int) command {
	node := mod.body.Commands[position]
	updates := node.Updates.list()
	c := command{
		origin:   mdp.Command{Module: mod.name.Text, Index: position + 1, Line: node.Pos.Line},
		place:    mod.scope.At(node.Pos.Offset),
		group:    int32(len(m.groups) - 1),
		branches: make([]branch, len(updates)),
		fixed:    make([]rat.Rat, 0, len(updates)),
	}
	probabilities, sum := make([]*expr.Term, 0, 4), rat.Rat{}
	for i, update := range updates {
		b, p := &c.branches[i], certain
		b.place = c.place
		if update.Probability != nil {
			p = mod.scope.Expect(update.Probability, expr.Double, "a probability")
			b.place.Offset = update.Probability.Start()
		}
		probabilities = append(probabilities, p)
		if x, exact := p.Exact(); exact && x.Sign() >= 0 && number.Bits(sum) <= expr.MaxBits {
			c.fixed = append(c.fixed, x)
			sum = sum.Add(x)
		}
		m.compileUpdate(b, d, mod, node.Action, update)
	}
	if len(c.fixed) < len(c.branches) || !sum.Equal(number.One) {
		c.fixed = nil
		for i, p := range probabilities {
			c.branches[i].probability = p.Number()
		}
	}
	return c
}

func (m *Model) compileUpdate(b *branch, d *declarations, mod *module, action string, update updateNode) {
	type checked struct {
		variable, offset int
		value            *expr.Term
	}
	all := make([]checked, 0, 8)
	for _, a := range update.Assignments {
		name := mod.scope.Rename(a.Variable)
		if m.scope.Failed() {
			return
		} else if cause := d.refuseWrite(mod, action, name); cause != "" {
			m.scope.Fail(a.Offset, cause)
			return
		}
		sym := m.scope.Symbols[name]
		value := mod.scope.Expect(a.Value, sym.Term.Kind, "the new value of ", name)
		all = append(all, checked{sym.Index, a.Offset, value})
	}
	slices.SortFunc(all, func(a, b checked) int {
		return cmp.Or(cmp.Compare(a.variable, b.variable), cmp.Compare(a.offset, b.offset))
	})
	for i, a := range all {
		if i > 0 && all[i-1].variable == a.variable {
			m.scope.Fail(a.offset, "this update sets "+m.header.Variables[a.variable].Name+" twice")
		}
		b.assign(int32(a.variable), &m.layout.Fields[a.variable], a.value, m.scope.At(a.offset))
	}
}

// refuseWrite says why a command of the module, with the action, may not update a name. It returns "" if it may.
func (d *declarations) refuseWrite(mod *module, action, name string) string {
	sym := mod.scope.Symbols[name]
	if sym == nil {
		return "there is no variable " + suggesting(name, maps.Keys(mod.scope.Symbols))
	}
	if sym.What != "variable" {
		return fmt.Sprintf("%s is a %s; only a variable can be updated", name, sym.What)
	}
	switch owner := d.variables[sym.Index].owner; {
	case owner == nil && action != "":
		return fmt.Sprintf("a command with the action [%s] may not write the global variable %s; "+
			"remove the action, or move %[2]s into the module", action, name)
	case owner != nil && owner != mod:
		return fmt.Sprintf("module %s may not write %s, which belongs to module %s; "+
			"synchronise on an action, or make it global", mod.name.Text, name, owner.name.Text)
	}
	return ""
}

// assign must be called in the order of the variables, which is that of their words.
func (b *branch) assign(v int32, f *expr.Field, t *expr.Term, at expr.Place) {
	if n := len(b.writes); n == 0 || b.writes[n-1].word != f.Word {
		b.writes = append(b.writes, write{word: f.Word})
	}
	w := &b.writes[len(b.writes)-1]
	w.mask |= f.Mask()
	a := assignment{field: *f, variable: v, write: int32(len(b.writes) - 1), place: at}
	switch n, known := t.Int64(); {
	case known && f.Holds(n):
		w.bits |= f.Pack(n)
		return
	case t.Narrow:
		a.integer = t.Integer()
	default:
		a.number = t.Number()
	}
	b.assignments = append(b.assignments, a)
}
