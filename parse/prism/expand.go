package prism

import (
	"fmt"
	"iter"

	"categorizer/internal/number"
	"categorizer/internal/rewards"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/rat"
)

// Synchronisation multiplies the choices and the transitions of a state.
const (
	maxMoves = 1 << 22
	// maxMoveParts bounds the commands in all its choices, and the words in all its successors.
	maxMoveParts = 1 << 25
)

// An expander is the next-state function, with the buffers of one goroutine.
type expander struct {
	*Model
	expr.Env

	enabled []int32 // commands, in order
	ofGroup []run   // each group's part of enabled
	choices []choice
	parts   []int32 // the commands of all choices, as positions in enabled
	paying  []int32 // reward items

	effects []effect
	ofPart  []run // each enabled command's part of effects, once it is needed
	changes []write
	weights []rat.Rat
	next    mdp.State // the successor that combine is making
	warned  map[expr.Place]bool
}

// A run is the part of a list from one index up to another.
type run struct{ from, to int32 }

type choice struct {
	action int32
	parts  run
}

// NewExpander implements mdp.Model.
func (m *Model) NewExpander() mdp.Expander { return m.newExpander() }

func (m *Model) newExpander() *expander {
	return &expander{Model: m, Env: m.layout.NewEnv(), ofGroup: make([]run, len(m.groups))}
}

// Pitfalls serves the crosscheck command; see the method of expr.Scope. It belongs to the expander, whose type
// is not exported, so that it is no part of the library's interface.
func (x *expander) Pitfalls(states iter.Seq[mdp.State]) (found []string) {
	x.language.Use(func(s *expr.Scope) { found = s.Pitfalls(states) })
	return found
}

// Language implements expr.Speaker.
func (x *expander) Language() *expr.Language { return x.language }

// Read implements expr.StateReader. The one predicate is the label "deadlock".
func (x *expander) Read(s mdp.State, predicates bool) *expr.Env {
	x.Enter(s)
	if predicates {
		x.findChoices()
	}
	return &x.Env
}

func (x *expander) warnOnce(at expr.Place, what, text string) {
	if x.warned == nil {
		x.warned = map[expr.Place]bool{}
	}
	if !x.warned[at] {
		x.warned[at] = true
		x.warn(at, "this "+what+text)
	}
}

func (x *expander) tooMany(c *command) {
	x.Exceed(c.place, fmt.Sprintf(
		"this synchronisation is past the limit of %d transitions from one state, or fewer in a wide model", maxMoves))
}

// findChoices lists the enabled commands, and their combinations that make a choice.
func (x *expander) findChoices() {
	for _, c := range x.enabled {
		x.ofGroup[x.commands[c].group] = run{}
	}
	x.enabled = x.guards.Find(&x.Env, x.enabled)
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
	x.Deadlock = len(x.choices) == 0
}

// addChoices adds every combination of the rule's enabled commands.
func (x *expander) addChoices(r *rule) {
	count := 1
	for _, g := range r.groups {
		count = min(count*int(x.ofGroup[g].to-x.ofGroup[g].from), maxMoves+1)
		if count == 0 {
			return
		}
	}
	if count+len(x.choices) > maxMoves || count*len(r.groups)+len(x.parts) > maxMoveParts {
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
		count--
		if count == 0 {
			return
		}
		// The next combination, as on an odometer.
		x.parts, from = append(x.parts, x.parts[from:to]...), to
		for i := len(r.groups) - 1; ; i-- {
			digit, within := &x.parts[int(from)+i], x.ofGroup[r.groups[i]]
			*digit++
			if *digit < within.to {
				break
			}
			*digit = within.from
		}
	}
}

// Expand implements mdp.Expander.
func (x *expander) Expand(s mdp.State, out *mdp.Moves) error {
	return x.expand(s, x.rewards.inUse, out, func(int32) {})
}

// Structures implements rewards.Itemizer.
func (x *expander) Structures() []string { return x.rewards.available }

