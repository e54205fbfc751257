package sweep

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"sort"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
)

// A pass is one side's way back through the layers.
type pass struct {
	*Layers
	which      int
	weight     []float64
	rows, next []row // by node
	workers    []worker
	allowed    []span // under a fixed policy, the cells of each choice in this layer
}

// backward returns the side's values at the start. visit, if set, sees each layer once it is computed.
func (l *Layers) backward(m *meter.Meter, which int, visit func(p *pass, depth int)) (row, error) {
	p := &pass{
		Layers: l, which: which, weight: weights(l.Graph, number.One, float64(2*which-1)),
		rows: make([]row, l.States()), next: make([]row, l.States()), workers: make([]worker, m.Threads()),
	}
	stores := [2][]float64{make([]float64, l.Cells), make([]float64, l.Cells)}
	var open, closed []task
	var closings []*closing
	for depth := len(l.layers) - 1; depth >= 0; depth-- {
		y, store := &l.layers[depth], stores[depth%2]
		p.rows, p.next, open, closed, closings = p.next, p.rows, open[:0], closed[:0], closings[:0]
		for _, t := range y.nodes {
			p.rows[t.node], store = row{t.span, store[:t.len()]}, store[t.len():]
			open = appendMeeting(open, t, y.open)
			for i, list := 0, y.closing(t.span); i < len(list); i++ {
				for closed = appendTasks(closed, t.node, list[i].meet(t.span)); len(closings) < len(closed); {
					closings = append(closings, &list[i])
				}
			}
		}
		if l.Fixed != nil {
			p.allow(y, depth)
		}
		m.Parallel(len(open)+len(closed), func(w, i int) {
			if i < len(open) {
				p.compute(&p.workers[w], y, open[i])
			} else {
				p.fillClosed(y, closed[i-len(open)], closings[i-len(open)])
			}
		})
		if visit != nil {
			visit(p, depth)
		}
		m.Parallel(len(y.blurred), func(_, i int) {
			if y.blurred[i] {
				p.blur(y, y.nodes[i])
			}
		})
		m.Report(func() string {
			return fmt.Sprintf("step %d of %d, on %d cells", len(l.layers)-depth, len(l.layers), l.Cells)
		})
		if err := m.Check(); err != nil {
			return row{}, err
		}
	}
	return row{p.rows[0].span, slices.Clone(p.rows[0].cells)}, nil
}

// meeting returns the sorted spans that meet s.
func meeting(spans []span, s span) []span {
	spans = spans[sort.Search(len(spans), func(i int) bool { return spans[i].hi > s.lo }):]
	return spans[:sort.Search(len(spans), func(i int) bool { return spans[i].lo >= s.hi })]
}

func appendMeeting(tasks []task, t task, spans []span) []task {
	for _, s := range meeting(spans, t.span) {
		tasks = appendTasks(tasks, t.node, s.meet(t.span))
	}
	return tasks
}

// cautious is the merge by which the side takes what it cannot know.
func (p *pass) cautious() merge {
	if p.which == pessimist {
		return lesser
	}
	return greater
}

func (p *pass) gather(w *worker, y *layer, c int32, cells span) []term {
	w.terms = w.terms[:0]
	for t := p.Start[c]; t < p.Start[c+1]; t++ {
		w.terms = append(w.terms, term{p.next[p.To[t]].at(cells.moved(y.shift[p.Outcome(t).Reward])), p.weight[p.Label[t]]})
	}
	return w.terms
}

func (p *pass) compute(w *worker, y *layer, t task) {
	r, first, end := &p.rows[t.node], p.First[t.node], p.First[t.node+1]
	if p.Fixed == nil {
		for c, how := first, replace; c < end; c, how = c+1, greater {
			mix(r.at(t.span), p.gather(w, y, c, t.span), 0, how)
		}
		return
	}
	fill(r.at(t.span), math.Inf(1-2*p.which))
	for c := first; c < end; c++ {
		if cells := t.meet(p.allowed[c]); cells.len() > 0 {
			mix(r.at(cells), p.gather(w, y, c, cells), 0, p.cautious())
		}
	}
}

// blur merges each cell with the one above it. The last of a run is then wrong, but is not read.
func (p *pass) blur(y *layer, t task) {
	r := &p.rows[t.node]
	for _, s := range meeting(y.read, t.span) {
		if s = s.meet(t.span); s.len() > 1 {
			s.hi--
			mix(r.at(s), []term{{r.at(s.moved(1)), 1}}, 0, p.cautious())
		}
	}
}

