package product

import (
	"categorizer/automaton"
	"categorizer/internal/arena"
	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
)

// A Tracker numbers the states of a categorizer as a product meets them, and
// remembers its steps.
type Tracker struct {
	*automaton.Categorizer
	Arena  *arena.Arena
	Bins   automaton.Bins
	States []automaton.State

	// StopEarly, if set, may name a bin to stand for the bins from first to last,
	// which ends a play before it is settled.
	StopEarly func(first, last int) (bin int, ok bool)

	// Prune settles a bin as soon as the node's own range of payoffs does. By default
	// an approximate automaton's verdict is left its own, though this is no less true.
	Prune bool

	sums   *sums // nil unless it comes from NewSumTracker
	gaps   number.Table
	index  *explore.Set
	steps  *explore.Set
	next   []int32
	checks int
}

// NewTracker takes the discount from the arena, and the letters too unless spec has them.
func NewTracker(a *arena.Arena, spec automaton.Spec) (*Tracker, error) {
	spec.Discount = a.Discount
	return newTracker(a, spec)
}

func newTracker(a *arena.Arena, spec automaton.Spec) (*Tracker, error) {
	least, most := a.Space.RewardRange()
	if spec.Letters.Len() == 0 {
		spec.Letters, _ = automaton.Letters([]rat.Rat{least, most}) // the list is not empty
	}
	c, err := automaton.New(spec)
	return &Tracker{
		Categorizer: c, Bins: spec.Bins, Arena: a, Prune: spec.Margin.Sign() == 0,
		index: explore.NewSet(2), steps: explore.NewSet(1),
	}, err
}

// Memory returns the number of a state.
func (t *Tracker) Memory(s automaton.State) int32 {
	i := t.index.Add([]uint64{uint64(s.First)<<32 | uint64(s.End), uint64(s.Depth)<<32 | uint64(t.gaps.Index(s.Gap))})
	if int(i) == len(t.States) {
		t.States = append(t.States, s)
	}
	return i
}

// Next returns the memory after a reward, given by its index in the arena.
func (t *Tracker) Next(memory, reward int32) int32 {
	i := t.steps.AddPair(memory, reward)
	if int(i) == len(t.next) {
		t.next = append(t.next, t.Memory(t.Step(t.States[memory], t.Arena.Rewards.Values[reward])))
	}
	return t.next[i]
}

// Name returns a memory as a policy has it.
func (t *Tracker) Name(memory int32) policy.Memory {
	state := t.States[memory]
	state.Gap = t.Arena.Real(state.Gap)
	m := policy.Memory{Name: t.Describe(state)}
	if len(t.Bins.Endpoints()) == 1 && state.First < state.End && t.Spec().Margin.Sign() == 0 {
		m.Gap = &state.Gap
	}
	return m
}

// OpenAt returns the endpoints that a play from the node can still meet.
func (t *Tracker) OpenAt(node, memory int32) (first, end int32) {
	s := t.States[memory]
	if s.First == s.End || !t.Prune {
		return s.First, s.End
	}
	low, high := t.Arena.Range(node)
	return t.Open(s, low, high)
}

// place returns a pair as the product keeps it, or None and a bin if the pair is settled.
func (t *Tracker) place(node, memory int32) (int32, int32) {
	if t.sums != nil {
		return t.placeSum(node, memory)
	}
	if bin, ok := t.settled(node, memory); ok {
		return graph.None, int32(bin)
	}
	return node, memory
}

// stayingBin returns the bin of a play that returns to a pair for ever.
func (t *Tracker) stayingBin(node, memory int32) int {
	if t.sums.misses(node) {
		return t.sums.missedBin
	}
	return t.Bin(t.States[memory])
}

// settled returns the bin of every play from the pair, if they share one.
func (t *Tracker) settled(node, memory int32) (bin int, ok bool) {
	first, end := t.OpenAt(node, memory)
	if first == end {
		return t.Bins.Below(int(first)), true
	}
	if s := t.States[memory]; t.Prune && s.End-s.First == 1 {
		// A gap at an end of the range rules one side out, and the tie may share the other's bin.
		low, high := t.Arena.Range(node)
		tie := t.Bins.OfEndpoint(int(first))
		if (s.Gap.Equal(low) || t.Bins.Below(int(first)) == tie) &&
			(s.Gap.Equal(high) || t.Bins.Below(int(end)) == tie) {
			return tie, true
		}
	}
	if t.StopEarly != nil {
		return t.StopEarly(t.Bins.Below(int(first)), t.Bins.Below(int(end)))
	}
	return 0, false
}
