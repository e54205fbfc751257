// Package sweep bounds the greatest expectation of a utility by one pass backwards over the steps of a play.
//
// The value of a play depends on its step, its node and the amount that it has earned. For one step and one
// node, that is a function of the amount, and a row is a polyline that bounds it. A layer has the rows of one
// step. A reward shifts a row, so each layer is a sum of shifted rows of the next. Where the rest of a play
// cannot bring it to a bend of the utility, or no longer matters, a straight line closes it.
//
// Start with Run. forward.go finds the rows that are needed, backward.go computes them, and closure.go has
// the lines. Package rows has the inner loops, and docs/soundness.md the argument.
package sweep

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"categorizer/internal/arena"
	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// An Interval is a closed range of floats.
type Interval = envelope.Interval

// Settings say how much a pass works out. They change how far apart its bounds are, and never whether they hold.
// Amounts are measured as the Model has it.
type Settings struct {
	Utility *envelope.Outline
	Starts  []Interval // the amounts with which a play may start, in order

	Width     rat.Rat // of a cell in the first layer
	Taper     float64 // later cells shrink with this power of the length of the rows
	Tolerance float64 // the utility that may be lost to a closure, or to the preference for a high mean

	// A play is closed once what it can still earn varies by Cutoff at most, or it has become less likely
	// than Rare, or its expected payoff has left the Window.
	Cutoff, Rare float64
	Window       Interval

	// MostWork, if positive, is the most that the pass may take. Past that it gives ErrTooMuch, before its work.
	MostWork int64

	// Margin, if positive, makes the lower bound hold for plays whose payoff is then moved by that much.
	Margin float64
	// Secured, if set, is the least utility of a play that earns the model's Promise.
	Secured *float64
}

// ErrTooFine says that floats cannot tell the cells apart.
var ErrTooFine = errors.New("the cells are too fine for floats")

// ErrTooMuch says that a pass would take more than its MostWork.
var ErrTooMuch = errors.New("the pass is too much work")

// A Pass has bounds on the expected utility, less the outline's Level, for each amount at the start.
type Pass struct {
	*Model
	Settings
	Size
	Took time.Duration

	starts  [2][][]float64 // by side, the rows of the first layer
	first   []piece
	records bool // whether the pessimist notes its choices
}

// A Size says how large a pass was.
type Size struct {
	Depth     int   // the number of layers
	Cells     int64 // in the largest layer
	Work      int64 // in the meter's units
	Overhead  int64 // the part of Work that finer cells would not raise
	Truncated bool  // whether Rare or Window closed any play
}

// Run makes a pass. Under a fixed policy it bounds that policy's expected utility, and otherwise the greatest.
func Run(m *meter.Meter, model *Model, settings Settings) (*Pass, error) {
	p, began := &Pass{Model: model, Settings: settings}, time.Now()
	if model.Fixed != nil && settings.Secured == nil { // what the policy is sure of does not settle this utility
		p.Model = new(*model)
		p.Sure = [2]*arena.Estimate{}
	}
	err := p.run(m, []float64{pessimist, optimist}, func(s *side, y *layer) {
		if y.step > 0 {
			return
		}
		for i := range y.pieces {
			p.starts[s.index()] = append(p.starts[s.index()], slices.Clone(s.now.values(i)))
		}
	})
	if err != nil {
		return nil, err
	}
	p.Took = time.Since(began)
	return p, nil
}

// run computes the layers for some sides, and shows each to visit. The sides may do so at the same time.
func (p *Pass) run(m *meter.Meter, signs []float64, visit func(*side, *layer)) error {
	f := newForward(p)
	layers, err := f.all(m)
	if err != nil {
		return err
	}
	if err := m.Spend(f.Work); err != nil {
		return err
	}
	p.Size, p.first = f.Size, layers[0].pieces
	sides := make([]*side, len(signs))
	for i, sign := range signs {
		sides[i] = newSide(p, sign, f.floats, m.Threads())
	}
	if p.Work < parallelWork {
		m = m.WithThreads(1)
	}
	failures := make([]error, len(sides))
	for len(layers) > 0 && errors.Join(failures...) == nil {
		stretch := f.restore(layers)
		var finished atomic.Int32 // a side that has finished leaves its threads to the other
		m.Parallel(len(sides), func(_, i int) {
			defer finished.Add(1)
			for k := len(stretch) - 1; k >= 0 && failures[i] == nil; k-- {
				sides[i].sweep(m.WithThreads(max(1, m.Threads()/(len(sides)-int(finished.Load())))), stretch[k])
				visit(sides[i], stretch[k])
				m.Report(func() string {
					return fmt.Sprintf("step %d of %d, on %d cells", p.Depth-stretch[k].step, p.Depth, p.Cells)
				})
				failures[i] = m.Check()
			}
		})
		clear(stretch)
		layers = layers[:len(layers)-len(stretch)]
	}
	for _, err := range failures {
		if err != nil {
			return err
		}
	}
	return nil
}

// Less work than this is done sooner by one thread than it is handed to another.
const parallelWork = 1 << 20

// A StartRow has both bounds for the amounts (First + i) × Width at the start. Between them they are straight.
type StartRow struct {
	First        int64
	Lower, Upper []float64
}

// StartRows returns the bounds for the Starts, and perhaps for some amounts near them.
func (p *Pass) StartRows() (rows []StartRow) {
	for i, c := range p.first {
		row := StartRow{int64(c.lo), p.starts[0][i], slices.Clone(p.starts[1][i])}
		for j := range row.Upper {
			row.Upper[j] = -row.Upper[j]
		}
		rows = append(rows, row)
	}
	return rows
}

// AtStart bounds the expected utility for one of the Starts.
func (p *Pass) AtStart(amount rat.Rat) (lower, upper rat.Rat) {
	position := amount.Quo(p.Width)
	cell, part := position.Floor().Float64(), position.Sub(position.Floor())
	i := find(p.first, cell)
	read := func(row []float64) rat.Rat {
		row = row[int(cell-p.first[i].lo):]
		value := number.FromFloat(row[0])
		if part.Sign() == 0 {
			return value
		}
		return value.Add(part.Mul(number.FromFloat(row[1]).Sub(value)))
	}
	return p.Utility.Level.Add(read(p.starts[0][i])), p.Utility.Level.Sub(read(p.starts[1][i]))
}

// A Point is a play that started with nothing, is in a node after some steps, and has earned an amount.
type Point struct {
	Step, Node int32
	Earned     rat.Rat
}

// At repeats the pass, and bounds the expected utility from each point, less the outline's Level.
// The bounds are infinite for a point outside the layers.
func (p *Pass) At(m *meter.Meter, points []Point) ([]Interval, error) {
	bounds := slices.Repeat([]Interval{{From: math.Inf(-1), To: math.Inf(1)}}, len(points))
	byStep, amounts := map[int][]int{}, make([]float64, len(points))
	for i, point := range points {
		byStep[int(point.Step)] = append(byStep[int(point.Step)], i)
		amounts[i] = point.Earned.Sub(p.Allowance(int(point.Step))).Float64()
	}
	return bounds, p.run(m, []float64{pessimist, optimist}, func(s *side, y *layer) {
		for _, i := range byStep[y.step] {
			if value := s.at(y, points[i].Node, amounts[i]); s.sign == pessimist {
				bounds[i].From = value
			} else {
				bounds[i].To = -value
			}
		}
	})
}
