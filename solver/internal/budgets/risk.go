package budgets

import (
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/linear"
	"categorizer/solver/internal/optimum"
)

// answerRisk returns the answer for a risk measure of the rounded costs. That of the true costs is no less,
// and no more than the grid allows, since each measure rises with the costs and follows a line through them.
func (s *solver) answerRisk(g *grid, cost rat.Rat, aim goal, budget, target int64) *engine.Answer {
	answer := &engine.Answer{
		Bounds: engine.Between(cost, g.atMost(cost)),
		Target: g.amount(target),
		Plan:   s.planFor(g, aim, budget),
	}
	if s.lowIsGood() {
		answer.Bounds = answer.Negated()
		answer.Target = answer.Target.Neg()
	}
	return answer
}

// quantile takes the budgets in turn, until the probability crosses the level.
func (s *solver) quantile(m *meter.Meter, g *grid) (*engine.Answer, error) {
	aim, err := s.keeping(m, s.lowIsGood())
	if err != nil {
		return nil, err
	}
	if s.lowIsGood() {
		return s.leastBudget(m, g, aim)
	}
	far, err := s.farCosts(m)
	if err != nil {
		return nil, err
	} else if s.Suffices(far.chance) || far.chance.Add(s.Level).Equal(number.One) && s.approachedFromAbove(far) {
		return s.infinite(far.tail), nil
	}
	r, err := s.recordOf(m, g, aim, engine.Chances)
	if err != nil {
		return nil, err
	}
	for budget := r.first; ; budget++ {
		passed, err := r.at(m, budget)
		if err != nil {
			return nil, err
		}
		if !s.suffices(r.layers, passed) {
			return s.answerRisk(g, g.amount(budget), aim, budget-1, budget), nil
		}
	}
}

// suffices is query.Form.Suffices, without the cost of reducing a long fraction.
func (s *solver) suffices(l *layers, probability *linear.Shared) bool {
	return s.SufficesBy(l.pool.Cmp(probability, l.pool.Of(number.One.Sub(s.Level))))
}

// leastBudget returns the least budget that a policy keeps to often enough.
func (s *solver) leastBudget(m *meter.Meter, g *grid, aim goal) (*engine.Answer, error) {
	_, finite, err := s.reach(m, func(node int32) bool { return node == done })
	if err != nil {
		return nil, err
	}
	most := finite.Value[s.course.start()].Rat()
	infinite := s.infinite(&tail{infinite: -1})
	if !s.Suffices(most) {
		return infinite, nil
	}
	r, err := s.recordOf(m, g, aim, engine.Chances)
	if err != nil {
		return nil, err
	}
	var watch *watch
	if most.Add(s.Level).Equal(number.One) {
		watch = newWatch(r.layers, finite.Value)
	}
	for budget := r.first; ; budget++ {
		kept, err := r.at(m, budget)
		switch {
		case err != nil:
			return nil, err
		case s.suffices(r.layers, kept):
			return s.answerRisk(g, g.amount(budget), aim, budget, budget), nil
		case watch != nil && budget == r.budget && watch.isOver(r.layers):
			return infinite, nil
		}
	}
}

// A watch is for a level that needs the whole probability of a finite cost. It sees which nodes have theirs.
// Whether a node does depends only on whether those that it reads do. So once nothing has changed for as far as
// any edge reaches back, nothing will.
type watch struct {
	waiting map[int32]*linear.Shared // by node, the probability that it has yet to reach
	changed int64                    // the last layer in which that may have changed
	back    int64
}

func newWatch(l *layers, finite []linear.Value) *watch {
	w := &watch{waiting: map[int32]*linear.Shared{}, changed: l.allBegun(), back: l.furthestBack()}
	for i, n := range l.nodes {
		if n.first != never {
			w.waiting[int32(i)] = l.pool.Share(finite[i])
		}
	}
	return w
}

func (w *watch) isOver(l *layers) bool {
	for i, whole := range w.waiting {
		if !l.pool.Above(whole, l.value(i, l.budget)) {
			delete(w.waiting, i)
			w.changed = max(w.changed, l.budget)
		}
	}
	return l.budget > w.changed+w.back
}

// A far is the greatest probability of passing every budget, with a tail that attains it.
type far struct {
	chance rat.Rat
	tail   *tail
	*problem
	*optimum.Solution
}

func (s *solver) farCosts(m *meter.Meter) (f far, err error) {
	pumps := s.pumps()
	infinite := func(node int32) bool { return node == missed || pumps.Of[node] != graph.None }
	f.problem, f.Solution, err = s.reach(m, infinite)
	if err != nil {
		return f, err
	}
	f.chance = f.Value[s.course.start()].Rat()
	f.tail = &tail{infinite: 1, strategy: s.pumping(pumps, f.choices(f.Solution)), unattained: s.Arena.Monitored != nil}
	return f, nil
}

