package tra

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/listing"
	"categorizer/parse/explicit/internal/scan"
)

// A row is a transition as a line gives it.
type row struct {
	from, choice, to int32
	probability      int32 // as the model has interned it
	action           int32 // likewise
	at               int32 // the place of the line
}

// counts are the first line of a file of transitions or of their rewards.
type counts struct {
	states, choices, lines int32 // a chain gives no choices
	chain                  bool
	at                     int
}

func (r *reader) readCounts() (c counts) {
	c.at = r.Offset()
	c.states = r.Count("the number of states")
	c.lines = r.Count("a count")
	c.chain = !r.More()
	if !c.chain {
		c.choices = c.lines
		c.lines = r.Count("a count")
	}
	return c
}

// A table holds the rows until all are read, since they may come in any order.
type table struct {
	*reader
	counts
	rows          []row
	probabilities scan.Probabilities
}

// readTransitions reads the first part. All the parts together have so many bytes.
func (r *reader) readTransitions(bytes int) {
	t := &table{reader: r, probabilities: scan.Probabilities{Model: r.model}}
	t.readTop(bytes)
	t.rows = make([]row, 0, min(int(t.lines), len(r.Ahead())/len("0 0 1")))
	for r.nextLine() {
		t.readLine()
	}
	if len(t.rows) != int(t.lines) {
		r.Fail(t.at, fmt.Sprintf("this line gives %d transitions, and the file has %d", t.lines, len(t.rows)))
	}
	if r.Err == nil {
		t.build()
	}
	if m := r.model; !m.Chain && m.Choices() != t.choices {
		r.Fail(t.at, fmt.Sprintf("this line gives %d choices, and the file has %d", t.choices, m.Choices()))
	}
}

func (t *table) readTop(bytes int) {
	t.firstLine("the numbers of states and transitions", func() {
		if t.Take("Transitions (") {
			t.Kind()
		}
	})
	switch strings.ToLower(strings.TrimSpace(t.Rest())) {
	case "dtmc", "mdp":
		t.Fail(t.Offset(), "this is Storm's old explicit format, and not PRISM's; have Storm export it as DRN")
	case "ctmc", "ctmdp", "ma":
		t.Fail(t.Offset(), "this is a model in continuous time, in Storm's old format; only a DTMC or an MDP can be read")
	}
	t.counts = t.readCounts()
	t.model.Chain = t.chain
	switch {
	case t.More():
		t.Fail(t.Offset(), "a fourth count is that of a POMDP's observations, and only a DTMC or an MDP can be read")
	case t.states == 0:
		t.Fail(t.at, "a model needs at least one state")
	case int(t.states) > max(bytes, 1<<16):
		t.Fail(t.at, fmt.Sprintf("this line gives %d states, which is more than %d bytes describe", t.states, bytes))
	}
}

// readLine reads "from choice to probability action", where a chain has no choice and the action may be missing.
func (t *table) readLine() {
	if t.Take("-") {
		t.readInitial()
		return
	}
	first := len(t.rows)
	in := row{at: int32(t.Offset())}
	in.from = t.State(t.states)
	if t.atPair() {
		t.readPairs(in)
	} else {
		if !t.chain {
			in.choice = t.Count("a choice's number")
		}
		in.to = t.State(t.states)
		in.probability = t.probabilities.Read(t.Scanner)
		t.rows = append(t.rows, in)
	}
	if t.More() {
		action := t.model.Actions.Intern(t.Word())
		for i := first; i < len(t.rows); i++ {
			t.rows[i].action = action
		}
	}
	t.RequireEnd()
}

// atPair reports whether the next word is "probability:to".
func (t *table) atPair() bool {
	for _, b := range []byte(t.Rest()) {
		if b == ':' || b == ' ' || b == '\t' {
			return b == ':'
		}
	}
	return false
}

// readPairs reads the row form, in which a line has a whole choice.
func (t *table) readPairs(in row) {
	if n := len(t.rows); n > 0 && t.rows[n-1].from == in.from && !t.chain {
		in.choice = t.rows[n-1].choice + 1
	}
	for t.atPair() {
		in.probability = t.probabilities.Read(t.Scanner)
		t.Require(":")
		in.to = t.State(t.states)
		t.rows = append(t.rows, in)
	}
}

// readInitial reads the rest of a line such as "- - 3 -", which makes state 3 initial.
func (t *table) readInitial() {
	if !t.chain {
		t.Require("-")
	}
	t.model.Initial = append(t.model.Initial, t.State(t.states))
	t.Take("-")
	t.RequireEnd()
}

// build adds the rows to the model, each choice's in the order of their targets.
func (t *table) build() {
	m := t.model
	order := func(x, y row) int {
		return cmp.Or(cmp.Compare(x.from, y.from), cmp.Compare(x.choice, y.choice), cmp.Compare(x.to, y.to),
			cmp.Compare(x.at, y.at))
	}
	slices.SortFunc(t.rows, order)
	m.Initial = listing.Sorted(m.Initial)
	if len(m.Initial) == 0 { // as in PRISM, unless a label says otherwise
		m.Initial = listing.States{0}
	}
	m.To, m.Label = make([]int32, 0, len(t.rows)), make([]int32, 0, len(t.rows))
	rows := t.rows
	var at int // of the choice whose sum is checked
	sums := listing.Sums{Model: m, Rescaled: func(warning string) { t.Warn(at, warning) }}
	for s := int32(0); s < t.states && t.Err == nil; s++ {
		for len(rows) > 0 && rows[0].from == s {
			rows = rows[t.addChoice(rows):]
		}
		m.EndState()
		for c := m.First[s]; c < m.First[s+1] && t.Err == nil; c++ {
			at = int(t.rows[m.Start[c]].at)
			if err := sums.Check(s, c); err != nil {
				t.Wrap(at, err)
			}
		}
	}
}

// addChoice adds the choice that the rows begin with, and returns how many of them it has.
func (t *table) addChoice(rows []row) (n int) {
	m, first := t.model, rows[0]
	if position := m.Choices() - m.First[first.from]; first.choice != position {
		t.Fail(int(first.at),
			fmt.Sprintf("state %d has a choice %d, and no choice %d", first.from, first.choice, position))
	}
	action := first.action
	for ; n < len(rows) && rows[n].from == first.from && rows[n].choice == first.choice; n++ {
		m.Add(rows[n].to, rows[n].probability)
		if rows[n].action != first.action {
			action = 0 // a chain's one choice may mix several actions
			if !m.Chain {
				t.Fail(int(rows[n].at), "the transitions of a choice must have the same action")
			}
		}
	}
	m.Actions.Index = append(m.Actions.Index, action)
	m.EndChoice()
	return n
}
