package guarded

import (
	"fmt"

	"categorizer/mdp"
)

// Synchronisation multiplies the choices and the transitions of a state.
const (
	maxMoves = 1 << 22
	// maxMoveParts bounds the commands in all its choices, and the words in all its successors.
	maxMoveParts = 1 << 25
)

// A run is the part of a list from one index up to another.
type run struct{ from, to int32 }

// A choice is a combination of commands that a rule allows.
type choice struct {
	action int32
	parts  run
}

func (x *expander) tooMany(c *command) {
	x.Exceed(c.place, fmt.Sprintf(
		"this synchronisation is past the limit of %d transitions from one state, or fewer in a wide model", maxMoves))
}

// findChoices lists the enabled commands, and their combinations that make a choice.
func (x *expander) findChoices() {
	groupOf, ofGroup := x.groupOf, x.ofGroup
	for _, c := range x.enabled {
		ofGroup[groupOf[c]] = run{}
	}
	enabled := x.guards.Find(&x.Env, x.enabled)
	for i, c := range enabled {
		r := &ofGroup[groupOf[c]]
		if r.to == 0 {
			r.from = int32(i)
		}
		r.to = int32(i + 1)
	}
	x.enabled, x.choices, x.parts = enabled, x.choices[:0], x.parts[:0]
	for i := int32(0); int(i) < len(enabled); {
		g := groupOf[enabled[i]]
		rules := x.rules[g]
		for r := range rules {
			if possible(rules[r].groups[1:], ofGroup) {
				x.addChoices(&rules[r])
			}
		}
		i = ofGroup[g].to
	}
	x.Deadlock = len(x.choices) == 0
}

// possible reports whether each of some groups has an enabled command.
func possible(groups []int32, ofGroup []run) bool {
	for _, g := range groups {
		if ofGroup[g].to == 0 {
			return false
		}
	}
	return true
}

// addChoices adds every combination of the rule's enabled commands.
func (x *expander) addChoices(r *rule) {
	count := 1
	for _, g := range r.groups {
		count = min(count*int(x.ofGroup[g].to-x.ofGroup[g].from), maxMoves+1)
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
		actions[i].Name = x.actions[c.action]
		for _, part := range x.parts[c.parts.from:c.parts.to] {
			actions[i].Commands = append(actions[i].Commands, x.commands[x.enabled[part]].origin)
		}
	}
	return actions, x.Err()
}
