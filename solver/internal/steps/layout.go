package steps

import (
	"fmt"
	"math/bits"
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/tape"
	"categorizer/limit"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// A layer has the cells of one step. On a lattice, a node's cells are a run of multiples of the unit.
// Otherwise they are listed. A utility that is one line needs none.
type layer struct {
	reached []int64 // for a line, a bit for each node that a play can be in
	unit    rat.Rat
	runs    []int64 // by node, the first multiple and the number of them, which is unreached if no play is there
	listed  map[int32]*listing
}

const unreached = -1

type listing struct {
	amounts []rat.Rat
	zone    engine.Bounds // the amounts below it are closed on one side, and those at its end or above on the other
}

// cells returns the number of a node's cells, or unreached.
func (y *layer) cells(node int32) int {
	if y.reached != nil {
		return int(y.reached[node/64]>>(node%64)&1) - 1
	} else if y.runs != nil {
		return int(y.runs[2*node+1])
	} else if l := y.listed[node]; l != nil {
		return len(l.amounts)
	}
	return unreached
}

// amount returns that of a cell. For the cell after the last, it returns one from which on plays are closed above.
func (y *layer) amount(node int32, i int) rat.Rat {
	if y.runs != nil {
		return rat.Int(y.runs[2*node] + int64(i)).Mul(y.unit)
	} else if l := y.listed[node]; i < len(l.amounts) {
		return l.amounts[i]
	}
	return y.listed[node].zone.Upper
}

// find returns the cell of an amount that a play can have. It is below 0, or past the last, if the play is closed.
func (y *layer) find(node int32, amount rat.Rat) int {
	if y.runs != nil {
		cell := amount.Quo(y.unit).Sub(rat.Int(y.runs[2*node]))
		i, _ := number.Max(rat.Int(-1), number.Min(cell, rat.Int(y.runs[2*node+1]))).Int64()
		return int(i)
	} else if amount.Cmp(y.listed[node].zone.Lower) < 0 {
		return -1
	}
	i, _ := slices.BinarySearchFunc(y.listed[node].amounts, amount, rat.Rat.Cmp)
	return i
}

// zones returns, for one step, the amounts from which a play in a node may still reach a bend of the utility.
func (s *solver) zones(u utility, step int, weight rat.Rat) func(node int32) engine.Bounds {
	least, most := s.Arena.Range(0)
	rest := func(int32) (low, high rat.Rat) { return least, most }
	if s.estimated {
		best := s.Arena.Stage(step).Best
		rest = func(node int32) (low, high rat.Rat) {
			return number.FromFloat(-best[1].Upper[node]), number.FromFloat(best[0].Upper[node])
		}
	}
	return func(node int32) engine.Bounds {
		low, high := rest(node)
		return engine.Bounds{Lower: u.bends.Lower.Sub(weight.Mul(high)), Upper: u.bends.Upper.Sub(weight.Mul(low))}
	}
}

// layout returns the layer of each step, for plays that have one of the starts.
// On a lattice, all amounts between the starts get cells too.
func (s *solver) layout(m *meter.Meter, u utility, starts []rat.Rat) (func(step int) *layer, error) {
	if u.bends == nil {
		return s.reachedNodes(m)
	} else if s.unit.Sign() == 0 {
		return s.list(m, u, starts)
	}
	l := &latticeLayout{solver: s, utility: u}
	first := l.empty()
	first[1] = 0
	if len(starts) > 0 {
		first[0] = l.multiple(slices.MinFunc(starts, rat.Rat.Cmp))
		first[1] = l.multiple(slices.MaxFunc(starts, rat.Rat.Cmp)) - first[0] + 1
	}
	recorded, err := tape.Record(l.clip(0, first), *s.Arena.Horizon, l.next, func(step int, runs []int64) error {
		return l.count(m, step, runs)
	})
	return func(step int) *layer { return &layer{unit: s.unit, runs: recorded.At(step)} }, err
}

// reachedNodes is layout for a line.
func (s *solver) reachedNodes(m *meter.Meter) (func(step int) *layer, error) {
	a := s.Arena
	first := make([]int64, (a.States()+63)/64)
	for node := range a.Starts() {
		first[node/64] |= 1 << (node % 64)
	}
	next := func(_ int, before []int64) []int64 {
		now := make([]int64, len(before))
		for i, word := range before {
			for ; word != 0; word &= word - 1 {
				for _, to := range a.Successors(int32(64*i + bits.TrailingZeros64(uint64(word)))) {
					now[to>>6] |= 1 << (to & 63)
				}
			}
		}
		return now
	}
	recorded, err := tape.Record(first, *a.Horizon, next, func(int, []int64) error { return m.Check() })
	return func(step int) *layer { return &layer{reached: recorded.At(step)} }, err
}

type latticeLayout struct {
	*solver
	utility utility
	work    int64
}

func (l *latticeLayout) empty() []int64 {
	return slices.Repeat([]int64{0, unreached}, int(l.Arena.States()))
}

// multiple returns the greatest that is at most an amount, or else one that is further than any play gets.
func (l *latticeLayout) multiple(amount rat.Rat) int64 {
	const far = 1 << 50
	n, _ := number.Max(rat.Int(-far), number.Min(amount.Quo(l.unit).Floor(), rat.Int(far))).Int64()
	return n
}

// next returns the runs of a step: what the cells before it lead to.
func (l *latticeLayout) next(step int, before []int64) []int64 {
	a := l.Arena
	runs := l.empty()
	for node := range a.States() {
		first, cells := before[2*node], before[2*node+1]
		for t := a.Start[a.First[node]]; t < a.Start[a.First[node+1]] && cells != unreached; t++ {
			run := runs[2*a.To[t]:]
			from := first + l.shifts[a.Outcome(t).Reward]
			switch {
			case cells == 0:
				run[1] = max(run[1], 0)
			case run[1] <= 0:
				run[0], run[1] = from, cells
			default:
				end := max(run[0]+run[1], from+cells)
				run[0] = min(run[0], from)
				run[1] = end - run[0]
			}
		}
	}
	return l.clip(step, runs)
}

// clip keeps the part of each run that lies in its zone. A run that is left empty starts where the plays
// that are closed below end, and those that are closed above begin.
func (l *latticeLayout) clip(step int, runs []int64) []int64 {
	zoneOf := l.zones(l.utility, step, number.One)
	for node := range l.Arena.States() {
		if run := runs[2*node:]; run[1] != unreached {
			zone := zoneOf(node)
			first := -l.multiple(zone.Lower.Neg())
			end := l.multiple(zone.Upper) + 1
			from := max(first, min(run[0], end))
			to := min(end, run[0]+run[1])
			run[0] = from
			run[1] = max(0, to-from)
		}
	}
	return runs
}

// On a lattice, this many terms of a sum cost as much as one cell that is listed.
const termsPerCell = 1000

// count holds the cells to the limits.
func (l *latticeLayout) count(m *meter.Meter, step int, runs []int64) error {
	var cells int64
	for node := range l.Arena.States() {
		own := min(max(0, runs[2*node+1]), 1<<31)
		cells = cells + own
		l.work = min(l.work+own*int64(len(l.Arena.Successors(node))), 1<<61)
	}
	switch {
	case m.Budget() > 0 && l.work > termsPerCell*int64(m.Budget()):
		return meter.ErrBudget
	case cells > 1<<30:
		return &limit.Error{Cause: "one step is past the limit of a billion amounts", Advice: "set Question.Epsilon"}
	}
	m.Report(func() string { return fmt.Sprintf("looking ahead: step %d, with %d cells", step, cells) })
	if err := m.Reserve(64 * cells); err != nil {
		return err
	}
	return m.Check()
}

// list finds the cells one by one, for sums that lie on no moderate lattice.
func (s *solver) list(m *meter.Meter, u utility, starts []rat.Rat) (func(step int) *layer, error) {
	a, weight, total := s.Arena, number.One, 0
	var layers []*layer
	for reached := map[int32][]rat.Rat{0: slices.Clone(starts)}; ; weight = weight.Mul(a.Gamma) {
		y := &layer{listed: map[int32]*listing{}}
		zoneOf := s.zones(u, len(layers), weight)
		for node, amounts := range reached {
			y.listed[node] = newListing(amounts, zoneOf(node))
			total += 1 + len(y.listed[node].amounts)*(1+number.Bits(weight)/512)
		}
		layers = append(layers, y)
		if err := m.States("the product", total); err != nil {
			return nil, err
		} else if len(layers) > *a.Horizon {
			return func(step int) *layer { return layers[step] }, nil
		}
		reached = map[int32][]rat.Rat{}
		transitions := 0
		for node, l := range y.listed {
			transitions += len(l.amounts) * len(a.Successors(node))
		}
		if err := m.Transitions("the product", transitions); err != nil {
			return nil, err
		}
		for node, l := range y.listed {
			for t := a.Start[a.First[node]]; t < a.Start[a.First[node+1]]; t++ {
				next := reached[a.To[t]]
				earned := weight.Mul(a.Reward(a.Outcome(t)))
				for _, amount := range l.amounts {
					next = append(next, amount.Add(earned))
				}
				reached[a.To[t]] = next
			}
		}
	}
}

// newListing keeps the amounts in a zone, which it first widens to short numbers for the sake of a policy.
func newListing(amounts []rat.Rat, zone engine.Bounds) *listing {
	size := number.Max(zone.Width(), number.Abs(zone.Upper).Mul(rat.New(1, 1000)))
	if size.Sign() == 0 {
		size = number.One
	}
	unit := number.PowerOfTen(size).Mul(rat.New(1, 1e6))
	zone = engine.Bounds{Lower: number.RoundDown(zone.Lower, unit), Upper: number.RoundDown(zone.Upper, unit).Add(unit)}
	closed := func(x rat.Rat) bool { return x.Cmp(zone.Lower) < 0 || x.Cmp(zone.Upper) >= 0 }
	amounts = slices.DeleteFunc(amounts, closed)
	slices.SortFunc(amounts, rat.Rat.Cmp)
	return &listing{slices.Clip(slices.CompactFunc(amounts, rat.Rat.Equal)), zone}
}