// closing returns the closings that meet s.
func (y *layer) closing(s span) []closing {
	closed := y.closed[sort.Search(len(y.closed), func(i int) bool { return y.closed[i].hi > s.lo }):]
	return closed[:sort.Search(len(closed), func(i int) bool { return closed[i].lo >= s.hi })]
}

// allow finds the cells in which each choice may be the fixed policy's.
func (p *pass) allow(y *layer, depth int) {
	f := p.Fixed
	if p.allowed == nil {
		p.allowed = make([]span, p.Choices())
	}
	start := f.Start.Quo(p.Width).Big()
	// The remaining target is (Start - earned) / gamma^depth.
	boundary := func(register rat.Rat) (cell int64, exact bool) {
		if f.Kind != policy.Remaining {
			x := register.Sub(f.Start).Quo(p.Width)
			return cellOf(x.Floor()), x.IsInt()
		}
		b := register.Big()
		den := new(big.Int).Mul(y.den, b.Denom())
		num := new(big.Int).Mul(y.num, b.Num())
		num.Sub(new(big.Int).Mul(start.Num(), den), num.Mul(num, start.Denom()))
		q, r := num.DivMod(num, den.Mul(den, start.Denom()), new(big.Int))
		return cellOf(number.FromInt(q)), r.Sign() == 0
	}
	everything := span{-4 * maxCell, 4 * maxCell}
	for _, t := range y.nodes {
		rest := everything
		for c := p.First[t.node]; c < p.First[t.node+1]; c++ {
			if p.allowed[c] = rest; f.UpTo[c] == nil {
				break
			}
			// Amounts earned below the boundary lie in the cells below, and the others in those above.
			cell, exact := boundary(*f.UpTo[c])
			below, above := span{everything.lo, cell + 1}, span{cell, everything.hi}
			switch tieIsAbove := f.Kind == policy.Remaining != f.Strict; {
			case exact && tieIsAbove:
				below.hi--
			case depth == 0 && cell == 0: // exactly nothing has been earned
				above.lo++
			}
			if f.Kind == policy.Remaining {
				below, above = above, below
			}
			p.allowed[c], rest = rest.meet(below), rest.meet(above)
		}
	}
}

// Ranges returns, for each depth and node, a policy over the cells that loses
// at most slack to Lower. The slack buys long ranges.
func (l *Layers) Ranges(m *meter.Meter, slack float64) (func(depth int, node int32) []Range, error) {
	found := make([]map[int32][]Range, len(l.layers))
	slack /= float64(len(l.layers)) * (1 + 1e-9)
	_, err := l.backward(m, pessimist, func(p *pass, depth int) {
		y := &l.layers[depth]
		lists := make([][]Range, len(y.nodes))
		m.Parallel(len(lists), func(w, i int) { lists[i] = p.ranges(&p.workers[w], y, y.nodes[i], slack) })
		found[depth] = make(map[int32][]Range, len(lists))
		for i, t := range y.nodes {
			found[depth][t.node] = lists[i]
		}
	})
	return func(depth int, node int32) []Range {
		if depth >= len(found) {
			return nil
		}
		return found[depth][node]
	}, err
}

func (p *pass) ranges(w *worker, y *layer, t task, slack float64) (ranges []Range) {
	first, choices := p.First[t.node], int(p.First[t.node+1]-p.First[t.node])
	for len(w.scratch) < choices {
		w.scratch = append(w.scratch, make([]float64, chunk))
	}
	closed := y.closing(t.span)
	closeBelow := func(cell int64) {
		for ; len(closed) > 0 && closed[0].lo < cell; closed = closed[1:] {
			ranges = appendRange(ranges, closed[0].hi-1, closed[0].afterwards())
		}
	}
	current := 0
	for _, part := range appendMeeting(nil, t, y.open) {
		closeBelow(part.lo)
		for c := range choices {
			mix(w.scratch[c][:part.len()], p.gather(w, y, first+int32(c), part.span), 0, replace)
		}
		for i, best := range p.rows[t.node].at(part.span) {
			if best-w.scratch[current][i] > slack {
				if i > 0 {
					ranges = appendRange(ranges, part.lo+int64(i)-1, first+int32(current))
				}
				current = slices.IndexFunc(w.scratch, func(sums []float64) bool { return sums[i] == best })
			}
		}
		ranges = appendRange(ranges, part.hi-1, first+int32(current))
	}
	if closeBelow(t.hi); len(ranges) > 0 {
		ranges[len(ranges)-1].Last = math.MaxInt64
	}
	return ranges
}
