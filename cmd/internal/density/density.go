// Package density estimates the payoff's distribution under a policy, for a
// picture. It pushes probability forward in floats, and proves nothing.
//
// Of runs the steps, flow.go has one step, and distribution.go reads means and tails off the result.
// total.go has the plain sum, whose plays may never end.
package density

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"categorizer/cmd/internal/sums"
	"categorizer/internal/explore"
	"categorizer/internal/induced"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

const (
	// A play ends when the rest of it can move the payoff by no more than this part of the
	// distribution's width. The rest is only estimated, and the same for all plays, so this is
	// also how far a mass can lie beyond the least or the greatest payoff.
	resolution = 1.0 / (1 << 20)
	// A distribution counts as at least this wide, in parts of the whole range of payoffs.
	narrowest = 1.0 / 2048
	// maxSteps is reached near gamma = 0.9999.
	maxSteps = 300_000
	// effort is about how many times a mass may be moved along a transition.
	effort = 2e8
	// maxPayoff keeps sums and differences of payoffs far from overflow.
	maxPayoff = 1e100
)

var errTooLarge = errors.New("the payoffs are too large to plot")

// Of returns the distribution for the divisor d, and a horizon unless that is nil. A Markov chain needs no policy.
// With no discount, every finite payoff is a multiple of the unit. With one, the unit is 0.
func Of(m *meter.Meter, model mdp.Model, p *policy.Policy, d rat.Rat, horizon *int) (
	found Distribution, unit float64, err error,
) {
	plain := d.Equal(number.One)
	f, err := newFlow(m, model, p, plain && horizon == nil)
	if err != nil {
		return nil, 0, err
	}
	if plain && horizon == nil {
		found, err = f.total(m)
	} else {
		found, err = f.bounded(m, d, horizon)
	}
	if plain {
		unit = f.unit().Float64()
	}
	return found, unit, err
}

// stepBudget returns the moves that each of so many steps may make.
func stepBudget(steps float64) float64 { return min(max(effort/steps, 1<<12), 1<<21) }

// bounded returns the distribution of a payoff with a discount or a horizon.
func (f *flow) bounded(m *meter.Meter, d rat.Rat, horizon *int) (Distribution, error) {
	least, most := f.space.RewardRange()
	low, high := sums.Bounds(least, most, horizon, d)
	gamma, whole, steps := d.Inv().Float64(), high.Sub(low).Float64(), math.Inf(1)
	if gamma < 1 {
		steps = 1 + math.Log(resolution*narrowest)/math.Log(gamma)
	}
	if horizon != nil {
		steps = min(steps, float64(*horizon))
	}
	f.scale = max(-low.Float64(), high.Float64())
	if steps > maxSteps {
		cause := fmt.Sprintf("a plot follows plays for %d steps at most, and this payoff needs more", maxSteps)
		return nil, &limit.Error{Cause: cause}
	} else if f.scale > maxPayoff {
		return nil, errTooLarge
	}
	f.budget = stepBudget(steps)
	for weight, recent := 1.0, 0.0; horizon == nil || f.steps < *horizon; {
		reward, err := f.step(m, weight)
		if err != nil {
			return nil, err
		}
		recent = gamma*recent + reward // the steps so far, in reverse, stand in for the rest
		weight *= gamma
		if gamma < 1 && weight*whole <= max(f.width, whole*narrowest)*resolution {
			return f.finish(weight * recent / (1 - weight)), nil
		}
	}
	return f.finish(0), nil
}

// newFlow builds the whole space if that is asked for, or if nothing else bounds the rewards.
func newFlow(m *meter.Meter, model mdp.Model, p *policy.Policy, whole bool) (f *flow, err error) {
	f = &flow{limits: map[int32][]float64{}}
	if p != nil {
		if f.under, err = induced.Bind(model, p); err != nil {
			return nil, err
		}
		model = f.under
	} else if !model.Header().Chain {
		return nil, errors.New("in an mdp the distribution depends on the policy")
	}
	open := explore.Build
	if model.Header().Bounded && !whole {
		open = explore.Lazy
	}
	if f.space, err = open(m, model); err != nil {
		return nil, err
	}
	for i, start := range f.space.Starts() {
		f.masses = append(f.masses, Mass{0, start.Probability.Float64()})
		f.groups = append(f.groups, group{int32(i), int32(i + 1)})
	}
	return f, nil
}

// finish adds what the rest of a play earns.
func (f *flow) finish(rest float64) Distribution {
	total := Distribution(f.masses).Total()
	for i, mass := range f.masses {
		f.masses[i] = Mass{mass.At + rest, mass.Probability / total}
	}
	slices.SortStableFunc(f.masses, func(a, b Mass) int { return cmp.Compare(a.At, b.At) })
	return f.masses
}