// approachedFromAbove reports whether every budget is passed more often than all are. That is so if the best
// choices for passing all can lead to a cycle that costs something, from which the cost may still end up finite.
func (s *solver) approachedFromAbove(f far) bool {
	c := s.course
	best := graph.New()
	var costly []bool // by transition of best
	for node := range c.States() {
		for choice := c.First[node]; choice < c.First[node+1] && !f.Value[node].Rat().Equal(number.One); choice++ {
			own := f.First[node] + 1 + choice - c.First[node]
			if f.Value[node].Sign() > 0 && !f.Optimal(node, own) {
				continue
			}
			for t := c.Start[choice]; t < c.Start[choice+1]; t++ {
				best.To = append(best.To, c.To[t])
				costly = append(costly, costOf(c, s.costs, t).Sign() > 0)
			}
		}
		best.EndChoice()
		best.EndState()
	}
	parts := graph.Strong(best.States(), best.Successors)
	reached := best.Reachable([]int32{c.start()})
	for node := range best.States() {
		for t := best.Start[node]; t < best.Start[node+1] && reached[node]; t++ {
			if costly[t] && parts.Of[best.To[t]] == parts.Of[node] {
				return true
			}
		}
	}
	return false
}

// cvar tries each budget as the target of query.Form.Shortfall. The best is a cost that can occur.
func (s *solver) cvar(m *meter.Meter, g *grid) (*engine.Answer, error) {
	if s.lowIsGood() {
		return s.leastCVaR(m, g)
	}
	// The best target is a quantile of the best policy, and so at most the best quantile.
	lower := *s
	lower.Problem = &engine.Problem{Form: s.Form, Arena: s.Arena, Tables: s.Tables}
	lower.Exceeds = true
	aim, err := s.shortfall(m, g, s.Weight.Mul(s.Level), s.Steepness())
	if err != nil {
		return nil, err
	} else if aim.tail.infinite != 0 {
		return s.infinite(aim.tail), nil
	}
	quantile, err := lower.quantile(m, g)
	if err != nil {
		return nil, err
	} else if quantile.Infinite != 0 {
		return s.endlessCVaR(m)
	}
	last, _ := units(g, quantile.Target) // it is a budget that has been tried
	return s.bestTarget(m, g, aim, number.One, func(budget int64, _ rat.Rat) bool { return budget >= last })
}

// shortfall returns the goal for query.Form.Shortfall, less its target and times its level.
// That has one slope in the cost past the budget, and another within it.
func (s *solver) shortfall(m *meter.Meter, g *grid, past, within rat.Rat) (aim goal, err error) {
	aim.left = func(budget int64) rat.Rat { return g.amount(-budget).Mul(within) }
	aim.line, aim.tail = query.Line{Slope: g.unit.Mul(past).Neg()}, &tail{}
	if past.Sign() != 0 {
		aim.tail, err = s.slopedTail(m, past, g.rounded())
	}
	return aim, err
}

// endlessCVaR is for high costs that are good, when no budget is missed as often as the level says.
func (s *solver) endlessCVaR(m *meter.Meter) (*engine.Answer, error) {
	f, err := s.farCosts(m)
	if err != nil {
		return nil, err
	} else if f.chance.Add(s.Level).Cmp(number.One) > 0 {
		return s.infinite(f.tail), nil
	}
	return nil, &limit.Error{
		Cause: "the level of this CVaR is just the least probability of a finite payoff, " +
			"and no target is sure to be the best",
		Advice: "move the level a little",
	}
}

// leastCVaR stops at the best CVaR so far, since a policy's CVaR is no less than its target.
func (s *solver) leastCVaR(m *meter.Meter, g *grid) (*engine.Answer, error) {
	aim, err := s.shortfall(m, g, s.Steepness().Neg(), s.Weight.Mul(s.Level).Neg())
	if err != nil {
		return nil, err
	} else if aim.tail.infinite != 0 {
		return s.infinite(aim.tail), nil
	}
	mean := aim.tail.value[s.course.start()].Rat().Quo(s.Steepness()) // minus the least
	enough := func(budget int64, best rat.Rat) bool {
		return g.amount(budget+1).Cmp(s.LeastCVaR(best.Neg(), mean).Neg()) >= 0
	}
	return s.bestTarget(m, g, aim, rat.Int(-1), enough)
}

// bestTarget maximises sign × target + value / level, over the budgets up to the one that is enough.
func (s *solver) bestTarget(
	m *meter.Meter, g *grid, aim goal, sign rat.Rat, enough func(budget int64, best rat.Rat) bool,
) (*engine.Answer, error) {
	r, err := s.recordOf(m, g, aim, engine.Shortfalls)
	if err != nil {
		return nil, err
	}
	var best *linear.Shared
	var cost rat.Rat // of the best, once it has been worked out
	for budget, target, stale := r.first, int64(0), false; ; budget++ {
		value, err := r.at(m, budget)
		if err != nil {
			return nil, err
		}
		mean := r.pool.Plus(g.amount(budget).Mul(sign), s.Level.Inv(), value)
		if best == nil || r.pool.Above(mean, best) {
			best, target, stale = mean, budget, true
			continue
		} else if stale {
			cost = best.Rat().Mul(sign)
			stale = false
		}
		if enough(budget, cost) {
			return s.answerRisk(g, cost, aim, target, target), nil
		}
	}
}
