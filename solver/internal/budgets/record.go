package budgets

import (
	"fmt"

	"categorizer/internal/meter"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/linear"
)

// A record has the value at the start for each budget so far. It does not depend on the level of a quantile
// or a CVaR, so a later question reads it again, and adds layers only if it needs more.
type record struct {
	*layers
	first  int64 // the budget of the first value
	values []*linear.Shared
	keeps  bool // the values, for a later question
	broken bool // a layer was left half done
}

// Reusable implements engine.Table.
func (r *record) Reusable() bool { return !r.broken }

// recordOf returns the record of a goal. That goal must follow from the use, the side and the slopes of the problem.
func (s *solver) recordOf(m *meter.Meter, g *grid, aim goal, use engine.Use) (*record, error) {
	key := fmt.Sprint(s.Side, g.unit, s.Steepness(), s.Weight.Mul(s.Level))
	if r, found := engine.Recall[*record](s.Problem, use, key); found {
		return r, nil
	}
	l, err := s.newLayers(m, g, aim, never)
	if err != nil {
		return nil, err
	}
	r := &record{layers: l, first: l.budget + 1, keeps: s.Tables != nil}
	s.Keep(use, key, r)
	return r, nil
}

// at returns the value for a budget. A question asks for each in turn, from the first.
func (r *record) at(m *meter.Meter, budget int64) (*linear.Shared, error) {
	if budget <= r.budget {
		return r.values[budget-r.first], nil
	}
	value, err := r.reach(m, budget)
	if r.broken = err != nil; r.keeps && err == nil {
		r.values = append(r.values, value)
	}
	return value, err
}
