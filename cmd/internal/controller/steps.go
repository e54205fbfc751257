package controller

// This file shows a policy for a horizon by state and step, and not by memory.

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"categorizer/internal/induced"
	"categorizer/policy"
)

// stepsOf returns the step that each memory stands for, and -1 where the objective is settled.
// It returns nil unless the policy is for a horizon, and remembers nothing but the step.
func stepsOf(p *policy.Policy) []int {
	if p.Horizon == nil || p.Source.SubjectTo != "" || p.Handover != nil {
		return nil
	}
	steps := make([]int, len(p.Memory))
	for i, memory := range p.Memory {
		text, counts := strings.CutPrefix(memory.Name, "step ")
		step, err := strconv.Atoi(text)
		switch {
		case isSettled(memory) || counts && step >= *p.Horizon:
			step = -1
		case !counts || err != nil:
			return nil
		}
		steps[i] = step
	}
	return steps
}

// A run is the steps, from the first to the last, in which a policy does the same in one state.
// It may pass over steps at which no play is in that state.
type run struct {
	first, last int
	spans       []span
}

// runs takes nodes of one state.
func (c *Controller) runs(nodes []*induced.Node) (runs []run) {
	step := func(n *induced.Node) int { return c.steps[n.Memory] }
	byStep := func(a, b *induced.Node) int { return cmp.Compare(step(a), step(b)) }
	for _, n := range slices.SortedFunc(slices.Values(nodes), byStep) {
		if step(n) < 0 {
			continue
		}
		var spans []span
		for i, choice := range n.Choices {
			spans = extend(spans, span{to: choice.Rule.UpTo, action: c.labels[n][i]})
		}
		if i := len(runs) - 1; i >= 0 && slices.EqualFunc(runs[i].spans, spans, sameSpan) {
			runs[i].last = step(n)
		} else {
			runs = append(runs, run{step(n), step(n), spans})
		}
	}
	return runs
}

// sameSpan needs only the upper ends, since each span starts where the one before it ends.
func sameSpan(a, b span) bool {
	return a.action == b.action && (a.to == nil) == (b.to == nil) && (a.to == nil || a.to.Equal(*b.to))
}

func (r run) String() string {
	if r.first == r.last {
		return fmt.Sprint("step ", r.first)
	}
	return fmt.Sprintf("steps %d–%d", r.first, r.last)
}

func (c *Controller) addStepRows(t *Table, states [][]*induced.Node) {
	register := c.policy.Register
	header := []string{"state", "step_from", "step_to"}
	t.Notes = []string{"steps count from 0, and a row is for step_from <= step <= step_to"}
	if register != nil {
		header = append(header, string(register.Kind)+"_from", string(register.Kind)+"_to")
		t.Notes = append(t.Notes, c.registerNotes()...)
	}
	t.add(append(header, "action")...)
	for _, nodes := range states {
		for _, r := range c.runs(nodes) {
			for _, s := range r.spans {
				row := []string{text(c.state(nodes[0])), strconv.Itoa(r.first), strconv.Itoa(r.last)}
				if register != nil {
					row = append(row, end(s.from, "-inf"), end(s.to, "inf"))
				}
				t.add(append(row, text(s.action))...)
			}
		}
	}
}
