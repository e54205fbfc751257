package sweep

import (
	"math"
	"sort"
)

// A layer says which rows one step needs. Node i of its grid is the amount i × width.
type layer struct {
	step     int
	weight   float64 // gamma^step
	width    float64
	level    int // the first layer's cells have been halved this often
	halvings int // how many of those came since the layer before
	// drift bounds how far a policy's amount may be from the true one, as a part of a cell. It is 0 unless
	// the model is centred, and lets a policy round the Allowance.
	drift float64

	*Outlook
	pieces []piece // those of one node stand together, in order
	work   int64
}

// A piece is a range of amounts at which the layer before reads a node's row, in that layer's cells.
type piece struct {
	node   int32
	mass   float32 // a guess at the probability that a play gets there
	lo, hi float64 // whole numbers, which may be far too large for an integer
	stored bool    // if not, one straight line stands for it
}

// A span is the cells between two nodes of a grid.
type span struct{ lo, hi int64 }

func (s span) cells() int64 { return max(0, s.hi-s.lo) }

func (s span) meet(t span) span { return span{max(s.lo, t.lo), min(s.hi, t.hi)} }

const (
	// rounding exceeds the relative error of a few operations on floats.
	rounding = 0x1p-50
	// Past this node of a grid, the rounding of an amount would be much of a cell.
	farthest = 1 << 46
)

// cells returns the cells that meet a range of amounts.
func (y *layer) cells(from, to float64) span {
	return span{y.cell(from), y.cell(to) + 1}
}

// cell returns the cell that holds an amount, or one beyond all that are stored.
func (y *layer) cell(amount float64) int64 {
	switch position := amount / y.width; {
	case position > 4*farthest:
		return 4 * farthest
	case position > -4*farthest:
		return int64(math.Floor(position))
	}
	return -4 * farthest
}

// coarser returns how many of the layer's cells make one of the layer before.
func (y *layer) coarser() float64 { return float64(int(1) << y.halvings) }

// expected returns about the best mean from a node, in one direction.
func (o *Outlook) expected(node int32, d Direction) float64 {
	return float64(d.Sign() * o.Mean[d].Lower[node])
}

// fine returns the cells of a stored piece, in this layer's own grid.
func (y *layer) fine(c *piece) span {
	return span{int64(c.lo) << y.halvings, int64(c.hi) << y.halvings}
}

// amounts returns the range of a piece.
func (y *layer) amounts(c *piece) Interval {
	width := y.width * y.coarser()
	return Interval{From: float64(c.lo * width), To: float64(c.hi * width)}
}

// shift returns about how many cells a reward moves the amount, and a bound on the error of that.
func (y *layer) shift(reward float64) (cells, doubt float64) {
	if reward == 0 && y.drift == 0 {
		return 0, 0
	}
	cells = float64(reward * (y.weight / y.width))
	return cells, float64(rounding*math.Abs(cells)) + float64(2*y.drift) + 0x1p-60
}

// read returns the range of the next layer's row that some cells read after a shift.
func read(cells span, shift, doubt float64) (lo, hi float64) {
	if doubt == 0 {
		return float64(cells.lo), float64(cells.hi)
	}
	return float64(cells.lo) + math.Floor(shift-doubt), float64(cells.hi) + math.Floor(shift+doubt) + 1
}

// find returns the last of a node's pieces that starts at or below a position, or else the first.
func find(pieces []piece, position float64) int {
	if len(pieces) == 1 {
		return 0
	}
	return sort.Search(len(pieces)-1, func(i int) bool { return pieces[i+1].lo > position })
}

// unsettled appends the cells of a piece from which a play can still reach a bend of the utility.
func (p *Pass) unsettled(y *layer, c *piece, runs []span) []span {
	u, payoffs, all := p.Utility, y.Payoffs(c.node), y.fine(c)
	pad := p.Margin + float64(2*y.width) // so that a policy's own rules do not change on the very edge
	if sure := y.Sure[Up]; sure != nil {
		all = all.meet(y.cells(math.Inf(-1), p.summit(Up)-float64(y.weight*sure.Lower[c.node])+pad))
	}
	if sure := y.Sure[Down]; sure != nil {
		all = all.meet(y.cells(p.summit(Down)+float64(y.weight*sure.Lower[c.node])-pad, math.Inf(1)))
	}
	bends := u.Bends
	if p.Fixed != nil { // a slope closes only those plays whose mean does not depend on the register
		doubt := y.Mean[Up].Lower[c.node] + y.Mean[Down].Lower[c.node]
		if doubt*y.weight*u.Steepest > p.Tolerance {
			bends = u.Slopes
		}
	}
	low, high := float64(y.weight*payoffs.From)-pad, float64(y.weight*payoffs.To)+pad
	least := float64(float64(all.lo)*y.width) + low
	for _, bend := range bends[sort.Search(len(bends), func(i int) bool { return bends[i].To >= least }):] {
		zone := y.cells(bend.From-high, bend.To-low)
		switch run, n := zone.meet(all), len(runs); {
		case run.cells() == 0:
		case n > 0 && runs[n-1].hi >= run.lo:
			runs[n-1].hi = run.hi
		default:
			runs = append(runs, run)
		}
		if zone.hi >= all.hi {
			break
		}
	}
	return runs
}

// summit returns the payoff that a play must be sure to pass, in one direction, to be closed with the best utility.
func (p *Pass) summit(d Direction) float64 {
	if p.Fixed != nil {
		return p.promise
	}
	return summit(p.Utility, d)
}

// open keeps those unsettled cells that are worth computing from the next layer.
// It also reports whether it dropped any for being unlikely.
func (p *Pass) open(y *layer, c *piece, unsettled []span) (runs []span, truncated bool) {
	if y.weight*y.Uncertainty(c.node, p.Utility, p.Cutoff) <= p.Cutoff || y.weight < 1e-280 {
		return nil, false
	} else if float64(c.mass) < p.Rare {
		return nil, len(unsettled) > 0
	}
	rest := float64(y.weight * y.expected(c.node, p.Prefer))
	likely, runs := y.cells(p.Window.From-rest, p.Window.To-rest), unsettled[:0]
	for _, run := range unsettled {
		kept := run.meet(likely)
		truncated = truncated || kept != run
		if kept.cells() > 0 {
			runs = append(runs, kept)
		}
	}
	return runs, truncated
}
