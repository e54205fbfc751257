package budgets

import (
	"math/bits"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/rat"
	"categorizer/solver/internal/linear"
)

// This file works out, once, what is the same in every layer.

// newLayers prepares for the budgets up to most, which may be never.
func (s *solver) newLayers(m *meter.Meter, g *grid, aim goal, most int64) (*layers, error) {
	c := s.course
	l := &layers{course: c, goal: aim, nodes: make([]node, c.States()), edges: make([]edge, len(c.To))}
	l.pool.Rounding = aim.rounding
	from, to := c.distances(g.costs)
	level := l.pool.Of(aim.line.Offset)
	for i := range l.nodes {
		n := &l.nodes[i]
		n.spent = from[i]
		n.first = min(from[i]+to[i], never)
		n.tail = level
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
	if most != never && most-l.budget > mostLayers && aim.steady == nil {
		return nil, errLayers
	}
	if err := l.placeEdges(m, g, most); err != nil {
		return nil, err
	}
	if aim.steady != nil {
		l.calm = newCalm(l)
		if min(most, l.calm.changed+l.calm.span)-l.budget > mostLayers {
			return nil, errLayers
		}
	}
	l.findOrder()
	l.listTasks()
	l.rest = newRest(l)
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
				to.place.mask = max(to.place.mask, 1<<bits.Len64(uint64(back))-1)
			}
		}
	}
	var size int64
	for i := range l.nodes {
		l.nodes[i].place.at = int32(size)
		size = size + int64(l.nodes[i].place.mask) + 1
		if size > meter.MaxIndex {
			return errLayers
		}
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

// A task is a part of the order. Tasks, their choices and their reads lie in memory as they are needed,
// since a layer of a large model spends most of its time waiting for that.
type task struct {
	first        int64 // as its nodes have it
	part         int32
	node         int32 // its only one, or None if it is a cycle
	option, read int32 // the first of each that is its own
	choices      int32 // how many options are
	place        place
}

// An option is a choice, with the number of its reads.
type option struct{ choice, reads int32 }

// A read is an edge, with all that it takes to find its value.
type read struct {
	edge
	first int64 // the first layer that finds a value there
	place place
}

// A place is where a node's last values are kept, in a ring whose size is a power of two.
type place struct{ at, mask int32 }

func (p place) of(budget int64) int32 { return p.at + int32(budget)&p.mask }

func (l *layers) listTasks() {
	l.tasks, l.options = make([]task, 0, l.order.Len()), make([]option, 0, l.Choices())
	l.reads = make([]read, 0, len(l.To))
	for part := range l.order.Len() {
		i := l.order.At(part)[0]
		t := task{first: l.nodes[i].first, part: part, node: i, place: l.nodes[i].place}
		t.option, t.read = int32(len(l.options)), int32(len(l.reads))
		if l.cycle[part] {
			t.node = graph.None
		}
		for c := l.First[i]; c < l.First[i+1] && t.node > missed && t.first != never; c++ {
			if !l.allows(c) {
				continue
			}
			t.choices = t.choices + 1
			l.options = append(l.options, option{c, l.Start[c+1] - l.Start[c]})
			for _, e := range l.edges[l.Start[c]:l.Start[c+1]] {
				l.reads = append(l.reads, read{e, l.nodes[e.to].first + int64(e.back), l.nodes[e.to].place})
			}
		}
		if t.first != never {
			l.tasks = append(l.tasks, t)
		}
	}
}
