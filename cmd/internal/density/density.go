// Package density estimates the payoff's distribution under a policy, for a
// picture. It pushes probability forward in floats, and proves nothing.
//
// Of runs the steps, flow.go has one step, and distribution.go reads means and tails off the result.
package density

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/induced"
	"categorizer/internal/meter"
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
)

// Of returns the distribution for the divisor d. A Markov chain needs no policy.
func Of(m *meter.Meter, model mdp.Model, p *policy.Policy, d rat.Rat) (Distribution, error) {
	f, err := newFlow(m, model, p)
	if err != nil {
		return nil, err
	}
	least, most := f.space.RewardRange()
	gamma := d.Inv().Float64()
	horizon := 1 / (1 - gamma)
	whole, steps := most.Sub(least).Float64()*horizon, 1+math.Log(resolution*narrowest)/math.Log(gamma)
	f.scale = max(-least.Float64(), most.Float64()) * horizon
	if gamma == 1 || steps > maxSteps {
		cause := fmt.Sprintf("a plot follows plays for %d steps at most, and this discount needs more", maxSteps)
		return nil, &limit.Error{Cause: cause}
	} else if f.scale > 1e100 {
		return nil, errors.New("the payoffs are too large to plot")
	}
	f.budget = min(max(effort/steps, 1<<12), 1<<21)
	for weight, recent := 1.0, 0.0; ; {
		reward, err := f.step(m, weight)
		if err != nil {
			return nil, err
		}
		recent = gamma*recent + reward // the steps so far, in reverse, stand in for the rest
		weight *= gamma
		if weight*whole <= max(f.width, whole*narrowest)*resolution {
			return f.finish(weight * recent / (1 - weight)), nil
		}
		m.Report(func() string { return fmt.Sprintf("plotting: step %d", f.steps) })
	}
}

func newFlow(m *meter.Meter, model mdp.Model, p *policy.Policy) (f *flow, err error) {
	f = &flow{masses: []Mass{{0, 1}}, groups: []group{{0, 1}}, limits: map[int32][]float64{}}
	if p != nil {
		if f.under, err = induced.Bind(model, p); err != nil {
			return nil, err
		}
		model = f.under
	} else if !model.Header().Chain {
		return nil, errors.New("in an mdp the distribution depends on the policy")
	}
	open := explore.Build
	if model.Header().Bounded {
		open = explore.Lazy
	}
	f.space, err = open(m, model)
	return f, err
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
