package guarded

import (
	"cmp"
	"slices"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/rat"
)

// A Command is a guard and its updates, checked but not yet compiled.
type Command struct {
	Origin  mdp.Command
	Place   expr.Place
	Guard   *expr.Term
	Updates []Update
}

// An Update is one outcome of a command.
type Update struct {
	Probability *expr.Term // nil for 1
	Place       expr.Place
	Assignments []Assignment
}

// An Assignment gives a variable a new value. Those with the same Index happen at once, in all commands
// that move together, and see the results of those with a lower Index.
type Assignment struct {
	Variable  int // a position in the scope's Layout, or the number of a Transient
	Transient bool
	Index     int64
	Value     *expr.Term // it may read transient variables only past the builder's FirstIndex
	Place     expr.Place
}

// A Transient is a variable that is no part of the state. Each transition starts with it at its initial value.
type Transient struct {
	Name    string
	Initial expr.Value
	span    expr.Span // holds every value that it has after a transition
}

// AddTransient returns the number of a new transient variable, by which expr.Transient reads it.
func (b *Builder) AddTransient(name string, initial *expr.Term) int {
	value := initial.Number()(&expr.Env{})
	b.model.transients = append(b.model.transients, Transient{name, value, initial.Span})
	return len(b.model.transients) - 1
}

type command struct {
	branches []branch
	// fixed has the probabilities if they are constant and sum to 1. None of them is 0.
	fixed []rat.Rat

	sequential bool // some branch has later stages
	contested  bool // it writes a variable that another module writes too

	origin mdp.Command
	place  expr.Place
}

// A branch is a compiled update.
type branch struct {
	stage                                  // the assignments with the model's first index
	later       []stage                    // the others, by ascending index
	probability func(*expr.Env) expr.Value // unless the command's are fixed
	place       expr.Place
}

// A stage is the assignments of a branch that happen at once.
type stage struct {
	writes      []write // the fields that it sets, and the constants among their values
	assignments []assignment
	transients  []assignment
	index       int64
}

// A write replaces the bits under a mask, in one word of a state.
type write struct {
	word       int
	mask, bits uint64
}

// An assignment gives a variable a value that depends on the state.
type assignment struct {
	integer  func(*expr.Env) int64
	number   func(*expr.Env) expr.Value // in place of integer, if the value may not be an integer of 64 bits
	field    expr.Field
	variable int32
	place    expr.Place
}

// certain is the probability of a command's only update.
var certain = expr.Constant(expr.Int, expr.Value{X: number.One})

// AddCommand compiles a command as part of the latest group. It may reorder the assignments.
func (b *Builder) AddCommand(source Command) {
	m, module := b.model, len(b.guards)-1
	b.guards[module] = b.scope.AppendGuards(b.guards[module], len(m.commands), source.Guard)
	c := command{origin: source.Origin, place: source.Place}
	c.branches = make([]branch, 0, len(source.Updates))
	fixed := fixedProbabilities(source.Updates)
	for i, update := range source.Updates {
		compiled := b.compileUpdate(update)
		switch {
		case fixed == nil:
			compiled.probability = cmp.Or(update.Probability, certain).Number()
		case fixed[i].Sign() == 0:
			continue
		}
		c.branches = append(c.branches, compiled)
		c.sequential = c.sequential || len(compiled.later) > 0
	}
	c.fixed = slices.DeleteFunc(fixed, func(p rat.Rat) bool { return p.Sign() == 0 })
	m.commands, m.groupOf = append(m.commands, c), append(m.groupOf, int32(len(m.rules)-1))
}

// fixedProbabilities returns the probabilities if they are constant and sum to 1, and otherwise nil.
func fixedProbabilities(updates []Update) []rat.Rat {
	var sum rat.Rat
	fixed := make([]rat.Rat, len(updates))
	for i, update := range updates {
		p, exact := cmp.Or(update.Probability, certain).Exact()
		if !exact || p.Sign() < 0 || number.Bits(sum) > expr.MaxBits {
			return nil
		}
		fixed[i], sum = p, sum.Add(p)
	}
	if !sum.Equal(number.One) {
		return nil
	}
	return fixed
}

func (b *Builder) compileUpdate(update Update) branch {
	all := update.Assignments
	slices.SortFunc(all, func(x, y Assignment) int {
		return cmp.Or(compareTargets(x, y), cmp.Compare(x.Place.Offset, y.Place.Offset))
	})
	compiled := branch{place: update.Place, stage: stage{index: b.FirstIndex}}
	current := &compiled.stage
	for i, a := range all {
		if i > 0 && compareTargets(all[i-1], a) == 0 {
			b.scope.Fail(a.Place.Offset, "this update sets "+b.nameOf(a)+" twice")
		}
		if a.Index != current.index {
			compiled.later = append(compiled.later, stage{index: a.Index})
			current = &compiled.later[len(compiled.later)-1]
		}
		if a.Transient {
			b.assignTransient(current, a)
		} else {
			b.assign(current, a)
		}
	}
	return compiled
}

// compareTargets orders assignments by index, and then by variable, with the transient ones last.
func compareTargets(x, y Assignment) int {
	switch {
	case x.Index != y.Index:
		return cmp.Compare(x.Index, y.Index)
	case x.Transient == y.Transient:
		return cmp.Compare(x.Variable, y.Variable)
	case x.Transient:
		return 1
	}
	return -1
}

func (b *Builder) nameOf(a Assignment) string {
	if a.Transient {
		return b.model.transients[a.Variable].Name
	}
	return b.scope.Variables[a.Variable].Name
}

// assign must be called in the order of the variables, which is that of their words.
func (b *Builder) assign(s *stage, a Assignment) {
	f := &b.scope.Fields[a.Variable]
	if n := len(s.writes); n == 0 || s.writes[n-1].word != f.Word {
		s.writes = append(s.writes, write{word: f.Word})
	}
	w := &s.writes[len(s.writes)-1]
	w.mask |= f.Mask()
	b.noteWriter(f)
	compiled := assignment{field: *f, variable: int32(a.Variable), place: a.Place}
	switch n, known := a.Value.Int64(); {
	case known && f.Holds(n):
		w.bits |= f.Pack(n)
		return
	case a.Value.Narrow:
		compiled.integer = a.Value.Integer()
	default:
		compiled.number = a.Value.Number()
	}
	s.assignments = append(s.assignments, compiled)
}

func (b *Builder) assignTransient(s *stage, a Assignment) {
	t := &b.model.transients[a.Variable]
	t.span = t.span.Join(a.Value.Span)
	compiled := assignment{variable: int32(a.Variable), number: a.Value.Number(), place: a.Place}
	s.transients = append(s.transients, compiled)
}

// noteWriter records that the latest module writes a field.
func (b *Builder) noteWriter(f *expr.Field) {
	if b.written == nil {
		b.written = make([]writers, b.scope.Words())
	}
	w := &b.written[f.Word]
	if module := len(b.guards); w.module != module {
		w.module, w.earlier = module, w.any
	}
	w.several |= w.earlier & f.Mask()
	w.any |= f.Mask()
}

// writers tells which bits of one word of a state are written.
type writers struct {
	any, several uint64 // by any module, and by more than one
	earlier      uint64 // by the modules before this one
	module       int
}

// markContested finds the commands that may collide with another module's.
func (b *Builder) markContested() {
	for i := range b.model.commands {
		c := &b.model.commands[i]
		for j := range c.branches {
			for _, w := range c.branches[j].writes {
				c.contested = c.contested || w.mask&b.written[w.word].several != 0
			}
		}
	}
}
