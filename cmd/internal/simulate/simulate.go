// Package simulate plays a policy at random, and visits only the states on its way.
//
// With a discount, a play is followed up to the horizon, or until the rest can hardly
// change its payoff. Floats with error bounds do nearly all the work. Exact arithmetic
// decides where they cannot: for a register next to the end of a rule's range,
// and for a payoff next to the end of a bin. With no discount, see total.go.
// objective.go and risk.go estimate an objective from the runs.
package simulate

import (
	"fmt"
	"math"
	"sync/atomic"

	"categorizer/automaton"
	"categorizer/cmd/internal/sums"
	"categorizer/internal/explore"
	"categorizer/internal/induced"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// Options say what to simulate.
type Options struct {
	Discount  rat.Rat // the divisor d of the payoff; a register keeps the policy's own
	Horizon   *int    // the number of steps that earn, if not all do
	CutOff    int     // with no discount and no horizon, the most steps of a run; 0 is for DefaultCutOff
	Bins      automaton.Bins
	Objective query.Form // if it is set, the Bins must be its BinsFor
	Runs      int
	Seed      uint64
}

// A Result sums up the runs. It depends on the options alone.
type Result struct {
	Payoff Sample // of the runs with a finite payoff
	Counts []int  // for each bin
	// Above and Below count the runs whose payoff is infinity, and minus infinity. They are in the outer bins.
	Above, Below int
	// Cut counts the runs that were still going at the cut-off. They are in no bin.
	Cut int
	// Unproven counts the runs that stayed on an endpoint for as long as they
	// were followed, and were put in its bin with no proof that they stay for ever.
	Unproven int
	Free     int // the runs that reached a free memory

	payoffs []float64 // of each run that was not cut off, if the objective needs them
	slack   float64   // bounds the error of each
	utility Sample    // if the objective is a Utility
}

const (
	blockSize = 500   // runs that share a budget for ties, and are summed together
	maxNumber = 1e100 // of a payoff, so that its square is a float
	maxSteps  = 1e7   // of a run; gamma = 0.99999 needs two million
	// A run ends once the rest is below this part of what it has earned or lost.
	precision = 1e-8
)

// A Simulator has what all runs share.
type Simulator struct {
	Options
	meter  *meter.Meter
	model  *induced.Model
	starts []mdp.Start
	below  []float64 // the probability of each start and those before it

	low, high rat.Rat  // with a discount, bounds on the payoff from any state
	near      struct { // the nearest floats; horizon is the effective one, 1/(1-gamma)
		gamma, horizon, low, high float64
		endpoints                 []float64
	}
	initial register // as a run starts
	visited visited
	known   knownFates
}

// New checks that the policy is one for the model.
func New(m *meter.Meter, model mdp.Model, p *policy.Policy, opt Options) (*Simulator, error) {
	bound, err := induced.Bind(model, p)
	if err != nil {
		return nil, err
	}
	space, err := explore.Lazy(m, bound)
	if err != nil {
		return nil, err
	}
	s := &Simulator{Options: opt, meter: m, model: bound, starts: space.Starts()}
	var below float64
	for _, start := range s.starts {
		below += start.Probability.Float64()
		s.below = append(s.below, below)
	}
	s.visited.keys = map[string]bool{}
	if s.CutOff == 0 {
		s.CutOff = DefaultCutOff
	}
	weight := number.One // of all steps together; a sum with no bound is checked when a run ends
	if opt.Horizon != nil || !s.isPlain() {
		weight = sums.Weight(opt.Horizon, opt.Discount)
	}
	if opt.Horizon == nil && -math.Log(precision)*weight.Float64() > maxSteps {
		cause := fmt.Sprintf("a run would be past the limit of %.0f steps", maxSteps)
		return nil, &limit.Error{Cause: cause, Advice: "take a discount further from 1, or use evaluate"}
	}
	least, most := space.RewardRange()
	tooLarge := func() bool {
		return number.Max(least.Neg(), most).Mul(number.Max(weight, number.One)).Float64() > maxNumber
	}
	if !model.Header().Bounded || tooLarge() {
		if space, err = explore.BuildAll(m, model); err != nil {
			return nil, err
		}
		least, most = space.RewardRange()
		if tooLarge() {
			return nil, errTooLarge
		}
	}
	if !s.isPlain() {
		s.low, s.high = sums.Bounds(least, most, opt.Horizon, opt.Discount)
	}
	s.near.gamma, s.near.horizon = opt.Discount.Inv().Float64(), weight.Float64()
	s.near.low, s.near.high = s.low.Float64(), s.high.Float64()
	for _, x := range opt.Bins.Endpoints() {
		s.near.endpoints = append(s.near.endpoints, x.Float64())
	}
	s.initial = newRegister(p, number.Max(least.Neg(), most))
	return s, nil
}

// isPlain reports whether there is no discount.
func (s *Simulator) isPlain() bool { return s.Discount.Equal(number.One) }

// Run plays all the runs.
func (s *Simulator) Run() (*Result, error) {
	type block struct {
		Result
		bins []int
		err  error
	}
	total := &Result{Counts: make([]int, s.Bins.Len())}
	if s.keepsPayoffs() { // a copy of them is sorted later
		if err := s.meter.Reserve(16 * min(int64(s.Runs), 1<<50)); err != nil {
			return nil, err
		}
	}
	players := make([]*player, s.meter.Threads())
	var done atomic.Int64
	for first := 0; first < s.Runs; {
		runs := min(s.Runs-first, 8*len(players)*blockSize)
		blocks := make([]block, (runs+blockSize-1)/blockSize)
		s.meter.Parallel(len(blocks), func(worker, i int) {
			if players[worker] == nil {
				players[worker] = s.newPlayer()
			}
			p, b := players[worker], &blocks[i]
			p.ties = newTies()
			for run := i * blockSize; run < min(runs, (i+1)*blockSize); run++ {
				var o outcome
				if o, b.err = p.play(first + run); b.err != nil {
					return
				}
				b.add(o)
				if !o.cut {
					b.bins = append(b.bins, o.bin)
				}
				if !o.cut && s.keepsPayoffs() {
					b.keep(o)
				}
				done.Add(1)
				s.meter.Report(func() string { return fmt.Sprintf("%d of %d runs", done.Load(), s.Runs) })
			}
		})
		if s.visited.err != nil { // a search for a tie does not report it
			return nil, s.visited.err
		}
		for _, b := range blocks {
			if b.err != nil {
				return nil, b.err
			}
			total.Payoff.merge(b.Payoff)
			total.utility.merge(b.utility)
			total.payoffs, total.slack = append(total.payoffs, b.payoffs...), max(total.slack, b.slack)
			total.Unproven, total.Free = total.Unproven+b.Unproven, total.Free+b.Free
			total.Above, total.Below, total.Cut = total.Above+b.Above, total.Below+b.Below, total.Cut+b.Cut
			for _, bin := range b.bins {
				total.Counts[bin]++
			}
		}
		first += runs
	}
	return total, nil
}

func (r *Result) keep(o outcome) {
	if o.infinite != 0 {
		o.payoff = math.Inf(o.infinite)
	}
	r.payoffs = append(r.payoffs, o.payoff)
	r.slack = max(r.slack, o.slack+o.rounding)
}

func (r *Result) add(o outcome) {
	r.utility.merge(o.utility)
	switch {
	case o.cut:
		r.Cut++
	case o.infinite > 0:
		r.Above++
	case o.infinite < 0:
		r.Below++
	default:
		r.Payoff.merge(Sample{N: 1, Mean: o.payoff, slack: o.slack})
	}
	if o.unproven {
		r.Unproven++
	}
	if o.free {
		r.Free++
	}
}
