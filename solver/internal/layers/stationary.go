package layers

import (
	"errors"
	"slices"
	"time"

	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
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
	if a.model.Horizon != nil || a.problem.Counting { // with a horizon, the best choice depends on the step too
		return value, func(m *meter.Meter) (plan.Plan, error) { return counting(m, a.pass, a.amount) }, nil
	}
	if a.model.Choices() == a.model.States() || a.pass.Depth == 1 { // then there is nothing to guess
		return value, func(m *meter.Meter) (plan.Plan, error) {
			found, _, err := a.stationary(m, value)
			return found, err
		}, nil
	}
	value = value.Sub(number.FromFloat(a.pass.Tolerance)) // room for the rounding of the second pass
	if a.problem.Stationary {
		found, worth, err := a.stationary(m, value)
		return number.Min(value, worth), func(*meter.Meter) (plan.Plan, error) { return found, nil }, err
	}
	return value, func(m *meter.Meter) (plan.Plan, error) {
		if deadline, ok := m.Context().Deadline(); ok && time.Until(deadline) < 8*a.pass.Took { // no time for a check
			return counting(m, a.pass, a.amount)
		}
		found, worth, err := a.stationary(m, value)
		if err == nil && worth.Cmp(value) >= 0 || m.Context().Err() != nil {
			return found, err
		}
		return counting(m, a.pass, a.amount)
	}, nil
}

// stationary returns a plan, and a proven lower bound on its worth. It tries harder while that is below the claim.
func (a aiming) stationary(m *meter.Meter, claim rat.Rat) (best plan.Plan, most rat.Rat, err error) {
	guesses, proven, err := a.guess(m)
	if err != nil {
		return best, most, err
	} else if proven {
		return guesses[0], claim, nil
	}
	for i, guess := range guesses {
		worth, err := a.check(m, guess, claim)
		if err != nil || worth.Cmp(claim) >= 0 {
			return guess, worth, err
		}
		if i == 0 || worth.Cmp(most) > 0 {
			best, most = guess, worth
		}
	}
	return best, most, nil
}

// check returns a lower bound on the worth of a stationary plan, by ever finer passes until that settles the claim.
func (a aiming) check(m *meter.Meter, found plan.Plan, claim rat.Rat) (worth rat.Rat, err error) {
	rules := make([][]arena.Rule, a.model.States())
	for node := range a.model.States() {
		for _, d := range found.Decide(node, found.Start) {
			rules[node] = append(rules[node], arena.Rule{UpTo: d.UpTo, Choice: a.model.First[node] + d.Position})
		}
	}
	under, err := a.model.Under(m, *found.Register, rules, 1)
	if err != nil {
		return worth, err
	}
	problem := &engine.Problem{Form: a.utility, Arena: under, Epsilon: number.FromFloat(a.pass.Tolerance)}
	g, err := newUtilityGoal(m, problem)
	if err != nil {
		return worth, err
	}
	g.widenings, g.margin = a.widenings, a.pass.Margin
	// A check that never ends costs time, and one that ends too soon a long file.
	most := max(2*a.pass.Work, min(max(64*a.pass.Work, heavyWork/32), 2*heavyWork))
	for finer := 1.5; finer < 1e6; finer *= 3 {
		s, err := g.settings(m, g, a.pass.Width.Float64()/finer, a.pass.Tolerance)
		if err != nil {
			return worth, err
		}
		check, err := sweep.Run(m, g.model, s)
		if errors.Is(err, sweep.ErrTooFine) && finer > 1.5 {
			break
		} else if err != nil {
			return worth, err
		}
		lower, upper := check.AtStart(rat.Rat{})
		worth = lower
		if lower.Cmp(claim) >= 0 || upper.Cmp(claim) < 0 || check.Work > most {
			break
		}
	}
	return worth, nil
}

// guess returns some stationary plans, the best for the mean first.
// The first is proven to be as good as the pessimist if that is closed at the start.
func (a aiming) guess(m *meter.Meter) (guesses []plan.Plan, proven bool, err error) {
	model, margin := a.model, number.FromFloat(a.pass.Margin)
	paintings := make([]painting, model.States())
	var opening []sweep.Range
	err = a.pass.Replay(m, func(c sweep.Choices) {
		if c.Step == 0 {
			opening = append(opening, c.Ranges...)
		}
		if model.First[c.Node+1]-model.First[c.Node] > 1 {
			a.paint(&paintings[c.Node], c)
		}
	})
	if err != nil {
		return nil, false, err
	}
	unit := number.PowerOfTen(a.pass.Width).Mul(rat.New(1, 100))
	start, beyond := a.side.Signed(a.target), a.side.Strict || model.Monitored != nil
	switch choice := choiceAt(opening, a.amount.Quo(a.pass.Width)); {
	case choice == sweep.Settled || model.Choices() == model.States():
		return []plan.Plan{{Start: plan.Memory{Phase: plan.Settled}}}, true, nil
	case choice >= 0:
		if beyond { // a play that keeps its gap for ever earns just the target, so aim a little higher
			start = number.RoundUp(start.Add(margin), unit).Add(unit)
		}
		if slices.ContainsFunc(paintings, func(p painting) bool { return p.bold > 0 }) {
			guesses = append(guesses, a.painted(paintings, a.side.Signed(start), unit, true))
		}
		guesses = append(guesses, a.painted(paintings, a.side.Signed(start), unit, false))
	case choice >= sweep.Following:
		guesses, proven = []plan.Plan{plan.ForMean(model.Arena, model.Mean[choice-sweep.Following])}, true
	default:
		start = start.Add(margin)
		if beyond {
			sure := a.side.Signed(model.Centre()).Add(number.FromFloat(model.Sure[model.Prefer].Lower[0]))
			start = number.Simplest(start, number.Min(sure, start.Add(number.FromFloat(a.extent/1000))))
		}
		unit = number.PowerOfTen(number.FromFloat(a.extent / 1e6))
		guesses, proven = []plan.Plan{a.guarding(a.side, a.side.Signed(start), unit)}, true
	}
	for i := 0; i < len(guesses) && err == nil; i++ {
		guesses[i], err = handingOver(guesses[i], model, margin, 0)
	}
	return guesses, proven, err
}
