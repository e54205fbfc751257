package layers

import (
	"math"

	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/plan"
	"categorizer/solver/internal/sweep"
)

// In this file a target is signed, so that a higher one is always better.

// A riskGoal is a quantile or a CVaR. Each pass is only for the targets that may still be the best.
type riskGoal struct {
	targets
	side   query.Side
	bounds engine.Bounds
	open   []sweep.Interval // the amounts that stand for those targets
}

func answerRisk(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	known, err := p.Start(m)
	if err != nil || known.Width().Sign() == 0 {
		return known, err
	}
	aim, err := p.Aim(m)
	if err != nil {
		return known, err
	}
	utility := p.Side.Reaching(rat.Rat{})
	if p.Kind == query.CVaR {
		utility = p.Shortfall(rat.Rat{})
	}
	t, err := newTargets(m.Within(0), p, utility, aim.Mul(p.Level).Float64()/32)
	if err != nil {
		return known, err
	}
	g := &riskGoal{targets: t, side: p.Side}
	first, highest, err := g.fromMean(m.Within(0))
	if err != nil {
		return known, err
	}
	first.Size = known.Size // that has the cells of earlier passes, which stand if no further pass is made
	known = engine.Join(known, first)
	g.bounds = known.Bounds
	if p.Kind == query.Quantile {
		g.keepLikely(4 * g.spread())
		return refine(m, t.planning, quantileGoal{g}, known)
	}
	// A policy's best target is its quantile, which is no less than its CVaR. A target above the mean is missed
	// by their difference at least, and so one far above it cannot beat what is known.
	low, _ := g.extremes()
	cvar := number.Max(low, p.LeastCVaR(known.Lower, first.Upper))
	beyond := first.Upper.Sub(p.Level.Mul(cvar)).Quo(number.One.Sub(p.Level))
	g.keep(cvar, number.Min(highest, beyond))
	return refine(m, t.planning, cvarGoal{g}, known)
}

// keepLikely leaves a quantile's bounds open, up to some distance above the mean or the lower bound.
func (g *riskGoal) keepLikely(distance float64) {
	mean := g.side.Signed(g.model.Centre().Add(number.FromFloat(g.model.Expected(0))))
	g.keep(g.bounds.Lower, number.Min(g.bounds.Upper, number.Max(mean, g.bounds.Lower).Add(number.FromFloat(distance))))
}

// keep leaves only the targets from one to another open.
func (g *riskGoal) keep(from, to rat.Rat) {
	g.open = []sweep.Interval{g.starts(g.side.Signed(from), g.side.Signed(to))}
}

// payoff returns the signed payoff for which a float of the model stands.
func (g *riskGoal) payoff(x float64) rat.Rat {
	return g.side.Signed(g.model.Centre()).Add(number.FromFloat(x))
}

// extremes bounds the signed payoff of any play.
func (g *riskGoal) extremes() (low, high rat.Rat) {
	d := g.model.Prefer
	return g.payoff(-g.model.Best[1-d].Upper[0]), g.payoff(g.model.Best[d].Upper[0])
}

