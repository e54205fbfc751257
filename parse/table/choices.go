package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/rat"
)

// A builder groups rows into choices.
type builder struct {
	*Model
	*reckoner
	costs     bool  // the header or the caller says that rewards are
	withdrawn bool  // has been warned of
	forbidden []row // one for each action that is forbidden
}

func (m *Model) build(s *sheet, costs bool) error {
	var state, action []int32
	m.states, state = s.states.names()
	m.actions, action = s.actions.names()
	b := builder{Model: m, reckoner: newReckoner(s)}
	b.costs = costs || m.reward == "cost"
	for i := range s.rows {
		c := &s.rows[i].cell
		c[fromColumn], c[actionColumn], c[toColumn] = state[c[fromColumn]], action[c[actionColumn]], state[c[toColumn]]
		if _, err := b.outcome(s.rows[i]); err != nil { // in the order of the file
			return err
		}
	}
	slices.SortFunc(s.rows, func(x, y row) int {
		return cmp.Or(slices.Compare(x.cell[:toColumn+1], y.cell[:toColumn+1]), cmp.Compare(x.offset, y.offset))
	})
	m.start = []int32{0}
	m.targets = make([]uint64, 0, len(s.rows))
	m.outcomes = make([]mdp.Outcome, 0, len(s.rows))
	rows := s.rows
	for from := range int32(len(m.states.texts)) {
		n := 0
		for n < len(rows) && rows[n].cell[fromColumn] == from {
			n++
		}
		if err := b.addState(rows[:n]); err != nil {
			return err
		}
		rows = rows[n:]
	}
	m.first = append(m.first, int32(len(m.action)))
	b.warnOfForbidden()
	m.describe(s)
	return nil
}

// addState adds the choices of the next state, from its rows in the order of their actions.
func (b *builder) addState(rows []row) error {
	choices, forbidden := len(b.action), len(b.forbidden)
	b.first = append(b.first, int32(choices))
	for len(rows) > 0 {
		n := 1
		for n < len(rows) && rows[n].cell[actionColumn] == rows[0].cell[actionColumn] {
			n++
		}
		if in, ok := b.forbiddingRow(rows[:n]); ok {
			b.forbidden = append(b.forbidden, in)
		} else if err := b.addChoice(rows[:n]); err != nil {
			return err
		}
		rows = rows[n:]
	}
	if len(b.action) == choices && len(b.forbidden) > forbidden {
		in := b.forbidden[forbidden]
		return b.fault(in, rewardColumn, b.forbiddenText(in)+", and the state has no action left")
	}
	return nil
}

// outcome reads a row's numbers. What cannot happen, or is forbidden, needs no reward.
func (b *builder) outcome(in row) (o mdp.Outcome, err error) {
	if o.Probability, err = b.probability(in); err != nil {
		return o, err
	}
	switch {
	case o.Probability.Sign() == 0, b.column[rewardColumn] == absent, b.forbids(in):
	case b.infinite[in.cell[rewardColumn]] != 0:
		return o, b.infiniteGain(in)
	default:
		o.Reward, err = b.number(in, rewardColumn)
	}
	return o, err
}

type transition struct {
	to uint64
	mdp.Outcome
}

// addChoice adds the rows of one state and action. Those that agree in their target and reward add up.
func (b *builder) addChoice(rows []row) error {
	var sum rat.Rat
	list, top := make([]transition, 0, len(rows)), rows[0]
	for _, in := range rows {
		o, err := b.outcome(in)
		if err != nil {
			return err
		}
		if in.offset < top.offset {
			top = in
		}
		if o.Probability.Sign() > 0 {
			list, sum = append(list, transition{in.target(), o}), sum.Add(o.Probability)
		}
		if number.Bits(sum) > maxSumBits {
			return b.longSum(in, b.choiceName(in))
		}
	}
	if err := b.checkSum(rows, top, sum); err != nil || len(list) == 0 {
		return err
	}
	order := func(x, y transition) int {
		if x.to != y.to {
			return cmp.Compare(x.to, y.to)
		}
		return x.Reward.Cmp(y.Reward)
	}
	slices.SortFunc(list, order)
	for i, t := range list {
		if !sum.Equal(number.One) {
			t.Probability = t.Probability.Quo(sum)
		}
		if i > 0 && order(list[i-1], t) == 0 {
			last := &b.outcomes[len(b.outcomes)-1]
			last.Probability = last.Probability.Add(t.Probability)
		} else {
			b.targets, b.outcomes = append(b.targets, t.to), append(b.outcomes, t.Outcome)
		}
	}
	b.action = append(b.action, top.cell[actionColumn])
	b.start = append(b.start, int32(len(b.outcomes)))
	return nil
}

func (b *builder) checkSum(rows []row, top row, sum rat.Rat) error {
	switch off := number.Abs(sum.Sub(number.One)); {
	case sum.Sign() == 0:
		if !b.withdrawn {
			b.warn(int(top.offset), fmt.Sprintf("the probabilities of %s are all 0, "+
				"so it is left out, as are any others like it", b.choiceName(top)))
		}
		b.withdrawn = true
	case off.Cmp(tolerance) > 0:
		cause := b.wrongSum(rows, b.choiceName(top), sum)
		if reason := b.explainSum(rows); reason != "" && b.column[actionColumn] != absent {
			cause += "; " + reason + "; keep one such set of rows, or weight the sets"
		} else if reason != "" {
			cause += "; " + reason + `; a column of actions needs the heading "action"`
		} else if reason = cmp.Or(b.states.twins(), b.actions.twins(), b.doubt); reason != "" {
			cause += "; " + reason
		} else if b.column[actionColumn] == absent && sum.Cmp(number.One) > 0 {
			cause += `; without a column "action", the table is a Markov chain`
		}
		return b.fault(top, probabilityColumn, cause)
	default:
		b.noteRescaling(top, sum, func() string { return b.choiceName(top) })
	}
	return nil
}

func (b *builder) choiceName(in row) string {
	name := "state " + b.states.show(in.cell[fromColumn])
	if b.column[actionColumn] != absent {
		name += ", action " + b.actions.show(in.cell[actionColumn])
	}
	return name
}

// lines says where some rows are, if they are few.
func (s *sheet) lines(rows []row) string {
	if len(rows) == 1 || len(rows) > 12 {
		return ""
	}
	var lines []string
	byOffset := func(x, y row) int { return cmp.Compare(x.offset, y.offset) }
	for _, in := range slices.SortedFunc(slices.Values(rows), byOffset) {
		line, _ := s.file.Position(int(in.offset))
		lines = append(lines, fmt.Sprint(line))
	}
	return " (lines " + strings.Join(lines, ", ") + ")"
}
