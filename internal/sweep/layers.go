package sweep

import (
	"math"
	"math/big"

	"categorizer/internal/arena"
	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// Layers bound the greatest expectation of any utility, backwards over the
// depth. Cell i stands for every amount earned so far from i × Width up to the
// next cell. A reward is then a shift, and one that is no whole number of cells
// takes the worse, or the better, of two neighbours.
type Layers struct {
	*arena.Arena
	Width        rat.Rat
	Lower, Upper rat.Rat
	Cells        int64 // in the largest layer

	fixed  *Fixed
	layers []layer
	bounds *blocks
	low    []float64 // each node's least and greatest payoff, in cells
	high   []float64
}

type layer struct {
	weight   float64  // gamma^depth, nearly
	num, den *big.Int // gamma^depth / Width
	shift    []int64  // by reward, rounded down
	blurred  bool     // some shift was rounded
	nodes    []task   // the nodes that a play can be in, with their cells
	// The cells that are read are either open, and computed from the next layer,
	// or closed: the utility varies little over all that can still be earned.
	open, closed []span
}

// A Fixed policy allows each choice for a range of its register alone.
type Fixed struct {
	// UpTo has the end of each choice's range; a node's last choice has nil.
	UpTo      []*rat.Rat
	Remaining bool // the register is the remaining target, and not the amount earned
	Strict    bool
	Start     rat.Rat
}

const maxLayers = 100_000

// NewLayers bounds the expected utility u with an error of about that which
// moving the payoff by precision causes, plus tolerance. Without a fixed policy, it maximises.
func NewLayers(m *meter.Meter, a *arena.Arena, u *envelope.Pieces, fixed *Fixed, precision rat.Rat, tolerance float64) (*Layers, error) {
	l := &Layers{Arena: a, fixed: fixed}
	if err := a.Tighten(m); err != nil {
		return nil, err
	}
	depth := math.Ceil(math.Log(max(2, 4*widest(a).Quo(precision).Float64())) / math.Log1p(a.Discount.Sub(number.One).Float64()))
	if !(depth <= maxLayers) {
		return nil, &limit.Error{Cause: "this objective is past the limit of 100,000 steps of look-ahead", Advice: "raise --epsilon, or take a smaller gamma"}
	}
	depth = max(depth, 1)
	l.Width = gridFor(precision.Quo(rat.Int(int64(depth))), a.Rewards.Values)
	least, most := a.Space.RewardRange()
	if number.Max(least.Neg(), most).Mul(a.Horizon()).Quo(l.Width).Cmp(rat.Int(maxCell/2)) > 0 {
		return nil, tooFine()
	}
	for node := range a.States() {
		low, high := a.Range(node)
		below, _ := number.Enclose(low.Quo(l.Width))
		_, above := number.Enclose(high.Quo(l.Width))
		l.low, l.high = append(l.low, below), append(l.high, above)
	}
	var err error
	if l.bounds, err = newBlocks(m, u, l.Width, int64(depth)/8); err != nil {
		return nil, err
	}
	if err := l.forward(m, int(depth), tolerance); err != nil {
		return nil, err
	}
	if err := m.Reserve(32 * l.Cells); err != nil {
		return nil, err
	}
	var values [2]float64
	err = bothSides(m, func(which int, m *meter.Meter) (err error) {
		values[which], err = l.backward(m, which, nil)
		return err
	})
	l.Lower, l.Upper = l.bounds.utility(values[pessimist]), l.bounds.utility(values[optimist])
	return l, err
}

// rest returns the cells of the final payoffs, for some cells at a depth and a range of what is to come.
func (y *layer) rest(cells span, low, high float64) span {
	// The weight is off by an ulp for each layer at most, which the margin covers.
	margin := y.weight * max(-low, high) * 1e-10
	return span{cells.lo + int64(math.Floor(float64(y.weight*low)-margin)), cells.hi + int64(math.Ceil(float64(y.weight*high)+margin))}
}

// forward finds, layer by layer, what must be computed.
func (l *Layers) forward(m *meter.Meter, depth int, tolerance float64) error {
	perCell, gamma := l.Width.Inv().Big(), l.Gamma.Big()
	y := layer{weight: 1, num: perCell.Num(), den: perCell.Denom(), nodes: []task{{0, span{0, 1}}}}
	read, position := []span{{0, 1}}, make([]int, l.States())
	for {
		low, high, cells := math.Inf(1), math.Inf(-1), int64(0)
		for _, t := range y.nodes {
			low, high, cells = min(low, l.low[t.node]), max(high, l.high[t.node]), cells+t.len()
		}
		l.Cells = max(l.Cells, cells)
		if err := m.Reserve(32 * min(cells, maxCell)); err != nil {
			return err
		}
		for _, s := range read {
			size := max(16, min(chunk, s.len()/256))
			for lo := s.lo; lo < s.hi; lo += size {
				part := span{lo, min(lo+size, s.hi)}
				if least, most := l.bounds.over(y.rest(part, low, high)); most-least > tolerance && len(l.layers) < depth {
					y.open = appendSpan(y.open, part)
				} else {
					y.closed = appendSpan(y.closed, part)
				}
			}
		}
		if len(y.open) == 0 {
			l.layers = append(l.layers, y)
			return m.Check()
		}
		next := layer{weight: y.weight * l.Gamma.Float64(), num: new(big.Int).Mul(y.num, gamma.Num()), den: new(big.Int).Mul(y.den, gamma.Denom())}
		read = l.step(&y, &next, position)
		l.layers, y = append(l.layers, y), next
		if err := m.Check(); err != nil {
			return err
		}
	}
}

func appendSpan(spans []span, s span) []span {
	if n := len(spans); n > 0 && spans[n-1].hi >= s.lo {
		spans[n-1].hi = max(spans[n-1].hi, s.hi)
		return spans
	}
	return append(spans, s)
}

// cells returns x × gamma^depth in cells, rounded down, and whether that is exact.
func (y *layer) cells(x rat.Rat) (int64, bool) {
	b := x.Big()
	q, r := new(big.Int).DivMod(new(big.Int).Mul(y.num, b.Num()), new(big.Int).Mul(y.den, b.Denom()), new(big.Int))
	return cellOf(number.FromInt(q)), r.Sign() == 0
}

// step finds y's shifts and the next layer's nodes, and returns the cells that y reads there.
func (l *Layers) step(y, next *layer, position []int) (read []span) {
	y.shift = make([]int64, len(l.Rewards.Values))
	for i, reward := range l.Rewards.Values {
		var exact bool
		y.shift[i], exact = y.cells(reward)
		y.blurred = y.blurred || !exact
	}
	reach, open := span{}, span{y.open[0].lo, y.open[len(y.open)-1].hi}
	for _, from := range y.nodes {
		if from.span = from.meet(open); from.len() == 0 {
			continue
		}
		for t := l.Start[l.First[from.node]]; t < l.Start[l.First[from.node+1]]; t++ {
			move := span{0, 1}.moved(y.shift[l.Outcome(t).Reward])
			if y.blurred {
				move.hi++
			}
			to := l.To[t]
			if i := position[to]; i >= len(next.nodes) || next.nodes[i].node != to {
				position[to], next.nodes = len(next.nodes), append(next.nodes, task{node: to})
			}
			target := &next.nodes[position[to]]
			target.span, reach = target.hull(span{from.lo + move.lo, from.hi + move.hi - 1}), reach.hull(move)
		}
	}
	for _, s := range y.open {
		read = appendSpan(read, span{s.lo + reach.lo, s.hi + reach.hi - 1})
	}
	if reach.len() == 0 {
		return nil
	}
	return read
}
