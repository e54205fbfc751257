package steps

import (
	"cmp"
	"fmt"

	"categorizer/internal/arena"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver/internal/linear"
)

// An induction goes back from the horizon.
type induction struct {
	*solver
	utility utility
	*worker // the first, which also serves the callers
	workers []*worker
	kinds   *linear.Kinds
	gains   number.Table // the choices' mean rewards
	gain    []int32      // by choice, its place among them
	level   [2]*linear.Shared

	sheet                  // of the step that was computed last
	step   int             // that is being computed
	weight rat.Rat         // gamma^step
	mean   *arena.Estimate // whose choices win a tie, or nil

	// chose, if set, is told the position of each node's choice: below its cells, in each, and above them.
	chose func(y *layer, node int32, positions []int32)
}

// A worker computes some of the nodes of each step. Each thread has one, and so a pool of its own.
type worker struct {
	pool      linear.Pool
	parts     []*linear.Shared
	positions []int32
	sums      map[gained]*linear.Shared
}

// A sheet has the values of one step.
type sheet struct {
	layer  *layer
	values [][]*linear.Shared // by node and cell
	// outside has, for the lines below and above the bends, what the rest of a play adds to the line at its best.
	outside [2][]*linear.Shared
}

// noGain is the place of 0 among the gains.
const noGain = 0

type gained struct {
	side, gain int32
	rest       *linear.Shared
}

func (s *solver) induce(m *meter.Meter, u utility, starts []rat.Rat) (*induction, error) {
	in := s.newInduction(u)
	if s.Tables != nil && u.bends == nil && u.outside[1].Slope.Sign() != 0 {
		return in, in.goOn(m)
	}
	return in, in.run(m, starts)
}

func (s *solver) newInduction(u utility) *induction {
	a := s.Arena
	in := &induction{solver: s, utility: u, worker: new(worker)}
	in.kinds = linear.NewKinds(&a.MDP, a.Label, func(t int32) rat.Rat { return a.Outcome(t).Probability })
	in.gains.Index(rat.Rat{})
	sloped := u.outside[0].Slope.Sign() != 0 || u.outside[1].Slope.Sign() != 0
	for c := range a.Choices() {
		var gain rat.Rat
		for t := a.Start[c]; t < a.Start[c+1] && sloped; t++ {
			gain = gain.Add(a.Outcome(t).Probability.Mul(a.Reward(a.Outcome(t))))
		}
		in.gain = append(in.gain, in.gains.Index(gain))
	}
	for side, line := range u.outside {
		in.level[side] = in.pool.Of(line.Offset)
	}
	return in
}

func (in *induction) run(m *meter.Meter, starts []rat.Rat) error {
	layerOf, err := in.layout(m, in.utility, starts)
	if err != nil {
		return err
	}
	return in.runFrom(m, *in.Arena.Horizon, layerOf)
}

// runFrom computes the steps from one down to 0. Unless that is the horizon, the sheet of the next must be there.
func (in *induction) runFrom(m *meter.Meter, step int, layerOf func(step int) *layer) error {
	a := in.Arena
	m = m.Within(0)
	in.weight = a.Gamma.Pow(step)
	in.workers = []*worker{in.worker}
	for in.chose == nil && len(in.workers) < min(m.Threads(), int(a.States())/nodesPerWorker) {
		in.workers = append(in.workers, new(worker))
	}
	var spare sheet
	for in.step = step; in.step >= 0; in.step-- {
		if spare.values == nil {
			n := a.States()
			spare.values = make([][]*linear.Shared, n)
			spare.outside = [2][]*linear.Shared{make([]*linear.Shared, n), make([]*linear.Shared, n)}
		}
		spare.layer = layerOf(in.step)
		if in.chose != nil && in.estimated {
			in.mean = a.Stage(in.step).Mean[in.preferred()]
		}
		if err := in.computeAll(m, &spare); err != nil {
			return err
		}
		in.sheet, spare = spare, in.sheet
		in.weight = in.weight.Mul(a.Discount)
		m.Report(func() string { return fmt.Sprintf("solving: step %d of %d", *a.Horizon-in.step, *a.Horizon) })
	}
	return nil
}

// Fewer nodes than this are not worth a thread.
const nodesPerWorker = 2000

// computeAll gives each worker the same stretches of nodes in every step, since neighbours tend to share their values.
func (in *induction) computeAll(m *meter.Meter, now *sheet) error {
	nodes, failures := in.Arena.States(), make([]error, len(in.workers))
	m.Parallel(len(in.workers), func(_, k int) {
		own := *in
		own.worker = in.workers[k]
		own.pool.Forget()
		own.sums = map[gained]*linear.Shared{}
		work := 0
		failures[k] = m.Check()
		for first := int32(k) * nodesPerWorker; first < nodes; first += int32(len(in.workers)) * nodesPerWorker {
			for node := first; node < min(first+nodesPerWorker, nodes) && failures[k] == nil; node++ {
				cells := now.layer.cells(node)
				if cells == unreached {
					continue
				}
				own.compute(now, node)
				work += 1 + cells
				if work >= 1000 {
					work, failures[k] = 0, m.Check()
				}
			}
		}
	})
	return cmp.Or(failures...)
}

