package layers

import (
	"fmt"
	"math"
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/plan"
	"categorizer/solver/internal/sweep"
)

// A counter plays just as the pessimist does. It counts steps, and its register has the amount earned.
// Its phase is the step, or once it is guarding a sure payoff, the step plus one of guardPhases.
type counter struct {
	pass       *sweep.Pass
	steps      []layerChoices
	allowances []rat.Rat // by step
	guardSteps int       // after these, a guarding policy stops counting and takes the safest choice for ever
}

var guardPhases = [2]int32{2 * sweep.MaxDepth, 4 * sweep.MaxDepth}

type layerChoices struct {
	width, allowance rat.Rat
	ranges           map[int32][]sweep.Range // by node
}

// counting returns the plan of a pass, for a play that starts with an amount.
func counting(m *meter.Meter, pass *sweep.Pass, start rat.Rat) (plan.Plan, error) {
	c := &counter{pass: pass, steps: make([]layerChoices, pass.Depth)}
	c.guardSteps = int(min(6*pass.Steps, sweep.MaxDepth))
	err := pass.Replay(m, func(found sweep.Choices) {
		y := &c.steps[found.Step]
		if y.ranges == nil {
			y.width, y.ranges = pass.CellWidth(found.Level), map[int32][]sweep.Range{}
			// The pass allows for a drift of 2^-30 of a cell.
			y.allowance = number.RoundDown(pass.Allowance(found.Step), number.PowerOfTen(y.width).Mul(rat.New(1, 1e10)))
		}
		ranges := append(y.ranges[found.Node], found.Ranges...)
		if found.Step > 0 { // no play that the pass has valued lies between two pieces
			ranges = append(ranges, sweep.Range{From: found.To + 1, Choice: sweep.Settled})
		}
		y.ranges[found.Node] = slices.CompactFunc(ranges, func(a, b sweep.Range) bool { return a.Choice == b.Choice })
	})
	if err != nil {
		return plan.Plan{}, err
	}
	first := c.steps[0].ranges
	first[0] = []sweep.Range{{Choice: choiceAt(first[0], start.Quo(pass.Width))}}
	p := plan.Plan{Describe: c.describe, Decide: c.decide}
	if choice := first[0][0].Choice; choice >= 0 || choice < sweep.Following {
		p.Register = &policy.Register{Kind: policy.Earned, Start: start, Strict: true}
	}
	return handingOver(p, pass.Model, number.FromFloat(pass.Margin), pass.Depth)
}

// choiceAt returns the choice of the range that holds a position on the grid.
func choiceAt(ranges []sweep.Range, position rat.Rat) int32 {
	for len(ranges) > 1 && number.FromFloat(ranges[1].From).Cmp(position) <= 0 {
		ranges = ranges[1:]
	}
	return ranges[0].Choice
}

// handingOver makes a plan turn to the model's requirement, if there is one. It does so after some steps at
// the earliest, and so late that the payoff moves by the margin at most.
func handingOver(p plan.Plan, model *sweep.Model, margin rat.Rat, steps int) (_ plan.Plan, err error) {
	if model.Monitored != nil && model.IsDiscounted() { // at a horizon, every plan is settled
		p.Handover, err = plan.HandoverStep(model.Arena, margin)
		p.Handover = max(p.Handover, steps)
	}
	return p, err
}

// split returns the step of a phase, and the direction in which it guards, if it does.
func split(phase int32) (step int, d sweep.Direction, guards bool) {
	for _, d := range []sweep.Direction{sweep.Down, sweep.Up} {
		if phase >= guardPhases[d] {
			return int(phase - guardPhases[d]), d, true
		}
	}
	return int(phase), sweep.Up, false
}

func (c *counter) describe(phase int32) policy.Memory {
	switch step, _, guards := split(phase); {
	case !guards:
		return policy.Memory{Name: fmt.Sprint("step ", step)}
	case step < c.guardSteps:
		return policy.Memory{Name: fmt.Sprintf("step %d, safe", step)}
	}
	return policy.Memory{Name: "stay safe"}
}

func (c *counter) decide(node int32, now plan.Memory) (decisions []plan.Decision) {
	step, d, guards := split(now.Phase)
	switch {
	case now.Phase == plan.Rising:
		return c.follow(node, sweep.Following+int32(sweep.Up), int(now.Turn))
	case now.Phase == plan.Falling:
		return c.follow(node, sweep.Following+int32(sweep.Down), int(now.Turn))
	case guards:
		return c.guard(node, d, step)
	case step >= len(c.steps) || c.steps[step].ranges[node] == nil:
		return c.follow(node, sweep.Settled, step)
	}
	y := &c.steps[step]
	ranges := c.shortened(node, step, y.ranges[node])
	var from *rat.Rat
	for i, r := range ranges {
		var to *rat.Rat
		if i+1 < len(ranges) {
			to = new(number.FromFloat(ranges[i+1].From).Mul(y.width).Add(y.allowance))
		}
		for _, decision := range c.follow(node, r.Choice, step) { // only what lies between from and to is kept
			if from != nil && decision.UpTo != nil && decision.UpTo.Cmp(*from) <= 0 {
				continue
			}
			if to != nil && (decision.UpTo == nil || decision.UpTo.Cmp(*to) >= 0) {
				decision.UpTo = to
			}
			decisions = append(decisions, decision)
			if decision.UpTo == to {
				break
			}
		}
		from = to
	}
	return decisions
}

