// Package atoms is the engine for a payoff that may sit exactly on a jump of the utility, where the product is
// infinite.
//
// An atom is a single payoff that has positive probability. If one equals a threshold, the layers count it as a miss
// for the lower bound and as a hit for the upper, however fine their grid, so their bounds never meet. This engine
// builds the first part of the exact product, in which fractions decide such ties. A play that can no longer end in
// a tie gets its value from the layers.
package atoms

import (
	"math"
	"slices"

	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/exact"
	"categorizer/solver/internal/layers"
	"categorizer/solver/internal/plan"
)

// Engine joins the exact product with the layers. The meter's budget is the size of the product's part.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "atoms" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if p.AsUtility() == nil {
		return "it solves only thresholds and expected utilities"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	pairs := int32(m.Budget())
	m = m.Within(0)
	aim, err := p.Aim(m)
	if err != nil {
		return nil, err
	}
	u, err := p.Utility(m)
	if err != nil {
		return nil, err
	}
	steps := &envelope.Steps{Bins: p.Bins, Lower: p.Values, Upper: p.Values}
	if p.Values == nil {
		if steps, err = u.Steps(m, aim.Mul(rat.New(1, 4))); err != nil {
			return nil, err
		}
	}
	t, err := product.NewTracker(p.Arena, automaton.Spec{Bins: steps.Bins})
	if err != nil {
		return nil, err
	}
	prefix, err := product.ExplorePrefix(m, t, pairs)
	if err != nil {
		return nil, err
	}
	alone, err := solve(m, prefix.Whole(), steps, nil)
	best := engine.Join(p.Known, alone)
	if err != nil || best.Width().Cmp(aim) <= 0 || !prefix.HasTies() {
		return best, err
	}
	return layers.Refine(m, p, best, func(rest *layers.Pass) (*engine.Answer, error) {
		return solve(m, prefix.AroundTies(int32(rest.Depth), 4*pairs), steps, rest)
	})
}

// solve solves a truncated product twice: with a lower bound for each leaf, and with an upper one.
// They come from the bins that the leaf can still reach, or from the layers if those are better.
func solve(m *meter.Meter, c *product.Truncated, steps *envelope.Steps, rest *layers.Pass) (*engine.Answer, error) {
	var level rat.Rat // from which the layers measure their values
	beyond := slices.Repeat([]envelope.Interval{{From: math.Inf(-1), To: math.Inf(1)}}, len(c.Leaves))
	if rest != nil {
		points := make([]layers.Point, len(c.Leaves))
		for i, leaf := range c.Leaves {
			points[i] = layers.Point{Step: leaf.Step, Node: leaf.Node, Earned: leaf.Earned}
		}
		var err error
		if beyond, err = rest.At(m, points); err != nil {
			return nil, err
		}
		level = rest.Utility.Level
	}
	// A pair's optimum does not depend on the step, so the best upper bound for any step holds for all.
	ceilings := map[int32]float64{}
	for i, leaf := range c.Leaves {
		if known, ok := ceilings[leaf.Pair]; !ok || beyond[i].To < known {
			ceilings[leaf.Pair] = beyond[i].To
		}
	}
	lower, upper := slices.Clone(steps.Lower), slices.Clone(steps.Upper)
	handed := make([]bool, len(c.Leaves)) // whether the layers' policy takes over there
	for i, leaf := range c.Leaves {
		least := slices.MinFunc(steps.Lower[leaf.FirstBin:leaf.LastBin+1], rat.Rat.Cmp)
		most := slices.MaxFunc(steps.Upper[leaf.FirstBin:leaf.LastBin+1], rat.Rat.Cmp)
		if x := beyond[i].From; !math.IsInf(x, 0) && level.Add(number.FromFloat(x)).Cmp(least) > 0 {
			least, handed[i] = level.Add(number.FromFloat(x)), true
		}
		if x := ceilings[leaf.Pair]; !math.IsInf(x, 0) {
			most = number.Min(most, level.Add(number.FromFloat(x)))
		}
		lower, upper = append(lower, least), append(upper, most)
	}
	optimist, err := exact.Solve(m, c.Product, upper)
	if err != nil {
		return nil, err
	}
	pessimist, err := exact.Solve(m, c.Product, lower)
	if err != nil {
		return nil, err
	}
	answer := pessimist.Answer()
	answer.Upper = optimist.Value(0)
	answer.Plan = func(m *meter.Meter) (after plan.Plan, err error) {
		if slices.Contains(handed, true) {
			after, err = rest.Plan(m)
		}
		return join(c, pessimist, after, handed), err
	}
	return answer, nil
}
