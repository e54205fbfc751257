// Package table reads a model from a CSV or TSV file with one transition in
// each row, as a program writes it or as a spreadsheet saves it.
//
// Start at [Read], which has three phases: the header (header.go), the cells (rows.go, numbers.go,
// names.go, ignored.go), and the choices (choices.go, forbidden.go, episodes.go).
//
// Two smaller kinds of table go with a model of any format, and share the first two phases:
// an initial distribution ([ReadStart]), and a policy ([ReadPolicy], with follow.go).
package table

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strconv"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/rat"
)

// Options complete a table.
type Options struct {
	// Initial is the number or the name of the start. Without it, every state is initial.
	Initial string
	// Costs says that the rewards are costs whatever their heading, so that inf forbids an action.
	Costs bool
}

// A Model is a table of transitions. It implements mdp.Model, with the variable
// "state", and then "_ended" if some row ends an episode.
// The order of the rows and columns makes no difference to it.
type Model struct {
	header          mdp.Header
	states, actions names
	initial         []int32 // rising
	reward          string
	warnings        []string
	language        *expr.Language

	first    []int32 // state s has the choices from first[s] up to first[s+1]
	action   []int32 // of each choice
	start    []int32 // choice c has the transitions from start[c] up to start[c+1]
	targets  []uint64
	outcomes []mdp.Outcome
}

// Read reads and checks a table. Errors are reported under name.
func Read(name string, r io.Reader, opt Options) (*Model, error) {
	s, err := readSheet(name, r, modelForm)
	if err != nil {
		return nil, err
	}
	m := &Model{reward: s.rewardKind}
	if err := m.build(s, opt.Costs); err != nil {
		return nil, err
	}
	m.warnings = s.warnings
	m.language = m.newLanguage()
	for state := range int32(len(m.states.texts)) {
		m.initial = append(m.initial, state)
	}
	if opt.Initial != "" {
		initial, ok := m.states.find(opt.Initial)
		if !ok {
			return nil, fmt.Errorf("Options.Initial: %s has no state %.60q%s",
				name, opt.Initial, m.states.advice(opt.Initial))
		}
		m.initial = []int32{initial}
	}
	return m, nil
}

// Header implements mdp.Model.
func (m *Model) Header() mdp.Header { return m.header }

// Reward says what the rows earn: "reward" or "cost". It is empty if the table
// has no such column, so that every step earns 0.
func (m *Model) Reward() string { return m.reward }

// Warnings implements mdp.Model.
func (m *Model) Warnings() []string { return slices.Clone(m.warnings) }

// Digest identifies the transitions, whatever their order and spelling.
func (m *Model) Digest() string {
	hash := sha256.New()
	var text []byte
	for s, name := range m.states.texts {
		text = strconv.AppendQuote(text[:0], name)
		for c := m.first[s]; c < m.first[s+1]; c++ {
			text = strconv.AppendQuote(append(text, '\t'), m.actions.texts[m.action[c]])
			for t := m.start[c]; t < m.start[c+1]; t++ {
				text = fmt.Appendf(text, " %d:%s:%s", m.targets[t], m.outcomes[t].Probability, m.outcomes[t].Reward)
			}
		}
		hash.Write(text)
	}
	return hex.EncodeToString(hash.Sum(nil)[:8])
}

// Initial implements mdp.Model.
func (m *Model) Initial(_ context.Context, visit func(mdp.State) error) error {
	for _, s := range m.initial {
		if err := visit(mdp.State{uint64(s)}); err != nil {
			return err
		}
	}
	return nil
}

// Values implements mdp.Model.
func (m *Model) Values(s mdp.State) []int64 {
	state, ended := unpack(s)
	value := m.states.value(state)
	switch {
	case ended:
		return []int64{value, 1}
	case m.header.Ended != nil:
		return []int64{value, 0}
	default:
		return []int64{value}
	}
}

// NewExpander implements mdp.Model.
func (m *Model) NewExpander() mdp.Expander { return expander{m} }

func (m *Model) absorbs(s int32) bool { return m.first[s] == m.first[s+1] }

type expander struct{ *Model }

func (x expander) Expand(s mdp.State, out *mdp.Moves) error {
	state, ended := unpack(s)
	out.Deadlock = !ended && x.absorbs(state)
	if ended || out.Deadlock {
		out.Add(s, number.One, rat.Rat{})
		out.EndChoice()
		return nil
	}
	for c := x.first[state]; c < x.first[state+1]; c++ {
		out.Targets = append(out.Targets, x.targets[x.start[c]:x.start[c+1]]...)
		out.Outcomes = append(out.Outcomes, x.outcomes[x.start[c]:x.start[c+1]]...)
		out.EndChoice()
	}
	return nil
}

func (x expander) Actions(s mdp.State) ([]mdp.Action, error) {
	state, ended := unpack(s)
	if ended {
		return []mdp.Action{{Name: endAction}}, nil
	}
	own := x.action[x.first[state]:x.first[state+1]]
	actions := make([]mdp.Action, max(1, len(own)))
	for i, a := range own {
		name := x.actions.texts[a]
		actions[i].Name = name
		if name == endAction || name == "(stop)" { // with no command, it would pass for the built-in action
			actions[i].Commands = []mdp.Command{{Module: "table", Index: i + 1}}
		}
	}
	return actions, nil
}
