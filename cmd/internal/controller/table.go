package controller

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"

	"categorizer/cmd/internal/convert"
	"categorizer/internal/induced"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
)

// A Table is a policy in rows.
type Table struct {
	rows  [][]string
	Notes []string // what a reader must know to follow it
}

// Write writes the table as CSV.
func (t *Table) Write(w io.Writer) error { return csv.NewWriter(w).WriteAll(t.rows) }

// Table returns the simplest table that holds the policy. If the objective is
// to reach one target, with no requirement, target is that.
func (c *Controller) Table(target *rat.Rat) *Table {
	p, t, states := c.policy, new(Table), c.byState()
	memoryless := len(p.Memory) == 1 && p.Register == nil
	switch {
	case p.Coin != nil:
		c.addMemoryRows(t, states)
	case c.moments != nil:
		c.addStepRows(t, states)
	case memoryless && slices.ContainsFunc(p.Rules, func(r policy.Rule) bool { return r.Value != nil }):
		t.add("state", "action", "value")
		for _, nodes := range states {
			t.add(convert.Cell(c.state(nodes[0])), convert.Cell(c.labels[nodes[0]][0]),
				rounded(nodes[0].Choices[0].Rule.Value))
		}
	case len(p.Memory) == 1 && p.Register != nil && p.Register.Kind == policy.Remaining:
		c.addTargetRows(t, states, func(nodes []*induced.Node) []span { return c.spans(nodes[0]) })
		t.Notes = c.registerNotes()
	case target != nil && followsGap(p):
		c.addTargetRows(t, states, c.gapSpans)
		t.Notes = []string{remainingRule(*target, p.Discount)}
	case memoryless && p.Handover == nil:
		t.add("state", "action")
		for _, nodes := range states {
			t.add(convert.Cell(c.state(nodes[0])), convert.Cell(c.labels[nodes[0]][0]))
		}
	default:
		c.addMemoryRows(t, states)
	}
	if slices.ContainsFunc(p.Memory, func(m policy.Memory) bool { return m.Free }) {
		t.Notes = append(t.Notes, "where no row applies, the objective is settled and any action will do")
	}
	return t
}

// followsGap reports whether the memory is what remains of one target, until no action matters any more.
// With a horizon the step matters too, and with no discount a play may still have to reach its goal or to end.
func followsGap(p *policy.Policy) bool {
	return p.Register == nil && p.Horizon == nil && !p.Discount.Equal(number.One)
}

func (t *Table) add(cells ...string) { t.rows = append(t.rows, cells) }

// byState groups the nodes that have rules, in the order of their states' values and then of their memories.
func (c *Controller) byState() (states [][]*induced.Node) {
	nodes := slices.DeleteFunc(slices.Clone(c.nodes), func(n *induced.Node) bool { return n.Choices == nil })
	state := func(n *induced.Node) int { return n.Choices[0].Rule.State }
	slices.SortFunc(nodes, func(a, b *induced.Node) int {
		return cmp.Or(slices.Compare(c.policy.States[state(a)], c.policy.States[state(b)]), a.Memory-b.Memory)
	})
	for from, i := 0, 1; i <= len(nodes); i++ {
		if i == len(nodes) || state(nodes[i]) != state(nodes[from]) {
			states, from = append(states, nodes[from:i]), i
		}
	}
	return states
}

func (c *Controller) addTargetRows(t *Table, states [][]*induced.Node, spans func([]*induced.Node) []span) {
	t.add("state", "remaining_from", "remaining_to", "action")
	for _, nodes := range states {
		state := convert.Cell(c.state(nodes[0]))
		for _, s := range spans(nodes) {
			t.add(state, end(s.from, "-inf"), end(s.to, "inf"), convert.Cell(s.action))
		}
	}
}