// fromMean returns the bounds that follow from the mean and the range of the payoff, by Markov's inequality,
// and from the deviation, by Cantelli's. It also returns an upper bound on the quantile.
func (g *riskGoal) fromMean(m *meter.Meter) (answer *engine.Answer, quantile rat.Rat, err error) {
	model, level, d := g.model, g.problem.Level, g.model.Prefer
	payoff := g.payoff
	low, high := g.extremes()
	mean := engine.Bounds{Lower: payoff(model.Mean[d].Lower[0]), Upper: payoff(model.Mean[d].Upper[0])}
	quantile = number.Min(high, low.Add(mean.Upper.Sub(low).Quo(number.One.Sub(level))))

	answer = &engine.Answer{Size: engine.SizeOf(&model.MDP)}
	answer.Lower, answer.Upper = number.Max(low, high.Sub(high.Sub(mean.Lower).Quo(level))), mean.Upper
	if fall := model.Deviation.AtMost * math.Sqrt(level.Inv().Sub(number.One).Float64()) * (1 + 1e-12); fall < 1e300 {
		answer.Lower = number.Max(answer.Lower, mean.Lower.Sub(number.FromFloat(fall)))
	}
	if g.problem.Kind == query.Quantile {
		answer.Upper = quantile
	}
	answer.Target = answer.Lower
	answer.Lower = answer.Lower.Add(g.problem.Weight.Mul(mean.Lower.Sub(answer.Lower)))
	found := plan.ForMean(model.Arena, model.Mean[d])
	if sure := model.Sure[d]; sure != nil && payoff(sure.Lower[0]).Cmp(answer.Lower) > 0 {
		unit := number.PowerOfTen(g.aim).Mul(rat.New(1, 1000))
		worst, err := g.surePayoff(m)
		if err != nil {
			return nil, quantile, err
		}
		answer.Lower = number.RoundDown(number.Max(worst, payoff(sure.Lower[0])), unit)
		found = g.guarding(g.side, g.side.Signed(answer.Lower), unit)
		answer.Target = answer.Lower
	}
	var margin rat.Rat // what turning to a requirement may cost
	if model.Monitored != nil && model.IsDiscounted() {
		margin = g.aim.Mul(rat.New(1, 32))
		answer.Lower = answer.Lower.Sub(margin)
	}
	answer.Plan = func(*meter.Meter) (plan.Plan, error) { return handingOver(found, model, margin, 0) }
	return answer, quantile, nil
}

// surePayoff returns the worst signed payoff of the safest policy. In a small model that is exact, so a
// round payoff that is also the optimum stays round.
func (g *riskGoal) surePayoff(m *meter.Meter) (rat.Rat, error) {
	rules := make([][]arena.Rule, g.model.States())
	for node, choice := range g.model.Sure[g.model.Prefer].Choice {
		rules[node] = []arena.Rule{{Choice: choice}}
	}
	safest, err := g.model.Under(m, policy.Register{Kind: policy.Remaining}, rules, 0)
	if err != nil {
		return rat.Rat{}, err
	}
	payoffs, err := (&engine.Problem{Form: g.problem.Form, Arena: safest}).SignedPayoffs(m)
	return payoffs.Lower, err
}

// target returns the one for which a node of the first layer stands.
func (g *riskGoal) target(pass *sweep.Pass, node int64) rat.Rat {
	return g.side.Signed(g.amount(rat.Int(node).Mul(pass.Width)))
}

// aimingAt returns what plays for a target, with the utility that is then to be expected.
func (g *riskGoal) aimingAt(pass *sweep.Pass, target rat.Rat, utility query.Form) aiming {
	target = g.side.Signed(target)
	return aiming{g.planning, pass, utility, g.side, target, g.amount(target)}
}

// A cvarGoal looks for the target at which the mean of query.Form.Shortfall is greatest.
type cvarGoal struct{ *riskGoal }

func (g cvarGoal) prepare(_ *meter.Meter, s *sweep.Settings, width float64) error {
	s.Utility, s.Starts, s.Tolerance = g.outline, g.open, width/32
	return nil
}

// read takes the greatest of each bound. They are polylines, so that is at a node. The mean need not be
// concave in the target, and so the targets that stay open may form several ranges.
func (g cvarGoal) read(m *meter.Meter, pass *sweep.Pass) (*engine.Answer, error) {
	centre, width := g.side.Signed(g.model.Centre()), pass.Width.Float64()
	// above bounds a target, less the centre, plus a value.
	above := func(node int64, value float64) float64 {
		target := float64(-g.model.Prefer.Sign() * float64(node) * width)
		return target + value + float64(0x1p-50*(math.Abs(target)+math.Abs(value)))
	}
	rows, best := pass.StartRows(), int64(0)
	lower, upper := math.Inf(-1), math.Inf(-1)
	for _, row := range rows {
		for i := range row.Lower {
			node := row.First + int64(i)
			upper = max(upper, above(node, row.Upper[i]))
			if value := above(node, row.Lower[i]); value > lower {
				lower, best = value, node
			}
		}
	}
	answer := &engine.Answer{Target: g.target(pass, best)}
	answer.Upper = centre.Add(number.FromFloat(upper))
	aimed := g.aimingAt(pass, answer.Target, g.problem.Shortfall(answer.Target))
	shortfall, _ := pass.AtStart(aimed.amount)
	var err error
	if answer.Lower, answer.Plan, err = aimed.promise(m, answer.Target.Add(shortfall)); err != nil {
		return nil, err
	}

	g.bounds, g.open = g.bounds.Meet(answer.Bounds), nil
	needed, _ := number.Enclose(g.bounds.Lower.Sub(centre))
	for _, row := range rows {
		for i := range len(row.Upper) - 1 {
			node := row.First + int64(i)
			if max(above(node, row.Upper[i]), above(node+1, row.Upper[i+1])) < needed {
				continue
			}
			from, to := float64(node)*width, float64(node+1)*width
			if n := len(g.open); n > 0 && g.open[n-1].To == from {
				g.open[n-1].To = to
			} else {
				g.open = append(g.open, sweep.Interval{From: from, To: to})
			}
		}
	}
	return answer, nil
}

