package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"categorizer/internal/meter"
	"categorizer/limit"
)

// A forward finds the layers: the nodes and the amounts that plays from the start can reach, step by step.
type forward struct {
	pass *Pass
	Size
	floats int64 // that one side needs for the largest layer

	latest  []int32 // by node, its last entry in reads, if that is one of its own
	reads   []piece
	runs    []span
	longest float64 // the greatest open length of a node's row so far
}

func newForward(p *Pass) *forward { return &forward{pass: p, latest: make([]int32, p.States())} }

const (
	// MaxDepth is the limit on the number of layers.
	MaxDepth = 1 << 20
	// Reads that are this few cells apart become one piece, since each piece has a cost of its own.
	near = 48
	// Once the layers have this many pieces, only some keep theirs. The others find them again when they are swept.
	keptPieces = 1 << 19

	// The work of both sides, for a piece and each of its cells, and for a transition and each of its cells.
	pieceWork, pieceCellWork, readWork, readCellWork = 3000, 40, 300, 4
)

var errDepth = &limit.Error{
	Cause:  "this objective is past the limit of a million steps of look-ahead",
	Advice: "raise Question.Epsilon, or take a smaller gamma",
}

// all returns the layers, and checks that there is memory and an allowance of work to sweep them.
func (f *forward) all(m *meter.Meter) ([]*layer, error) {
	p := f.pass
	y, err := f.start()
	if err != nil {
		return nil, err
	}
	var layers []*layer
	nextWeight := p.powers()
	stride, kept := int(math.Sqrt(8*p.Steps))+1, 0
	// Unless the plays end by themselves, each halving of what they can still earn takes 0.69 horizons.
	_, halvings := math.Frexp(p.Uncertainty(0, p.Utility, p.Cutoff) / p.Cutoff)
	hopeless := p.Horizon == nil && 0.69*p.Steps*float64(halvings-1) > MaxDepth
	for len(y.pieces) > 0 {
		layers = append(layers, y)
		if len(layers) > MaxDepth || hopeless && kept > 4*keptPieces {
			return nil, errDepth
		}
		next := &layer{step: y.step + 1, Outlook: p.outlook(y.step + 1), weight: nextWeight(), drift: y.drift}
		t := f.gather(y)
		next.halvings = f.halvings(y, t)
		next.level, next.width = y.level+next.halvings, math.Ldexp(y.width, -next.halvings)
		f.merge(next)
		if err := f.count(m, y, t); err != nil {
			return nil, err
		}
		kept += len(y.pieces)
		if p.Horizon != nil { // each step has an outlook of its own
			kept += 3 * int(p.States())
		}
		if kept > keptPieces && y.step%stride != 0 {
			y.pieces, y.Outlook = nil, nil
		}
		y = next
	}
	f.Depth = len(layers)
	return layers, m.Reserve(f.bytes())
}

// bytes is the memory for two layers on each of two sides.
func (f *forward) bytes() int64 { return 4 * 8 * f.floats }

// start returns the first layer.
func (f *forward) start() (*layer, error) {
	p := f.pass
	y := &layer{Outlook: p.outlook(0), weight: 1, width: p.Width.Float64()}
	if p.centred {
		y.drift = 0x1p-30
	}
	scale := 0.0
	for _, reward := range p.floats.Reward {
		scale = max(scale, math.Abs(reward)*p.Steps)
	}
	for _, start := range p.Starts {
		size := max(-start.From, start.To)
		if !(size < farthest*y.width) {
			return nil, ErrTooFine
		}
		pad := float64(2 * rounding * size)
		cells := y.cells(start.From-pad, start.To+pad)
		f.reads, scale = append(f.reads, piece{mass: 1, lo: float64(cells.lo), hi: float64(cells.hi)}), max(scale, size)
	}
	if !(y.width > 1e-280 && scale < 1e200*y.width && scale*p.Utility.Steepest < 1e200) {
		return nil, ErrTooFine
	}
	f.merge(y)
	return y, nil
}

// restore returns the last few layers, and finds again the pieces of those that dropped them.
func (f *forward) restore(layers []*layer) []*layer {
	first := len(layers) - 1
	for layers[first].pieces == nil {
		first--
	}
	for k := first; k < len(layers)-1; k++ {
		layers[k+1].Outlook = f.pass.outlook(k + 1)
		f.gather(layers[k])
		f.merge(layers[k+1])
	}
	for first > 0 && layers[first-1].pieces != nil {
		first--
	}
	return layers[first:]
}

// A tally is what gather has counted in one layer.
type tally struct {
	cells, floats, work, overhead float64 // floats, since a hopeless pass may have more than an integer holds
	length                        float64 // the most open cells of any one node
	reach                         float64 // the greatest size of an open cell's number
	truncated                     bool
}

