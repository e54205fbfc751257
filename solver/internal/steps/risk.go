package steps

import (
	"fmt"
	"math"

	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/linear"
)

// risk tries the targets on the lattice, as signed payoffs. The best is a payoff that can occur.
//
// The worst payoff of any play is often far below the answer, and the targets near it need the most cells.
// So they are left out at first. No target gives a quantile or a CVaR above itself, so an answer that is
// no less than the lowest target tried is the optimum. With a weight for the mean, the same goes for the CVaR in it.
func (s *solver) risk(m *meter.Meter) (*engine.Answer, error) {
	low, high := s.Arena.Range(0)
	all := engine.Between(s.Side.Signed(low), s.Side.Signed(high))
	all = engine.Bounds{Lower: number.RoundDown(all.Lower, s.unit), Upper: number.RoundUp(all.Upper, s.unit)}
	if floor, found := s.likelyFloor(m); found && floor.Cmp(all.Lower) > 0 {
		answer, err := s.bestTarget(m, engine.Between(floor, all.Upper))
		if err != nil || answer != nil && s.LeastCVaR(answer.Lower, number.FromFloat(s.signedMean().Upper[0])).Cmp(floor) >= 0 {
			return answer, err
		}
	}
	return s.bestTarget(m, all)
}

// signedMean returns the estimate of the best mean on the objective's side.
func (s *solver) signedMean() *arena.Estimate {
	if s.Side.Below {
		return s.Arena.Stage(0).Mean[1]
	}
	return s.Arena.Stage(0).Mean[0]
}

// likelyFloor proposes a target on the lattice that is below the answer. By Cantelli's inequality, the policy
// with the best mean has a quantile and a CVaR of at least mean - deviation × sqrt((1 - level) / level).
func (s *solver) likelyFloor(m *meter.Meter) (floor rat.Rat, found bool) {
	if !s.estimated {
		return floor, false
	}
	mean := s.signedMean()
	deviation, err := s.Arena.Deviation(m, mean)
	level := s.Level.Float64()
	least := mean.Lower[0] - float64(deviation.AtMost*math.Sqrt((1-level)/level))
	if err != nil || math.IsNaN(least) || math.IsInf(least, 0) {
		return floor, false
	}
	return number.RoundDown(number.FromFloat(least), s.unit).Sub(s.unit), true
}

// A table is an induction that has been run for a range of targets.
type table struct {
	*induction
	targets engine.Bounds
}

// Reusable implements engine.Table.
func (table) Reusable() bool { return true }

// tableFor returns the induction for the targets. That for a CVaR has its utility times the level,
// and so like that for a quantile does not depend on the level.
func (s *solver) tableFor(m *meter.Meter, targets engine.Bounds) (*induction, error) {
	u, use := s.Side.Reaching(rat.Rat{}), engine.Chances
	if s.Kind == query.CVaR {
		u, use = s.Shortfall(rat.Rat{}), engine.Shortfalls
		for i := range u.Lines {
			u.Lines[i].Slope = u.Lines[i].Slope.Mul(s.Level)
		}
	}
	key := fmt.Sprint(*s.Arena.Horizon, s.Side, u.Lines)
	if t, found := engine.Recall[table](s.Problem, use, key); found && t.targets.Lower.Cmp(targets.Lower) <= 0 {
		return t.induction, nil
	}
	in, err := s.induce(m, utilityOf(u), []rat.Rat{s.Side.Signed(targets.Lower).Neg(), s.Side.Signed(targets.Upper).Neg()})
	if err == nil {
		s.Keep(use, key, table{in, targets})
	}
	return in, err
}

// bestTarget returns the best answer that any of the targets gives, or nil if none is reached often enough.
// A play starts with minus its target, so one induction serves them all.
func (s *solver) bestTarget(m *meter.Meter, targets engine.Bounds) (*engine.Answer, error) {
	in, err := s.tableFor(m, targets)
	if err != nil {
		return nil, err
	}
	var best *linear.Shared
	var start rat.Rat
	needed := in.pool.Of(number.One.Sub(s.Level))
	for i, value := range in.values[0] {
		amount := in.layer.amount(0, i)
		target := s.Side.Signed(amount.Neg())
		switch {
		case target.Cmp(targets.Lower) < 0: // the table was made for more
			continue
		case s.Kind == query.CVaR:
			value = in.pool.Plus(target, s.Level.Inv(), value)
		case s.SufficesBy(in.pool.Cmp(value, needed)):
			value = in.pool.Of(target)
		default:
			continue
		}
		if best == nil || in.pool.Above(value, best) {
			best, start = value, amount
		}
	}
	if best == nil {
		return nil, nil
	}
	return &engine.Answer{
		Bounds: engine.Exactly(best.Rat()),
		Target: s.Side.Signed(start.Neg()),
		Plan:   s.planFor(in.utility, start),
	}, nil
}