func (in *induction) preferred() int {
	if in.PrefersHigh() {
		return 0
	}
	return 1
}

// compute sets a node's values in the sheet of the present step.
func (in *induction) compute(now *sheet, node int32) {
	a, y := in.Arena, now.layer
	last := in.step == *a.Horizon
	if in.utility.bends == nil && in.chose == nil && !last && in.utility.outside[1].Slope.Sign() != 0 {
		now.outside[1][node], _ = in.bestMean(node, 1, graph.None) // which is all that the rest would do
		return
	}
	values := now.values[node][:0]
	positions := in.positions[:0]
	favourite := graph.None
	if in.mean != nil {
		favourite = a.Position(in.mean, node)
	}
	for range y.cells(node) + 2 {
		positions = append(positions, max(0, favourite))
	}
	for side, line := range in.utility.outside {
		switch {
		case line.Slope.Sign() == 0 || side == 0 && in.utility.bends == nil:
		case last:
			now.outside[side][node] = in.pool.Of(rat.Rat{})
		default:
			now.outside[side][node], positions[side*(len(positions)-1)] = in.bestMean(node, side, favourite)
		}
	}
	for i := range y.cells(node) {
		values = append(values, nil)
		if last {
			values[i] = in.pool.Of(in.utility.at(y.amount(node, i)))
		}
	}
	now.values[node], in.positions = values, positions
	for c := a.First[node]; c < a.First[node+1] && !last; c++ {
		for i, best := range values {
			v := in.worth(y, node, i, c)
			position := c - a.First[node]
			if best == nil || in.pool.Above(v, best) || position == favourite && !in.pool.Above(best, v) {
				values[i], positions[i+1] = v, position
			}
		}
	}
	if in.chose != nil && !last {
		in.chose(y, node, positions)
	}
}

// bestMean returns the most that the rest of a play adds to the line on one side, and the position of its choice.
func (in *induction) bestMean(node int32, side int, favourite int32) (best *linear.Shared, position int32) {
	a, later := &in.Arena.MDP, in.outside[side]
	for c := a.First[node]; c < a.First[node+1]; c++ {
		targets := a.Targets(c)
		v := later[targets[0]]
		if len(targets) > 1 {
			in.parts = in.parts[:0]
			for _, to := range targets {
				in.parts = append(in.parts, later[to])
			}
			v = in.pool.Mix(in.kinds, c, in.parts)
		}
		if in.gain[c] != noGain {
			key := gained{int32(side), in.gain[c], v}
			if v = in.sums[key]; v == nil {
				gain := in.gains.Values[key.gain].Mul(in.weight).Mul(in.utility.outside[side].Slope)
				v = in.pool.Plus(gain, number.One, key.rest)
				in.sums[key] = v
			}
		}
		if best == nil || v != best && in.pool.Above(v, best) ||
			c-a.First[node] == favourite && !in.pool.Above(best, v) {
			best, position = v, c-a.First[node]
		}
	}
	return best, position
}

// worth returns the value of a choice in one cell.
func (in *induction) worth(y *layer, node int32, i int, c int32) *linear.Shared {
	a := in.Arena
	in.parts = in.parts[:0]
	for t := a.Start[c]; t < a.Start[c+1]; t++ {
		to := a.To[t]
		reward := a.Outcome(t).Reward
		if y.runs != nil { // most of the time is spent here, so it needs no fractions
			j := y.runs[2*node] + int64(i) + in.shifts[reward] - in.layer.runs[2*to]
			if j >= 0 && j < int64(len(in.values[to])) {
				in.parts = append(in.parts, in.values[to][j])
				continue
			} else if side := int(max(0, min(j+1, 1))); in.utility.outside[side].Slope.Sign() == 0 {
				in.parts = append(in.parts, in.level[side])
				continue
			}
		}
		in.parts = append(in.parts, in.at(to, y.amount(node, i).Add(in.weight.Mul(a.Rewards.Values[reward]))))
	}
	return in.pool.Mix(in.kinds, c, in.parts)
}

// at returns the value of a play in the step that was computed last.
func (in *induction) at(node int32, amount rat.Rat) *linear.Shared {
	side := 1
	if in.utility.bends != nil {
		switch i := in.layer.find(node, amount); {
		case i < 0:
			side = 0
		case i < len(in.values[node]):
			return in.values[node][i]
		}
	}
	line := in.utility.outside[side]
	if line.Slope.Sign() == 0 {
		return in.level[side]
	}
	return in.pool.Plus(line.At(amount), number.One, in.outside[side][node])
}

func (in *induction) atStart(amount rat.Rat) *linear.Shared { return in.at(0, amount) }
