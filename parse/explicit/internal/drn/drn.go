// Package drn reads Storm's direct encoding, as every version of Storm and PRISM writes it:
//
//	@type: MDP
//	...
//	@model
//	state 0 [0, 1] init "a label"
//	//[x=0	& !done]
//		action go [2, 0]
//			1 : 1/2
//
// Brackets hold what each reward structure pays, and the comment after a state has its valuation.
package drn

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/listing"
	"categorizer/parse/explicit/internal/scan"
)

type reader struct {
	*scan.Scanner
	header
	model         *listing.Model
	probabilities scan.Probabilities
	sums          listing.Sums
	valuations    valuations

	labels         []listing.Label
	labelPositions map[string]int
	rewardsNamed   bool  // the first list of rewards has told how many structures there are
	actionsNamed   bool  // some action is called by more than its position
	state          int32 // the one being read, or -1
	stateAt        int
	choiceAt       []int // the places of its choices

	expectedChoices int
}

// Read reads a file, and returns its model and warnings.
func Read(name string, in io.Reader) (*listing.Model, []string, error) {
	s, err := scan.Read(name, in)
	if err != nil {
		return nil, nil, err
	}
	m := listing.New()
	r := &reader{Scanner: s, model: m, labelPositions: map[string]int{}, state: -1}
	r.probabilities.Model, r.sums.Model = m, m
	r.sums.Rescaled = func(warning string) { r.Warn(r.stateAt, warning) }
	r.readHeader()
	r.reserve()
	r.readStates()
	r.finish()
	return m, r.Warnings, r.Err
}

// reserve makes room for the graph, since lists that grow by steps leave several times their size behind.
// The header is believed only as far as the text is long enough for what it says.
func (r *reader) reserve() {
	m, text := r.model, r.Ahead()
	transitions := min(strings.Count(text, ":"), len(text)/len("0:1\n"))
	m.To = slices.Grow(m.To, transitions)
	m.Label = slices.Grow(m.Label, transitions)
	m.First = slices.Grow(m.First, min(int(r.states), transitions))
	r.expectedChoices = min(int(max(r.choices, r.states)), transitions)
	m.Start = slices.Grow(m.Start, r.expectedChoices)
}

func (r *reader) readStates() {
	for r.Next() {
		at := r.Offset()
		switch first := r.Rest()[0]; {
		case '0' <= first && first <= '9' && r.state >= 0:
			r.readTransition()
		case r.Take("//"):
			r.readComment(at)
		case r.Take("state"):
			r.endState()
			r.readState(at)
		case r.state < 0:
			r.Expected(`"state 0"`)
		case r.Take("action"):
			r.readAction(at)
		default:
			r.Expected(`a state, an action, or a transition such as "1 : 0.5"`)
		}
	}
	r.endState()
}

func (r *reader) readState(at int) {
	r.state++
	r.stateAt = at
	if number := r.State(r.states); number != r.state {
		r.Fail(at, fmt.Sprintf("expected state %d, since the states come in order and with no gaps", r.state))
	}
	if r.Take("[") {
		ofStates := func(structure *listing.Reward) *listing.Amounts { return &structure.State }
		r.readRewards(ofStates, r.state, int(r.states))
	}
	for r.More() {
		if r.Rest()[0] == '"' {
			r.addLabel(r.Quoted())
		} else {
			r.addLabel(r.Word())
		}
	}
}

func (r *reader) addLabel(name string) {
	i, known := r.labelPositions[name]
	if !known {
		i = len(r.labels)
		r.labelPositions[name] = i
		r.labels = append(r.labels, listing.Label{Name: strings.Clone(name)})
	}
	l := &r.labels[i]
	if n := len(l.States); n == 0 || l.States[n-1] != r.state {
		l.States = append(l.States, r.state)
	}
}

func (r *reader) readAction(at int) {
	m := r.model
	if len(r.choiceAt) > 0 {
		m.EndChoice()
		if m.Chain {
			r.Fail(at, fmt.Sprintf("state %d has a second action, and the header says that this is a DTMC", r.state))
		}
	}
	if name := r.Before("["); name != "__NOLABEL__" {
		if m.Actions.Index == nil {
			m.Actions.Index = make([]int32, 0, r.expectedChoices)
		}
		m.Actions.Set(m.Choices(), name)
		r.actionsNamed = r.actionsNamed || name != strconv.Itoa(len(r.choiceAt))
	}
	r.choiceAt = append(r.choiceAt, at)
	if r.Take("[") {
		ofChoices := func(structure *listing.Reward) *listing.Amounts { return &structure.Choice }
		r.readRewards(ofChoices, m.Choices(), r.expectedChoices)
	}
	r.RequireEnd()
}

func (r *reader) readTransition() {
	if len(r.choiceAt) == 0 { // a state's first action may go without saying
		r.choiceAt = append(r.choiceAt, r.Offset())
	}
	to := r.State(r.states)
	r.Require(":")
	r.model.Add(to, r.probabilities.Read(r.Scanner))
	r.RequireEnd()
}

func (r *reader) endState() {
	m := r.model
	if r.state < 0 || r.Err != nil {
		return
	}
	if len(r.choiceAt) > 0 {
		m.EndChoice()
	}
	m.EndState()
	for i, at := range r.choiceAt {
		if err := r.sums.Check(r.state, m.First[r.state]+int32(i)); err != nil {
			r.Wrap(at, err)
			break
		}
	}
	r.choiceAt = r.choiceAt[:0]
}

func (r *reader) finish() {
	m := r.model
	if m.States() != r.states {
		r.Fail(r.statesAt, fmt.Sprintf("the header gives %d states, and the file has %d", r.states, m.States()))
	}
	// Storm counts a choice for a state that has none.
	bare := m.Where(func(s int32) bool { return m.First[s] == m.First[s+1] })
	if r.choices != 0 && r.choices != m.Choices() && r.choices != m.Choices()+int32(len(bare)) {
		r.Fail(r.choicesAt, fmt.Sprintf("the header gives %d choices, and the file has %d", r.choices, m.Choices()))
	}
	for _, l := range r.labels {
		m.TakeLabel(l)
	}
	if !r.rewardsNamed {
		r.nameRewards(r.statesAt, len(strings.Fields(r.rewardNames)))
	}
	if !r.actionsNamed { // Storm writes the positions for a model that has no names
		m.Actions = listing.Actions{}
	}
	r.finishValuations()
}
