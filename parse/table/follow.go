package table

// This file makes a policy from a rulebook, by following its rows through the model.

import (
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"categorizer/internal/explore"
	"categorizer/internal/induced"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// A follower lists the rules for each state and memory that a play can reach, breadth first.
// The memory is the step if the table has steps, up to the horizon, and else it is always 0.
type follower struct {
	*rulebook
	model    mdp.Model
	expander mdp.Expander
	moves    mdp.Moves
	policy   *policy.Policy

	states  *explore.Set
	pairs   *explore.Set // of a state and a memory
	reached []int        // for each pair, the first step at which a play can be there
	actions map[string]int
}

func (t *rulebook) follow(m *meter.Meter, model mdp.Model, horizon *int) (*policy.Policy, error) {
	header := model.Header()
	f := &follower{
		rulebook: t, model: model, expander: model.NewExpander(), actions: map[string]int{},
		states: explore.NewSet(header.Words), pairs: explore.NewSet(1),
		policy: &policy.Policy{Discount: number.One, Horizon: horizon, Variables: header.Variables},
	}
	for step := 0; t.hasSteps && step < *horizon; step++ {
		f.policy.Memory = append(f.policy.Memory, policy.Memory{Name: fmt.Sprint("step ", step)})
	}
	last := policy.Memory{Name: "none"}
	if t.hasSteps {
		last.Name = "settled"
	}
	f.policy.Memory = append(f.policy.Memory, last)
	err := model.Initial(m.Context(), func(s mdp.State) error {
		f.reach(s, 0, 0)
		return m.States("the policy", int(f.pairs.Len()))
	})
	for i := int32(0); err == nil && i < f.pairs.Len(); i++ {
		if err = f.addRules(i); err == nil {
			err = m.States("the policy", int(f.pairs.Len()))
		}
	}
	if err == nil {
		err = f.checkTheRest(m)
	}
	if err != nil {
		return nil, err
	}
	return f.policy, nil
}

func (f *follower) reach(s mdp.State, memory, step int) {
	state := f.states.Add(s)
	if int(state) == len(f.policy.States) {
		f.policy.States = append(f.policy.States, f.model.Values(s))
	}
	if int(f.pairs.AddPair(state, int32(memory))) == len(f.reached) {
		f.reached = append(f.reached, step)
	}
}

// addRules adds those of one pair, and queues the pairs that they lead to.
func (f *follower) addRules(pair int32) error {
	state, memory := f.pairs.Pair(pair)
	s, step := slices.Clone(f.states.Key(state)), f.reached[pair]
	actions, err := f.expand(s)
	if err != nil {
		return err
	}
	weights, err := f.weights(f.policy.States[state], actions, step)
	if err != nil {
		return err
	}
	next, from := min(int(memory)+1, len(f.policy.Memory)-1), 0
	for position, end := range f.moves.Ends {
		if weights[position].Sign() > 0 {
			rule := policy.Rule{State: int(state), Memory: int(memory), Action: f.action(actions[position]), Next: next}
			if !weights[position].Equal(number.One) {
				rule.Probability = new(weights[position])
			}
			f.policy.Rules = append(f.policy.Rules, rule)
			for t := from; t < end; t++ {
				f.reach(f.moves.Targets[t*len(s):][:len(s)], next, step+1)
			}
		}
		from = end
	}
	return nil
}

// expand sets f.moves, and returns the action of each choice.
func (f *follower) expand(s mdp.State) ([]mdp.Action, error) {
	f.moves.Reset()
	if err := f.expander.Expand(s, &f.moves); err != nil {
		return nil, err
	}
	actions, err := f.expander.Actions(s)
	named := len(actions) > 0 && len(actions) == len(f.moves.Ends)
	if err == nil && (!named || len(f.moves.Targets) != len(f.moves.Outcomes)*len(s)) {
		err = fmt.Errorf("the model is wrong in the state (%.500s): its actions, choices and successors do not match",
			f.describe(f.model.Values(s)))
	}
	return actions, err
}

// weights returns the probability of each of a state's actions at a step.
func (f *follower) weights(values []int64, actions []mdp.Action, step int) ([]rat.Rat, error) {
	weights := make([]rat.Rat, len(actions))
	e := f.entryOf(values, step)
	earnsNoMore := f.policy.Horizon != nil && step >= *f.policy.Horizon
	switch {
	case f.isForced(actions), e == nil && (len(actions) == 1 || earnsNoMore):
		weights[0] = number.One
		return weights, nil
	case e == nil:
		when := ""
		if f.hasSteps {
			when = fmt.Sprint(" at step ", step)
		}
		return nil, f.file.At(f.offset, fmt.Sprintf("no row is for the state (%.500s)%s, which a play can reach; "+
			"its actions are %s", f.describe(values), when, quoted(labels(actions))))
	}
	for i, in := range e.rows {
		position, err := f.position(in, actions)
		if err != nil {
			return nil, err
		}
		weights[position] = weights[position].Add(e.probabilities[i])
	}
	return weights, nil
}

func (f *follower) entryOf(values []int64, step int) *entry {
	return f.entry(values, induced.EndsInStopped(f.policy.Variables) && values[len(values)-1] != 0, step)
}

// isForced reports whether the state just expanded is a deadlock, is at the goal, or is one of a Markov chain.
// A table with a row for every state has some action there, whose name does not matter.
func (f *follower) isForced(actions []mdp.Action) bool {
	return f.moves.Deadlock || induced.IsIdle(actions[0]) || f.model.Header().Chain
}

// position finds a row's action among those of its state.
func (f *follower) position(in row, actions []mdp.Action) (int, error) {
	text, all := f.rulebook.actions.texts[in.cell[actionColumn]], labels(actions)
	for _, name := range []string{strings.TrimPrefix(text, "'"), text} {
		if i := slices.Index(all, name); i >= 0 {
			return i, nil
		}
	}
	var fitting []int
	wanted, isNumber := wholeNumber(text)
	for i, a := range actions {
		n, ok := integer(a.Name)
		if a.Name == text || "["+a.Name+"]" == text || isNumber && ok && n == wanted {
			fitting = append(fitting, i)
		}
	}
	if len(fitting) == 1 {
		return fitting[0], nil
	}
	cause := fmt.Sprintf("%s has no action %.60q; it has %s", f.stateName(in), text, quoted(all))
	if len(fitting) > 1 {
		cause = fmt.Sprintf("%s has several actions %.60q; write one of %s", f.stateName(in), text, quoted(all))
	} else if text == "(stop)" {
		cause = fmt.Sprintf("the policy stops in %s, so it needs its mdp.Until", f.stateName(in))
	}
	return 0, f.fault(in, actionColumn, cause)
}

// labels returns the names of a state's actions, as a written policy has them.
func labels(actions []mdp.Action) []string {
	texts := make([]string, len(actions))
	for i := range actions {
		texts[i] = norm.NFC.String(induced.Label(actions, i))
	}
	return texts
}

// maxUnreached bounds the states that checkTheRest visits, so that a huge model is not built for it.
const maxUnreached = 20_000

// checkTheRest checks the actions in the rows of states that only other policies reach.
// A slip there changes no answer, but it shows that the table is not the one that was meant.
func (f *follower) checkTheRest(m *meter.Meter) error {
	for i, most := int32(0), f.states.Len()+maxUnreached; i < min(f.states.Len(), most) && !f.hasSteps; i++ {
		s := slices.Clone(f.states.Key(i))
		actions, err := f.expand(s)
		if err != nil { // no play under this policy meets that mistake of the model's
			continue
		}
		if values := f.model.Values(s); int(i) >= len(f.policy.States) && f.entryOf(values, 0) != nil {
			if _, err := f.weights(values, actions, 0); err != nil {
				return err
			}
		}
		for t := range f.moves.Outcomes {
			f.states.Add(f.moves.Targets[t*len(s):][:len(s)])
		}
		if err := m.Check(); err != nil {
			return err
		}
	}
	return nil
}

func (f *follower) action(a mdp.Action) int {
	key := fmt.Sprint(a)
	if _, known := f.actions[key]; !known {
		f.actions[key] = len(f.policy.Actions)
		f.policy.Actions = append(f.policy.Actions, a)
	}
	return f.actions[key]
}

func (f *follower) describe(values []int64) string {
	return source.Printable(source.Valuation(f.speller.variables, values))
}