// shortened lets a settled play go on counting where its neighbours take the choice that it would take, which is
// the best for the mean. That makes one rule of several.
func (c *counter) shortened(node int32, step int, ranges []sweep.Range) []sweep.Range {
	best := c.pass.First[node] + c.follow(node, sweep.Following+int32(c.pass.Prefer), step)[0].Position
	if best < c.pass.First[node] || !slices.ContainsFunc(ranges, func(r sweep.Range) bool { return r.Choice == best }) {
		return ranges
	}
	ranges = slices.Clone(ranges)
	for i := range ranges {
		if ranges[i].Choice == sweep.Settled {
			ranges[i].Choice = best
		}
	}
	return slices.CompactFunc(ranges, func(a, b sweep.Range) bool { return a.Choice == b.Choice })
}

// follow returns the decisions for one of the pessimist's choices.
func (c *counter) follow(node, choice int32, step int) []plan.Decision {
	switch model := c.pass.Model; {
	case choice >= 0:
		return []plan.Decision{{Position: choice - model.First[node], Next: plan.Memory{Phase: int32(step + 1)}}}
	case model.Horizon != nil && step >= *model.Horizon:
		return []plan.Decision{{Position: plan.AsSettled}}
	case choice == sweep.Settled && model.Horizon != nil:
		return c.follow(node, sweep.Following+int32(model.Prefer), step)
	case choice == sweep.Settled:
		return []plan.Decision{{Position: plan.AsSettled}}
	case choice >= sweep.Following:
		mean := model.Mean[choice-sweep.Following]
		return plan.ForMean(model.Arena, mean).Decide(node, plan.Memory{Turn: int32(step)})
	}
	return c.guard(node, sweep.Direction(choice-sweep.Guarding), step)
}

// allowance returns the model's for a step, to a ten thousandth of a cell of the first layer.
func (c *counter) allowance(step int) rat.Rat {
	for len(c.allowances) <= step {
		unit := number.PowerOfTen(c.pass.Width).Mul(rat.New(1, 10_000))
		c.allowances = append(c.allowances, number.RoundDown(c.pass.Allowance(len(c.allowances)), unit))
	}
	return c.allowances[step]
}

// guard returns the decisions of a play that is sure of the utility's greatest value. It takes the best
// choice for the mean among those that keep it so, and is settled once every choice does.
func (c *counter) guard(node int32, d sweep.Direction, step int) (decisions []plan.Decision) {
	pass, side := c.pass, sideOf(d)
	next := plan.Memory{Phase: guardPhases[d] + int32(min(step+1, c.guardSteps))}
	safest := plan.Decision{Position: pass.Sure[d].Choice[node] - pass.First[node], Next: next}
	if step >= c.guardSteps {
		return []plan.Decision{safest}
	}
	weight, summit := math.Pow(1-1/pass.Steps, float64(step)), pass.Utility.Above
	if d == sweep.Down {
		summit = -pass.Utility.Below
	}
	// enough returns minus a signed register from which on a guarantee will do. The weight errs by far less than 1e-6.
	unit, allowance := number.PowerOfTen(pass.Width).Mul(rat.New(1, 100)), side.Signed(c.allowance(step))
	enough := func(guarantee float64) rat.Rat {
		rest := float64(weight * guarantee)
		spare := number.FromFloat(rest - float64(1e-6*math.Abs(rest)))
		spare = spare.Sub(number.FromFloat(summit)).Sub(number.FromFloat(pass.Margin))
		return number.RoundDown(spare.Sub(allowance), unit).Sub(unit)
	}
	decisions = []plan.Decision{{UpTo: new(enough(-pass.Best[1-d].Upper[node])), Position: plan.AsSettled}}
	for _, s := range stairs(pass.Model, node, d) {
		position := s.choice - pass.First[node]
		decisions = append(decisions, plan.Decision{UpTo: new(enough(s.guarantee)), Position: position, Next: next})
	}
	decisions = tidy(append(decisions, safest))
	if d == sweep.Up {
		return mirrored(decisions)
	}
	return decisions
}
