package exact

import (
	"errors"
	"math"
	"slices"

	"categorizer/internal/arena"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
)

// A ranking orders the optimal choices of a product by what they cost the expected payoff.
// It works in floats. They decide nothing about the objective, since every choice that they rank is exactly optimal.
//
// The regret of a choice is how much of the best mean it gives up, if the play is at its best afterwards.
// A policy's mean falls short of the best by its expected discounted regret, which is its loss.
// The least loss is the value of a discounted problem on the optimal choices. A settled play has none.
type ranking struct {
	*graph.MDP
	optimal []bool // by choice

	arena *arena.Arena
	node  func(i int32) int32 // the arena's node, whose choices node i has in their order; None if it is settled

	gamma       float64
	probability []float64 // by outcome of the arena
	regret      []float64 // by choice of the arena
	noise       float64   // losses that differ by less count as equal
	loss        []float64 // by node
}

// hasTies reports whether some node has several optimal choices.
func (r *ranking) hasTies() bool {
	for i := range r.States() {
		own := r.optimal[r.First[i]:r.First[i+1]]
		if slices.Contains(own[slices.Index(own, true)+1:], true) {
			return true
		}
	}
	return false
}

// rank finds the regrets in a complete arena, and then the losses.
func (r *ranking) rank(m *meter.Meter, rising bool) error {
	const precision = 1e-9
	a := r.arena
	best, err := a.Estimate(m, arena.Mean, !rising, precision)
	if errors.Is(err, arena.ErrScale) { // floats cannot rank the choices, and any will do
		r.regret, r.loss = make([]float64, a.Choices()), make([]float64, r.States())
		r.probability = make([]float64, len(a.Outcomes))
		return nil
	} else if err != nil {
		return err
	}
	floats := a.Floats(false)
	r.gamma, r.probability, r.regret = floats.Gamma, floats.Probability, make([]float64, a.Choices())
	for node := range a.States() {
		for c := a.First[node]; c < a.First[node+1]; c++ {
			r.regret[c] = a.Regret(floats, best, node, c)
		}
		r.noise = max(r.noise, precision*math.Abs(best.Lower[node]))
	}
	r.loss = make([]float64, r.States())
	return r.iterate(m)
}

// iterate brings the losses up to date by value iteration. It may give up on a large product with gamma near 1,
// which makes the ranking rough and never wrong.
func (r *ranking) iterate(m *meter.Meter) error {
	sweeps := max(100, 1<<27/max(len(r.To), 1<<10))
	tolerance := r.noise * (1 - r.gamma)
	for moved := true; moved && sweeps > 0; sweeps-- {
		moved = false
		for i := r.States() - 1; i >= 0; i-- { // nodes are numbered as they were found, so most edges lead onwards
			if r.node(i) == graph.None {
				continue
			}
			least := math.Inf(1)
			for c := r.First[i]; c < r.First[i+1]; c++ {
				if r.optimal[c] {
					least = min(least, r.lossOf(i, c))
				}
			}
			moved = moved || math.Abs(least-r.loss[i]) > tolerance
			r.loss[i] = least
		}
		if err := m.Check(); err != nil {
			return err
		}
	}
	return nil
}

// lossOf returns the loss of taking choice c in node i.
func (r *ranking) lossOf(i, c int32) float64 {
	a := r.arena
	own := a.First[r.node(i)] + c - r.First[i]
	labels := a.Label[a.Start[own]:]
	later := 0.0
	for k, to := range r.Targets(c) {
		later += float64(r.probability[labels[k]] * r.loss[to])
	}
	return r.regret[own] + float64(r.gamma*later)
}

// improve replaces each node's choice with the optimal one of least loss, unless it is as good already.
func (r *ranking) improve(choices []int32) {
	for i := range r.States() {
		if r.node(i) == graph.None {
			continue
		}
		least := r.lossOf(i, choices[i]) - r.noise
		for c := r.First[i]; c < r.First[i+1]; c++ {
			if !r.optimal[c] {
				continue
			}
			if loss := r.lossOf(i, c); loss < least {
				choices[i], least = c, loss
			}
		}
	}
}

// nearBest tells which optimal choices have their node's least loss, up to noise.
func (r *ranking) nearBest() []bool {
	near := slices.Clone(r.optimal)
	for i := range r.States() {
		for c := r.First[i]; c < r.First[i+1] && r.node(i) != graph.None; c++ {
			near[c] = near[c] && r.lossOf(i, c) <= r.loss[i]+r.noise
		}
	}
	return near
}

// keepOnly leaves node i no other choice than c.
func (r *ranking) keepOnly(i, c int32) {
	clear(r.optimal[r.First[i]:r.First[i+1]])
	r.optimal[c] = true
}
