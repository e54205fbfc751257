package budgets

import (
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// A grid has each cost as a whole number of units, rounded down. No cost is rounded to 0, and so each is off by
// a small part of itself. A play's sum is then off by that part too, however long the play is.
type grid struct {
	unit   rat.Rat
	costs  []int64 // by reward
	doubt  rat.Rat // that part, or 0 if the costs fit
	prizes rat.Rat // bounds the negative costs of a play, in size
}

const (
	// Costs of up to this many units are moderate, or if bounds will do, up to the second number.
	moderate, moderateForBounds = 100_000, 1000
	// A grid is not made so fine that a cost has more units than this.
	mostUnits = 1 << 30
	// Bounds count as stalled only on a grid on which the least cost has more units than this.
	patience = 5000
)

func (s *solver) newGrid(unit rat.Rat) (*grid, error) {
	g := &grid{unit: unit, prizes: s.drift.Losses}
	if s.sign.Sign() < 0 {
		g.prizes = s.drift.Gains
	}
	g.prizes = g.prizes.Mul(rat.Int(2)) // rounding makes a negative cost larger
	for _, cost := range s.costs {
		units := cost.Quo(unit).Floor()
		whole, ok := units.Int64()
		if !ok || max(whole, -whole) > mostUnits {
			cause := "with no discount, the largest reward is past the limit of a billion times the precision " +
				"that the least one needs"
			return nil, &limit.Error{Cause: cause, Advice: "round the least rewards, or raise Question.Epsilon"}
		}
		g.costs = append(g.costs, whole)
		if whole != 0 {
			g.doubt = number.Max(g.doubt, cost.Quo(unit).Sub(units).Quo(number.Abs(units)))
		}
	}
	if g.doubt.Sign() > 0 {
		g.doubt = number.RoundUp(g.doubt, number.PowerOfTwo(g.doubt).Mul(rat.New(1, 16)))
	}
	return g, nil
}

// rounded returns the costs that the grid stands for.
func (g *grid) rounded() []rat.Rat {
	costs := make([]rat.Rat, len(g.costs))
	for i, units := range g.costs {
		costs[i] = g.amount(units)
	}
	return costs
}

func (g *grid) amount(units int64) rat.Rat { return rat.Int(units).Mul(g.unit) }

// atMost returns the greatest true cost of a play with that rounded cost. It is linear in that.
func (g *grid) atMost(cost rat.Rat) rat.Rat {
	return cost.Add(g.doubt.Mul(cost.Add(g.prizes).Add(g.prizes)))
}

// onGrids answers exactly if the costs have a moderate unit. Otherwise it takes ever finer grids.
func (s *solver) onGrids(m *meter.Meter) (*engine.Answer, error) {
	if s.isLine() {
		return s.line(m)
	}
	exact, largest := s.Arena.Unit(mostUnits)
	fits := exact.Sign() > 0 && largest <= moderate && (s.Epsilon.Sign() == 0 || largest <= moderateForBounds)
	unit := exact
	if !fits {
		unit = s.leastCost().Mul(rat.New(1, 4))
	}
	var known *engine.Answer
	for idle := 0; ; {
		g, err := s.newGrid(number.Max(unit, exact))
		if err != nil {
			return known, err
		}
		answer, err := s.onGrid(m, g)
		if err != nil {
			return known, err
		} else if known != nil && answer.Widest().Cmp(known.Widest().Mul(rat.New(9, 10))) > 0 {
			idle++
		} else {
			idle = 0
		}
		known = engine.Join(known, answer)
		excess, err := s.excess(m, known)
		switch {
		case err != nil || excess.Cmp(number.One) <= 0:
			return known, err
		case g.doubt.Sign() == 0 || idle >= 2 && s.leastCost().Quo(g.unit).Cmp(rat.Int(patience)) > 0:
			return known, engine.ErrStalled
		}
		unit = unit.Quo(number.Min(rat.Int(8), excess.Mul(rat.New(5, 4)).Ceil()))
	}
}

// leastCost returns the least size of a cost other than 0. There is one, or else the costs would fit any grid.
func (s *solver) leastCost() (least rat.Rat) {
	for _, cost := range s.costs {
		if size := number.Abs(cost); size.Sign() > 0 && (least.Sign() == 0 || size.Cmp(least) < 0) {
			least = size
		}
	}
	return least
}

// excess returns how many times too wide the bounds are. The range of a sum may be infinite, so by default the
// width for anything but a probability is a thousandth of the answer's own size, or of the utility's steps.
func (s *solver) excess(m *meter.Meter, a *engine.Answer) (rat.Rat, error) {
	if a.Widest().Sign() == 0 {
		return rat.Rat{}, nil
	}
	if s.Epsilon.Sign() == 0 && s.Kind != query.Threshold && s.Kind != query.Curve {
		size := number.Max(number.Abs(a.Lower), number.Abs(a.Upper))
		for _, value := range s.Values {
			size = number.Max(size, number.Abs(value.Sub(s.Values[0])))
		}
		if s.Values == nil {
			size = number.Max(size, s.leastCost())
		}
		s.SetWidth(number.PowerOfTen(size).Mul(rat.New(1, 1000)))
	}
	aim, err := s.Aim(m)
	if err != nil {
		return rat.Rat{}, err
	}
	return a.Widest().Quo(aim), nil
}
