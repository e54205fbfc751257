package controller

// This file shows a policy for a horizon by state and step, and not by memory.

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"categorizer/cmd/internal/convert"
	"categorizer/internal/induced"
	"categorizer/policy"
)

// A moment is what a memory of a policy for a horizon stands for.
type moment struct {
	step int    // -1 where the objective is settled
	mode string // what else is remembered, such as that the policy now plays for the mean; often nothing
}

// momentsOf reads them off the memories' names, which are "step 3", "step 3, MODE" and "settled".
// It returns nil unless the policy is for a horizon, and remembers nothing else.
func momentsOf(p *policy.Policy) []moment {
	branches := slices.ContainsFunc(p.Rules, func(r policy.Rule) bool { return len(r.On) > 0 })
	if p.Horizon == nil || p.Source.SubjectTo != "" || p.Handover != nil || p.Coin != nil || branches {
		return nil
	}
	moments := make([]moment, len(p.Memory))
	for i, memory := range p.Memory {
		text, counts := strings.CutPrefix(memory.Name, "step ")
		text, mode, _ := strings.Cut(text, ", ")
		switch step, err := strconv.Atoi(text); {
		case isSettled(memory) || counts && step >= *p.Horizon:
			moments[i].step = -1
		case !counts || err != nil:
			return nil
		default:
			moments[i] = moment{step, mode}
		}
	}
	return moments
}

func (c *Controller) hasModes() bool {
	return slices.ContainsFunc(c.moments, func(m moment) bool { return m.mode != "" })
}

// A run is the steps, from the first to the last, in which a policy does the same in one state and mode.
// It may pass over steps at which no play is there.
type run struct {
	mode        string
	first, last int
	spans       []span // with the next mode
}

// runs takes nodes of one state.
func (c *Controller) runs(nodes []*induced.Node) (runs []run) {
	inOrder := func(a, b *induced.Node) int {
		x, y := c.moments[a.Memory], c.moments[b.Memory]
		return cmp.Or(cmp.Compare(x.mode, y.mode), cmp.Compare(x.step, y.step))
	}
	for _, n := range slices.SortedFunc(slices.Values(nodes), inOrder) {
		now := c.moments[n.Memory]
		if now.step < 0 {
			continue
		}
		var spans []span
		for i, choice := range n.Choices {
			s := span{to: choice.Rule.UpTo, action: c.labels[n][i], next: now.mode}
			if next := c.moments[choice.Rule.Next]; next.step >= 0 { // once settled, any mode will do
				s.next = next.mode
			}
			spans = extend(spans, s)
		}
		if i := len(runs) - 1; i >= 0 && runs[i].mode == now.mode && slices.EqualFunc(runs[i].spans, spans, sameSpan) {
			runs[i].last = now.step
		} else {
			runs = append(runs, run{now.mode, now.step, now.step, spans})
		}
	}
	return runs
}

// sameSpan needs only the upper ends, since each span starts where the one before it ends.
func sameSpan(a, b span) bool {
	sameEnd := (a.to == nil) == (b.to == nil) && (a.to == nil || a.to.Equal(*b.to))
	return sameEnd && a.action == b.action && a.next == b.next
}

func (r run) String() string {
	if r.first == r.last {
		return fmt.Sprint("step ", r.first)
	}
	return fmt.Sprintf("steps %d–%d", r.first, r.last)
}

func modeName(mode string) string { return convert.Cell(cmp.Or(mode, "main")) }

func (c *Controller) addStepRows(t *Table, states [][]*induced.Node) {
	register, modes := c.policy.Register, c.hasModes()
	header := []string{"state", "step_from", "step_to"}
	t.Notes = []string{"steps count from 0, and a row is for step_from <= step <= step_to"}
	if register != nil {
		header = append(header, string(register.Kind)+"_from", string(register.Kind)+"_to")
		t.Notes = append(t.Notes, c.registerNotes()...)
	}
	header = append(header, "action")
	if modes {
		header = append(slices.Insert(header, 1, "mode"), "next_mode")
		t.Notes = append(t.Notes, "a play starts in the mode "+modeName(c.moments[0].mode))
	}
	t.add(header...)
	for _, nodes := range states {
		for _, r := range c.runs(nodes) {
			for _, s := range r.spans {
				row := []string{convert.Cell(c.state(nodes[0])), strconv.Itoa(r.first), strconv.Itoa(r.last)}
				if register != nil {
					row = append(row, end(s.from, "-inf"), end(s.to, "inf"))
				}
				row = append(row, convert.Cell(s.action))
				if modes {
					row = append(slices.Insert(row, 1, modeName(r.mode)), modeName(s.next))
				}
				t.add(row...)
			}
		}
	}
}
