package budgets

import (
	"math"

	"categorizer/internal/graph"
)

// never is the distance to a node that cannot be reached. A few of them can be added without overflow.
const never = math.MaxInt64 / 8

// distances returns the least cost of getting from the start to each node, and from each node to done.
func (c *course) distances(costs []int64) (from, to []int64) {
	parts := graph.Strong(c.States(), c.Successors)
	source := make([]int32, len(c.To))
	for node := range c.States() {
		for t := c.Start[c.First[node]]; t < c.Start[c.First[node+1]]; t++ {
			source[t] = node
		}
	}
	into := graph.Group(c.States(), func(add func(group, item int32)) {
		for t, to := range c.To {
			add(to, int32(t))
		}
	})
	from = shortest(c.start(), parts.Of, -1, func(node int32, relax func(next int32, cost int64)) {
		for t := c.Start[c.First[node]]; t < c.Start[c.First[node+1]]; t++ {
			relax(c.To[t], costOf(c, costs, t))
		}
	})
	to = shortest(done, parts.Of, 1, func(node int32, relax func(next int32, cost int64)) {
		for _, t := range into.At(node) {
			relax(source[t], costOf(c, costs, t))
		}
	})
	return from, to
}

// An edgeLister calls relax for each edge from a node.
type edgeLister func(node int32, relax func(next int32, cost int64))

// shortest is Dijkstra's algorithm, for one strongly connected part after another. A cost between parts may
// thus be negative. Each edge must lead to the same part, or to one whose number times order is greater.
func shortest(start int32, part []int32, order int32, edges edgeLister) []int64 {
	distance := graph.Filled(int32(len(part)), int64(never))
	distance[start] = 0
	var now visit
	pending := queue{{node: start}}
	relax := func(next int32, cost int64) {
		if now.distance+cost < distance[next] {
			distance[next] = now.distance + cost
			pending.push(visit{order * part[next], next, distance[next]})
		}
	}
	for len(pending) > 0 {
		now = pending.pop()
		if now.distance == distance[now.node] {
			edges(now.node, relax)
		}
	}
	return distance
}

type visit struct {
	part, node int32
	distance   int64
}

func (v visit) before(w visit) bool {
	return v.part < w.part || v.part == w.part && v.distance < w.distance
}

// A queue is a binary heap. That of the standard library would allocate for each visit.
type queue []visit

func (q *queue) push(v visit) {
	h := append(*q, v)
	for i := len(h) - 1; i > 0 && h[i].before(h[(i-1)/2]); i = (i - 1) / 2 {
		h[i], h[(i-1)/2] = h[(i-1)/2], h[i]
	}
	*q = h
}

func (q *queue) pop() visit {
	first := (*q)[0]
	h := (*q)[:len(*q)-1]
	*q = h
	if len(h) > 0 {
		h[0] = h[:len(h)+1][len(h)]
	}
	for i := 0; ; {
		least := i
		for child := 2*i + 1; child < min(2*i+3, len(h)); child++ {
			if h[child].before(h[least]) {
				least = child
			}
		}
		if least == i {
			return first
		}
		h[i], h[least] = h[least], h[i]
		i = least
	}
}
