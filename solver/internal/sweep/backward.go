package sweep

import (
	"math"

	"categorizer/internal/meter"
	"categorizer/solver/internal/rows"
)

// The pessimist bounds the value from below, and its policy achieves that. The optimist bounds minus the
// value from below, so the two share their code. These are the signs of what they bound.
const pessimist, optimist = 1.0, -1.0

// A side is one of the two on its way back through the layers.
type side struct {
	*Pass
	sign float64
	// chooses says that the side picks its best choice. If not, it must reckon with the worst that may be taken.
	chooses   bool
	now, next *sheet
	workers   []worker
	ranges    [][]Range // by piece of the present layer, if the choices are recorded
}

// A sheet has one side's rows for one layer.
type sheet struct {
	*layer
	rows  []row      // by piece
	nodes [][2]int32 // by node, its range of the pieces
	store []float64
}

// A row is a stored polyline, or else a line.
type row struct {
	at          int     // in the store, where its left ends, its right ends and its values follow one another
	size, slope float64 // bound its values, and the difference between neighbours
	line        line
}

// A worker is the scratch memory of one thread.
type worker struct {
	terms   []rows.Term
	runs    []span
	contest rows.Contest
	ranges  *[]Range // where to record the choices, or nil
}

func newSide(p *Pass, sign float64, floats int64, threads int) *side {
	s := &side{Pass: p, sign: sign, chooses: sign == pessimist && p.Fixed == nil, workers: make([]worker, threads)}
	s.now = &sheet{nodes: make([][2]int32, p.States()), store: make([]float64, floats)}
	s.next = &sheet{nodes: make([][2]int32, p.States()), store: make([]float64, floats)}
	return s
}

func (s *side) index() int { return int(1-s.sign) / 2 }

// floats returns the room that a stored piece takes.
func (y *layer) floats(c *piece) int64 { return 2*int64(c.hi-c.lo) + y.fine(c).cells() + 1 }

// values returns a stored row, on the grid of the layer before.
func (h *sheet) values(i int) []float64 {
	cells := int(h.pieces[i].hi - h.pieces[i].lo)
	return h.store[h.rows[i].at+2*cells:][:cells+1]
}

// sweep computes a layer from the one that it computed last.
func (s *side) sweep(m *meter.Meter, y *layer) {
	s.now, s.next = s.next, s.now
	h, at := s.now, 0
	h.layer, h.rows = y, h.rows[:0]
	for i := range y.pieces {
		c := &y.pieces[i]
		if i == 0 || y.pieces[i-1].node != c.node {
			h.nodes[c.node][0] = int32(i)
		}
		h.nodes[c.node][1] = int32(i + 1)
		h.rows = append(h.rows, row{at: at})
		if c.stored {
			at += int(y.floats(c))
		}
	}
	if s.records {
		s.ranges = make([][]Range, len(y.pieces))
	}
	if y.work < parallelWork {
		m = m.WithThreads(1)
	}
	batch := 1 + len(y.pieces)/256
	m.Parallel((len(y.pieces)+batch-1)/batch, func(w, task int) {
		for i := task * batch; i < min((task+1)*batch, len(y.pieces)) && m.Context().Err() == nil; i++ {
			s.compute(&s.workers[w], y, i)
		}
	})
}

// compute makes the row of one piece.
func (s *side) compute(w *worker, y *layer, i int) {
	c, r := &y.pieces[i], &s.now.rows[i]
	if s.ranges != nil {
		w.ranges = &s.ranges[i]
	}
	if !c.stored {
		amounts := y.amounts(c)
		r.line = s.closure(y, c.node, amounts)
		r.slope = float64(math.Abs(r.line.slope) * y.width * y.coarser())
		r.size = math.Abs(r.line.value) + float64(math.Abs(r.line.slope)*(amounts.To-amounts.From))
		w.record(c.lo*y.coarser(), r.line.then)
		return
	}
	all, cells := y.fine(c), int(c.hi-c.lo)
	store := s.now.store[r.at:][:y.floats(c)]
	left, right, values := store[:cells], store[cells:2*cells], store[2*cells:]
	rows.Mix(values, nil, math.Inf(1), false)
	w.runs = s.unsettled(y, c, w.runs[:0])
	runs, _ := s.open(y, c, w.runs)
	done := all.lo
	for _, run := range runs {
		s.close(w, y, c.node, span{done, run.lo}, values[done-all.lo:])
		for done = run.lo; done < run.hi; {
			chunk := span{done, min(done+rows.Chunk-1, run.hi)}
			s.update(w, y, c.node, chunk, values[done-all.lo:][:chunk.cells()+1])
			done = chunk.hi
		}
	}
	s.close(w, y, c.node, span{done, all.hi}, values[done-all.lo:])
	for range y.halvings {
		values = rows.Halve(values)
	}
	r.size, r.slope = rows.Prepare(values, left, right)
}

