package arena

import (
	"fmt"
	"math"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// An Estimate is the result of value iteration in floats, with a proven error.
type Estimate struct {
	Value  []float64
	Choice []int32
	// Both the optimum and the value of always playing Choice are within Error of
	// Value. Moreover Value, moved by Error either way, is a bound that one step
	// of Choice preserves. Error is infinite where the rewards overflow floats.
	Error float64
}

// Expectation estimates the greatest or the least expected payoff from each
// node of a complete arena. It aims at an error of the given part of the rewards' scale.
func (a *Arena) Expectation(m *meter.Meter, minimize bool, precision float64) (*Estimate, error) {
	return a.iterate(m, graph.Strong(a.States(), a.Successors), minimize, true, precision)
}

// Tighten gives each node of a complete arena its own Range.
func (a *Arena) Tighten(m *meter.Meter) error {
	if a.low != nil || !a.Space.Complete() {
		return nil
	}
	parts := graph.Strong(a.States(), a.Successors)
	low, err := a.iterate(m, parts, true, false, 1e-9)
	if err != nil {
		return err
	}
	high, err := a.iterate(m, parts, false, false, 1e-9)
	if err != nil || math.IsInf(low.Error+high.Error, 0) {
		return err
	}
	// On a coarse binary grid, the bounds are cheap to compare with gaps.
	_, exponent := math.Frexp(max(-a.least.Float64(), a.most.Float64()))
	unit := rat.Int(2).Pow(exponent - 32)
	a.low, a.high = make([]rat.Rat, a.States()), make([]rat.Rat, a.States())
	for node := range a.low {
		below := math.Floor(math.Ldexp(max(number.Below(low.Value[node]-low.Error), -math.Ldexp(1, exponent+1)), 32-exponent))
		above := math.Ceil(math.Ldexp(min(number.Above(high.Value[node]+high.Error), math.Ldexp(1, exponent+1)), 32-exponent))
		a.low[node] = number.Max(a.least, rat.Int(int64(below)).Mul(unit))
		a.high[node] = number.Min(a.most, rat.Int(int64(above)).Mul(unit))
	}
	return nil
}

// A bellman is the operator of a discounted problem, always to be maximised.
type bellman struct {
	*Arena
	average     bool // over a choice's transitions; or else take the best
	gamma       float64
	probability []float64 // by outcome
	reward      []float64
	value       []float64
}

func (b *bellman) at(node int32) (best float64, choice int32) {
	best, choice = math.Inf(-1), b.First[node]
	for c := b.First[node]; c < b.First[node+1]; c++ {
		q := 0.0
		if !b.average {
			q = math.Inf(-1)
		}
		for t := b.Start[c]; t < b.Start[c+1]; t++ {
			// The conversions forbid fused operations, which differ between machines.
			if x := b.reward[b.Label[t]] + float64(b.gamma*b.value[b.To[t]]); b.average {
				q += float64(b.probability[b.Label[t]] * x)
			} else if x > q {
				q = x
			}
		}
		if q > best {
			best, choice = q, c
		}
	}
	return best, choice
}

func (a *Arena) iterate(m *meter.Meter, parts graph.Components, minimize, average bool, precision float64) (*Estimate, error) {
	b := bellman{Arena: a, average: average, gamma: a.Gamma.Float64(), value: make([]float64, a.States())}
	sign := 1.0
	if minimize {
		sign = -1
	}
	for i := range a.Outcomes {
		b.probability = append(b.probability, a.Outcomes[i].Probability.Float64())
		b.reward = append(b.reward, sign*a.Reward(&a.Outcomes[i]).Float64())
	}
	_, horizon := number.Enclose(a.EffectiveHorizon())
	_, scale := number.Enclose(number.Max(a.least.Neg(), a.most))
	e := &Estimate{Value: b.value, Choice: a.First[:a.States():a.States()], Error: math.Inf(1)}
	if scale > 1e250 || scale < 1e-250 && a.least.Sign()|a.most.Sign() != 0 || horizon > 1e12 {
		return e, nil
	}
	tolerance, work := scale*max(precision/horizon, 0x1p-50), 0
	for part := range parts.Len() {
		members := parts.At(part)
		// The error is proven afterwards, so it is safe to give up on a very slow part.
		for sweep, moved := 0, true; moved && (sweep < 100 || sweep < 1<<28/len(members)/max(1, int(parts.Len())/100)); sweep++ {
			moved = false
			for _, node := range members {
				v, _ := b.at(node)
				moved, b.value[node] = moved || math.Abs(v-b.value[node]) > tolerance, v
			}
			if work += len(members); work > 1<<16 {
				work = 0
				m.Report(func() string {
					return fmt.Sprintf("bounding payoffs: part %d of %d, sweep %d", part+1, parts.Len(), sweep+1)
				})
				if err := m.Check(); err != nil {
					return nil, err
				}
			}
		}
	}
	// A contraction's fixed point is within residual/(1-gamma) of any point. The
	// computed residual is off by less than an ulp of the scale for each operation.
	residual, widest := 0.0, int32(0)
	e.Choice = make([]int32, a.States())
	for node := range a.States() {
		v, c := b.at(node)
		residual, e.Choice[node] = max(residual, math.Abs(v-b.value[node])), c
	}
	for c := range a.Choices() {
		widest = max(widest, a.Start[c+1]-a.Start[c])
	}
	e.Error = (residual + float64(float64(widest+8)*0x1p-51*scale)) * horizon * (1 + 1e-12)
	for node := range b.value {
		b.value[node] *= sign
	}
	return e, nil
}
