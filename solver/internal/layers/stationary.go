package layers

import (
	"math"
	"slices"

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

// With one target, the best choice depends only on the node and on the gap that remains. A policy of that
// kind is far shorter than one that counts steps. It is guessed from the layers, and proven by a pass of its own.

// An aiming is a pass, with one target to play for.
type aiming struct {
	*planning
	pass    *sweep.Pass
	utility query.Form // whose expectation a plan must achieve
	side    query.Side
	target  rat.Rat
	amount  rat.Rat // with which the pass starts such a play
}

// promise returns a value that a plan achieves, and that plan, given what the pessimist achieves.
// Unless the problem demands a stationary plan, that is looked for only once a plan is asked for.
func (a aiming) promise(m *meter.Meter, value rat.Rat) (rat.Rat, func(*meter.Meter) (plan.Plan, error), error) {
	if a.model.Choices() == a.model.States() || a.pass.Depth == 1 { // then there is nothing to guess
		return value, func(m *meter.Meter) (plan.Plan, error) {
			found, _, err := a.guess(m)
			return found, err
		}, nil
	}
	value = value.Sub(number.FromFloat(a.pass.Tolerance)) // room for the rounding of the second pass
	if a.problem.Stationary {
		found, worth, err := a.stationary(m, value)
		return number.Min(value, worth), func(*meter.Meter) (plan.Plan, error) { return found, nil }, err
	}
	return value, func(m *meter.Meter) (plan.Plan, error) {
		found, worth, err := a.stationary(m, value)
		trace("stationary: %v of %v %v\n", worth.Float64(), value.Float64(), err)
		if err == nil && worth.Cmp(value) >= 0 || m.Context().Err() != nil {
			return found, err
		}
		return counting(m, a.pass, a.amount)
	}, nil
}

// stationary returns a plan, and a proven lower bound on its worth. It tries harder while that is below the claim.
func (a aiming) stationary(m *meter.Meter, claim rat.Rat) (found plan.Plan, worth rat.Rat, err error) {
	found, proven, err := a.guess(m)
	if proven || err != nil {
		return found, claim, err
	}
	rules := make([][]arena.Rule, a.model.States())
	for node := range a.model.States() {
		for _, d := range found.Decide(node, found.Start) {
			rules[node] = append(rules[node], arena.Rule{UpTo: d.UpTo, Choice: a.model.First[node] + d.Position})
		}
	}
	under, err := a.model.Under(m, *found.Register, rules, 1)
	if err != nil {
		return found, worth, err
	}
	g, err := newUtilityGoal(m, &engine.Problem{Form: a.utility, Arena: under, Epsilon: number.FromFloat(a.pass.Tolerance)})
	if err != nil {
		return found, worth, err
	}
	g.widenings = a.widenings
	for _, finer := range []float64{1.5, 4, 12} {
		s, err := g.settings(m, g, a.pass.Width.Float64()/finer, a.pass.Tolerance)
		if err != nil {
			return found, worth, err
		}
		s.Margin = a.pass.Margin
		check, err := sweep.Run(m, g.model, s)
		if err != nil {
			return found, worth, err
		}
		lower, upper := check.AtStart(rat.Rat{})
		trace("check: %v %v work %.3g rules %d\n", lower.Float64(), upper.Float64(), float64(check.Work), len(slices.Concat(rules...)))
		// If the claim is in the upper part of the bounds, finer cells are unlikely to prove it.
		if worth = lower; lower.Cmp(claim) >= 0 || claim.Sub(lower).Cmp(upper.Sub(claim).Mul(rat.Int(2))) > 0 {
			break
		}
	}
	return found, worth, nil
}

// A stroke is a choice for the signed gaps up to an end, from that of the stroke before.
type stroke struct {
	end    float64
	choice int32
}

// guess returns a stationary plan. It is proven to be as good as the pessimist if that is closed at the start.
func (a aiming) guess(m *meter.Meter) (found plan.Plan, proven bool, err error) {
	model, margin := a.model, number.FromFloat(a.pass.Margin)
	strokes, likeliest := make([][]stroke, model.States()), make([]float64, model.States())
	var opening []sweep.Range
	err = a.pass.Replay(m, func(c sweep.Choices) {
		if c.Step == 0 {
			opening = append(opening, c.Ranges...)
		}
		// A rare visit may have been next to plays that were closed for being unlikely, which distorts its choices.
		likeliest[c.Node] = max(likeliest[c.Node], c.Mass)
		if model.First[c.Node+1]-model.First[c.Node] > 1 && (a.pass.Rare == 0 || c.Mass > likeliest[c.Node]/100) {
			strokes[c.Node] = a.paint(strokes[c.Node], c)
		}
	})
	if err != nil {
		return found, false, err
	}
	unit := number.PowerOfTen(a.pass.Width).Mul(rat.New(1, 100))
	start, beyond := a.side.Signed(a.target), a.side.Strict || model.Monitored != nil
	switch choice := choiceAt(opening, a.amount.Quo(a.pass.Width)); {
	case choice == sweep.Settled || model.Choices() == model.States():
		return plan.Plan{Start: plan.Memory{Phase: plan.Settled}}, true, nil
	case choice >= 0:
		if beyond { // a play that keeps its gap for ever earns just the target, so aim a little higher
			start = start.Add(unit)
		}
		found = a.painted(strokes, a.side.Signed(start), unit)
	case choice >= sweep.Following:
		found, proven = plan.ForMean(model.Arena, model.Mean[choice-sweep.Following]), true
	default:
		if start = start.Add(margin); beyond {
			sure := a.side.Signed(model.Centre()).Add(number.FromFloat(model.Sure[model.Prefer].Lower[0]))
			start = number.Simplest(start, number.Min(sure, start.Add(number.FromFloat(a.extent/1000))))
		}
		found, proven = a.guarding(a.side, a.side.Signed(start), number.PowerOfTen(number.FromFloat(a.extent/1e6))), true
	}
	found, err = handingOver(found, model, margin, 0)
	return found, proven, err
}

// paint puts the open choices of one layer over those of the later layers, whose cells are coarser gaps.
func (a aiming) paint(strokes []stroke, c sweep.Choices) []stroke {
	model, sign := a.model, a.model.Prefer.Sign()
	if strokes == nil {
		strokes = []stroke{{math.Inf(1), model.Mean[model.Prefer].Choice[c.Node]}}
	}
	bend, width := a.target.Sub(model.Centre()).Add(a.amount).Float64(), math.Ldexp(a.pass.Width.Float64(), -c.Level)
	trusted, rest := a.window(&a.pass.Settings, 0.7), float64(c.Weight*model.Expected(c.Node))
	for i, r := range c.Ranges {
		end := c.To
		if i+1 < len(c.Ranges) {
			end = c.Ranges[i+1].From
		}
		from, to := max(r.From*width, trusted.From-rest), min(end*width, trusted.To-rest)
		if r.Choice >= 0 && from < to {
			from, to = sign*(bend-from)/c.Weight, sign*(bend-to)/c.Weight
			strokes = overlay(strokes, min(from, to), stroke{max(from, to), r.Choice})
		}
	}
	return strokes
}

// overlay puts a stroke that begins at from over the others.
func overlay(strokes []stroke, from float64, s stroke) []stroke {
	first := slices.IndexFunc(strokes, func(old stroke) bool { return old.end >= from })
	last := slices.IndexFunc(strokes, func(old stroke) bool { return old.end > s.end })
	strokes = slices.Replace(strokes, first, last, stroke{from, strokes[first].choice}, s)
	kept := strokes[:1]
	for _, next := range strokes[1:] {
		if n := len(kept) - 1; next.choice == kept[n].choice {
			kept[n].end = next.end
		} else if next.end > kept[n].end {
			kept = append(kept, next)
		}
	}
	return kept
}

// painted returns the plan that guards a gap which it is sure of, and otherwise follows the strokes.
func (a aiming) painted(strokes [][]stroke, start, unit rat.Rat) plan.Plan {
	model, margin := a.model, 4*a.pass.Width.Float64()
	return a.byGap(a.side, start, unit, func(node int32) (all []stroke) {
		if sure := model.Sure[model.Prefer]; sure != nil {
			all = a.guards(node, margin)
			all[len(all)-1].end = sure.Lower[node]
		}
		if strokes[node] == nil {
			return append(all, stroke{math.Inf(1), model.Mean[model.Prefer].Choice[node]})
		}
		return append(all, strokes[node]...)
	})
}

// guarding returns the plan that is sure to earn the start, provided that any is. While it stays sure of
// that, it does its best for the mean. The ends of its ranges are multiples of the unit.
func (p *planning) guarding(side query.Side, start, unit rat.Rat) plan.Plan {
	return p.byGap(side, start, unit, func(node int32) []stroke { return p.guards(node, 0) })
}

// guards returns the best choice for the mean that leaves a node sure of each gap with a margin, or else the safest.
func (p *planning) guards(node int32, margin float64) (strokes []stroke) {
	sure := p.model.Sure[p.model.Prefer]
	for _, s := range stairs(p.model, node, p.model.Prefer) {
		strokes = append(strokes, stroke{min(s.guarantee, sure.Lower[node]) - margin, s.choice})
	}
	return append(strokes, stroke{math.Inf(1), sure.Choice[node]})
}

// byGap returns the plan whose register has the gap, and that decides by the strokes of each node.
func (p *planning) byGap(side query.Side, start, unit rat.Rat, strokes func(node int32) []stroke) plan.Plan {
	centre := side.Signed(p.model.Centre())
	decide := func(node int32, _ plan.Memory) (decisions []plan.Decision) {
		for _, s := range strokes(node) {
			d := plan.Decision{Position: s.choice - p.model.First[node]}
			if !math.IsInf(s.end, 0) {
				d.UpTo = new(number.RoundDown(centre.Add(number.FromFloat(s.end)), unit))
			}
			decisions = append(decisions, d)
		}
		if side.Below {
			return mirrored(tidy(decisions))
		}
		return tidy(decisions)
	}
	return plan.Plan{
		Register: &policy.Register{Kind: policy.Remaining, Start: start, Strict: side.Below}, Decide: decide,
		Describe: func(int32) policy.Memory { return policy.Memory{Name: "play for the target"} },
	}
}
