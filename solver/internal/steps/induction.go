package steps

import (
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
	pool    linear.Pool
	kinds   *linear.Kinds
	gains   number.Table // the choices' mean rewards
	gain    []int32      // by choice, its place among them
	level   [2]*linear.Shared

	sheet                  // of the step that was computed last
	step   int             // that is being computed
	weight rat.Rat         // gamma^step
	mean   *arena.Estimate // whose choices win a tie, or nil
	parts  []*linear.Shared
	sums   map[gained]*linear.Shared

	// chose, if set, is told the position of each node's choice: below its cells, in each, and above them.
	chose func(y *layer, node int32, positions []int32)
}

// A sheet has the values of one step.
type sheet struct {
	layer  *layer
	values [][]*linear.Shared // by node and cell
	// outside has, for the lines below and above the bends, what the rest of a play adds to the line at its best.
	outside [2][]*linear.Shared
}

type gained struct {
	side, gain int32
	rest       *linear.Shared
}

func (s *solver) induce(m *meter.Meter, u utility, starts []rat.Rat) (*induction, error) {
	in := s.newInduction(u)
	return in, in.run(m, starts)
}

func (s *solver) newInduction(u utility) *induction {
	a := s.Arena
	in := &induction{solver: s, utility: u}
	in.kinds = linear.NewKinds(&a.MDP, a.Label, func(t int32) rat.Rat { return a.Outcome(t).Probability })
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
	a := in.Arena
	layerOf, err := in.layout(m, in.utility, starts)
	if err != nil {
		return err
	}
	m = m.Within(0)
	in.weight = a.Gamma.Pow(*a.Horizon)
	var spare sheet
	for in.step = *a.Horizon; in.step >= 0; in.step-- {
		if spare.values == nil {
			n := a.States()
			spare.values = make([][]*linear.Shared, n)
			spare.outside = [2][]*linear.Shared{make([]*linear.Shared, n), make([]*linear.Shared, n)}
		}
		spare.layer = layerOf(in.step)
		in.sums = map[gained]*linear.Shared{}
		if in.chose != nil && in.estimated {
			in.mean = a.Stage(in.step).Mean[in.preferred()]
		}
		in.pool.Forget()
		for node := range a.States() {
			if spare.layer.cells(node) == unreached {
				continue
			}
			in.compute(&spare, node)
			if err := m.Check(); err != nil {
				return err
			}
		}
		in.sheet, spare = spare, in.sheet
		in.weight = in.weight.Mul(a.Discount)
		m.Report(func() string { return fmt.Sprintf("solving: step %d of %d", *a.Horizon-in.step, *a.Horizon) })
	}
	return nil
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
	values := now.values[node][:0]
	positions := make([]int32, 0, y.cells(node)+2)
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
	now.values[node] = values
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
	a := in.Arena
	for c := a.First[node]; c < a.First[node+1]; c++ {
		in.parts = in.parts[:0]
		for _, to := range a.Targets(c) {
			in.parts = append(in.parts, in.outside[side][to])
		}
		v := in.pool.Mix(in.kinds, c, in.parts)
		if gain := in.gains.Values[in.gain[c]]; gain.Sign() != 0 {
			key := gained{int32(side), in.gain[c], v}
			if in.sums[key] == nil {
				in.sums[key] = in.pool.Plus(gain.Mul(in.weight).Mul(in.utility.outside[side].Slope), number.One, v)
			}
			v = in.sums[key]
		}
		if best == nil || in.pool.Above(v, best) || c-a.First[node] == favourite && !in.pool.Above(best, v) {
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
