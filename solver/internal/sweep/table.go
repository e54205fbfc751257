package sweep

import (
	"math"
	"slices"

	"categorizer/internal/arena"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// A Measure is what a Table holds for each node and gap.
type Measure int

const (
	// AtLeast is the greatest probability that the payoff is the gap or more.
	AtLeast Measure = iota
	// Above is that for a payoff above the gap.
	Above
	// Shortfall is the least expectation of max(gap - payoff, 0), in cells.
	Shortfall
)

// A Table bounds a measure for every target at once.
type Table struct {
	*grid
	measure Measure
	sign    rat.Rat
	mean    *arena.Estimate // the greatest expectation of the payoff times sign
	sides   [2]side
	windows []span // the cells of each row that are still worth updating
	ties    *graph.Quotient
}

// A side has a row of values for each node, over its open cells. Below them a
// probability is 1 and a shortfall 0. Above them a probability is 0, and a
// shortfall is the gap less the mean.
type side struct {
	*Table
	which     int
	weight    []float64
	base      float64
	value     []row
	stretched []row
	mean      []float64 // in cells, rounded against the side
	batches   [][]task
	workers   []worker
}

type worker struct {
	terms   []term
	scratch [][]float64
}

func (t *Table) probability() bool { return t.measure != Shortfall }

// open returns the cells of a node whose values are not known beforehand.
func (t *Table) open(which int, node int32) span {
	s := span{min(t.sure[node], t.top[node]) + 1, t.top[node] + 1}
	if t.measure == Above && which == optimist {
		return s.moved(-1)
	}
	return s
}

// refined returns the table on cells that are factor times narrower than old's.
// Without an old table, it starts from what is known beforehand.
func (t *Table) refined(m *meter.Meter, old *Table, factor int64, width rat.Rat, maxCells int64) (_ *Table, err error) {
	t = &Table{measure: t.measure, sign: t.sign, mean: t.mean, grid: t.grid}
	if t.grid, err = newGrid(m, t.Arena, t.sign, width); err != nil {
		return nil, err
	}
	if maxCells > 0 && t.Cells() > maxCells {
		return nil, meter.ErrBudget
	}
	if t.measure == Above {
		t.ties = t.findTies()
	}
	if err := m.Reserve(32*min(t.Cells(), maxCell) + 200*int64(t.States())); err != nil {
		return nil, err
	}
	return t, bothSides(m, func(which int, m *meter.Meter) error {
		s := &t.sides[which]
		s.init(t, which)
		for node := range t.States() {
			s.value[node], s.stretched[node] = newRow(t.open(which, node)), newRow(t.before(which, t.open(which, node)))
			if s.start(node); old != nil {
				s.inherit(node, &old.sides[which], factor)
			}
			t.stretch(which, &s.stretched[node], &s.value[node], s.stretched[node].span)
			if err := m.Check(); err != nil {
				return err
			}
		}
		return nil
	})
}

// Cells returns the number of open cells, over all nodes.
func (t *Table) Cells() (n int64) {
	for node := range t.States() {
		n = min(n+t.open(pessimist, node).len(), 2*maxCell)
	}
	return n
}

func (s *side) init(t *Table, which int) {
	*s = side{Table: t, which: which, value: make([]row, t.States()), stretched: make([]row, t.States())}
	direction, factor := 1.0, number.One
	if t.probability() == (which == pessimist) {
		direction = -1
	}
	if !t.probability() {
		factor = t.Gamma
		perCell := t.sign.Quo(t.Width).Float64()
		for _, v := range t.mean.Value {
			slack := (t.mean.Error + float64(math.Abs(v)*0x1p-50)) * math.Abs(perCell) * (1 + 1e-12)
			s.mean = append(s.mean, float64(v*perCell)-float64(direction*slack))
		}
	}
	s.weight, s.base = weights(t.Graph, factor, direction), direction*tiny
}

// linear returns the shortfall of a cell that no play exceeds. For the optimist
// it is a bound on any cell, by Jensen's inequality.
func (s *side) linear(node int32, cell int64) float64 {
	if s.which == pessimist {
		return max(0, (float64(cell)-s.mean[node])*(1+0x1p-51))
	}
	return max(0, (float64(cell)-s.mean[node])*(1-0x1p-51))
}

// at returns the value of any cell.
func (s *side) at(node int32, cell int64) float64 {
	switch r := &s.value[node]; {
	case cell >= r.hi && s.probability(), cell < r.lo && !s.probability():
		return 0
	case cell >= r.hi:
		return s.linear(node, cell)
	case cell < r.lo:
		return 1
	default:
		return r.cells[cell-r.lo]
	}
}

func (s *side) start(node int32) {
	r := &s.value[node]
	switch {
	case s.probability() && s.which == optimist:
		fill(r.cells, 1)
	case s.probability():
	case s.which == pessimist:
		fill(r.cells, s.linear(node, r.hi-1))
	default:
		for i := range r.cells {
			r.cells[i] = s.linear(node, r.lo+int64(i))
		}
	}
}

func fill(cells []float64, x float64) {
	for i := range cells {
		cells[i] = x
	}
}

// inherit takes each cell's value from the coarse cell that the side rounds it to, where that is better.
func (s *side) inherit(node int32, old *side, factor int64) {
	r, how, scale := &s.value[node], lesser, 1.0
	if s.probability() == (s.which == pessimist) {
		how = greater
	}
	if !s.probability() {
		scale = float64(factor)
	}
	for lo := r.lo; lo < r.hi; {
		coarse, _ := floorMul(lo, 1, uint64(factor))
		hi := (coarse + 1) * factor
		if s.which == pessimist {
			coarse, _ = floorMul(lo+factor-1, 1, uint64(factor))
			hi = coarse*factor + 1
		}
		x, cells := old.at(node, coarse)*scale, r.at(span{lo, min(hi, r.hi)})
		for i := range cells {
			cells[i] = how.of(cells[i], x)
		}
		lo = hi
	}
}

// narrow leaves out the cells at each row's ends whose bounds are within the
// tolerance, plans the sweeps, and returns the sum of all cells' widths.
func (t *Table) narrow(m *meter.Meter, tolerance float64) (total float64) {
	t.windows = make([]span, t.States())
	sums := make([]float64, t.States())
	const rows = 16
	m.Parallel((len(sums)+rows-1)/rows, func(_, part int) {
		for node := part * rows; node < min(len(sums), (part+1)*rows); node++ {
			low, high := &t.sides[pessimist].value[node], &t.sides[optimist].value[node]
			both := low.meet(high.span)
			if t.windows[node] = low.span; both.len() == 0 {
				continue
			}
			a, b := low.at(both), high.at(both)
			first, end := 0, len(a)
			for first < end && math.Abs(a[first]-b[first]) <= tolerance {
				first++
			}
			for first < end && math.Abs(a[end-1]-b[end-1]) <= tolerance {
				end--
			}
			for i := first; i < end; i += 4 { // a sample tells as well whether sweeps still help
				sums[node] += math.Abs(a[i] - b[i])
			}
			t.windows[node] = span{both.lo + int64(first), both.lo + int64(end)}
		}
	})
	for which := range t.sides {
		t.sides[which].plan()
	}
	for _, sum := range sums {
		total += sum
	}
	return total
}

// A batch is updated in parallel from the rows as they stood before it, and
// later batches see the result. Its size is fixed, so threads change no bit.
const batchWork = 1 << 19

func (s *side) plan() {
	s.batches = s.batches[:0]
	var tasks []task
	work, first := int64(0), 0
	for node := s.States() - 1; node >= 0; node-- {
		window := s.windows[node].meet(s.value[node].span)
		tasks = appendTasks(tasks, node, window)
		if work += window.len() * int64(1+len(s.Successors(node))); len(tasks) > first && (work >= batchWork || node == 0) {
			s.batches, work, first = append(s.batches, tasks[first:]), 0, len(tasks)
		}
	}
}

// sweep updates every window once.
func (s *side) sweep(m *meter.Meter) error {
	if len(s.workers) < m.Threads() {
		s.workers = make([]worker, m.Threads())
	}
	for _, batch := range s.batches {
		m.Parallel(len(batch), func(w, i int) { s.update(&s.workers[w], batch[i]) })
		m.Parallel(len(batch), func(_, i int) {
			node := batch[i].node
			s.stretch(s.which, &s.stretched[node], &s.value[node], s.before(s.which, batch[i].span))
		})
		if err := m.Check(); err != nil {
			return err
		}
	}
	if s.measure == Above && s.which == optimist {
		s.updateTies(&s.workers[0])
	}
	return nil
}

func (s *side) update(w *worker, t task) {
	best := lesser
	if s.probability() {
		best = greater
	}
	cells := s.value[t.node].at(t.span)
	for c := s.First[t.node]; c < s.First[t.node+1]; c++ {
		how := best
		if s.which == optimist && c == s.First[t.node] { // the pessimist never gives up what it has
			how = replace
		}
		mix(cells, s.gather(w, c, t.span), s.base, how)
	}
	// The pessimist's rows must stay monotone, where a window ends beside cells that stand still.
	switch window := s.windows[t.node]; {
	case s.which == optimist:
	case s.probability():
		edge := s.at(t.node, window.lo-1)
		for i := 0; i < len(cells) && cells[i] > edge; i++ {
			cells[i] = edge
		}
	default:
		edge := s.at(t.node, window.lo-1)
		for i := 0; i < len(cells) && cells[i] < edge; i++ {
			cells[i] = edge
		}
	}
}

var ones = slices.Repeat([]float64{1}, chunk)

// gather returns the terms of choice c over some cells.
func (s *side) gather(w *worker, c int32, cells span) []term {
	terms, used := w.terms[:0], 0
	for t := s.Start[c]; t < s.Start[c+1]; t++ {
		to, outcome := s.To[t], s.Label[t]
		from, source := &s.stretched[to], cells.moved(-s.shift[s.which][outcome])
		var values []float64
		switch below, above := source.hi <= from.lo, source.lo >= from.hi; {
		case source.lo >= from.lo && source.hi <= from.hi:
			values = from.at(source)
		case below && s.probability():
			values = ones
		case below, above && s.probability():
			continue
		default:
			if used == len(w.scratch) {
				w.scratch = append(w.scratch, make([]float64, chunk))
			}
			values, used = w.scratch[used][:source.len()], used+1
			s.straddle(values, to, source)
		}
		terms = append(terms, term{values, s.weight[outcome]})
	}
	w.terms = terms
	return terms
}

// straddle fills values with stretched cells that are not all open.
func (s *side) straddle(values []float64, node int32, source span) {
	from := &s.stretched[node]
	left := min(span{source.lo, from.lo}.len(), source.len())
	right := source.len() - min(span{from.hi, source.hi}.len(), source.len())
	if left < right {
		copy(values[left:right], from.at(source.meet(from.span)))
	}
	if s.probability() {
		copy(values[:left], ones)
		clear(values[right:])
		return
	}
	clear(values[:left])
	d, mean := s.Discount.Float64(), s.mean[node]
	first, last := float64(source.lo+right)*d, float64(source.hi)*d
	rounding := (max(math.Abs(first), math.Abs(last)) + math.Abs(mean) + 1) * 0x1p-49
	offset := math.Copysign(rounding, s.base) - mean
	for i := right; i < source.len(); i++ {
		values[i] = max(0, float64(float64(source.lo+i)*d)+offset)
	}
}
