package arena

import (
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// A Measure says how the outcomes of a choice count towards a node's value. The choices are always maximised.
type Measure int

// The measures. Best has only an upper bound, and Sure only a lower one.
const (
	Mean Measure = iota // the expected payoff
	Best                // the greatest payoff of any play
	Sure                // the payoff that a policy can guarantee, whatever happens
)

// An Estimate has proven bounds on each node's value, from value iteration in floats.
// The values are those of the payoff less the arena's Centre, or of minus that.
type Estimate struct {
	Lower, Upper []float64
	Choice       []int32 // a policy that is worth Lower or more
	Sign         float64 // -1 for minus the payoff, and else 1

	positions []float64 // in place of Choice, in a Stage
	precision float64
	deviation *Deviation // once it is known
}

// ErrScale says that the arena's numbers do not fit floats.
var ErrScale = &limit.Error{
	Cause:  "bounds need rewards between 1e-250 and 1e250 in size, and 1/(1-gamma) below 1e12",
	Advice: "rescale the rewards",
}

// Baseline returns an amount that is taken off each reward before it becomes a float. It is 0 unless the
// rewards are huge beside their differences, which would otherwise be lost to rounding.
func (a *Arena) Baseline() rat.Rat {
	least, most := a.Space.RewardRange()
	if a.IsDiscounted() && most.Sub(least).Mul(rat.Int(1024)).Cmp(number.Abs(least)) < 0 {
		return least
	}
	return rat.Rat{}
}

// Centre returns the payoff of earning the Baseline for ever.
func (a *Arena) Centre() rat.Rat { return a.Baseline().Mul(a.EffectiveHorizon()) }

// Floats has an arena's numbers as floats, by outcome.
type Floats struct {
	Gamma               float64
	Probability, Reward []float64 // each reward is less the Baseline, and perhaps negated
}

// Floats rounds the numbers of a complete arena.
func (a *Arena) Floats(negated bool) Floats {
	f, baseline := Floats{Gamma: a.Gamma.Float64()}, a.Baseline()
	for i := range a.Outcomes {
		reward := a.Reward(&a.Outcomes[i]).Sub(baseline).Float64()
		if negated {
			reward = -reward
		}
		f.Probability, f.Reward = append(f.Probability, a.Outcomes[i].Probability.Float64()), append(f.Reward, reward)
	}
	return f
}

// Estimate bounds a measure of the payoff, or of minus the payoff, from each node of a complete arena.
// The error is about precision times each value, or far less on a small arena. The result is kept.
// Calls that differ in their measure or their sign may run at the same time.
// With a horizon it is that of the first Stage, and the measure cannot be Sure.
func (a *Arena) Estimate(m *meter.Meter, measure Measure, negated bool, precision float64) (*Estimate, error) {
	sign := 0
	if negated {
		sign = 1
	}
	if a.Horizon != nil {
		if err := a.findStages(m); err != nil {
			return nil, err
		}
		return [...]*Estimate{Mean: a.Stage(0).Mean[sign], Best: a.Stage(0).Best[sign]}[measure], nil
	}
	kept := &a.estimates[measure][sign]
	if *kept != nil && (*kept).precision <= precision {
		return *kept, nil
	}
	it, err := a.newIteration(m, measure, negated, precision)
	if err != nil {
		return nil, err
	}
	if *kept != nil {
		copy(it.Lower, (*kept).Lower)
		copy(it.Upper, (*kept).Upper)
	}
	for part := range a.strongParts().Len() {
		if err := it.enclose(a.parts.At(part)); err != nil {
			return nil, err
		}
	}
	if it.work < cheap {
		it.precision = min(precision, finest)
	}
	*kept = &it.Estimate
	return *kept, nil
}

// MeanWithin is the Estimate of the Mean whose bounds at the start are about that close, or closer.
func (a *Arena) MeanWithin(m *meter.Meter, negated bool, width float64) (*Estimate, error) {
	const rough = 1e-3
	e, err := a.Estimate(m, Mean, negated, rough)
	for tries := 0; err == nil && e.Upper[0]-e.Lower[0] > width && tries < 3; tries++ {
		e, err = a.Estimate(m, Mean, negated, max(1e-15, e.precision*width/(e.Upper[0]-e.Lower[0])/4))
	}
	return e, err
}

// strongParts returns the strongly connected parts. Each lists its nodes from the last that was found to the
// first: most transitions lead that way, and a sweep then reads memory in order.
func (a *Arena) strongParts() graph.Components {
	a.partsOnce.Do(func() {
		a.parts = graph.Strong(a.States(), a.Successors)
		for part := range a.parts.Len() {
			slices.Sort(a.parts.At(part))
			slices.Reverse(a.parts.At(part))
		}
	})
	return a.parts
}
