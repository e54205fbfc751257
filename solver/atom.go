package solver

import (
	"fmt"
	"math"
	"slices"

	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/internal/sweep"
	"categorizer/policy"
	"categorizer/rat"
)

// atomPairs is how much of a product is searched for an atom.
const atomPairs = 20_000

// atoms bound a utility whose payoff may sit on a jump. The first part of the exact product
// decides the ties, and layers take over the plays that can no longer end in one.
type atoms struct {
	*work
	steps  *envelope.Steps // of the utility to be maximised
	prefix *product.Prefix

	Bounds // the best so far
	plan   func(*meter.Meter) (plan, error)
}

func (w *work) findAtoms(u *envelope.Pieces, epsilon rat.Rat, pairs int32) (_ *atoms, err error) {
	a := &atoms{work: w}
	if bins, values, stepped := w.Objective.Bins(); stepped {
		for i, v := range values {
			values[i] = w.signed(v)
		}
		a.steps = &envelope.Steps{Bins: bins, Lower: values, Upper: values}
	} else if a.steps, err = u.Steps(w.meter, epsilon.Quo(rat.Int(4))); err != nil {
		return nil, err
	}
	t, err := product.NewTracker(w.arena, automaton.Spec{Bins: a.steps.Bins})
	if err != nil {
		return nil, err
	}
	if a.prefix, err = product.ExplorePrefix(w.meter, t, pairs); err != nil {
		return nil, err
	}
	return a, a.solve(a.prefix.Whole(), nil, rat.Rat{})
}

// sharpen narrows the bounds with the help of layers, whose policy may lose the slack.
func (a *atoms) sharpen(l *sweep.Layers, slack rat.Rat) error {
	if lower := l.Lower.Sub(slack); lower.Cmp(a.Lower) > 0 {
		a.Lower, a.plan = lower, func(m *meter.Meter) (plan, error) { return a.layersPlan(m, l, slack) }
	}
	a.Upper = number.Min(a.Upper, l.Upper)
	if !a.prefix.HasTies() {
		return nil
	}
	return a.solve(a.prefix.AroundTies(int32(l.Depth()), 4*atomPairs), l, slack)
}

// solve values the leaves by the bins that they can still reach, or better by the layers if there are any.
func (a *atoms) solve(c *product.Truncated, l *sweep.Layers, slack rat.Rat) (err error) {
	points := make([]sweep.Point, len(c.Leaves))
	for i, leaf := range c.Leaves {
		points[i] = sweep.Point{Step: leaf.Step, Node: leaf.Node, Earned: leaf.Earned}
	}
	rest := slices.Repeat([][2]float64{{math.Inf(-1), math.Inf(1)}}, len(points))
	if l != nil {
		if rest, err = l.At(a.meter, points); err != nil {
			return err
		}
	}
	lower, upper := slices.Clone(a.steps.Lower), slices.Clone(a.steps.Upper)
	handed, best := make([]bool, len(points)), map[int32]float64{}
	for i, leaf := range c.Leaves {
		if known, ok := best[leaf.Pair]; !ok || rest[i][1] < known {
			best[leaf.Pair] = rest[i][1]
		}
	}
	for i, leaf := range c.Leaves {
		least := slices.MinFunc(a.steps.Lower[leaf.FirstBin:leaf.LastBin+1], rat.Rat.Cmp)
		most := slices.MaxFunc(a.steps.Upper[leaf.FirstBin:leaf.LastBin+1], rat.Rat.Cmp)
		if x := rest[i][0]; !math.IsInf(x, 0) && number.FromFloat(x).Sub(slack).Cmp(least) > 0 {
			least, handed[i] = number.FromFloat(x).Sub(slack), true
		}
		if x := best[leaf.Pair]; !math.IsInf(x, 0) {
			most = number.Min(most, number.FromFloat(x))
		}
		lower, upper = append(lower, least), append(upper, most)
	}
	optimist, err := c.Solve(a.meter, upper, false)
	if err != nil {
		return err
	}
	pessimist, err := c.Solve(a.meter, lower, false)
	if err != nil {
		return err
	}
	first := a.plan == nil
	if x := optimist.Value(0); first || x.Cmp(a.Upper) < 0 {
		a.Upper = x
	}
	if x := pessimist.Value(0); first || x.Cmp(a.Lower) > 0 {
		a.Lower = x
		a.plan = func(m *meter.Meter) (rest plan, err error) {
			if slices.Contains(handed, true) {
				rest, err = a.layersPlan(m, l, slack)
			}
			return truncatedPlan(c, pessimist, rest, handed), err
		}
	}
	return nil
}

// truncatedPlan follows a solution, and then the plan for the rest at the leaves that are handed to it.
func truncatedPlan(c *product.Truncated, s *product.Solution, rest plan, handed []bool) plan {
	const own = 1 << 24 // above every phase of the rest
	p := rest
	p.start = memory{phase: own}
	if node, _ := c.Pair(0); node == graph.None {
		p.start = settled
	}
	p.keeps = func(phase int32) bool { return phase >= own }
	p.describe = func(phase int32) policy.Memory {
		if phase < own {
			return rest.describe(phase)
		}
		tracked, step := c.Split(phase - own)
		m := describeTracker(c.Tracker)(tracked)
		if step != product.Uncounted {
			m = policy.Memory{Name: fmt.Sprintf("step %d, %s", step, m.Name)}
		}
		return m
	}
	p.decide = func(node int32, now memory) []decision {
		if now.phase < own {
			return rest.decide(node, now)
		}
		i := c.Find(node, now.phase-own)
		if i == graph.None {
			return nil
		}
		if leaf := c.Leaf(i); leaf >= 0 && handed[leaf] {
			return rest.decide(node, memory{phase: c.Leaves[leaf].Step})
		} else if leaf >= 0 {
			return nil
		}
		position, turn := s.Choose(i, now.turn)
		return []decision{{position: position, on: func(reward int32) memory { return memory{own + c.Next(now.phase-own, reward), turn} }}}
	}
	return p
}
