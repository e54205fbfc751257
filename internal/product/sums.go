package product

import (
	"categorizer/automaton"
	"categorizer/internal/arena"
	"categorizer/internal/graph"
	"categorizer/internal/number"
	"categorizer/rat"
)

// NewSumTracker returns a tracker for a payoff that no discount keeps in range: the plain sum, or any sum in
// a model whose cycles earn nothing, as when it counts its steps up to a horizon. The discount is that of spec.
// The arena must be complete, and have no requirement. It may have a goal with a payoff for missing it.
//
// The categorizer alone may then have infinitely many states. If so, Prune must stay set, and keeps the product finite.
func NewSumTracker(a *arena.Arena, spec automaton.Spec) (*Tracker, error) {
	t, err := newTracker(a, spec)
	if err != nil {
		return nil, err
	}
	if _, err := a.Drift(); err != nil { // with both signs on cycles, the product would be infinite
		return nil, err
	}
	t.sums = &sums{parts: graph.Strong(a.States(), a.Successors)}
	t.sums.findRanges(a, spec.Discount.Inv())
	return t, t.sums.findMisses(a, spec.Bins)
}

// sums say what a play can still earn from each node.
type sums struct {
	parts  graph.Components
	ranges []sumRange // of each component

	mayMiss   []bool // of each node: the goal is still to be reached; nil if to miss it has no payoff of its own
	missedBin int
}

// A sumRange encloses sums. A side that is open has no bound, whatever its number says.
type sumRange struct {
	low, high         rat.Rat
	lowOpen, highOpen bool
}

// after returns the range of a reward followed by a sum from r.
func (r sumRange) after(reward, gamma rat.Rat) sumRange {
	r.low, r.high = reward.Add(gamma.Mul(r.low)), reward.Add(gamma.Mul(r.high))
	return r
}

func (r sumRange) union(s sumRange) sumRange {
	return sumRange{
		low: number.Min(r.low, s.low), high: number.Max(r.high, s.high),
		lowOpen: r.lowOpen || s.lowOpen, highOpen: r.highOpen || s.highOpen,
	}
}

// findRanges goes backwards over the components. A reward on a cycle opens the side of its sign.
func (s *sums) findRanges(a *arena.Arena, gamma rat.Rat) {
	for part := range s.parts.Len() {
		var all *sumRange
		for _, node := range s.parts.At(part) {
			for e := a.Start[a.First[node]]; e < a.Start[a.First[node+1]]; e++ {
				reward := a.Reward(a.Outcome(e))
				one := sumRange{lowOpen: reward.Sign() < 0, highOpen: reward.Sign() > 0}
				if to := s.parts.Of[a.To[e]]; to != part {
					one = s.ranges[to].after(reward, gamma)
				}
				if all != nil {
					one = one.union(*all)
				}
				all = &one
			}
		}
		s.ranges = append(s.ranges, *all) // every node has a transition
	}
}

func (s *sums) findMisses(a *arena.Arena, bins automaton.Bins) error {
	header := a.Space.Model.Header()
	if header.Missed == 0 {
		return nil
	}
	if header.Missed > 0 {
		s.missedBin = bins.Len() - 1
	}
	s.mayMiss = make([]bool, a.States())
	for node := range a.States() {
		stopped, err := header.Stopped(a.Space.State(node))
		if err != nil {
			return err
		}
		s.mayMiss[node] = !stopped
	}
	return nil
}

// misses reports whether a play that stays at the node has the payoff of missing the goal.
func (s *sums) misses(node int32) bool { return s != nil && s.mayMiss != nil && s.mayMiss[node] }

// sumRange returns bounds on what a node can earn, to compare with the gaps of a state that is no sink.
// A number beyond all of those gaps, and beyond the other bound, stands for a side that is open.
func (t *Tracker) sumRange(node int32, state automaton.State) (low, high rat.Rat) {
	r, endpoints := t.sums.ranges[t.sums.parts.Of[node]], t.Bins.Endpoints()
	if r.lowOpen {
		r.low = number.Min(state.Gap, r.high).Sub(number.One)
	}
	if r.highOpen { // only with no discount, so gaps are as far apart as their endpoints
		lastGap := state.Gap.Add(endpoints[state.End-1].Sub(endpoints[state.First]))
		r.high = number.Max(lastGap, r.low).Add(number.One)
	}
	return r.low, r.high
}

// placeSum is place for a tracker with sums. Where the bin of the sum is settled but a play may yet
// miss the goal, the pair stays open, and its memory is the sink of that bin.
func (t *Tracker) placeSum(node, memory int32) (int32, int32) {
	state := t.States[memory]
	bin, known := t.Bin(state), state.First == state.End
	if !known && t.Prune {
		low, high := t.sumRange(node, state)
		if first, end := t.Open(state, low, high); first == end {
			bin, known = t.Bins.Below(int(first)), true
			memory = t.Memory(automaton.State{First: first, End: end})
		} else if low.Equal(high) {
			bin, known = t.Bins.OfEndpoint(int(first)), true
		}
	}
	if known && (!t.sums.misses(node) || bin == t.sums.missedBin) {
		return graph.None, int32(bin)
	}
	return node, memory
}