// update lowers the values of some open cells to what the next layer gives them.
func (s *side) update(w *worker, y *layer, node int32, cells span, values []float64) {
	first, end := s.First[node], s.First[node+1]
	if !s.chooses || end-first == 1 {
		s.eachChoice(y, node, cells, func(c int32, part span) {
			own := values[part.lo-cells.lo:][:part.cells()+1]
			if s.secures(c) {
				rows.Mix(own, nil, *s.Secured, true)
				return
			}
			base := s.gather(w, y, c, part)
			rows.Mix(own, w.terms, base, true)
		})
		w.record(float64(cells.lo), first)
		return
	}
	// A small handicap makes the best choice for the mean win among equals. Over all steps it adds up to
	// four times the Tolerance at most.
	handicap := 4 * s.Tolerance * y.weight / s.Steps
	for c := first; c < end; c++ {
		base := s.gather(w, y, c, cells)
		rows.Mix(w.contest.Enter(len(values)), w.terms, base-float64(handicap*float64(s.waste[c])), false)
	}
	w.contest.Finish(values, func(cell, winner int) { w.record(float64(cells.lo+int64(cell)), first+int32(winner)) })
}

// gather sets the worker's terms, and returns a base, whose sum bounds a choice's value on some cells.
// The base has already lost all that rounding could add.
func (s *side) gather(w *worker, y *layer, c int32, cells span) (base float64) {
	h, terms := s.next, w.terms[:0]
	var ramp, size, loss float64
	for e := s.Start[c]; e < s.Start[c+1]; e++ {
		probability := s.floats.Probability[s.Label[e]]
		shift, doubt := y.shift(s.floats.Reward[s.Label[e]])
		i, end := int(h.nodes[s.To[e]][0]), int(h.nodes[s.To[e]][1])
		if end > i+1 {
			from, _ := read(cells, shift, doubt)
			i += find(h.pieces[i:end], from)
		}
		target, r := &h.pieces[i], &h.rows[i]
		size, loss = size+float64(probability*r.size), loss+float64(probability*doubt*r.slope)
		if !target.stored {
			base += float64(probability * r.line.at(float64((float64(cells.lo)+shift)*y.width)))
			ramp += float64(probability * r.line.slope * y.width)
			continue
		}
		whole, length := math.Floor(shift), int(target.hi-target.lo)
		ends := h.store[r.at+int(cells.lo+int64(whole-target.lo)):]
		if doubt == 0 {
			terms = append(terms, rows.Term{Values: ends[2*length:], Weight: probability})
			continue
		}
		part := shift - whole
		terms = append(terms, rows.Term{Values: ends, Weight: probability * (1 - part)},
			rows.Term{Values: ends[length:], Weight: probability * part})
	}
	if ramp != 0 {
		terms = append(terms, rows.Term{Values: rows.Ramp, Weight: ramp})
	}
	w.terms = terms
	operations := float64(s.Start[c+1]-s.Start[c]) + 8
	return base - (float64(loss*(1+0x1p-20)) + float64(operations*0x1p-51*size) + 0x1p-600)
}

// at bounds the side's value for one amount of the layer that it computed last.
func (s *side) at(y *layer, node int32, amount float64) float64 {
	h, width := s.now, y.width*y.coarser()
	i, end := int(h.nodes[node][0]), int(h.nodes[node][1])
	if end > len(y.pieces) || end == 0 || y.pieces[i].node != node || y.pieces[end-1].node != node {
		return math.Inf(-1)
	}
	position := amount / width
	i += find(y.pieces[i:end], position)
	c, r := &y.pieces[i], &h.rows[i]
	doubt := float64(rounding * math.Abs(position))
	if amount != 0 || y.step > 0 {
		doubt += y.drift
	}
	if position-doubt < c.lo || position+doubt > c.hi {
		return math.Inf(-1)
	}
	value := r.line.at(amount)
	if c.stored {
		cell := min(math.Floor(position), c.hi-1)
		values := h.values(i)[int(cell-c.lo):]
		value = values[0] + float64((position-cell)*(values[1]-values[0]))
	}
	return value - float64(2*doubt*r.slope) - float64(2*rounding*r.size)
}
