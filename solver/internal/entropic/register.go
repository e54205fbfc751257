package entropic

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/policy"
	"categorizer/rat"
)

// underRegister is value for a fixed policy whose register picks among the choices. A node's value at a step is then
// a staircase in the register. An induction keeps a coarser staircase below it, and another keeps one above.
// They start rough, since the error of a coarse staircase is mostly far below its worst case.
func (s *solver) underRegister(m *meter.Meter, aversion, tolerance, needed float64) (p point, err error) {
	in, err := s.newInduction(aversion, tolerance/2)
	if err != nil {
		return p, err
	}
	f, err := newFollower(m, in)
	if err != nil {
		return p, err
	}
	for slack := max(4*tolerance, (s.high-s.low)/16); ; {
		var ends [2]float64
		var failures [2]error
		m.Parallel(2, func(_, i int) { ends[i], failures[i] = f.bound(m, float64(1-2*i), slack) })
		if err := cmp.Or(failures[:]...); err != nil {
			return p, err
		}
		p = point{aversion, tolerance, ends[0] - in.rounding, ends[1] + in.rounding}
		// With so little slack, what is left of the width is due to a register that lands on the end of a rule.
		if p.suffices(tolerance, needed) || slack <= 2*tolerance {
			return p, nil
		}
		slack = max(2*tolerance, slack*max(1.0/16, min(0.5, 4*tolerance/(p.upper-p.lower))))
	}
}

// A follower follows the register in floats.
type follower struct {
	*induction
	ends    []float64 // by choice, the greatest register of its rule
	rewards []float64 // by outcome, as the register sees them: neither signed nor centred

	// blur is far more than the rounding of one update of the register, forwards or backwards. A staircase holds
	// for a register that is off by that much, so no float decides on which side of a rule's end a play is.
	blur float64
	// reach has, by step and node, the registers that a play can have. Staircases hold only for those.
	reach [][]span
}

// A span is a closed interval. It is empty if its ends are reversed.
type span struct{ from, to float64 }

func newFollower(m *meter.Meter, in *induction) (*follower, error) {
	a, f := in.Arena, &follower{induction: in}
	start := a.Fixed.Start.Float64()
	size, richest := math.Abs(start), 0.0
	var unit rat.Rat
	if a.Discount.Equal(number.One) {
		unit, _ = a.Unit(1 << 30)
	}
	for _, upTo := range a.Fixed.UpTo {
		end := math.Inf(1)
		if upTo != nil {
			end = offLattice(&a.Fixed.Register, *upTo, unit).Float64()
			size = max(size, math.Abs(end))
		}
		f.ends = append(f.ends, end)
	}
	for _, o := range a.Outcomes {
		reward := a.Rewards.Values[o.Reward].Float64()
		f.rewards = append(f.rewards, reward)
		richest = max(richest, math.Abs(reward))
	}
	size += float64(richest * a.EffectiveHorizon().Float64()) // no staircase has an edge further out
	f.blur = max(0x1p-46*size/in.Gamma, 1e-300)
	if !(f.blur < 1e300) {
		return nil, &limit.Error{Cause: "this policy's register is too large for an entropic value"}
	}
	if err := m.Reserve(16 * int64(a.States()) * int64(len(in.aversions)+1)); err != nil {
		return nil, err
	}
	return f, f.findReach(m, start, 2*size)
}

// offLattice moves the end of a rule halfway between two registers that plays can have, if those are all a multiple
// of the unit away from the start. The rule then covers the same plays, and none is near its end.
func offLattice(register *policy.Register, end, unit rat.Rat) rat.Rat {
	if unit.Sign() == 0 {
		return end
	}
	last := register.Start.Add(number.RoundDown(end.Sub(register.Start), unit))
	if register.Strict && last.Equal(end) {
		last = last.Sub(unit)
	}
	return last.Add(unit.Mul(rat.New(1, 2)))
}

// after returns the register after transition t, and before undoes that.
func (f *follower) after(step int, t int32, register float64) float64 {
	reward := f.rewards[f.Arena.Label[t]]
	if f.Arena.Fixed.Kind == policy.Remaining {
		return (register - reward) / f.Gamma
	}
	return register + float64(reward*f.weights[step])
}

func (f *follower) before(step int, t int32, register float64) float64 {
	reward := f.rewards[f.Arena.Label[t]]
	if f.Arena.Fixed.Kind == policy.Remaining {
		return reward + float64(f.Gamma*register)
	}
	return register - float64(reward*f.weights[step])
}