// gapSpans spreads the gaps that occur in one state over the whole line. A play
// with any other remaining target is settled, so every action is right for it.
func (c *Controller) gapSpans(nodes []*induced.Node) (spans []span) {
	type point struct {
		gap    rat.Rat
		action string
	}
	var points []point
	var settled []string
	for _, n := range nodes {
		if gap := c.policy.Memory[n.Memory].Gap; gap != nil {
			points = append(points, point{*gap, c.labels[n][0]})
		} else {
			settled = c.labels[n]
		}
	}
	slices.SortFunc(points, func(a, b point) int { return a.gap.Cmp(b.gap) })
	if len(points) > 0 && settled != nil {
		spans = extend(spans, span{to: new(points[0].gap.Ceil().Sub(number.One)), action: settled[0]})
	}
	for i, p := range points {
		s := span{action: p.action}
		if i+1 < len(points) {
			s.to = new(between(p.gap, points[i+1].gap))
		} else if settled != nil {
			s.to = new(p.gap.Floor().Add(number.One))
		}
		spans = extend(spans, s)
	}
	if settled != nil {
		spans = extend(spans, span{action: settled[0]})
	}
	return spans
}

// between returns a short decimal in the middle half between a and a greater b,
// so that a reader who rounds still finds the right side.
func between(a, b rat.Rat) rat.Rat {
	width, half := b.Sub(a), rat.New(1, 2)
	middle := a.Add(width.Mul(half))
	for unit := number.PowerOfTen(width).Mul(rat.Int(10)); ; unit = unit.Quo(rat.Int(10)) {
		x := number.RoundDown(middle.Add(unit.Mul(half)), unit)
		if number.Abs(x.Sub(middle)).Cmp(width.Mul(rat.New(1, 4))) <= 0 {
			return x
		}
	}
}

func (c *Controller) addMemoryRows(t *Table, states [][]*induced.Node) {
	p := c.policy
	header := []string{"state", "memory", "meaning"}
	t.Notes = []string{"the memory starts at 0"}
	if p.Register != nil {
		header = append(header, string(p.Register.Kind)+"_from", string(p.Register.Kind)+"_to")
		t.Notes = append(t.Notes, c.registerNotes()...)
	}
	header = append(header, "action", "next_memory")
	if p.Handover != nil {
		header = append(header, "handover")
		t.Notes = append(t.Notes,
			fmt.Sprintf("once, after %d steps, the memory becomes that in the column handover", p.Handover.Step))
	}
	coin := map[int]rat.Rat{}
	for _, toss := range p.Coin {
		coin[toss.Memory] = coin[toss.Memory].Add(toss.Probability)
	}
	if p.Coin != nil {
		header = append(header, "coin")
		t.Notes[0] = "before step 0 a coin picks the memory, with the probability in the column coin"
	}
	t.add(header...)
	for _, n := range slices.Concat(states...) {
		for _, s := range c.spans(n) {
			row := []string{convert.Cell(c.state(n)), strconv.Itoa(n.Memory), convert.Cell(p.Memory[n.Memory].Name)}
			if p.Register != nil {
				row = append(row, end(s.from, "-inf"), end(s.to, "inf"))
			}
			row = append(row, convert.Cell(s.action), s.next)
			if p.Handover != nil {
				row = append(row, strconv.Itoa(p.Handover.Memory[n.Memory]))
			}
			if p.Coin != nil {
				row = append(row, end(new(coin[n.Memory]), ""))
			}
			t.add(row...)
		}
	}
}

func (c *Controller) registerNotes() []string {
	form := "a row is for %[1]s_from < %[1]s <= %[1]s_to"
	if c.policy.Register.Strict {
		form = "a row is for %[1]s_from <= %[1]s < %[1]s_to"
	}
	return []string{registerRule(c.policy), fmt.Sprintf(form, c.policy.Register.Kind)}
}

// end writes a number exactly, and as a decimal if it is one.
func end(x *rat.Rat, infinite string) string {
	if x == nil {
		return infinite
	}
	if places, exact := x.Big().FloatPrec(); exact {
		return x.Big().FloatString(places)
	}
	return x.String()
}

// rounded writes a decimal, since a spreadsheet takes a fraction for a date.
func rounded(x *rat.Rat) string {
	if x == nil {
		return ""
	}
	return new(big.Float).SetPrec(128).SetRat(x.Big()).Text('g', 15)
}
