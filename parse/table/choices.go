package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/rat"
)

var (
	// tolerance is how far from 1 a sum of probabilities may be and still be rescaled.
	tolerance = rat.New(1, 100_000)
	// visible is the least difference that the rounding of doubles does not explain.
	visible = rat.New(1, 1_000_000_000)
)

// A builder groups rows into choices.
type builder struct {
	*Model
	*reckoner
	percent             bool // the header says that probabilities are
	rescaled, withdrawn bool // has been warned of
}

func (m *Model) build(s *sheet) error {
	var state, action []int32
	m.states, state = s.states.names()
	m.actions, action = s.actions.names()
	b := builder{Model: m, reckoner: newReckoner(s), percent: strings.Contains(s.titles[s.column[probabilityColumn]], "%")}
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
	m.start, m.targets, m.outcomes = []int32{0}, make([]uint64, 0, len(s.rows)), make([]mdp.Outcome, 0, len(s.rows))
	rows := s.rows
	for from := range int32(len(m.states.texts)) {
		m.first = append(m.first, int32(len(m.action)))
		for len(rows) > 0 && rows[0].cell[fromColumn] == from {
			n := 1
			for n < len(rows) && rows[n].cell[fromColumn] == from && rows[n].cell[actionColumn] == rows[0].cell[actionColumn] {
				n++
			}
			if err := b.addChoice(rows[:n]); err != nil {
				return err
			}
			rows = rows[n:]
		}
	}
	m.first = append(m.first, int32(len(m.action)))
	m.describe(s)
	return nil
}

// outcome reads a row's numbers. What cannot happen needs no reward.
func (b *builder) outcome(in row) (o mdp.Outcome, err error) {
	if o.Probability, err = b.number(in, probabilityColumn); err != nil {
		return o, err
	}
	text := b.numbers.texts[in.cell[probabilityColumn]]
	if b.percent && !strings.Contains(text, "%") {
		o.Probability = o.Probability.Quo(rat.Int(100))
	}
	switch p := o.Probability; {
	case p.Sign() < 0:
		return o, b.fault(in, probabilityColumn, fmt.Sprintf("%.40s is negative", source.Printable(text)))
	case p.Cmp(number.One) > 0 && p.Sub(number.One).Cmp(tolerance) > 0:
		return o, b.fault(in, probabilityColumn, fmt.Sprintf("%.40s is above 1; a percentage needs its %% sign, in the cell or in the header", source.Printable(text)))
	case p.Sign() > 0 && b.column[rewardColumn] != absent:
		o.Reward, err = b.number(in, rewardColumn)
	}
	return o, err
}

type transition struct {
	to int32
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
			list, sum = append(list, transition{in.cell[toColumn], o}), sum.Add(o.Probability)
		}
		if number.Bits(sum) > maxSumBits {
			return b.file.LimitAt(int(in.offset), fmt.Sprintf("the probabilities of %s have a sum past the limit of %d bits", b.choiceName(in), maxSumBits))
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
			b.targets, b.outcomes = append(b.targets, uint64(t.to)), append(b.outcomes, t.Outcome)
		}
	}
	b.action, b.start = append(b.action, top.cell[actionColumn]), append(b.start, int32(len(b.outcomes)))
	return nil
}

// maxSumBits is above any number that can be typed, and keeps many unrelated denominators from taking quadratic time.
const maxSumBits = 1 << 17

func (b *builder) checkSum(rows []row, top row, sum rat.Rat) error {
	switch off := number.Abs(sum.Sub(number.One)); {
	case sum.Sign() == 0:
		if !b.withdrawn {
			b.warn(int(top.offset), fmt.Sprintf("the probabilities of %s are all 0, so it is left out, as are any others like it", b.choiceName(top)))
		}
		b.withdrawn = true
	case off.Cmp(tolerance) > 0:
		cause := fmt.Sprintf("the probabilities of %s sum to %s, not 1%s", b.choiceName(top), number.Decimal(sum), b.lines(rows))
		if twins := cmp.Or(b.states.twins(), b.actions.twins()); twins != "" {
			cause += "; " + twins
		} else if b.doubt != "" {
			cause += "; " + b.doubt
		} else if b.column[actionColumn] == absent && sum.Cmp(number.One) > 0 {
			cause += `; without a column "action", the table is a Markov chain`
		}
		return b.fault(top, probabilityColumn, cause)
	case off.Cmp(visible) >= 0 && !b.rescaled:
		b.rescaled = true
		b.warn(int(top.offset), fmt.Sprintf("the probabilities of %s sum to %s; they are rescaled to 1, as are any others like them", b.choiceName(top), number.Plain(sum)))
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

// lines says where the rows of a choice are, if they are few.
func (b *builder) lines(rows []row) string {
	if len(rows) == 1 || len(rows) > 12 {
		return ""
	}
	var lines []string
	for _, in := range slices.SortedFunc(slices.Values(rows), func(x, y row) int { return cmp.Compare(x.offset, y.offset) }) {
		line, _ := b.file.Position(int(in.offset))
		lines = append(lines, fmt.Sprint(line))
	}
	return " (lines " + strings.Join(lines, ", ") + ")"
}

// describe fills in the header, and warns of states that may be slips.
func (m *Model) describe(s *sheet) {
	last := int32(len(m.states.texts) - 1)
	variable := mdp.Variable{Name: "state", Min: m.states.value(0), Max: m.states.value(last)}
	if m.states.ids == nil {
		variable.Names = m.states.texts
	}
	h := mdp.Header{Chain: s.column[actionColumn] == absent, Words: 1, Variables: []mdp.Variable{variable}, Labels: variable.Names, Bounded: true, WarnsOfDeadlocks: true}
	var absorbing []string
	for state := range last + 1 {
		if m.absorbs(state) {
			absorbing = append(absorbing, m.states.show(state))
		}
	}
	if len(absorbing) == 0 {
		h.MinReward, h.MaxReward = m.outcomes[0].Reward, m.outcomes[0].Reward
	} else {
		s.warnings = append(s.warnings, s.file.Name+": a state with no rows of its own is absorbing, with reward 0: "+source.List(absorbing))
	}
	if twins := m.states.twins(); twins != "" {
		s.warnings = append(s.warnings, s.file.Name+": "+twins)
	}
	for _, o := range m.outcomes {
		h.MinReward, h.MaxReward = number.Min(h.MinReward, o.Reward), number.Max(h.MaxReward, o.Reward)
	}
	m.header = h
}
