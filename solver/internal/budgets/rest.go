package budgets

import "categorizer/internal/graph"

// In a protocol, a node's value changes at few budgets. It can change only if one that it reads has,
// as many layers before as the edge reaches back. So a task rests until such a change wakes it.

// A rest knows which tasks must run.
type rest struct {
	until   []int64 // by task, the last layer in which it must run, as far as is known
	current int32   // the task that is running

	readers graph.Groups // by task, the transitions that lead to its nodes
	source  []int32      // by transition, the task of the node that it leaves
	edges   []edge
	told    []int64 // by task, the last layer for whose change its readers have been woken
}

// A value that keeps changing wakes its readers this many layers ahead, so that telling them costs little.
const notice = 16

func newRest(l *layers) *rest {
	r := &rest{until: make([]int64, len(l.tasks)), source: make([]int32, len(l.To)), edges: l.edges}
	r.told = graph.Filled(int32(len(l.tasks)), int64(-never))
	taskOf := graph.Filled(l.States(), graph.None)
	for k, t := range l.tasks {
		r.until[k] = t.first
		for _, i := range l.order.At(t.part) {
			taskOf[i] = int32(k)
		}
	}
	if k := taskOf[done]; k != graph.None {
		r.until[k] = never // its value is the utility of the budget
	}
	r.readers = graph.Group(int32(len(l.tasks)), func(add func(group, item int32)) {
		for i, k := range taskOf {
			for t := l.Start[l.First[i]]; t < l.Start[l.First[i+1]] && k != graph.None; t++ {
				r.source[t] = k
				to := l.edges[t].to
				if taskOf[to] != graph.None {
					add(taskOf[to], t)
				}
				if l.line.Slope.Sign() != 0 { // before a node's first layer, its value follows that line
					r.until[k] = max(r.until[k], l.nodes[to].first+int64(l.edges[t].back))
				}
			}
		}
	})
	return r
}

// changed is told that the running task has put a new value in a ring. It must go on until that ring is full of it.
func (r *rest) changed(budget int64, at place) {
	k := r.current
	r.until[k] = max(r.until[k], budget+int64(at.mask))
	if budget <= r.told[k] {
		return
	}
	if r.told[k] == budget-1 {
		budget += notice
	}
	r.told[k] = budget
	for _, t := range r.readers.At(k) {
		r.until[r.source[t]] = max(r.until[r.source[t]], budget+int64(r.edges[t].back))
	}
}
