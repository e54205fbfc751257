package budgets

import (
	"cmp"
	"errors"
	"slices"

	"categorizer/internal/envelope"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/linear"
	"categorizer/solver/internal/plan"
)

// outer returns the utility's line for great costs, or with side -1 for small ones, as a function of the cost.
func (s *solver) outer(side int) query.Line {
	bin := 0
	if side == s.sign.Sign() {
		bin = s.Bins.Len() - 1
	}
	line := s.LineOn(bin)
	return query.Line{Offset: line.Offset, Slope: line.Slope.Mul(s.sign)}
}

// tailOf solves the tail of a utility that is made of lines or steps. Its slope is multiplied by the factor.
func (s *solver) tailOf(m *meter.Meter, costs []rat.Rat, factor rat.Rat) (*tail, error) {
	line := s.outer(1)
	switch {
	case line.Slope.Sign() != 0:
		return s.slopedTail(m, line.Slope.Mul(factor), costs)
	case s.Finite != nil: // the tail of the mean has the choices that keep it finite, and a way to end the play
		mean, err := s.slopedTail(m, s.Finite.Signed(s.sign), costs)
		if err != nil {
			return nil, err
		}
		return &tail{allowed: mean.allowed, strategy: mean.strategy}, nil
	case s.missed < 0:
		return s.levelTail(m, s.outer(-1).Offset.Sub(line.Offset))
	}
	return &tail{}, nil
}

// infinite returns the answer of a tail that is.
func (s *solver) infinite(t *tail) *engine.Answer {
	answer := &engine.Answer{Infinite: t.infinite}
	if !t.unattained {
		answer.Plan = func(*meter.Meter) (plan.Plan, error) { return s.memoryless(t.strategy), nil }
	}
	return answer
}

// line answers for a utility with no kink, such as the payoff itself. It is all tail.
func (s *solver) line(m *meter.Meter) (*engine.Answer, error) {
	t, err := s.tailOf(m, s.costs, number.One)
	if err != nil {
		return nil, err
	}
	from := func(start int32) (rat.Rat, int) {
		switch {
		case t.beyond != nil && t.beyond[start] != 0:
			return rat.Rat{}, t.beyond[start]
		case t.value == nil:
			return s.Lines[0].Offset, 0
		}
		return s.Lines[0].Offset.Add(t.value[s.course.of[start]].Rat()), 0
	}
	if t.infinite != 0 {
		answer := s.infinite(t)
		answer.From = from
		return answer, nil
	}
	found := s.memoryless(t.strategy)
	if s.Kind == query.Expectation && s.Arena.Monitored == nil {
		found.Value = func(node int32) rat.Rat { return t.value[s.course.of[node]].Rat().Mul(s.Lines[0].Slope) }
	}
	value, _ := from(0)
	return &engine.Answer{
		Bounds: engine.Exactly(value), From: from,
		Plan: func(*meter.Meter) (plan.Plan, error) { return found, nil },
	}, nil
}

// units returns the greatest number of units that is at most a cost.
func units(g *grid, cost rat.Rat) (int64, error) {
	n, ok := cost.Quo(g.unit).Floor().Int64()
	if !ok || max(n, -n) > never/2 {
		if cost.Sign() > 0 {
			return 0, errLayers
		}
		return -never / 2, nil
	}
	return n, nil
}

// utility answers for any expected utility.
// Where a play's utility is in doubt, it solves for the least and the greatest.
func (s *solver) utility(m *meter.Meter, g *grid) (*engine.Answer, error) {
	top, within, err := s.ranges(m, g)
	if err != nil {
		return nil, err
	}
	answer := &engine.Answer{}
	for _, side := range []int{-1, 1} {
		aim, err := s.bounding(m, g, top, side, within)
		if err != nil {
			return nil, err
		} else if aim.tail.infinite != 0 {
			return s.infinite(aim.tail), nil
		}
		l, err := s.newLayers(m, g, aim, top)
		if err != nil {
			return nil, err
		}
		value, err := l.reach(m, top)
		if err != nil {
			return nil, err
		}
		answer.Upper = value.Rat()
		if side < 0 {
			answer.Lower = answer.Upper
			answer.Plan = s.planFor(g, aim, top)
		}
		if aim.rounding == 0 {
			break
		}
	}
	return answer, nil
}