// A quantileGoal looks for the target at which the best probability falls below 1 less the level.
type quantileGoal struct{ *riskGoal }

func (g quantileGoal) prepare(_ *meter.Meter, s *sweep.Settings, _ float64) error {
	// The tolerance is a probability. It follows the error that cells of this width have.
	tail, cell := min(g.problem.Level.Float64(), 1-g.problem.Level.Float64()), s.Width.Float64()/g.spread()
	s.Utility, s.Starts, s.Tolerance = g.outline, g.open, max(1e-13, tail*min(1, cell*cell*g.model.Steps)/64)
	return nil
}

func (g quantileGoal) read(m *meter.Meter, pass *sweep.Pass) (*engine.Answer, error) {
	answer := &engine.Answer{Bounds: g.bounds, Target: g.bounds.Lower}
	needed, row := number.One.Sub(g.problem.Level), pass.StartRows()[0]
	unit := number.PowerOfTen(pass.Width).Mul(rat.New(1, 1000))
	// Crossings are compared in the rows' own terms, with a margin that covers the rounding of the level.
	least, most := number.Enclose(needed.Sub(g.outline.Level))
	if missed, ok := g.crossing(pass, row.First, row.Upper, least, false); ok {
		answer.Upper = number.Min(answer.Upper, number.RoundDown(missed, unit).Add(unit))
	}
	// A stationary policy is checked by a pass of its own, which needs some room.
	room := 2 * pass.Tolerance
	reached, ok := g.crossing(pass, row.First, row.Lower, most+room, true)
	reached = number.RoundDown(reached, unit)
	if ok && reached.Cmp(answer.Lower) > 0 { // a lower target is no news, and its rounding may have left the row
		aimed := g.aimingAt(pass, reached, g.side.Reaching(g.side.Signed(reached)))
		chance, _ := pass.AtStart(aimed.amount)
		promised, plan, err := aimed.promise(m, number.Min(chance, needed.Add(number.FromFloat(room))))
		if err != nil {
			return nil, err
		}
		if g.problem.Suffices(promised) {
			answer.Lower, answer.Target, answer.Plan = reached, reached, plan
		}
	}
	g.bounds = answer.Bounds
	g.keep(answer.Lower, answer.Upper)
	return answer, nil
}

// crossing returns where a row of probabilities falls below a level, as the target rises: for the last time,
// or else for the first. It fails if the row is never at the level or above, or else never below it.
func (g quantileGoal) crossing(pass *sweep.Pass, first int64, row []float64, level float64, last bool) (rat.Rat, bool) {
	n := len(row)
	index := func(rank int) int { // targets rise as amounts fall, unless they are costs
		if g.side.Below {
			return rank
		}
		return n - 1 - rank
	}
	rank := 0 // of the target just past the crossing
	for rank < n && row[index(rank)] >= level {
		rank++
	}
	for later := rank; last && later < n; later++ {
		if row[index(later)] >= level {
			rank = later + 1
		}
	}
	switch rank {
	case 0:
		return g.target(pass, first+int64(index(0))), !last
	case n:
		return g.target(pass, first+int64(index(n-1))), last
	}
	before, after := number.FromFloat(row[index(rank-1)]), number.FromFloat(row[index(rank)])
	part := before.Sub(number.FromFloat(level)).Quo(before.Sub(after))
	return g.target(pass, first+int64(index(rank-1))).Add(part.Mul(pass.Width)), true
}
