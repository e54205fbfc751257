package explicit

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/listing"
	"categorizer/internal/rewards"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
)

// complete makes a model of what a reader has found.
func complete(file string, list *listing.Model, warnings []string, opt Options) (*Model, error) {
	m := &Model{file: file, list: list, warnings: warnings}
	m.findDeadlocks()
	if err := m.chooseReward(opt.Reward); err != nil {
		return nil, err
	}
	m.describe()
	vocabulary := expr.Vocabulary{Variables: m.header.Variables, Values: m.Values, Label: m.label, Unknown: m.unknown}
	m.language = vocabulary.Language()
	if err := m.chooseStart(opt.Initial); err != nil {
		return nil, err
	}
	return m, nil
}

// findDeadlocks adds the states with no transition. Those that the file marks have their loops, and need no warning.
func (m *Model) findDeadlocks() {
	stuck := m.list.Where(m.list.IsStuck)
	if stuck == nil {
		return
	}
	m.list.Deadlocks = listing.Sorted(append(m.list.Deadlocks, stuck...))
	which := fmt.Sprintf("state %d has", stuck[0])
	if len(stuck) > 1 {
		which = fmt.Sprintf("state %d and %d more have", stuck[0], len(stuck)-1)
	}
	m.warnings = append(m.warnings, m.file+": "+which+" no transition; "+
		"a play that reaches such a deadlock stays there, and goes on earning that state's reward")
}

func (m *Model) chooseReward(wanted string) error {
	for i, r := range m.list.Rewards {
		r.Name = cmp.Or(r.Name, strconv.Itoa(i+1))
	}
	names := m.Rewards()
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return fmt.Errorf("%s has two reward structures called %.60q", m.file, name)
		}
	}
	switch chosen, err := rewards.Find(names, cmp.Or(wanted, "1")); {
	case err == nil:
		m.reward = m.list.Rewards[chosen]
	case wanted == "":
		m.reward = &listing.Reward{}
	default:
		return fmt.Errorf("Options.Reward: %s has no reward structure %.60q%s", m.file, wanted, advice(wanted, names))
	}
	return nil
}

// advice follows the news that a name is not among those known.
func advice(name string, known []string) string {
	if len(known) == 0 {
		return "; it has none"
	}
	return source.Printable(cmp.Or(source.Suggest(name, known), "; it has "+source.List(known)))
}

// describe fills in the header.
func (m *Model) describe() {
	list := m.list
	h := mdp.Header{Chain: list.Chain, Words: 1, Bounded: true, WarnsOfDeadlocks: true}
	h.Variables = slices.Clone(list.Valuations.Variables)
	// A policy knows a state by its values.
	m.numbered = !list.Valuations.Distinct()
	if m.numbered {
		name := "state"
		for slices.ContainsFunc(h.Variables, func(v mdp.Variable) bool { return v.Name == name }) {
			name = "_" + name
		}
		h.Variables = append(h.Variables, mdp.Variable{Name: name, Max: int64(list.States() - 1)})
	}
	for _, l := range list.Labels {
		h.Labels = append(h.Labels, l.Name)
	}
	var loops int32 // stands for the choice and the transition of a loop that Expand adds, which pay nothing
	if len(list.Deadlocks) > 0 {
		loops = 1
	}
	addRange := func(amounts *listing.Amounts, n int32) {
		least, most := amounts.Range(n)
		h.MinReward, h.MaxReward = h.MinReward.Add(least), h.MaxReward.Add(most)
	}
	addRange(&m.reward.State, list.States())
	addRange(&m.reward.Choice, list.Choices()+loops)
	addRange(&m.reward.Transition, int32(len(list.To))+loops)
	m.header = h
}

func (m *Model) label(name string) (func(mdp.State) bool, error) {
	var states listing.States
	switch i := slices.Index(m.header.Labels, name); {
	case i >= 0:
		states = m.list.Labels[i].States
	case name == "init":
		states = m.list.Initial
	case name == "deadlock":
		states = m.list.Deadlocks
	default:
		known := append([]string{"init", "deadlock"}, m.header.Labels...)
		return nil, fmt.Errorf("%s has no label %.60q%s", m.file, name, advice(name, known))
	}
	return func(s mdp.State) bool { return states.Has(int32(s[0])) }, nil
}

// unknown explains a name in a condition that is no variable.
func (m *Model) unknown(name string) string {
	var known []string
	for _, v := range m.header.Variables {
		known = append(known, v.Name)
	}
	help := advice(name, known)
	if slices.Contains(m.header.Labels, name) {
		help = `; a label stands in quotes, and the shell needs more around those: '"` + name + `"'`
	} else if len(m.list.Valuations.Variables) == 0 {
		help = "; it gives no valuations, so a condition has its labels, and the variable state for a state's number"
	}
	return fmt.Sprintf("%s has no variable %.60s%s", m.file, name, help)
}

func (m *Model) chooseStart(text string) error {
	list := m.list
	number, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	switch {
	case text == "" && len(list.Initial) == 0:
		return fmt.Errorf("%s has no initial state; give a state's number or a condition as Options.Initial", m.file)
	case text == "":
	case err != nil:
		return m.narrowStart(text)
	case number < 0 || number >= int64(list.States()):
		return fmt.Errorf("Options.Initial: %s has no state %d; its states are 0 to %d",
			m.file, number, list.States()-1)
	default:
		list.Initial = listing.States{int32(number)}
	}
	return nil
}

// narrowStart keeps the initial states that satisfy a condition. If the file marks none, any state may be initial.
func (m *Model) narrowStart(text string) error {
	condition, err := m.Condition("Options.Initial", text)
	if err != nil {
		return err
	}
	marked := m.list.Initial
	m.list.Initial = m.list.Where(func(s int32) (holds bool) {
		if err == nil && (len(marked) == 0 || marked.Has(s)) {
			holds, err = condition(mdp.State{uint64(s)})
		}
		return holds
	})
	if err == nil && len(m.list.Initial) == 0 {
		err = fmt.Errorf("no initial state of %s satisfies Options.Initial %.60q; "+
			"to start elsewhere, give a state's number", m.file, text)
	}
	return err
}