// ranges returns the budget past which the tail begins, and bounds on the utility of each cost up to it.
func (s *solver) ranges(m *meter.Meter, g *grid) (top int64, within func(cost rat.Rat) envelope.Range, err error) {
	payoffs := engine.Between(s.drift.Least, s.drift.Most)
	greatest := number.Max(payoffs.Lower.Mul(s.sign), payoffs.Upper.Mul(s.sign))
	last := greatest
	if s.Function == nil {
		last = rat.Int(-never)
		for _, endpoint := range s.Bins.Endpoints() {
			last = number.Max(last, endpoint.Mul(s.sign))
		}
		if s.drift.Sign == 0 { // no play gets further, so what lies beyond does not matter
			last = number.Min(last, greatest)
		}
		payoffs = engine.Between(g.prizes.Neg().Mul(s.sign), g.atMost(number.Abs(last)).Mul(s.sign))
	} else if s.drift.Sign != 0 || s.canMiss() {
		return 0, nil, errors.New("with no discount a play's payoff can be infinite here, " +
			"and a utility has no value for it; use solver.Polyline or solver.Steps, or set Question.Horizon")
	}
	if top, err = units(g, last); err != nil {
		return 0, nil, err
	}
	if s.Function == nil && g.doubt.Sign() == 0 {
		return top, func(cost rat.Rat) envelope.Range {
			value := s.At(cost.Mul(s.sign))
			return envelope.Range{Lo: value, Hi: value}
		}, nil
	}
	u, err := envelope.Prepare(m, s.AsUtility(), payoffs.Lower, payoffs.Upper)
	return top, func(cost rat.Rat) envelope.Range {
		between := engine.Between(cost.Mul(s.sign), g.atMost(cost).Mul(s.sign))
		return u.Closed(between.Lower, between.Upper)
	}, err
}

// canMiss reports whether missing the goal counts, and some play does.
func (s *solver) canMiss() bool {
	if s.missed == 0 {
		return false
	}
	c := s.course
	parts := graph.Strong(c.States(), c.Successors)
	for node := range c.States() {
		misses := func(to int32) bool { return to == missed || parts.Of[to] == parts.Of[node] }
		if slices.ContainsFunc(c.Successors(node), misses) {
			return true
		}
	}
	return false
}

// bounding returns the goal that bounds the utility on one side: below for -1, and above for 1.
func (s *solver) bounding(
	m *meter.Meter, g *grid, top int64, side int, within func(rat.Rat) envelope.Range,
) (aim goal, err error) {
	aim.left = func(budget int64) rat.Rat {
		r := within(g.amount(top - budget))
		return [2]rat.Rat{r.Lo, r.Hi}[(1+side)/2]
	}
	aim.steady = s.steadiness(g, top)
	if g.doubt.Sign() > 0 || s.Function != nil || aim.steady != nil {
		aim.rounding = side
	}
	if s.Function != nil { // no play gets to the tail
		aim.tail = &tail{}
		return aim, nil
	}
	line := s.outer(1)
	factor := number.One
	if line.Slope.Sign() == side { // the true cost may be as high as the grid allows
		line.Offset = line.At(g.atMost(rat.Rat{}))
		factor = factor.Add(g.doubt)
		line.Slope = line.Slope.Mul(factor)
	}
	aim.line = query.Line{Offset: line.At(g.amount(top)), Slope: line.Slope.Mul(g.unit).Neg()}
	aim.tail, err = s.tailOf(m, g.rounded(), factor)
	return aim, err
}

// keeping returns the goal of keeping to the budget, or else of passing it.
func (s *solver) keeping(m *meter.Meter, keep bool) (aim goal, err error) {
	kept, passed := number.One, rat.Rat{}
	if !keep {
		kept, passed = passed, kept
	}
	aim = goal{left: func(int64) rat.Rat { return kept }, line: query.Line{Offset: passed}, tail: &tail{}}
	if s.missed < 0 {
		aim.tail, err = s.levelTail(m, kept.Sub(passed))
	}
	return aim, err
}

// lowIsGood reports whether the good side of a curve or a risk measure is that of low costs.
func (s *solver) lowIsGood() bool { return s.Side.Below == (s.sign.Sign() > 0) }

// curve reads each target off one run of the layers.
func (s *solver) curve(m *meter.Meter, g *grid) (*engine.Answer, error) {
	aim, err := s.keeping(m, s.lowIsGood())
	if err != nil {
		return nil, err
	}
	// A play keeps to a target if its greatest true cost does, and only if its rounded cost does.
	type reading struct {
		budget int64
		target int
	}
	var readings []reading
	for i, target := range s.Targets {
		cost := target.Mul(s.sign)
		safe := number.Min(cost, cost.Sub(g.atMost(rat.Rat{})).Quo(g.doubt.Add(number.One)))
		for _, cost := range []rat.Rat{cost, safe} {
			if s.drift.Sign == 0 {
				cost = number.Min(cost, s.drift.Gains.Add(s.drift.Losses).Add(g.unit))
			}
			budget, err := units(g, cost)
			if err != nil {
				return nil, err
			} else if g.amount(budget).Equal(cost) && s.Side.Strict == s.lowIsGood() { // a cost on the target passes it
				budget--
			}
			readings = append(readings, reading{budget, i})
		}
	}
	slices.SortFunc(readings, func(a, b reading) int { return cmp.Compare(a.budget, b.budget) })
	answer := &engine.Answer{}
	values := make([][]*linear.Shared, len(s.Targets))
	if len(readings) == 0 {
		return answer, nil
	}
	l, err := s.newLayers(m, g, aim, readings[len(readings)-1].budget)
	if err != nil {
		return nil, err
	}
	for _, r := range readings {
		value, err := l.reach(m, r.budget)
		if err != nil {
			return nil, err
		}
		values[r.target] = append(values[r.target], value)
	}
	for _, pair := range values {
		answer.Parts = append(answer.Parts, engine.Between(pair[0].Rat(), pair[1].Rat()))
	}
	return answer, nil
}
