package guarded

import (
	"math"

	"categorizer/mdp"
	"categorizer/parse/internal/expr"
)

// A sequencer runs the assignments of one transition index by index, as JANI defines it. Two commands
// may set one variable at once only if they agree on its value.
type sequencer struct {
	// env has the variables and the transient variables as the stages so far have left them.
	env     expr.Env
	entered mdp.State // the state of env
	before  mdp.State // the target, before the latest stage wrote to it
	written []uint64  // the bits that the present index has set
	waiting [][]stage // for each mover, its stages that are still to come

	pending []transientValue // what the present index sets
	setAt   []int            // for each transient variable, its place in pending plus one
	changed []int32          // the transient variables that may differ from their initial values
}

type transientValue struct {
	variable int32
	value    expr.Value
}

func (m *Model) newSequencer() *sequencer {
	words := m.header.Words
	q := &sequencer{
		env: m.layout.NewEnv(), entered: make(mdp.State, words), before: make(mdp.State, words),
		written: make([]uint64, words), setAt: make([]int, len(m.transients)),
	}
	for _, t := range m.transients {
		q.env.Transients = append(q.env.Transients, t.Initial)
	}
	return q
}

// runStages makes x.next the successor by the picked branches.
func (x *expander) runStages() {
	if x.sequencer == nil {
		x.sequencer = x.newSequencer()
	}
	q := x.sequencer
	for _, v := range q.changed {
		q.env.Transients[v] = x.transients[v].Initial
	}
	q.changed, q.waiting = q.changed[:0], q.waiting[:0]
	copy(x.next, x.State)
	for i := range x.movers {
		m := &x.movers[i]
		x.runStage(m, &m.picked.stage, &x.Env)
		q.waiting = append(q.waiting, m.picked.later)
	}
	for q.endIndex() && !x.Failed() {
		index := int64(math.MaxInt64)
		for _, stages := range q.waiting {
			if len(stages) > 0 {
				index = min(index, stages[0].index)
			}
		}
		q.enter(x.next)
		for i, stages := range q.waiting {
			if len(stages) > 0 && stages[0].index == index {
				x.runStage(&x.movers[i], &stages[0], &q.env)
				q.waiting[i] = stages[1:]
			}
		}
		x.Adopt(&q.env)
	}
}

// enter shows a state to the expressions that are evaluated from now on.
func (q *sequencer) enter(s mdp.State) {
	copy(q.entered, s)
	q.env.Enter(q.entered)
}

// endIndex lets the assignments to transient variables take effect, and reports whether any stage is left.
func (q *sequencer) endIndex() bool {
	clear(q.written)
	for _, p := range q.pending {
		q.env.Transients[p.variable], q.setAt[p.variable] = p.value, 0
		q.changed = append(q.changed, p.variable)
	}
	q.pending = q.pending[:0]
	for _, stages := range q.waiting {
		if len(stages) > 0 {
			return true
		}
	}
	return false
}

// runStage evaluates one mover's stage in e, and checks it against the other movers' stages of that index.
func (x *expander) runStage(m *mover, s *stage, e *expr.Env) {
	q := x.sequencer
	for _, w := range s.writes {
		q.before[w.word] = x.next[w.word]
	}
	x.apply(s, e, x.next)
	for _, w := range s.writes {
		if differing := (q.before[w.word] ^ x.next[w.word]) & q.written[w.word]; differing != 0 {
			x.collide(e, m.picked.place, x.layout.VariableAt(w.word, differing).Name)
		}
		q.written[w.word] |= w.mask
	}
	for i := range s.transients {
		a := &s.transients[i]
		value := a.number(e)
		if at := q.setAt[a.variable]; at > 0 && !value.Same(q.pending[at-1].value) {
			x.collide(e, a.place, x.transients[a.variable].Name)
		}
		q.pending = append(q.pending, transientValue{a.variable, value})
		q.setAt[a.variable] = len(q.pending)
	}
}

func (x *expander) collide(e *expr.Env, at expr.Place, variable string) {
	e.Fail(at, "this "+x.terms.Command+" and one that moves with it give "+variable+" different values at once")
}

// transientAfterStep returns the value of a transient variable after the transition of the picked branches.
// It is the quick way for a transition that is not made in stages.
func (x *expander) transientAfterStep(variable int32) expr.Value {
	value, set := x.transients[variable].Initial, false
	for i := range x.movers {
		assignments := x.movers[i].picked.transients
		for j := range assignments {
			a := &assignments[j]
			if a.variable != variable {
				continue
			}
			v := a.number(&x.Env)
			if set && !v.Same(value) {
				x.collide(&x.Env, a.place, x.transients[variable].Name)
			}
			value, set = v, true
		}
	}
	return value
}
