package dot

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A group is the early states of one step, the states of one endpoint, or the sinks.
// With no discount, all states but the sinks are one group.
type group struct {
	kind   kind
	index  int32 // the step or the endpoint
	states []int // by rising gap, sum or bin
}

type kind int

const (
	early kind = iota
	single
	sinks
)

// groups returns them in the order in which a run can pass through them.
func (p picture) groups() (groups []group) {
	of := func(q int) group {
		switch s := p.State(q); {
		case p.isSink(q):
			return group{kind: sinks}
		case p.isEarly(q):
			return group{kind: early, index: s.Depth}
		case p.counts():
			return group{kind: single}
		default:
			return group{kind: single, index: s.First}
		}
	}
	order := func(a, b group) int { return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.index, b.index)) }
	states := make([]int, p.Len())
	for q := range states {
		states[q] = q
	}
	slices.SortFunc(states, func(q, r int) int { return cmp.Or(order(of(q), of(r)), p.compare(q, r)) })
	for _, q := range states {
		if len(groups) == 0 || order(groups[len(groups)-1], of(q)) != 0 {
			groups = append(groups, of(q))
		}
		last := &groups[len(groups)-1]
		last.states = append(last.states, q)
	}
	return groups
}

// compare orders two states of one group.
func (p picture) compare(q, r int) int {
	s, t := p.State(q), p.State(r)
	if p.counts() && !p.isSink(q) && !p.isSink(r) {
		return p.spec.SumAt(s).Cmp(p.spec.SumAt(t))
	}
	if p.isEarly(q) { // these too go from the greatest sum so far to the least
		return cmp.Or(cmp.Compare(t.First, s.First), s.Gap.Cmp(t.Gap))
	}
	return cmp.Or(cmp.Compare(s.First, t.First), s.Gap.Cmp(t.Gap))
}

func (p picture) title(g group) string {
	switch {
	case g.kind == sinks:
		return "settled"
	case g.kind == early:
		return fmt.Sprint("step ", g.index)
	case p.counts():
		return "sum so far"
	}
	return "gap for endpoint " + p.open(g.states[0])
}

// frame is the look of the box around a group.
const frame = `style="rounded", color="#bbbbbb", labelloc=t, labeljust=l, fontsize=10`

// clusters has Graphviz frame the states of each endpoint, if there are several, and align the states of each step.
func (p picture) clusters() string {
	if p.counts() || len(p.spec.Bins.Endpoints()) < 2 {
		return ""
	}
	var b strings.Builder
	for _, g := range p.groups() {
		states := strings.Trim(fmt.Sprint(g.states), "[]")
		switch g.kind {
		case early:
			fmt.Fprintf(&b, "  { rank=same %s }\n", states)
		case single:
			fmt.Fprintf(&b, "  subgraph cluster%d { graph [label=\"\", %s] %s }\n", g.index, frame, states)
		}
	}
	return b.String()
}