// Itemize implements rewards.Itemizer.
func (x *expander) Itemize(s mdp.State, chosen []int, out *mdp.Moves, paid *rewards.Paid) error {
	err := x.expand(s, nil, out, func(action int32) {
		from := len(paid.Steps)
		for _, i := range chosen {
			var amount rat.Rat
			if !x.Deadlock {
				amount = x.earned(&x.rewards.all[i], action, amount)
			}
			paid.Steps = append(paid.Steps, amount)
		}
		for len(paid.Steps) < len(out.Outcomes)*len(chosen) {
			paid.Steps = append(paid.Steps, paid.Steps[from:from+len(chosen)]...)
		}
	})
	if err != nil {
		return err
	}
	for _, i := range chosen {
		paid.State = append(paid.State, x.earned(&x.rewards.all[i], onState, rat.Rat{}))
	}
	return x.Err()
}

// expand gives each transition the reward of a structure, which may be nil. It calls added after the
// transitions of each combination of commands.
func (x *expander) expand(s mdp.State, paying *structure, out *mdp.Moves, added func(action int32)) error {
	x.Enter(s)
	x.findChoices()
	stateReward := x.earned(paying, onState, rat.Rat{})
	if x.Deadlock {
		out.Add(s, number.One, stateReward)
		added(0)
		out.EndChoice()
		out.Deadlock = true
		return x.Err()
	}
	x.effects, x.changes, x.next = x.effects[:0], x.changes[:0], append(x.next[:0], s...)
	x.ofPart = append(x.ofPart[:0], make([]run, len(x.enabled))...)
	weight := number.One
	if x.header.Chain && len(x.choices) > 1 {
		weight = rat.New(1, int64(len(x.choices)))
	}
	var reward rat.Rat
	for i, c := range x.choices {
		if i == 0 || c.action != x.choices[i-1].action {
			reward = x.earned(paying, c.action, stateReward)
		}
		parts, count := x.parts[c.parts.from:c.parts.to], 1
		for _, part := range parts {
			if x.ofPart[part].to == 0 {
				x.evaluate(part)
			}
			count = min(count*int(x.ofPart[part].to-x.ofPart[part].from), maxMoves+1)
		}
		count += len(out.Outcomes)
		if count > maxMoves || count*len(s) > maxMoveParts {
			x.tooMany(&x.commands[x.enabled[parts[0]]])
		}
		if x.Failed() {
			return x.Err()
		}
		x.combine(out, parts, weight, &reward)
		added(c.action)
		if !x.header.Chain || i == len(x.choices)-1 {
			out.EndChoice()
		}
	}
	return x.Err()
}

// combine adds a transition for every way to pick one effect of each part.
// The parts write different variables, so each can undo its own writes.
func (x *expander) combine(out *mdp.Moves, parts []int32, probability rat.Rat, reward *rat.Rat) {
	next, r := x.next, x.ofPart[parts[0]]
	for i := r.from; i < r.to && !x.Failed(); i++ {
		e := &x.effects[i]
		changes := x.changes[e.changes.from:e.changes.to]
		for _, w := range changes {
			next[w.word] = next[w.word]&^w.mask | w.bits
		}
		p := probability
		if p == number.One {
			p = e.probability
		} else if r.to-r.from > 1 {
			p = x.Bounded(p.Mul(e.probability), x.commands[x.enabled[parts[0]]].place)
		}
		if len(parts) == 1 {
			out.Add(next, p, *reward)
		} else {
			x.combine(out, parts[1:], p, reward)
		}
		for _, w := range changes {
			next[w.word] = next[w.word]&^w.mask | x.State[w.word]&w.mask
		}
	}
}

// Actions implements mdp.Expander.
func (x *expander) Actions(s mdp.State) ([]mdp.Action, error) {
	x.Enter(s)
	x.findChoices()
	switch {
	case len(x.choices) == 0:
		return []mdp.Action{{Name: "(deadlock)"}}, x.Err()
	case len(x.choices) > 1 && x.header.Chain:
		return []mdp.Action{{Name: "(uniform)"}}, x.Err()
	}
	actions := make([]mdp.Action, len(x.choices))
	for i, c := range x.choices {
		actions[i].Name = x.rewards.actions[c.action]
		for _, part := range x.parts[c.parts.from:c.parts.to] {
			actions[i].Commands = append(actions[i].Commands, x.commands[x.enabled[part]].origin)
		}
	}
	return actions, x.Err()
}