// gather lists what the open cells of a layer read.
func (f *forward) gather(y *layer) (t tally) {
	p, length := f.pass, 0.0
	f.reads = f.reads[:0]
	for i := range y.pieces {
		c := &y.pieces[i]
		t.overhead += pieceWork
		if i == 0 || y.pieces[i-1].node != c.node {
			length = 0
		}
		if !c.stored {
			continue
		}
		t.cells, t.floats = t.cells+float64(y.fine(c).cells()), t.floats+float64(y.floats(c))
		f.runs = p.unsettled(y, c, f.runs[:0])
		runs, truncated := p.open(y, c, f.runs)
		t.truncated = t.truncated || truncated
		for _, run := range runs {
			length += float64(run.cells())
			t.length, t.reach = max(t.length, length), max(t.reach, float64(-run.lo), float64(run.hi))
			f.follow(y, c, run, &t)
		}
	}
	t.work += t.overhead + float64(pieceCellWork*t.cells)
	return t
}

// follow adds the reads of one run.
func (f *forward) follow(y *layer, c *piece, run span, t *tally) {
	p := f.pass
	p.eachChoice(y, c.node, run, func(choice int32, cells span) {
		mass := min(c.mass, 1) // under a fixed policy, any of the rules may have it all
		if p.Fixed == nil {
			mass *= p.share[choice]
		}
		first, end := p.Start[choice], p.Start[choice+1]
		for e := first; e < end; e++ {
			shift, doubt := y.shift(p.floats.Reward[p.Label[e]])
			next := piece{node: p.To[e], mass: float32(mass * float32(p.floats.Probability[p.Label[e]]))}
			next.lo, next.hi = read(cells, shift, doubt)
			if i := int(f.latest[next.node]); i >= len(f.reads) || !f.reads[i].absorb(&next) {
				f.latest[next.node], f.reads = int32(len(f.reads)), append(f.reads, next)
			}
		}
		t.overhead += float64(readWork * (end - first))
		t.work += float64(readCellWork * float64(end-first) * float64(cells.cells()))
	})
}

// absorb extends the piece over another, if they belong to one node and are near.
func (c *piece) absorb(other *piece) bool {
	if c.node != other.node || other.lo > c.hi+near || other.hi < c.lo-near {
		return false
	}
	if other.lo < c.lo {
		c.lo = other.lo
	}
	if other.hi > c.hi {
		c.hi = other.hi
	}
	c.mass += other.mass
	return true
}

// merge makes the reads the pieces of a layer.
func (f *forward) merge(y *layer) {
	single := true
	for i := range f.reads {
		single = single && int(f.latest[f.reads[i].node]) == i
	}
	if !single {
		slices.SortFunc(f.reads, func(a, b piece) int {
			if a.node != b.node {
				return int(a.node - b.node)
			}
			return cmp.Compare(a.lo, b.lo)
		})
	}
	merged := f.reads[:0]
	for _, c := range f.reads {
		if n := len(merged); n == 0 || !merged[n-1].absorb(&c) {
			merged = append(merged, c)
		}
	}
	y.pieces = slices.Clone(merged)
	for i := range y.pieces {
		c := &y.pieces[i]
		if max(-c.lo, c.hi)*y.coarser() < 2*farthest {
			f.runs = f.pass.unsettled(y, c, f.runs[:0])
			c.stored = len(f.runs) > 0 || y.step == 0
		}
		// Where no optimist can steer towards a rare play, one line is close enough.
		if c.stored && float64(c.mass) < f.pass.Rare && !f.pass.isFree() {
			c.stored, f.Truncated = false, true
		}
	}
}

// halvings returns how often the next layer halves its cells. As plays go on, their rows get shorter and
// their features finer. The Taper is the power of that length at which the error is least for the work.
func (f *forward) halvings(y *layer, t tally) int {
	length := t.length * y.width
	f.longest = max(f.longest, length)
	if length == 0 {
		return 0
	}
	_, shrunk := math.Frexp(f.longest / length) // whole numbers, since a logarithm may differ between machines
	n := max(0, min(3, int(f.pass.Taper*float64(shrunk-1))-y.level))
	for n > 0 && math.Ldexp(t.reach, n) > farthest/2 {
		n--
	}
	return n
}

// count adds a layer to the size of the pass.
func (f *forward) count(m *meter.Meter, y *layer, t tally) error {
	if t.floats > 1<<40 {
		return &limit.Error{Cause: "this is past the limit of a trillion cells", Advice: "raise Question.Epsilon"}
	}
	y.work = int64(min(t.work, 1<<40))
	f.Work, f.Overhead, f.Truncated = f.Work+y.work, f.Overhead+int64(t.overhead), f.Truncated || t.truncated
	f.Cells = max(f.Cells, int64(t.cells))
	if floats := int64(t.floats); floats > f.floats {
		f.floats = floats
		if err := m.Reserve(f.bytes()); err != nil {
			return err
		}
	}
	m.Report(func() string { return fmt.Sprintf("looking ahead: step %d, with %d rows", y.step, len(y.pieces)) })
	if f.pass.MostWork > 0 && f.Work > f.pass.MostWork {
		return ErrTooMuch
	}
	return m.Afford(f.Work)
}
