package number

import "categorizer/rat"

// A Table numbers distinct fractions from 0, in order of first sight.
// The zero value is empty.
type Table struct {
	Values []rat.Rat
	slots  []int32 // open addressing; an index plus one
}

// Index returns the number of x, which it adds if it is new.
func (t *Table) Index(x rat.Rat) int32 {
	if 2*len(t.Values) >= len(t.slots) {
		t.slots = make([]int32, max(16, 2*len(t.slots)))
		for i, v := range t.Values {
			*t.find(v) = int32(i + 1)
		}
	}
	slot := t.find(x)
	if *slot == 0 {
		t.Values = append(t.Values, x)
		*slot = int32(len(t.Values))
	}
	return *slot - 1
}

func (t *Table) find(x rat.Rat) *int32 {
	mask := uint64(len(t.slots) - 1)
	for i := Hash(x); ; i++ {
		if slot := &t.slots[i&mask]; *slot == 0 || t.Values[*slot-1].Equal(x) {
			return slot
		}
	}
}

// Hash returns well-mixed bits that are the same for equal numbers.
func Hash(x rat.Rat) uint64 {
	if num, den, ok := x.Frac64(); ok {
		return Mix(uint64(num) + uint64(den)*0x9e3779b97f4a7c15)
	}
	b := x.Big()
	h := uint64(b.Sign())
	for _, w := range b.Num().Bits() {
		h = Mix(h + uint64(w))
	}
	for _, w := range b.Denom().Bits() {
		h = Mix(h ^ uint64(w))
	}
	return h
}

// Mix is a bijection in which every bit of x affects every bit of the result.
func Mix(x uint64) uint64 {
	const odd = 0xd6e8feb86659fd93
	x = (x ^ x>>32) * odd
	x = (x ^ x>>32) * odd
	return x ^ x>>32
}
