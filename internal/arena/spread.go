package arena

import (
	"errors"
	"math"
	"slices"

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
	worth := func(c int32) (q float64) {
		for t := a.Start[c]; t < a.Start[c+1]; t++ {
			reward, rest := float64(mean.Sign*f.Reward[a.Label[t]]), float64(f.Gamma*mean.Lower[a.To[t]])
			q += float64(f.Probability[a.Label[t]] * (reward + rest))
		}
		return q
	}
	best := a.First[node] + a.Position(mean, node)
	if c == best {
		return 0
	}
	return max(worth(best)-worth(c), math.SmallestNonzeroFloat64)
}

// A Deviation is the standard deviation of the payoff from the start, under the policy that is best in expectation.
// Precisely, that payoff is no less than the Estimate's Lower plus a variable of mean 0, whose deviation is AtMost.
type Deviation struct{ About, AtMost float64 }

// Deviation adds up the variance of each step's surprise, discounted twice. The result is kept with the mean.
func (a *Arena) Deviation(m *meter.Meter, mean *Estimate) (Deviation, error) {
	if mean.deviation != nil {
		return *mean.deviation, nil
	}
	f, reached, order := a.Floats(mean.Sign < 0), make([]bool, a.States()), []int32{0}
	reached[0] = true
	for i := 0; i < len(order); i++ {
		for _, to := range a.Targets(mean.Choice[order[i]]) {
			if !reached[to] {
				reached[to], order = true, append(order, to)
			}
		}
	}
	scale, variance := a.surpriseUnit(), make([]float64, a.States())
	update := func(node int32) float64 {
		return a.surprise(f, mean.Choice[node], mean.Lower[node], mean.Lower, variance, scale)
	}
	for moved, work := true, 0; moved && work < 1<<23+32*len(order); work += len(order) {
		moved = false
		for _, node := range slices.Backward(order) {
			sum := update(node)
			moved = moved || sum-variance[node] > 0.02*(1-f.Gamma)*sum
			variance[node] = sum
		}
		if err := m.Check(); err != nil {
			return Deviation{}, err
		}
	}
	residual := 0x1p-1000 // the update is a contraction, as that of a mean is
	for _, node := range order {
		operations := float64(len(a.Targets(mean.Choice[node])) + 16)
		residual = max(residual, float64(update(node)*(1+float64(operations*0x1p-52)))-variance[node])
	}
	most := variance[0] + float64(residual*a.EffectiveHorizon().Float64())
	mean.deviation = &Deviation{math.Sqrt(variance[0]) * scale, math.Sqrt(most) * scale * (1 + 1e-12)}
	return *mean.deviation, nil
}

// surpriseUnit returns the unit in which surprises are measured, since their squares could otherwise overflow.
func (a *Arena) surpriseUnit() float64 {
	least, most := a.Space.RewardRange()
	return max(1e-250, 1e-100*number.Max(a.Baseline().Sub(least), most.Sub(a.Baseline())).Float64())
}

// surprise returns the variance after choice c of a node with one mean, given the means and variances of the next.
func (a *Arena) surprise(f Floats, c int32, mean float64, means, variances []float64, unit float64) (sum float64) {
	for t := a.Start[c]; t < a.Start[c+1]; t++ {
		reward, rest := f.Reward[a.Label[t]], float64(f.Gamma*means[a.To[t]])
		rounding := float64(0x1p-50 * (math.Abs(reward) + math.Abs(rest) + math.Abs(mean)))
		surprise := (math.Abs(reward+rest-mean) + rounding) / unit
		later := float64(f.Gamma * f.Gamma * variances[a.To[t]])
		sum += float64((f.Probability[a.Label[t]] + 0x1p-1000) * (float64(surprise*surprise) + later))
	}
	return sum
}
