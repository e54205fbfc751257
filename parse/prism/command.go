package prism

import (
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
	probability func(*env) value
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
	place    place
	integer  func(*env) int64
	number   func(*env) value // in place of integer, if the value may not fit 64 bits
}

func (m *Model) compileCommands(d *declarations, _ Options) error {
	var guards []guard
	scratch := &env{vars: make([]int64, len(m.fields))}
	for _, mod := range d.modules {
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
				guards = append(guards, m.newGuard(len(m.commands), t, scratch))
				m.commands = append(m.commands, c)
			}
		}
	}
	m.guards = m.newIndex(guards)
	return nil
}

func (m *Model) compileCommand(d *declarations, mod *module, node *commandNode) (command, error) {
	c := command{
		origin: mdp.Command{Module: mod.name.Text, Line: node.Pos.Line, Column: node.Pos.Column},
		place:  mod.scope.at(node.Pos.Offset),
		group:  int32(len(m.groups) - 1),
	}
	var sum rat.Rat
	for _, update := range node.Updates.list() {
		b, p := branch{place: c.place}, constant(intKind, whole(1))
		if update.Probability != nil {
			var err error
			if p, err = mod.scope.expect(update.Probability, doubleKind, role("a probability")); err != nil {
				return c, err
			}
			b.place.offset = update.Probability.Start()
		}
		b.probability = p.number()
		if p.op == constantOp && !p.inexact && p.span.lo.Sign() >= 0 {
			c.fixed, sum = append(c.fixed, p.span.lo), sum.Add(p.span.lo)
		}
		for i, a := range update.Assignments {
			v, t, err := m.checkAssignment(d, mod, node.Action, a)
			if err != nil {
				return c, err
			}
			at := mod.scope.at(a.Offset)
			if b.sets(&m.fields[v]) && slices.ContainsFunc(update.Assignments[:i], func(o assignmentNode) bool { return o.Variable == a.Variable }) {
				m.warn(at, "this update sets "+m.header.Variables[v].Name+" twice; the later value is taken")
				b.forget(v, &m.fields[v])
			}
			b.assign(v, &m.fields[v], t, at)
		}
		c.branches = append(c.branches, b)
	}
	if len(c.fixed) < len(c.branches) || !sum.Equal(number.One) {
		c.fixed = nil
	}
	return c, nil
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

func (b *branch) write(f *field) *write {
	for i := len(b.writes) - 1; i >= 0; i-- {
		if b.writes[i].word == f.word {
			return &b.writes[i]
		}
	}
	b.writes = append(b.writes, write{word: f.word})
	return &b.writes[len(b.writes)-1]
}

func (b *branch) sets(f *field) bool { return b.write(f).mask&(f.mask<<f.shift) != 0 }

func (b *branch) forget(v int32, f *field) {
	b.write(f).bits &^= f.mask << f.shift
	b.assignments = slices.DeleteFunc(b.assignments, func(a assignment) bool { return a.variable == v })
}

func (b *branch) assign(v int32, f *field, t *term, at place) {
	w := b.write(f)
	w.mask |= f.mask << f.shift
	a := assignment{field: *f, variable: v, place: at}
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

// outside records that an assignment leaves its variable's range.
func (x *expander) outside(a *assignment, v rat.Rat) {
	declared := x.header.Variables[a.variable]
	update := declared.Name + "'=" + number.Short(v)
	if a.field.mask == 1<<64-1 && x.fault == nil {
		x.fault = &fault{a.place, update + " is past the limit of 64 bits for a variable", true}
	}
	x.fail(a.place, fmt.Sprintf("%s is outside %s's range [%d..%d]", update, declared.Name, declared.Min, declared.Max))
}

// tolerance is how far from 1 a sum of probabilities may be and still be rescaled.
var tolerance = rat.New(1, 100_000)

// probabilities evaluates and checks those of a command.
func (x *expander) probabilities(c *command) []rat.Rat {
	if c.fixed != nil {
		return c.fixed
	}
	var sum rat.Rat
	x.weights = x.weights[:0]
	for i := range c.branches {
		b := &c.branches[i]
		p := x.finite(b.probability(&x.env), b.place, "probability")
		if p.Sign() < 0 {
			x.fail(b.place, "this probability is negative: "+number.Show(p))
		}
		x.weights, sum = append(x.weights, p), sum.Add(p)
	}
	switch {
	case sum.Equal(number.One):
	case number.Abs(sum.Sub(number.One)).Cmp(tolerance) > 0:
		x.fail(c.place, "the probabilities of this command sum to "+number.Show(sum)+", not to 1")
	default:
		x.warnOnce(c.place, "the probabilities of this command sum to nearly 1, and are rescaled; write fractions such as 1/3 to be exact")
		for i, p := range x.weights {
			x.weights[i] = p.Quo(sum)
		}
	}
	return x.weights
}

// finite returns a probability or a reward as a fraction.
func (x *expander) finite(v value, at place, what string) rat.Rat {
	if v.class != finite {
		x.fail(at, "this "+what+" "+x.infinite)
	} else if v.rounded {
		x.warnOnce(at, "this "+what+" is not rational, and is taken in double precision; answers are exact for the model so rounded")
	}
	return v.x
}
