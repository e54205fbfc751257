package arena

import (
	"fmt"
	"math"

	"categorizer/internal/meter"
	"categorizer/internal/number"
)

// Iteration goes on to the finest precision until it has visited this many transitions.
const cheap, finest = 1 << 20, 1e-11

// An iteration encloses the strongly connected parts, one after another from the last.
type iteration struct {
	Estimate
	Floats
	arena   *Arena
	meter   *meter.Meter
	measure Measure

	horizon, scale float64 // 1/(1-gamma), and a bound on the size of every value
	unit           float64 // the least size of a reward other than 0
	// The transitions that have been visited: so far, at the last look at the meter, and at the most.
	work, checked, most int64
	edge                []int32 // scratch memory for leap
}

func (a *Arena) newIteration(m *meter.Meter, measure Measure, negated bool, precision float64) (*iteration, error) {
	it := &iteration{
		Estimate: Estimate{Sign: 1, precision: precision},
		Floats:   a.Floats(negated), arena: a, meter: m, measure: measure, unit: math.Inf(1),
	}
	if negated {
		it.Sign = -1
	}
	// A range of payoffs only saves work elsewhere, so it is given up sooner than a mean.
	transitions := int64(len(a.To))
	it.most = [...]int64{Mean: 1 << 34, Best: 1<<24 + 32*transitions, Sure: 1<<21 + 8*transitions}[measure]
	if measure != Best {
		it.Lower, it.Choice = make([]float64, a.States()), make([]int32, a.States())
	}
	if measure != Sure {
		it.Upper = make([]float64, a.States())
	}
	_, it.horizon = number.Enclose(a.EffectiveHorizon())
	baseline := a.Baseline()
	for i, reward := range it.Reward {
		if !a.Reward(&a.Outcomes[i]).Equal(baseline) {
			it.unit, it.scale = min(it.unit, math.Abs(reward)), max(it.scale, math.Abs(reward))
		}
	}
	if it.scale > 1e250 || it.unit < 1e-250 || it.horizon > 1e12 {
		return nil, ErrScale
	}
	it.unit, it.scale = min(it.unit, it.scale), it.scale*it.horizon*(1+1e-12)
	return it, nil
}

// enclose finds the measure's bounds for the members of one part.
func (it *iteration) enclose(members []int32) error {
	if it.Lower != nil {
		if err := it.settle(members, it.Lower, 0); err != nil {
			return err
		}
		for i := 0; it.Upper != nil && i < len(members); i++ {
			it.Upper[members[i]] = it.Lower[members[i]]
		}
		if err := it.prove(members, it.Lower, -1); err != nil || it.Upper == nil {
			return err
		}
	}
	if err := it.settle(members, it.Upper, 0); err != nil {
		return err
	}
	return it.prove(members, it.Upper, 1)
}

// prove makes the members' values bounds on one side: below for -1, and above for 1.
//
// The update is a contraction, so its fixed point is within residual/(1-gamma) of any values, and they are
// moved out by that much. From then on an update takes bounds to bounds. Further sweeps help where a few
// huge values have made the residual large beside the others.
func (it *iteration) prove(members []int32, values []float64, side float64) error {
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
	return it.settle(members, values, side)
}

// settle sweeps over the members until they hardly move. With side 0 the values are mere proposals.
// Otherwise they are bounds on that side, and only get tighter.
func (it *iteration) settle(members []int32, values []float64, side float64) error {
	for sweep, moved := 0, true; moved && (sweep < 2 || it.work < it.most); sweep++ {
		tolerance := it.precision
		if it.work < cheap {
			tolerance = min(tolerance, finest)
		}
		tolerance = max(tolerance/it.horizon, 0x1p-48)
		if side != 0 { // the move outwards is undone only where it is far more than the tolerance
			tolerance *= 64
		}
		moved = false
		for _, node := range members {
			v, choice := it.update(node, values, side)
			if side != 0 && side*(v-values[node]) >= 0 {
				continue
			}
			moved = moved || math.Abs(v-values[node]) > tolerance*(math.Abs(v)+it.unit)
			values[node] = v
			if side < 0 {
				it.Choice[node] = choice
			}
		}
		if moved && side == 0 && it.measure != Mean && sweep < mostLeaps*leapEvery && sweep%leapEvery == leapEvery-1 {
			it.leap(members, values)
		}
		if it.work-it.checked > 1<<18 {
			it.checked = it.work
			it.meter.Report(func() string {
				return fmt.Sprintf("bounding payoffs: sweep %d over %d states", sweep+1, len(members))
			})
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
		targets, labels := a.To[a.Start[c]:a.Start[c+1]], a.Label[a.Start[c]:a.Start[c+1]]
		q := 0.0
		if side == 0 && it.measure == Mean { // nearly all the time is spent here
			for i, to := range targets {
				q += float64(it.Probability[labels[i]] * (it.Reward[labels[i]] + float64(it.Gamma*values[to])))
			}
		} else {
			q = it.worth(targets, labels, values, side)
		}
		if q > best {
			best, choice = q, c
		}
	}
	it.work += int64(a.Start[a.First[node+1]] - a.Start[a.First[node]])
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
		x += float64(side * 0x1p-50 * bulk)
		if x < least {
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
