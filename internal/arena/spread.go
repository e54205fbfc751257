package arena

import (
	"errors"
	"math"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// Tighten gives each node of a complete arena its own Range.
func (a *Arena) Tighten(m *meter.Meter) error {
	if a.low != nil || !a.Space.Complete() {
		return nil
	}
	best, err := a.Estimate(m, Best, false, 1e-9)
	if errors.Is(err, ErrScale) { // the range of all nodes will have to do
		return nil
	} else if err != nil {
		return err
	}
	worst, err := a.Estimate(m, Best, true, 1e-9)
	if err != nil {
		return err
	}
	// On a coarse binary grid, the bounds are cheap to compare with gaps.
	centre := a.Centre()
	_, exponent := math.Frexp(max(centre.Sub(a.least).Float64(), a.most.Sub(centre).Float64()))
	unit := rat.Int(2).Pow(exponent - 32)
	above := func(x float64) rat.Rat { return rat.Int(int64(math.Floor(math.Ldexp(x, 32-exponent))) + 1).Mul(unit) }
	a.low, a.high = make([]rat.Rat, a.States()), make([]rat.Rat, a.States())
	for node := range a.low {
		a.low[node] = number.Max(a.least, centre.Sub(above(worst.Upper[node])))
		a.high[node] = number.Min(a.most, centre.Add(above(best.Upper[node])))
	}
	return nil
}

// Regret returns about how much of the expectation is lost by taking choice c of a node once.
// mean is the arena's Estimate of the Mean, and f its Floats.
func (a *Arena) Regret(f Floats, mean *Estimate, node, c int32) float64 {
	q := 0.0
	for t := a.Start[c]; t < a.Start[c+1]; t++ {
		q += float64(f.Probability[a.Label[t]] * (float64(mean.Sign*f.Reward[a.Label[t]]) + float64(f.Gamma*mean.Lower[a.To[t]])))
	}
	if c == mean.Choice[node] {
		return 0
	}
	return max(mean.Lower[node]-q, math.SmallestNonzeroFloat64)
}

// Deviation returns about the standard deviation of the payoff from the start, under the policy that is
// best in expectation. It proves nothing. Each step's surprise adds its variance, discounted twice.
func (a *Arena) Deviation(m *meter.Meter, negated bool) (float64, error) {
	mean, err := a.MeanWithin(m, negated, math.Inf(1))
	if err != nil {
		return 0, err
	} else if mean.deviation != nil {
		return *mean.deviation, nil
	}
	f, scale := a.Floats(negated), max(math.Abs(mean.Lower[0]), 1e-250) // squares of values could overflow
	variance := make([]float64, a.States())
	for part := range a.parts.Len() {
		for moved, work := true, 0; moved && work < 1<<24+8*len(a.To); {
			moved = false
			for _, node := range a.parts.At(part) {
				sum, c := 0.0, mean.Choice[node]
				for t := a.Start[c]; t < a.Start[c+1]; t++ {
					surprise := (f.Reward[a.Label[t]] + float64(f.Gamma*mean.Lower[a.To[t]]) - mean.Lower[node]) / scale
					later := float64(f.Gamma * f.Gamma * variance[a.To[t]])
					sum += float64(f.Probability[a.Label[t]] * (min(float64(surprise*surprise), 1e280) + later))
					work++
				}
				moved = moved || sum-variance[node] > 0.05*(1-f.Gamma)*sum
				variance[node] = sum
			}
		}
		if part%4096 == 0 && m.Check() != nil {
			return 0, m.Check()
		}
	}
	mean.deviation = new(math.Sqrt(variance[0]) * scale)
	return *mean.deviation, nil
}
