package sweep

import (
	"errors"
	"math"
	"math/big"
	"slices"

	"categorizer/internal/arena"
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
	*Utility
	Width        rat.Rat
	Lower, Upper rat.Rat
	Cells        int64 // in the largest layer

	width  float64
	starts [2]row // each side's values before the first step
	layers []layer
}

type layer struct {
	weight   float64  // gamma^depth, nearly
	num, den *big.Int // gamma^depth / Width
	shift    []int64  // by reward, rounded down
	nodes    []task   // the nodes that a play can be in, with their cells
	blurred  []bool   // for each of them, whether a rounded shift leads there
	// The cells that are read are either open, and computed from the next layer, or closed.
	read, open []span
	closed     []closing
}

const maxLayers = 100_000

// NewLayers bounds the expected utility, with an error of about its tolerance plus
// that which moving the payoff by precision causes. Without a fixed policy, it maximises.
func NewLayers(m *meter.Meter, u *Utility, precision rat.Rat) (*Layers, error) {
	return newLayers(m, u, precision, rat.Rat{}, rat.Rat{})
}

// newLayers is for all plays that start with an amount between from and to. Lower and Upper are for the first.
func newLayers(m *meter.Meter, u *Utility, precision, from, to rat.Rat) (*Layers, error) {
	a := u.arena
	l := &Layers{Arena: a, Utility: u}
	depth := math.Ceil(math.Log(max(2, 4*widest(a).Quo(precision).Float64())) / math.Log1p(a.Discount.Sub(number.One).Float64()))
	if !(depth <= maxLayers) {
		return nil, &limit.Error{Cause: "this objective is past the limit of 100,000 steps of look-ahead", Advice: "raise Question.Epsilon, or take a smaller gamma"}
	}
	depth = max(depth, 1)
	if l.Width = precision.Quo(rat.Int(int64(depth))); a.Discount.IsInt() {
		l.Width = gridFor(l.Width, a.Rewards.Values)
	} else { // no width makes the shifts whole, so take one that is short to write
		l.Width = number.RoundDown(l.Width, number.PowerOfTen(l.Width).Quo(rat.Int(10)))
	}
	if l.width = l.Width.Float64(); a.LargestReward().Mul(a.EffectiveHorizon()).Quo(l.Width).Cmp(rat.Int(maxCell>>6)) > 0 {
		return nil, tooFine()
	}
	if err := l.forward(m, int(depth), span{cellOf(from.Quo(l.Width).Floor()), cellOf(to.Quo(l.Width).Floor()) + 1}); err != nil {
		return nil, err
	}
	err := bothSides(m, func(which int, m *meter.Meter) (err error) {
		l.starts[which], err = l.backward(m, which, nil)
		return err
	})
	if err != nil {
		return nil, err
	}
	l.Lower, l.Upper = u.exact(l.starts[pessimist].cells[0]), u.exact(l.starts[optimist].cells[0])
	return l, nil
}

// Depth returns the number of layers.
func (l *Layers) Depth() int { return len(l.layers) }

// forward finds, layer by layer, what must be computed.
func (l *Layers) forward(m *meter.Meter, depth int, starts span) error {
	perCell, gamma := l.Width.Inv().Big(), l.Gamma.Big()
	y := layer{weight: 1, num: perCell.Num(), den: perCell.Denom(), nodes: []task{{0, starts}}, read: []span{starts}}
	for position := make([]int, l.States()); ; {
		cells, all := int64(0), span{}
		for _, t := range y.nodes {
			cells, all = min(cells+t.len(), maxCell), all.hull(t.span)
		}
		l.Cells = max(l.Cells, cells)
		if err := errors.Join(m.Check(), m.Reserve(32*l.Cells)); err != nil {
			return err
		}
		l.divide(&y, all, len(l.layers) == depth)
		if len(y.open) == 0 {
			l.layers = append(l.layers, y)
			return nil
		}
		next := layer{weight: y.weight * l.Gamma.Float64(), num: new(big.Int).Mul(y.num, gamma.Num()), den: new(big.Int).Mul(y.den, gamma.Denom())}
		l.step(&y, &next, position)
		l.layers, y = append(l.layers, y), next
	}
}

// divide sorts the cells that are read into open and closed ones, halving a run until it closes or is short.
func (l *Layers) divide(y *layer, all span, last bool) {
	r := l.reachOf(y)
	short := int64(max(16, y.weight*(r.high-r.low)/l.width/16))
	var visit func(s span)
	visit = func(s span) {
		switch c, ok := l.close(y, s, r); {
		case ok:
			y.closed = append(y.closed, c)
		case s.len() > short:
			visit(span{s.lo, s.lo + s.len()/2})
			visit(span{s.lo + s.len()/2, s.hi})
		case last:
			y.closed = append(y.closed, closing{span: s, forced: true})
		default:
			y.open = appendSpan(y.open, s)
		}
	}
	for _, s := range meeting(y.read, all) {
		visit(s.meet(all))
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

// step finds y's shifts and the next layer's nodes, and the cells that y reads there.
func (l *Layers) step(y, next *layer, position []int) {
	y.shift = make([]int64, len(l.Rewards.Values))
	exact := make([]bool, len(y.shift))
	for i, reward := range l.Rewards.Values {
		y.shift[i], exact[i] = y.cells(reward)
	}
	rounded := slices.Contains(exact, false)
	moves, open := span{}, span{y.open[0].lo, y.open[len(y.open)-1].hi}
	for _, from := range y.nodes {
		if from.span = from.meet(open); from.len() == 0 {
			continue
		}
		for t := l.Start[l.First[from.node]]; t < l.Start[l.First[from.node+1]]; t++ {
			move := span{0, 1}.moved(y.shift[l.Outcome(t).Reward])
			if rounded {
				move.hi++
			}
			to := l.To[t]
			if i := position[to]; i >= len(next.nodes) || next.nodes[i].node != to {
				position[to], next.nodes = len(next.nodes), append(next.nodes, task{node: to})
				next.blurred = append(next.blurred, false)
			}
			next.blurred[position[to]] = next.blurred[position[to]] || !exact[l.Outcome(t).Reward]
			target := &next.nodes[position[to]]
			target.span, moves = target.hull(span{from.lo + move.lo, from.hi + move.hi - 1}), moves.hull(move)
		}
	}
	for _, s := range y.open {
		if moves.len() > 0 {
			next.read = appendSpan(next.read, span{s.lo + moves.lo, s.hi + moves.hi - 1})
		}
	}
}
