package budgets

import (
	"fmt"
	"math/bits"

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

	nodes []node
	edges []edge // by transition
	order graph.Components
	cycle []bool // by part of the order, whether it can be kept to without leaving the layer
	kept  []*linear.Shared

	kinds *linear.Kinds
	parts []*linear.Shared

	// favourite, if set, has a choice for each node that wins a tie. chose, if set, is told each choice.
	favourite []int32
	chose     func(node, choice int32)
}

type node struct {
	spent int64          // the least cost of getting there
	first int64          // the first layer in which a play from there can still keep to its budget
	at    int64          // where its values are kept
	mask  int64          // one less than their number, which is a power of two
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
	Advice: "round the rewards to a coarser unit",
}

// newLayers prepares for the budgets up to most, which may be never.
func (s *solver) newLayers(m *meter.Meter, g *grid, aim goal, most int64) (*layers, error) {
	c := s.course
	l := &layers{course: c, goal: aim, nodes: make([]node, c.States()), edges: make([]edge, len(c.To))}
	l.pool.Rounding = aim.rounding
	from, to := c.distances(g.costs)
	level := l.pool.Of(aim.line.Offset)
	for i := range l.nodes {
		n := &l.nodes[i]
		n.spent, n.first, n.tail = from[i], min(from[i]+to[i], never), level
		if max(from[i], to[i]) == never {
			n.first = never
		}
		if aim.tail.value != nil {
			n.tail = l.pool.Share(aim.tail.value[i])
		}
		if aim.tail.value != nil && aim.line.Slope.Sign() == 0 {
			n.tail = l.pool.Plus(aim.line.Offset, rat.Int(1), n.tail)
		}
	}
	l.budget = l.nodes[done].first - 1
	if most != never && most-l.budget > mostLayers {
		return nil, errLayers
	}
	if err := l.placeEdges(m, g, most); err != nil {
		return nil, err
	}
	l.findOrder()
	l.kinds = linear.NewKinds(&c.MDP, c.label, c.probability)
	return l, m.Check()
}

// placeEdges also makes room for as many of each node's values as its edges reach back.
func (l *layers) placeEdges(m *meter.Meter, g *grid, most int64) error {
	for i := range l.States() {
		for t := l.Start[l.First[i]]; t < l.Start[l.First[i+1]] && l.nodes[i].first != never; t++ {
			to := &l.nodes[l.To[t]]
			back := l.nodes[i].spent + costOf(l.course, g.costs, t) - to.spent
			if back > 1<<31-1 {
				return errLayers
			}
			l.edges[t] = edge{l.To[t], int32(back)}
			if to.first != never && to.first+back <= most && back <= mostLayers {
				to.mask = max(to.mask, 1<<bits.Len64(uint64(back))-1)
			}
		}
	}
	var size int64
	for i := range l.nodes {
		l.nodes[i].at, size = size, size+l.nodes[i].mask+1
	}
	if err := m.Reserve(8 * size); err != nil {
		return err
	}
	l.kept = make([]*linear.Shared, size)
	return nil
}

func (l *layers) allows(choice int32) bool { return l.tail.allowed == nil || l.tail.allowed[choice] }

// findOrder sorts the nodes so that each comes after those that it reads in its own layer. That is the same in all.
func (l *layers) findOrder() {
	within := graph.Group(l.States(), func(add func(group, item int32)) {
		for i := range l.States() {
			for c := l.First[i]; c < l.First[i+1] && l.nodes[i].first != never; c++ {
				for _, e := range l.edges[l.Start[c]:l.Start[c+1]] {
					if e.back == 0 && l.allows(c) {
						add(i, e.to)
					}
				}
			}
		}
	})
	l.order = graph.Strong(l.States(), within.At)
	l.cycle = make([]bool, l.order.Len())
	for i := range l.States() {
		for _, to := range within.At(i) {
			l.cycle[l.order.Of[i]] = l.cycle[l.order.Of[i]] || l.order.Of[to] == l.order.Of[i]
		}
	}
}

