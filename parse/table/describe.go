package table

import (
	"slices"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
)

// describe fills in the header, and warns of states that may be slips.
func (m *Model) describe(s *sheet) {
	last := int32(len(m.states.texts) - 1)
	variable := mdp.Variable{Name: "state", Min: m.states.value(0), Max: m.states.value(last)}
	if m.states.ids == nil {
		variable.Names = m.states.texts
	}
	h := mdp.Header{
		Chain: s.column[actionColumn] == absent, Words: 1, Variables: []mdp.Variable{variable}, Labels: variable.Names,
		Bounded: true, WarnsOfDeadlocks: true,
	}
	if slices.ContainsFunc(m.targets, func(word uint64) bool { return word&endedBit != 0 }) {
		h.Variables = append(h.Variables, mdp.Variable{Name: "_ended", Max: 1, Bool: true})
		h.Ended = func(s mdp.State) bool { return s[0]&endedBit != 0 }
	}
	// The bounds start from 0 if some state earns that for want of rows, or after an episode.
	absorbing := m.unexplainedAbsorbing()
	if len(absorbing) == 0 && h.Ended == nil {
		h.MinReward, h.MaxReward = m.outcomes[0].Reward, m.outcomes[0].Reward
	}
	for _, o := range m.outcomes {
		h.MinReward, h.MaxReward = number.Min(h.MinReward, o.Reward), number.Max(h.MaxReward, o.Reward)
	}
	m.header = h
	if len(absorbing) > 0 {
		text := "a state with no rows of its own is absorbing, with reward 0: " + source.List(absorbing)
		s.warnings = append(s.warnings, s.file.Name+": "+text)
	}
	if twins := m.states.twins(); twins != "" {
		s.warnings = append(s.warnings, s.file.Name+": "+twins)
	}
}

// unexplainedAbsorbing names the states with no rows, but for those that are entered only as an episode ends.
func (m *Model) unexplainedAbsorbing() (list []string) {
	endsHere, goesOn := make([]bool, len(m.states.texts)), make([]bool, len(m.states.texts))
	for _, word := range m.targets {
		if state, ended := unpack(mdp.State{word}); ended {
			endsHere[state] = true
		} else {
			goesOn[state] = true
		}
	}
	for state := range int32(len(m.states.texts)) {
		if m.absorbs(state) && (goesOn[state] || !endsHere[state]) {
			list = append(list, m.states.show(state))
		}
	}
	return list
}