// covered returns the registers within reach for which a node takes choice c.
func (f *follower) covered(step int, node, c int32) span {
	own := f.reach[step][node]
	if c > f.Arena.First[node] {
		own.from = max(own.from, f.ends[c-1])
	}
	own.to = min(own.to, f.ends[c])
	return own
}

// findReach sets reach. The furthest register stands for all beyond it, since they are past every edge.
func (f *follower) findReach(m *meter.Meter, start, furthest float64) error {
	a := f.Arena
	nowhere := func() []span { return slices.Repeat([]span{{math.Inf(1), math.Inf(-1)}}, int(a.States())) }
	f.reach = [][]span{nowhere()}
	f.reach[0][0] = span{start - f.blur, start + f.blur}
	for step := range f.aversions {
		next := nowhere()
		for node := range a.States() {
			for c := a.First[node]; c < a.First[node+1]; c++ {
				own := f.covered(step, node, c)
				for t := a.Start[c]; t < a.Start[c+1] && own.from <= own.to; t++ {
					to := &next[a.To[t]]
					to.from = min(to.from, max(-furthest, min(furthest, f.after(step, t, own.from)))-f.blur)
					to.to = max(to.to, max(-furthest, min(furthest, f.after(step, t, own.to)))+f.blur)
				}
			}
		}
		f.reach = append(f.reach, next)
		if err := m.Spend(termWork * int64(len(a.To))); err != nil {
			return err
		}
	}
	return nil
}

// bound returns a value at or below that of the start, or for the sign -1 at or above it. Its staircases have values
// times the sign. Making them coarse costs the slack at most. Later steps weigh less, and so are made coarser.
func (f *follower) bound(m *meter.Meter, sign, slack float64) (float64, error) {
	a := f.Arena
	tail := min(sign*f.low, sign*f.high)
	if a.Horizon != nil {
		tail = 0
	}
	now, later := make([]staircase, a.States()), make([]staircase, a.States())
	for node := range later {
		later[node] = staircase{{math.Inf(1), tail}}
	}
	var shares float64
	for _, weight := range f.weights {
		shares += math.Sqrt(weight)
	}
	b := &builder{follower: f, sign: sign}
	for step := len(f.aversions) - 1; step >= 0; step-- {
		for node := range a.States() {
			b.fine = b.fine[:0]
			for c := a.First[node]; c < a.First[node+1]; c++ {
				b.addRule(step, c, f.covered(step, node, c), later)
			}
			now[node] = b.fine.coarsened(slack/shares/math.Sqrt(f.weights[step])).blurred(f.blur, now[node][:0])
			if err := m.Spend(termWork * b.work); err != nil {
				return 0, err
			}
			b.work = 0
		}
		now, later = later, now
		m.Report(func() string { return fmt.Sprintf("following the register: %d steps to go", step) })
	}
	start := a.Fixed.Start.Float64()
	return sign * later[0][sort.Search(len(later[0]), func(i int) bool { return later[0][i].upTo >= start })].value, nil
}

// A builder makes one node's staircase from those of the next step.
type builder struct {
	*follower
	sign  float64
	fine  staircase
	rest  []staircase // by transition of a choice, the stairs that are yet to be passed
	terms []float64
	work  int64 // terms since it was last reset
}

// addRule adds the stairs of a choice, for some registers. There is an edge wherever a successor has one.
func (b *builder) addRule(step int, c int32, registers span, later []staircase) {
	if registers.from > registers.to {
		return
	}
	a, first := b.Arena, b.Arena.Start[c]
	b.rest = b.rest[:0]
	for t := first; t < a.Start[c+1]; t++ {
		stairs := later[a.To[t]]
		reached := func(i int) bool { return b.before(step, t, stairs[i].upTo) >= registers.from }
		b.rest = append(b.rest, stairs[sort.Search(len(stairs), reached):])
	}
	for {
		edge, passed := registers.to, -1
		b.terms = b.terms[:0]
		for i, stairs := range b.rest {
			t := first + int32(i)
			b.terms = append(b.terms, b.Reward[a.Label[t]]+float64(b.Gamma*b.sign*stairs[0].value))
			if own := b.before(step, t, stairs[0].upTo); own < edge {
				edge, passed = own, i
			}
		}
		b.fine = append(b.fine, stair{edge, b.sign * b.entropic(b.aversions[step], b.terms, a.Label[first:])})
		b.work += int64(len(b.terms))
		if passed < 0 {
			return
		}
		b.rest[passed] = b.rest[passed][1:]
	}
}
