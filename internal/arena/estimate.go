package arena

import (
	"fmt"
	"math"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// A Measure says how the outcomes of a choice count towards a node's value. The choices are always maximised.
type Measure int

// The measures.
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

	precision float64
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
	if most.Sub(least).Mul(rat.Int(1024)).Cmp(number.Abs(least)) < 0 {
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
func (a *Arena) Estimate(m *meter.Meter, measure Measure, negated bool, precision float64) (*Estimate, error) {
	kept := &a.estimates[measure][0]
	if negated {
		kept = &a.estimates[measure][1]
	}
	if *kept != nil && (*kept).precision <= precision {
		return *kept, nil
	}
	it, err := a.newIteration(m, measure, negated, precision)
	if err != nil {
		return nil, err
	}
	for part := range a.parts.Len() {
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

const (
	// Iteration goes on to the finest precision until it has visited this many transitions.
	cheap, finest = 1 << 25, 1e-11
	// A range of payoffs only saves work elsewhere, so it is given up sooner than a mean.
	mostForRange, mostForMean = 1 << 26, 1 << 34
)

// An iteration encloses the strongly connected parts, one after another from the last.
type iteration struct {
	Estimate
	Floats
	arena   *Arena
	meter   *meter.Meter
	measure Measure

	horizon, scale float64 // 1/(1-gamma), and a bound on the size of every value
	unit           float64 // the least size of a reward other than 0
	work, checked  int64
}

func (a *Arena) newIteration(m *meter.Meter, measure Measure, negated bool, precision float64) (*iteration, error) {
	n := a.States()
	it := &iteration{
		Estimate: Estimate{make([]float64, n), make([]float64, n), make([]int32, n), 1, precision},
		Floats:   a.Floats(negated), arena: a, meter: m, measure: measure, unit: math.Inf(1),
	}
	if negated {
		it.Sign = -1
	}
	_, it.horizon = number.Enclose(a.EffectiveHorizon())
	for i, reward := range it.Reward {
		if !a.Reward(&a.Outcomes[i]).Equal(a.Baseline()) {
			it.unit, it.scale = min(it.unit, math.Abs(reward)), max(it.scale, math.Abs(reward))
		}
	}
	if it.scale > 1e250 || it.unit < 1e-250 || it.horizon > 1e12 {
		return nil, ErrScale
	}
	it.unit, it.scale = min(it.unit, it.scale), it.scale*it.horizon*(1+1e-12)
	if a.parts.Of == nil {
		a.parts = graph.Strong(n, a.Successors)
	}
	return it, nil
}

// enclose finds both bounds for the members of one part.
func (it *iteration) enclose(members []int32) error {
	if err := it.bound(members, it.Lower, -1); err != nil {
		return err
	}
	for _, node := range members {
		it.Upper[node] = it.Lower[node]
	}
	return it.bound(members, it.Upper, 1)
}

// bound makes the members' values bounds on one side: below for -1, and above for 1.
//
// It iterates until the values settle. The update is a contraction, so its fixed point is within
// residual/(1-gamma) of them, and they are moved out by that much. From then on an update takes bounds to
// bounds. Further sweeps help where a few huge values have made the residual large beside the others.
func (it *iteration) bound(members []int32, values []float64, side float64) error {
	if err := it.settle(members, values, side, false); err != nil {
		return err
	}
	residual := 0.0
	for _, node := range members {
		v, choice := it.update(node, values, side)
		residual = max(residual, side*(v-values[node]))
		if side < 0 {
			it.Choice[node] = choice
		}
	}
	if residual == 0 {
		return nil
	}
	for _, node := range members {
		moved := float64(side*values[node]) + float64(residual*it.horizon*(1+1e-12))
		values[node] = side * min(number.Above(moved), it.scale)
	}
	return it.settle(members, values, side, true)
}

// settle sweeps over the members until they hardly move. If they are proven bounds, they only get tighter.
func (it *iteration) settle(members []int32, values []float64, side float64, proven bool) error {
	most := int64(mostForRange)
	if it.measure == Mean {
		most = mostForMean
	}
	for sweep, moved := 0, true; moved && (sweep < 2 || it.work < most); sweep++ {
		tolerance := it.precision
		if it.work < cheap {
			tolerance = min(tolerance, finest)
		}
		tolerance = max(tolerance/it.horizon, 0x1p-48)
		if proven { // the move outwards is undone only where it is far more than the tolerance
			tolerance *= 64
		}
		moved = false
		for _, node := range members {
			v, choice := it.update(node, values, side)
			if proven && side*(v-values[node]) >= 0 {
				continue
			}
			moved = moved || math.Abs(v-values[node]) > tolerance*(math.Abs(v)+it.unit)
			values[node] = v
			if side < 0 {
				it.Choice[node] = choice
			}
		}
		if it.work-it.checked > 1<<18 {
			it.checked = it.work
			it.meter.Report(func() string { return fmt.Sprintf("bounding payoffs: sweep %d over %d states", sweep+1, len(members)) })
			if err := it.meter.Check(); err != nil {
				return err
			}
		}
	}
	return nil
}

// update is the Bellman operator, with its rounding error added on the given side.
func (it *iteration) update(node int32, values []float64, side float64) (best float64, choice int32) {
	a := it.arena
	best = math.Inf(-1)
	for c := a.First[node]; c < a.First[node+1]; c++ {
		if q := it.worth(a.To[a.Start[c]:a.Start[c+1]], a.Label[a.Start[c]:a.Start[c+1]], values, side); q > best {
			best, choice = q, c
		}
	}
	it.work += int64(len(a.Successors(node)))
	return best, choice
}

// worth returns the measure of one choice. Each of its operations errs by at most 2^-53 of the sizes
// involved. The conversions forbid fused operations, which would differ between machines.
func (it *iteration) worth(targets, labels []int32, values []float64, side float64) float64 {
	sum, size, least, most := 0.0, 0.0, math.Inf(1), math.Inf(-1)
	for i, to := range targets {
		reward, rest := it.Reward[labels[i]], float64(it.Gamma*values[to])
		x, bulk := reward+rest, math.Abs(reward)+math.Abs(rest)
		if it.measure == Mean {
			p := it.Probability[labels[i]]
			sum, size = sum+float64(p*x), size+float64((p+0x1p-1000)*bulk) // a probability may have underflowed
			continue
		}
		if x += float64(side * 0x1p-50 * bulk); x < least {
			least = x
		}
		if x > most {
			most = x
		}
	}
	switch it.measure {
	case Best:
		return most
	case Sure:
		return least
	}
	return sum + float64(side*float64(len(targets)+6)*0x1p-52*size)
}
