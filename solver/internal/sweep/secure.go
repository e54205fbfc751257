package sweep

import (
	"math"
	"slices"

	"categorizer/internal/arena"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/policy"
)

// A cautious policy keeps some plays on the very edge of what they are sure of, for ever. Cells cannot tell
// those from plays just past the edge. So this file proves by itself which plays are safe under a fixed policy.
//
// The gap is what remains to be earned of the model's Promise, times the preferred sign. If it is at most a
// node's Sure, then whatever happens, it stays at most the next node's. So the play earns the Promise.

// findSure sets the Promise and Sure. It starts from what the best of the rules would guarantee, and lowers
// that until it holds. If that takes too long, Sure stays nil.
func (model *Model) findSure(m *meter.Meter, summit float64) error {
	d := model.Prefer
	best, err := model.Estimate(m, arena.Sure, d == Down, 1e-9)
	if err != nil {
		return err
	}
	model.placeGaps(summit)
	sure, payoffs := slices.Clone(best.Lower), model.Payoffs(0)
	room := float64(1e-14 * model.Steps * (math.Abs(payoffs.From) + math.Abs(payoffs.To))) // for rounding
	for node := range sure {
		sure[node] -= room
	}
	model.Sure[d] = &arena.Estimate{Lower: sure}
	for range 30 + 1<<22/len(model.To) {
		holds := true
		for node := model.States() - 1; node >= 0; node-- {
			for c := model.First[node]; c < model.First[node+1]; c++ {
				guarantee := model.Guarantee(c, d)
				if safe := max(guarantee, model.gaps[c].From); safe < sure[node] && guarantee < model.gaps[c].To {
					sure[node], holds = safe-room, false
				}
			}
		}
		if err := m.Check(); holds || err != nil {
			return err
		}
	}
	model.Sure[d] = nil
	return nil
}

// placeGaps chooses the Promise, and encloses the gaps at which each choice is taken, ends excluded.
// A remaining target is a gap as it is. An amount earned gives one only where the step is known.
func (model *Model) placeGaps(summit float64) {
	sign, remaining := model.Prefer.Sign(), model.Fixed.Kind == policy.Remaining
	var weights []float64
	model.Promise = model.Fixed.Start
	if !remaining {
		model.Promise, weights = model.Centre().Add(number.FromFloat(summit)), model.weights()
	}
	model.promise = model.Promise.Sub(model.Centre()).Float64()
	model.gaps = slices.Repeat([]Interval{{From: math.Inf(-1), To: math.Inf(1)}}, int(model.Choices()))
	for node := range model.States() {
		for c := model.First[node]; c < model.First[node+1]-1; c++ {
			gap, size := -model.rules[c].scaled, 0.0
			if !remaining {
				gap += (summit - model.rules[c].fixed) / weights[node]
				size = (math.Abs(summit) + math.Abs(model.rules[c].fixed)) / weights[node]
			}
			doubt := float64(4*rounding*(size+math.Abs(model.rules[c].scaled))) + 0x1p-1000
			if !(doubt < math.MaxFloat64) {
				continue
			}
			lower, higher := &model.gaps[c], &model.gaps[c+1]
			if remaining != (sign > 0) {
				lower, higher = higher, lower
			}
			lower.To, higher.From = float64(sign*gap)+doubt, float64(sign*gap)-doubt
		}
	}
}

// weights returns gamma^step for each node that plays reach in only one step, and 0 for the others.
func (model *Model) weights() []float64 {
	const unseen, several = -1, -2
	steps, queue := graph.Filled(model.States(), int32(unseen)), []int32{0}
	steps[0] = 0
	for i := 0; i < len(queue); i++ {
		next := steps[queue[i]] + 1
		if steps[queue[i]] == several {
			next = several
		}
		for _, to := range model.Successors(queue[i]) {
			if steps[to] == unseen {
				steps[to], queue = next, append(queue, to)
			} else if steps[to] != next && steps[to] != several {
				steps[to], queue = several, append(queue, to)
			}
		}
	}
	powers, weights, next := []float64{1}, make([]float64, len(steps)), model.powers()
	for node, step := range steps {
		for int(step) >= len(powers) {
			powers = append(powers, next())
		}
		if step >= 0 && powers[step] > 1e-280 {
			weights[node] = powers[step]
		}
	}
	return weights
}

// secures reports whether a play is sure of the Promise whenever it takes a choice. The pessimist then need not
// read the next layer, where the cell of a boundary would mix safe plays with others.
func (s *side) secures(c int32) bool {
	return s.Fixed != nil && s.sign == pessimist && s.Sure[s.Prefer] != nil && s.Guarantee(c, s.Prefer) >= s.gaps[c].To
}
