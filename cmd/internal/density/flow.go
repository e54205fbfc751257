package density

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sort"

	"categorizer/internal/explore"
	"categorizer/internal/induced"
	"categorizer/internal/meter"
	"categorizer/policy"
)

const (
	// Each step cuts what has been earned into cells, and joins the masses that
	// share a state and a cell. That keeps the mean, and keeps atoms in place.
	minCells, maxCells = 1 << 9, 1 << 13
	// negligible is the least mass that is followed by itself.
	negligible = 1e-10
	// Once this many states are expanded, only about few masses are followed.
	manyStates, few = 300_000, 2000
)

// A flow is the distribution of state and amount earned, after some steps.
type flow struct {
	space  *explore.Space
	under  *induced.Model
	limits map[int32][]float64 // the UpTo of a state's rules
	scale  float64             // bounds the size of a payoff
	budget float64             // of moves in one step

	steps         int
	width         float64 // of the amounts earned
	groups        []group
	masses, spare []Mass

	moves  []move
	latest []int32 // for each state, the last move into it, from 1
	cells  [maxCells + 1]Mass
	used   [maxCells/64 + 1]uint64
}

// A group is the masses of one state, by rising amount. It starts where the one before ends.
type group struct{ state, end int32 }

// A move takes masses along a transition.
type move struct {
	masses              []Mass
	probability, amount float64
	before              int32 // the move before it into the same state, from 1
}

// step plays one step of that weight, and returns its mean reward.
func (f *flow) step(m *meter.Meter, weight float64) (reward float64, err error) {
	targets, reward, err := f.plan(m, weight)
	if err != nil {
		return 0, err
	}
	lo, hi, work := math.Inf(1), math.Inf(-1), 0
	for _, move := range f.moves {
		lo, hi = min(lo, move.masses[0].At+move.amount), max(hi, move.masses[len(move.masses)-1].At+move.amount)
		work += len(move.masses)
	}
	f.width = hi - lo
	f.steps++
	perCell := min(max(f.budget/float64(len(f.moves)), minCells), maxCells) / max(f.width, f.scale*1e-12, 1e-300)
	most := max(few, f.budget*float64(len(f.masses))/float64(work))
	if !f.space.Complete() && f.space.States() > manyStates {
		most = few
	}
	f.groups, f.masses, f.spare = f.groups[:0], f.spare[:0], f.masses
	for _, state := range targets {
		f.gather(state, lo, perCell)
	}
	if float64(len(f.masses)) > 2*most {
		f.thin(1 / most)
	} else {
		f.thin(negligible)
	}
	m.Report(func() string { return fmt.Sprintf("plotting: step %d", f.steps) })
	return reward, m.Check()
}

// plan lists the moves of a step, and returns the states that they lead to.
func (f *flow) plan(m *meter.Meter, weight float64) (targets []int32, reward float64, err error) {
	f.moves = f.moves[:0]
	start := int32(0)
	for _, g := range f.groups {
		first, end, err := f.space.Expand(g.state)
		if err != nil {
			return nil, 0, err
		}
		rest := f.masses[start:g.end]
		for choice := first; choice < end && len(rest) > 0; choice++ {
			taken := rest
			if choice < end-1 {
				if taken, rest, err = f.covered(rest, g.state, int(choice-first), weight); err != nil {
					return nil, 0, err
				}
			}
			if len(taken) > 0 {
				targets, reward = f.take(choice, taken, weight, targets, reward)
			}
		}
		start = g.end
	}
	return targets, reward, m.States("the plot's plays", len(f.latest))
}

func (f *flow) take(choice int32, masses []Mass, weight float64, targets []int32, reward float64) ([]int32, float64) {
	total := Distribution(masses).Total()
	for i, to := range f.space.Targets(choice) {
		outcome := f.space.Outcome(f.space.Start[choice] + int32(i))
		probability, earned := outcome.Probability.Float64(), f.space.Reward(outcome).Float64()
		for len(f.latest) <= int(to) {
			f.latest = append(f.latest, 0)
		}
		if f.latest[to] == 0 {
			targets = append(targets, to)
		}
		f.moves = append(f.moves, move{masses, probability, earned * weight, f.latest[to]})
		f.latest[to] = int32(len(f.moves))
		reward += total * probability * earned
	}
	return targets, reward
}

// covered splits off the masses whose register is within a state's rule. A
// register within rounding of the rule's limit counts as equal to it.
func (f *flow) covered(masses []Mass, state int32, rule int, weight float64) (taken, rest []Mass, err error) {
	if f.limits[state] == nil {
		rules, err := f.under.Rules(f.space.State(state))
		if err != nil {
			return nil, nil, err
		}
		for _, r := range rules[:len(rules)-1] {
			f.limits[state] = append(f.limits[state], r.UpTo.Float64())
		}
	}
	register, slack := f.under.Policy.Register, f.scale*1e-13
	if register.Strict {
		slack = -slack
	}
	from := func(amount float64) int {
		return sort.Search(len(masses), func(i int) bool { return masses[i].At >= amount })
	}
	start, upTo := register.Start.Float64(), f.limits[state][rule]
	if register.Kind == policy.Remaining { // the register is (start - earned) / weight
		i := from(start - upTo*weight - slack)
		return masses[i:], masses[:i], nil
	}
	i := from(upTo - start + slack)
	return masses[:i], masses[i:], nil
}

// gather makes the group of a state from the moves into it.
func (f *flow) gather(state int32, lo, perCell float64) {
	for i := f.latest[state]; i > 0; i = f.moves[i-1].before {
		move := &f.moves[i-1]
		for _, mass := range move.masses {
			at, probability := mass.At+move.amount-lo, mass.Probability*move.probability
			cell := min(max(int(at*perCell), 0), maxCells)
			f.cells[cell].At += at * probability
			f.cells[cell].Probability += probability
			f.used[cell/64] |= 1 << (cell % 64)
		}
	}
	for i, word := range &f.used {
		for ; word != 0; word &= word - 1 {
			cell := &f.cells[i*64+bits.TrailingZeros64(word)]
			if cell.Probability > 1e-100 {
				f.masses = append(f.masses, Mass{lo + cell.At/cell.Probability, cell.Probability})
			}
			*cell = Mass{}
		}
	}
	clear(f.used[:])
	f.latest[state] = 0
	f.groups = append(f.groups, group{state, int32(len(f.masses))})
}

// thin resamples systematically: of the masses below a unit, it keeps one
// whenever they add up to a unit. The start varies by the golden ratio.
func (f *flow) thin(unit float64) {
	_, phase := math.Modf(float64(f.steps) * math.Phi)
	carry, start, kept := phase*unit, int32(0), f.masses[:0]
	for i, g := range f.groups {
		for _, mass := range f.masses[start:g.end] {
			if mass.Probability >= unit {
				kept = append(kept, mass)
				continue
			}
			carry += mass.Probability
			if carry >= unit {
				kept = append(kept, Mass{mass.At, unit})
				carry -= unit
			}
		}
		start, f.groups[i].end = g.end, int32(len(kept))
	}
	f.masses, f.groups = kept, slices.CompactFunc(f.groups, func(a, b group) bool { return a.end == b.end })
	if f.groups[0].end == 0 {
		f.groups = f.groups[1:]
	}
}
