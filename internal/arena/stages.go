package arena

import (
	"fmt"
	"math"
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/tape"
)

// With a horizon, what a node can still earn depends on the step. Backward induction bounds it for each.

// A Stage has the estimates for one step, for the payoff and then for minus the payoff.
type Stage struct{ Best, Mean [2]*Estimate }

// The vectors of a stage, for one sign. The last is the variance under the choices of the mean.
const bestUpper, meanLower, meanUpper, meanChoice, meanVariance, stageVectors = 0, 1, 2, 3, 4, 5

// findStages runs the induction, once.
func (a *Arena) findStages(m *meter.Meter) error {
	a.stagesLock.Lock()
	defer a.stagesLock.Unlock()
	if a.stages != nil {
		return nil
	}
	var its [2]*iteration
	for i := range its {
		var err error
		if its[i], err = a.newIteration(m, Mean, i == 1, 0); err != nil {
			return err
		}
	}
	n, windows := int(a.States()), a.windows()
	next := func(left int, later []float64) []float64 {
		now, window := make([]float64, len(later)), windows[min(*a.Horizon-left, len(windows)-1)]
		for i, it := range its {
			it.induce(now[i*stageVectors*n:], later[i*stageVectors*n:], window)
		}
		return now
	}
	stages, err := tape.Record(make([]float64, 2*stageVectors*n), *a.Horizon, next, func(left int, _ []float64) error {
		m.Report(func() string { return fmt.Sprintf("bounding payoffs: step %d of %d", left, *a.Horizon) })
		return m.Check()
	})
	if err == nil {
		a.stages = stages
	}
	return err
}

// windows returns a range of nodes for each step, outside which no play is. The last serves all later steps.
// That matters under a policy that counts steps, where each node belongs to one of them.
func (a *Arena) windows() [][2]int32 {
	if a.Fixed == nil && a.Choices() > a.States() {
		return [][2]int32{{0, a.States()}}
	}
	windows := [][2]int32{{0, 1}}
	for now := windows[0]; len(windows) <= *a.Horizon; {
		successors := a.To[a.Start[a.First[now[0]]]:a.Start[a.First[now[1]]]]
		next := [2]int32{slices.Min(successors), slices.Max(successors) + 1}
		if next == now {
			break
		}
		windows, now = append(windows, next), next
	}
	return windows
}

// induce makes one sign's vectors from those of the next step.
func (it *iteration) induce(now, later []float64, window [2]int32) {
	a, n := it.arena, int(it.arena.States())
	part := func(vectors []float64, i int) []float64 { return vectors[i*n:][:n] }
	unit := a.surpriseUnit()
	for node := window[0]; node < window[1]; node++ {
		it.measure = Best
		part(now, bestUpper)[node], _ = it.update(node, part(later, bestUpper), 1)
		it.measure = Mean
		part(now, meanUpper)[node], _ = it.update(node, part(later, meanUpper), 1)
		mean, c := it.update(node, part(later, meanLower), -1)
		part(now, meanLower)[node], part(now, meanChoice)[node] = mean, float64(c-a.First[node])
		variance := a.surprise(it.Floats, c, mean, part(later, meanLower), part(later, meanVariance), unit)
		part(now, meanVariance)[node] = float64(variance * (1 + float64(float64(len(a.Targets(c))+16)*0x1p-52)))
	}
}

// Stage returns the estimates for a step, up to the horizon. Some Estimate must have been asked for before.
// Under a fixed policy they hold only for the nodes that a play can be in at that step.
func (a *Arena) Stage(step int) (s Stage) {
	n, vectors := int(a.States()), a.stages.At(*a.Horizon-step)
	for i, sign := range []float64{1, -1} {
		part := func(k int) []float64 { return vectors[(i*stageVectors+k)*n:][:n] }
		s.Best[i] = &Estimate{Upper: part(bestUpper), Sign: sign}
		s.Mean[i] = &Estimate{Lower: part(meanLower), Upper: part(meanUpper), Sign: sign, positions: part(meanChoice)}
		deviation := math.Sqrt(part(meanVariance)[0]+0x1p-1000) * a.surpriseUnit()
		s.Mean[i].deviation = &Deviation{deviation, deviation * (1 + 1e-12)}
	}
	return s
}

// Position returns which of a node's choices the policy of an estimate takes.
func (a *Arena) Position(e *Estimate, node int32) int32 {
	if e.Choice == nil {
		return int32(e.positions[node])
	}
	return e.Choice[node] - a.First[node]
}
