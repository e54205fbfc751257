package sweep

import (
	"categorizer/internal/meter"
	"categorizer/rat"
)

// How a play goes on once it is closed. Add a Direction to Following and to Guarding.
const (
	Settled   int32 = -1 // in any way
	Following int32 = -3 // by the choices of the Mean
	Guarding  int32 = -5 // so that it stays sure of the utility's greatest value, as the choices of Sure do
)

// A Range is the pessimist's choice for the amounts from one node of a grid up to the next range.
type Range struct {
	From   float64 // a whole number
	Choice int32   // one of the arena's, or one of the constants above
}

// Choices are the pessimist's for one node in one step, on a part of the amounts.
type Choices struct {
	Step   int
	Node   int32
	Weight float64 // gamma^Step
	Mass   float64 // a guess at the probability that a play gets there

	Level  int // the grid's cells have been halved this often
	Ranges []Range
	To     float64 // the node of the grid at which the last range ends

	row   []float64 // valid only during the visit
	cells float64   // of the grid, between two of its values
}

// Value returns about the pessimist's value at a node of the grid. The choices must have several ranges.
func (c *Choices) Value(node float64) float64 {
	return c.row[max(0, min(int((node-c.Ranges[0].From)/c.cells), len(c.row)-1))]
}

// CellWidth returns the width of a cell that has been halved that often.
func (p *Pass) CellWidth(level int) rat.Rat { return p.Width.Mul(rat.Int(2).Pow(-level)) }

// Replay repeats the pessimist's side of the pass, and shows its choices from the last step to the first.
// Those for one node and step come in the order of their amounts.
func (p Pass) Replay(m *meter.Meter, visit func(Choices)) error {
	p.records, p.MostWork = true, 0
	return p.run(m, []float64{pessimist}, func(s *side, y *layer) {
		for i, c := range y.pieces {
			found := Choices{
				Step: y.step, Node: c.node, Weight: y.weight, Mass: float64(c.mass),
				Level: y.level, Ranges: s.ranges[i], To: c.hi * y.coarser(), cells: y.coarser(),
			}
			if c.stored {
				found.row = s.now.values(i)
			}
			if len(found.Ranges) > 0 { // it has none if the work was cancelled
				visit(found)
			}
		}
	})
}

// record notes a choice from one node of the grid on.
func (w *worker) record(from float64, choice int32) {
	if w.ranges == nil {
		return
	}
	if n := len(*w.ranges); n > 0 && (*w.ranges)[n-1].From == from {
		*w.ranges = (*w.ranges)[:n-1]
	}
	if n := len(*w.ranges); n == 0 || (*w.ranges)[n-1].Choice != choice {
		*w.ranges = append(*w.ranges, Range{from, choice})
	}
}