// value returns a node's value in the latest layer, or in one that is still kept, or before its first.
func (l *layers) value(i int32, budget int64) *linear.Shared {
	n := &l.nodes[i]
	if budget >= n.first {
		return l.kept[n.at+budget&n.mask]
	}
	return l.beyond(n, budget)
}

func (l *layers) beyond(n *node, budget int64) *linear.Shared {
	if l.line.Slope.Sign() == 0 {
		return n.tail
	}
	return l.pool.Plus(l.line.At(rat.Int(budget-n.spent)), rat.Int(1), n.tail)
}

func (l *layers) keep(i int32, v *linear.Shared, choice int32) {
	l.kept[l.nodes[i].at+l.budget&l.nodes[i].mask] = v
	if l.chose != nil {
		l.chose(i, choice)
	}
}

// advance computes the next layer.
func (l *layers) advance(m *meter.Meter) error {
	l.budget++
	if l.budget-l.nodes[done].first > mostLayers {
		return errLayers
	}
	l.pool.Forget()
	for part := range l.order.Len() {
		members := l.order.At(part)
		switch i := members[0]; {
		case l.nodes[i].first > l.budget: // the members of a cycle all have the same first layer
		case i == done:
			l.keep(done, l.same(done, l.left(l.budget-l.nodes[done].spent)), graph.None)
		case !l.cycle[part]:
			l.choose(i)
		default:
			if err := l.solveCycle(m, members); err != nil {
				return err
			}
		}
		if part%4096 == 4095 && m.Check() != nil {
			break
		}
	}
	m.Report(func() string { return fmt.Sprintf("solving: budget %d", l.budget-l.nodes[done].first+1) })
	return m.Check()
}

// same returns a value for a node. If that has not changed, it is the same pointer, and so are all that follow from it.
func (l *layers) same(i int32, x rat.Rat) *linear.Shared {
	if l.budget > l.nodes[i].first {
		if before := l.value(i, l.budget-1); before.Rat().Equal(x) {
			return before
		}
	}
	return l.pool.Of(x)
}

// choose takes the best choice of a node that reads nothing of its own.
func (l *layers) choose(i int32) {
	var best *linear.Shared
	choice := graph.None
	for c := l.First[i]; c < l.First[i+1]; c++ {
		if !l.allows(c) {
			continue
		}
		edges := l.edges[l.Start[c]:l.Start[c+1]]
		v := l.value(edges[0].to, l.budget-int64(edges[0].back))
		if len(edges) > 1 {
			l.parts = append(l.parts[:0], v)
			for _, e := range edges[1:] {
				l.parts = append(l.parts, l.value(e.to, l.budget-int64(e.back)))
			}
			v = l.pool.Mix(l.kinds, c, l.parts)
		}
		if best == nil || l.pool.Above(v, best) || l.favourite != nil && l.favourite[i] == c && !l.pool.Above(best, v) {
			best, choice = v, c
		}
	}
	l.keep(i, best, choice)
}

// solveCycle solves nodes among which a play can move for free. It cannot stay among them, or they would be collapsed.
func (l *layers) solveCycle(m *meter.Meter, members []int32) error {
	local := make(map[int32]int32, len(members))
	for k, i := range members {
		local[i] = int32(k)
	}
	p := &problem{Problem: optimum.NewProblem(false)}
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
		l.keep(members[k], l.pool.Share(l.pool.Shorten(found.Value[k])), choice)
	}
	return nil
}

// reach computes the layers up to a budget, which is no less than the latest, and returns the value at the start.
func (l *layers) reach(m *meter.Meter, budget int64) (*linear.Shared, error) {
	for l.budget < budget {
		if err := l.advance(m); err != nil {
			return nil, err
		}
	}
	return l.value(l.start(), budget), nil
}
