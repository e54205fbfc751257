package automaton

import "categorizer/internal/number"

// A stateSet numbers states from 0, in order of first sight.
type stateSet struct {
	states []State
	slots  []int32 // open addressing; a state's number plus one
}

// add returns the number of s, and whether s is new.
func (t *stateSet) add(s State) (q int, isNew bool) {
	if 2*len(t.states) >= len(t.slots) {
		t.slots = make([]int32, max(16, 2*len(t.slots)))
		t.states = append(make([]State, 0, len(t.slots)/2), t.states...)
		for i, old := range t.states {
			*t.slot(old) = int32(i + 1)
		}
	}
	slot := t.slot(s)
	if isNew = *slot == 0; isNew {
		t.states = append(t.states, s)
		*slot = int32(len(t.states))
	}
	return int(*slot - 1), isNew
}

func (t *stateSet) slot(s State) *int32 {
	mask := uint64(len(t.slots) - 1)
	place := uint64(s.First)<<32 ^ uint64(s.Depth)<<20 ^ uint64(s.End-s.First)
	for i := number.Mix(number.Hash(s.Gap) + place); ; i++ {
		if slot := &t.slots[i&mask]; *slot == 0 || t.states[*slot-1].Equal(s) {
			return slot
		}
	}
}
