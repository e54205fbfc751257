package budgets

import (
	"fmt"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/rat"
	"categorizer/solver/internal/linear"
	"categorizer/solver/internal/optimum"
)

// A goal is a utility, by the budget that is left at the end of a play, in units.
type goal struct {
	left func(budget int64) rat.Rat // for 0 or more
	line query.Line                 // for less than 0
	tail *tail

	rounding int // as linear.Pool has it
	// steady, if set, lets the layers be passed over once they have settled. It returns the greatest budget
	// up to which left may be taken to be what it is for a given one.
	steady func(budget int64) int64
}

// Layers take the budgets at the start one after another, from the least cost of any play upwards.
//
// The layer of budget b has each node's value for a play that got there as cheaply as any can. Any other play
// there is like such a play with a smaller budget, so its value is in an earlier layer. Only the last few are kept.
type layers struct {
	*course
	goal
	pool   linear.Pool
	budget int64 // of the latest layer
	count  int   // of the layers that have been computed
	calm   *calm // if the goal has steady
	rest   *rest

	nodes []node
	edges []edge // by transition
	order graph.Components
	cycle []bool // by part of the order, whether it can be kept to without leaving the layer
	kept  []*linear.Shared

	tasks   []task
	options []option
	reads   []read

	kinds *linear.Kinds
	parts []*linear.Shared

	// favourite, if set, has a choice for each node that wins a tie. chose, if set, is told each choice.
	favourite []int32
	chose     func(node, choice int32)
}

type node struct {
	spent int64 // the least cost of getting there
	first int64 // the first layer in which a play from there can still keep to its budget
	place place
	tail  *linear.Shared // its value before the first layer, if that is constant, or else what it adds to the line
}

type edge struct {
	to   int32
	back int32 // how many layers earlier the value is
}

// mostLayers is the limit on the budgets that are tried.
const mostLayers = 1 << 24

var errLayers = &limit.Error{
	Cause:  "with no discount, this question is past the limit of 16 million budgets",
	Advice: "ask about a nearer target, or round the rewards to a coarser unit",
}

// value returns a node's value in the latest layer, or in one that is still kept, or before its first.
func (l *layers) value(i int32, budget int64) *linear.Shared {
	n := &l.nodes[i]
	if budget >= n.first {
		return l.kept[n.place.of(budget)]
	}
	return l.beyond(n, budget)
}

func (l *layers) beyond(n *node, budget int64) *linear.Shared {
	if l.line.Slope.Sign() == 0 {
		return n.tail
	}
	return l.pool.Plus(l.line.At(rat.Int(budget-n.spent)), rat.Int(1), n.tail)
}

func (l *layers) keep(i int32, at place, v *linear.Shared, choice int32) {
	before := l.kept[at.of(l.budget-1)]
	if l.calm != nil {
		v = l.settle(v, before)
	}
	if v != before {
		l.rest.changed(l.budget, at)
	}
	l.kept[at.of(l.budget)] = v
	if l.chose != nil {
		l.chose(i, choice)
	}
}

// advance computes the next layer.
func (l *layers) advance(m *meter.Meter) error {
	l.budget++
	l.count++
	if l.count > mostLayers {
		return errLayers
	}
	l.pool.Forget()
	worked := 0
	for k, until := range l.rest.until {
		if until < l.budget {
			continue
		}
		l.rest.current = int32(k)
		switch t := &l.tasks[k]; {
		case t.first > l.budget:
			continue
		case t.node > missed:
			l.choose(t, l.options[t.option:][:t.choices], l.reads[t.read:])
		case t.node == done:
			l.keep(done, t.place, l.pool.Of(l.left(l.budget-l.nodes[done].spent)), graph.None)
		default:
			if err := l.solveCycle(m, l.order.At(t.part)); err != nil {
				return err
			}
		}
		worked++
		if worked%4096 == 0 && m.Check() != nil {
			break
		}
	}
	m.Report(func() string { return fmt.Sprintf("solving: budget %d", l.budget-l.nodes[done].first+1) })
	return m.Check()
}

// choose takes the best choice of a node that reads nothing of its own.
func (l *layers) choose(t *task, options []option, reads []read) {
	var best *linear.Shared
	choice := graph.None
	for _, o := range options {
		v := l.read(&reads[0])
		if o.reads > 1 {
			l.parts = append(l.parts[:0], v)
			for k := range reads[1:o.reads] {
				l.parts = append(l.parts, l.read(&reads[1+k]))
			}
			v = l.pool.Mix(l.kinds, o.choice, l.parts)
		}
		reads = reads[o.reads:]
		if best == nil || v != best && l.pool.Above(v, best) {
			best, choice = v, o.choice
		} else if l.favourite != nil && l.favourite[t.node] == o.choice && !l.pool.Above(best, v) {
			choice = o.choice
		}
	}
	l.keep(t.node, t.place, best, choice)
}

func (l *layers) read(r *read) *linear.Shared {
	if l.budget >= r.first {
		return l.kept[r.place.of(l.budget-int64(r.back))]
	}
	return l.beyond(&l.nodes[r.to], l.budget-int64(r.back))
}

// solveCycle solves nodes among which a play can move for free. It cannot stay among them, or they would be collapsed.
func (l *layers) solveCycle(m *meter.Meter, members []int32) error {
	local := make(map[int32]int32, len(members))
	for k, i := range members {
		local[i] = int32(k)
	}
	p := newProblem()
	for _, i := range members {
		for c := l.First[i]; c < l.First[i+1]; c++ {
			var gain rat.Rat
			for t := l.Start[c]; t < l.Start[c+1] && l.allows(c); t++ {
				if k, inside := local[l.edges[t].to]; inside && l.edges[t].back == 0 {
					p.Add(k, l.probability(t))
				} else {
					gain = gain.Add(l.probability(t).Mul(l.value(l.edges[t].to, l.budget-int64(l.edges[t].back)).Rat()))
				}
			}
			if l.allows(c) {
				p.endChoice(c, gain)
			}
		}
		p.EndState()
	}
	found, err := optimum.Solve(m, p.Problem)
	if err != nil {
		return err
	}
	for k, choice := range p.choices(found) {
		l.keep(members[k], l.nodes[members[k]].place, l.pool.Share(l.pool.Shorten(found.Value[k])), choice)
	}
	return nil
}

// reach computes the layers up to a budget, which is no less than the latest, and returns the value at the start.
func (l *layers) reach(m *meter.Meter, budget int64) (*linear.Shared, error) {
	for l.budget < budget {
		if err := l.advance(m); err != nil {
			return nil, err
		}
		if l.calm != nil {
			l.passOver(budget)
		}
	}
	return l.value(l.start(), budget), nil
}

// allBegun returns the first layer, from the latest on, by which each node that has values has had its first.
func (l *layers) allBegun() int64 {
	budget := l.budget
	for _, n := range l.nodes {
		if n.first != never {
			budget = max(budget, n.first)
		}
	}
	return budget
}

// furthestBack returns the most layers that any edge reaches back.
func (l *layers) furthestBack() (back int64) {
	for _, e := range l.edges {
		back = max(back, int64(e.back))
	}
	return back
}
