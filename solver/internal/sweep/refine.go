package sweep

import (
	"fmt"
	"math"

	"categorizer/internal/arena"
	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// A Goal says when a table is fine enough.
type Goal struct {
	Measure Measure
	Negate  bool      // the table is for minus the payoff
	Targets []rat.Rat // that cells should fall on, where they can
	// MaxCells, if positive, ends the search with meter.ErrBudget before a larger table.
	MaxCells int64
	// Judge returns the present width of the answer over the width wanted, and how
	// far apart a cell's bounds may be for the cell to be left alone.
	Judge func(*Table) (excess, tolerance float64)
}

// Refine sweeps ever finer tables until the goal is met. With any error it
// also returns the last table that Judge saw, if there is one.
func Refine(m *meter.Meter, a *arena.Arena, goal Goal) (t *Table, err error) {
	next := &Table{grid: &grid{Arena: a}, measure: goal.Measure, sign: number.One}
	if goal.Negate {
		next.sign = next.sign.Neg()
	}
	if next.mean, err = a.Expectation(m, goal.Negate, 1e-12); err != nil {
		return nil, err
	}
	if math.IsInf(next.mean.Error, 0) {
		return nil, errRange
	}
	if err := a.Tighten(m); err != nil {
		return nil, err
	}
	horizon := a.EffectiveHorizon().Float64()
	width := gridFor(widest(a).Quo(a.EffectiveHorizon().Ceil().Mul(rat.Int(16))), goal.Targets, a.Rewards.Values)
	var progress stall
	for factor := int64(1); ; width = width.Quo(rat.Int(factor)) {
		if next, err = next.refined(m, t, factor, width, goal.MaxCells); err != nil {
			return t, err
		}
		t = next
		excess, err := t.converge(m, goal, horizon)
		if err != nil || excess <= 1 {
			return t, err
		}
		if progress.record(excess, float64(factor)) {
			work := float64(t.Cells()) * (1 + float64(len(a.To))/float64(a.States())) * horizon
			if progress.shrunk > 1<<24 || givesUp(widest(a).Quo(width).Float64()/horizon, work) {
				return t, engine.ErrStalled
			}
		}
		factor = refinement(excess, progress)
	}
}

var errRange = &limit.Error{Cause: "bounds need rewards between 1e-250 and 1e250 in size, and 1/(1-gamma) below 1e12", Advice: "rescale the rewards"}

// widest returns the widest range of payoffs of any node, or 1 if all are points.
func widest(a *arena.Arena) (width rat.Rat) {
	var scale rat.Rat
	for node := range a.States() {
		low, high := a.Range(node)
		width, scale = number.Max(width, high.Sub(low)), number.Max(scale, number.Max(low.Neg(), high))
	}
	if width = number.Max(width, scale.Quo(rat.Int(1<<32))); width.Sign() == 0 {
		return number.One
	}
	return width
}

// A stall measures how far the cells have shrunk since the width last fell by much.
type stall struct {
	excess float64
	shrunk float64
}

func (s *stall) record(excess, factor float64) (stalled bool) {
	if s.shrunk = s.shrunk * factor; s.shrunk == 0 || excess < 0.8*s.excess {
		*s = stall{excess, 1}
	}
	return s.shrunk >= 32
}

// givesUp decides for bounds that have stalled. An atom may lie just beside a
// jump, so the search goes on until it resolves the payoff's range into this
// many parts, and for as long after that as it is cheap.
func givesUp(parts, work float64) bool { return parts > 2000 && work > 1e8 }

// refinement returns by how much to narrow the cells. The width is about
// proportional to theirs, and the last step, which costs the most, is kept small.
func refinement(excess float64, progress stall) int64 {
	switch {
	case excess > 13 || progress.shrunk >= 4:
		return 8
	case excess > 1.7 && excess <= 3.4, excess > 6.8:
		return 4
	}
	return 2
}

// converge sweeps until the goal is met, or until only finer cells can help.
func (t *Table) converge(m *meter.Meter, goal Goal, horizon float64) (excess float64, err error) {
	sweeps := int(min(math.Ceil(horizon/2), 1e6)) + 1
	for before, idle := math.Inf(1), 0; ; {
		excess, tolerance := goal.Judge(t)
		if excess <= 1 {
			return excess, nil
		}
		total := t.narrow(m, tolerance)
		// Far from the goal, the rest is better left to the next table.
		if total < before*(1-float64(0.03*min(excess, 4))) {
			idle = 0
		} else if idle++; idle > 1 || excess > 1.2 {
			return excess, nil
		}
		before = total
		status := fmt.Sprintf("%.3g times too wide, on %d cells", excess, t.Cells())
		err := bothSides(m, func(which int, m *meter.Meter) (err error) {
			for i := 0; i < sweeps && err == nil; i++ {
				m.Report(func() string { return status })
				err = t.sides[which].sweep(m)
			}
			return err
		})
		if err != nil {
			return excess, err
		}
	}
}

// RefineLayers computes ever finer layers until their bounds are within epsilon.
// With any error it also returns the last that were finished, if any were.
// stalled sees layers that are little better than the last, and may settle the question by other means.
func RefineLayers(m *meter.Meter, a *arena.Arena, pieces *envelope.Pieces, epsilon rat.Rat, stalled func(*Layers) (done bool, err error)) (l *Layers, err error) {
	u, err := NewUtility(m, a, pieces, epsilon.Float64()/3)
	if err != nil {
		return nil, err
	}
	var progress stall
	precision := widest(a).Quo(rat.Int(32))
	for factor := 1.0; ; precision = precision.Mul(rat.New(8, int64(8*factor))) {
		watched := m
		if l != nil {
			watched = m.Prefixed(fmt.Sprintf("within %s; ", number.Decimal(l.Upper.Sub(l.Lower))))
		}
		next, err := NewLayers(watched, u, precision)
		if err != nil {
			return l, err
		}
		l = next
		excess := l.Upper.Sub(l.Lower).Quo(epsilon).Float64()
		if excess < 1 {
			return l, nil
		}
		stuck := progress.record(excess, factor)
		if progress.shrunk > 1 {
			if done, err := stalled(l); done || err != nil {
				return l, err
			}
		}
		if work := widest(a).Quo(l.Width).Float64() * float64(len(a.To)) * a.EffectiveHorizon().Float64(); stuck &&
			givesUp(widest(a).Quo(precision).Float64(), work) {
			return l, engine.ErrStalled
		}
		// Nothing carries over from one pass to the next, so the steps are as long as can be foreseen.
		if factor = 1.4 * excess; factor > 24 || progress.shrunk >= 4 {
			factor = max(4, min(16, factor/6))
		}
	}
}
