package prism

import (
	"fmt"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/rat"
)

// maxMoves bounds the choices and the transitions of one state, which
// synchronisation multiplies.
const maxMoves = 1 << 24

// An expander is the next-state function, with the buffers of one goroutine.
type expander struct {
	*Model
	env
	state mdp.State

	enabled []int32 // commands, in order
	ofGroup []run   // each group's part of enabled
	choices []choice
	parts   []int32 // the commands of all choices, as positions in enabled
	paying  []int32 // reward items

	effects  []effect
	ofPart   []run // each enabled command's part of effects, once it is needed
	changes  []write
	weights  []rat.Rat
	partials []uint64 // a successor for each level of combine
	warned   map[place]bool
}

type run struct{ from, to int32 }

type choice struct {
	action int32
	parts  run
}

// An effect is a branch, evaluated in the state.
type effect struct {
	probability rat.Rat
	changes     run
}

// NewExpander implements mdp.Model.
func (m *Model) NewExpander() mdp.Expander { return m.newExpander() }

func (m *Model) newExpander() *expander {
	return &expander{Model: m, env: env{vars: make([]int64, len(m.fields))}, ofGroup: make([]run, len(m.groups))}
}

func (x *expander) enter(s mdp.State) {
	x.state, x.fault = s, nil
	x.clock++
	x.unpack(s, x.vars)
}

// err returns the first fault in the state.
func (x *expander) err() error {
	if x.fault == nil {
		return nil
	}
	values := mdp.Describe(x.header.Variables, x.vars)
	if len(values) > 2000 {
		values = values[:2000] + "..."
	}
	return x.fault.error(", in state (" + values + ")")
}

func (x *expander) warnOnce(at place, text string) {
	if x.warned == nil {
		x.warned = map[place]bool{}
	}
	if !x.warned[at] {
		x.warned[at] = true
		x.warn(at, text)
	}
}

func (x *expander) tooMany(c *command) {
	if x.fault == nil {
		x.fault = &fault{c.place, fmt.Sprintf("this synchronisation is past the limit of %d transitions from one state", maxMoves), true}
	}
}

func (x *expander) findChoices() {
	for _, c := range x.enabled {
		x.ofGroup[x.commands[c].group] = run{}
	}
	x.enabled = x.guards.find(&x.env, x.enabled)
	for i, c := range x.enabled {
		r := &x.ofGroup[x.commands[c].group]
		if r.to == 0 {
			r.from = int32(i)
		}
		r.to = int32(i + 1)
	}
	x.choices, x.parts = x.choices[:0], x.parts[:0]
	for i := int32(0); int(i) < len(x.enabled); {
		g := x.commands[x.enabled[i]].group
		for r := range x.groups[g].rules {
			x.addChoices(&x.groups[g].rules[r])
		}
		i = x.ofGroup[g].to
	}
}

// addChoices adds every combination of the rule's enabled commands.
func (x *expander) addChoices(r *rule) {
	count := 1
	for _, g := range r.groups {
		if count = min(count*int(x.ofGroup[g].to-x.ofGroup[g].from), maxMoves+1); count == 0 {
			return
		}
	}
	if count+len(x.choices) > maxMoves {
		x.tooMany(&x.commands[x.enabled[x.ofGroup[r.groups[0]].from]])
		return
	}
	from := int32(len(x.parts))
	for _, g := range r.groups {
		x.parts = append(x.parts, x.ofGroup[g].from)
	}
	for {
		to := int32(len(x.parts))
		x.choices = append(x.choices, choice{r.action, run{from, to}})
		if count--; count == 0 {
			return
		}
		// The next combination, as on an odometer.
		x.parts, from = append(x.parts, x.parts[from:to]...), to
		for i := len(r.groups) - 1; ; i-- {
			digit, within := &x.parts[int(from)+i], x.ofGroup[r.groups[i]]
			if *digit++; *digit < within.to {
				break
			}
			*digit = within.from
		}
	}
}

