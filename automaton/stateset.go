package automaton

import "categorizer/internal/number"

// States are stored in pages of this size, so that growing never copies them all.
const pageSize = 1 << 10

// A stateSet numbers states from 0, in order of first sight.
type stateSet struct {
	len   int
	pages []*[pageSize]State
	slots []int32 // open addressing; a state's number plus one
}

func (t *stateSet) at(q int) *State { return &t.pages[uint(q)/pageSize][uint(q)%pageSize] }

// add returns the number of s, and whether s is new.
func (t *stateSet) add(s State) (q int, isNew bool) {
	if 2*t.len >= len(t.slots) {
		t.slots = make([]int32, max(16, 2*len(t.slots)))
		for q := range t.len {
			*t.slot(*t.at(q)) = int32(q + 1)
		}
	}
	slot := t.slot(s)
	if isNew = *slot == 0; isNew {
		if t.len%pageSize == 0 {
			t.pages = append(t.pages, new([pageSize]State))
		}
		*t.at(t.len) = s
		t.len++
		*slot = int32(t.len)
	}
	return int(*slot - 1), isNew
}

func (t *stateSet) slot(s State) *int32 {
	mask := uint64(len(t.slots) - 1)
	place := uint64(s.First)<<32 ^ uint64(s.Depth)<<20 ^ uint64(s.End-s.First)
	for i := number.Mix(number.Hash(s.Gap) + place); ; i++ {
		if slot := &t.slots[i&mask]; *slot == 0 || t.at(int(*slot-1)).Equal(s) {
			return slot
		}
	}
}