// Expand implements mdp.Expander.
func (x *expander) Expand(s mdp.State, out *mdp.Moves) error {
	x.enter(s)
	x.findChoices()
	x.deadlock = len(x.choices) == 0
	x.paying = x.rewards.guards.find(&x.env, x.paying)
	stateReward := x.earned(onState, rat.Rat{})
	if x.deadlock {
		out.Add(s, number.One, stateReward)
		out.EndChoice()
		out.Deadlock = true
		return x.err()
	}
	x.effects, x.changes = x.effects[:0], x.changes[:0]
	x.ofPart = append(x.ofPart[:0], make([]run, len(x.enabled))...)
	weight := number.One
	if x.header.Chain && len(x.choices) > 1 {
		weight = rat.New(1, int64(len(x.choices)))
	}
	var reward rat.Rat
	for i, c := range x.choices {
		if i == 0 || c.action != x.choices[i-1].action {
			reward = x.earned(c.action, stateReward)
		}
		parts, count := x.parts[c.parts.from:c.parts.to], 1
		for _, part := range parts {
			if x.ofPart[part].to == 0 {
				x.evaluate(part)
			}
			count = min(count*int(x.ofPart[part].to-x.ofPart[part].from), maxMoves+1)
		}
		if count+len(out.Outcomes) > maxMoves {
			x.tooMany(&x.commands[x.enabled[parts[0]]])
		}
		if x.fault != nil {
			return x.err()
		}
		if need := len(parts) * len(s); len(x.partials) < need {
			x.partials = make([]uint64, need)
		}
		x.combine(out, s, parts, weight, &reward)
		if !x.header.Chain || i == len(x.choices)-1 {
			out.EndChoice()
		}
	}
	return nil
}

// evaluate finds the effects of an enabled command.
func (x *expander) evaluate(part int32) {
	c, from := &x.commands[x.enabled[part]], int32(len(x.effects))
	for i, p := range x.probabilities(c) {
		if p == (rat.Rat{}) {
			continue
		}
		b, first := &c.branches[i], len(x.changes)
		for _, w := range b.writes {
			x.changes = append(x.changes, w)
		}
		for j := range b.assignments {
			a := &b.assignments[j]
			at := first
			for x.changes[at].word != a.field.word {
				at++
			}
			x.changes[at].bits |= a.field.pack(x.assigned(a))
		}
		x.effects = append(x.effects, effect{p, run{int32(first), int32(len(x.changes))}})
	}
	x.ofPart[part] = run{from, int32(len(x.effects))}
}

func (x *expander) assigned(a *assignment) (n int64) {
	if a.integer != nil {
		n = a.integer(&x.env)
	} else {
		v := a.number(&x.env).x
		var fits bool
		if n, fits = v.Int64(); !fits {
			x.outside(a, v)
		}
	}
	if n < a.field.low || n > a.field.high {
		x.outside(a, rat.Int(n))
	}
	return n
}

// combine adds a transition for every way to pick one effect of each part.
func (x *expander) combine(out *mdp.Moves, s mdp.State, parts []int32, probability rat.Rat, reward *rat.Rat) {
	next, r := x.partials[(len(parts)-1)*len(s):][:len(s)], x.ofPart[parts[0]]
	for i := r.from; i < r.to; i++ {
		e := &x.effects[i]
		for word := range next {
			next[word] = s[word]
		}
		for _, w := range x.changes[e.changes.from:e.changes.to] {
			next[w.word] = next[w.word]&^w.mask | w.bits
		}
		p := probability
		if p == number.One {
			p = e.probability
		} else if r.to-r.from > 1 {
			p = p.Mul(e.probability)
		}
		if len(parts) == 1 {
			out.Add(next, p, *reward)
		} else {
			x.combine(out, next, parts[1:], p, reward)
		}
	}
}

// Actions implements mdp.Expander.
func (x *expander) Actions(s mdp.State) ([]mdp.Action, error) {
	x.enter(s)
	x.findChoices()
	switch {
	case len(x.choices) == 0:
		return []mdp.Action{{Name: "(deadlock)"}}, x.err()
	case len(x.choices) > 1 && x.header.Chain:
		return []mdp.Action{{Name: "(uniform)"}}, x.err()
	}
	actions := make([]mdp.Action, len(x.choices))
	for i, c := range x.choices {
		actions[i].Name = x.rewards.actions[c.action]
		for _, part := range x.parts[c.parts.from:c.parts.to] {
			actions[i].Commands = append(actions[i].Commands, x.commands[x.enabled[part]].origin)
		}
	}
	return actions, x.err()
}
