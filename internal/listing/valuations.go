package listing

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math/bits"
	"slices"

	"categorizer/mdp"
)

// MaxVariables bounds a file's variables.
const MaxVariables = 100_000

// Valuations are the values of some variables in each state. The zero value has no variables.
type Valuations struct {
	// Variables are set before the first Add, which makes their ranges those of the values that occur.
	Variables []mdp.Variable

	rows []byte // varints, so that most values take one byte
	ends []int  // of each state's row

	// If decode is set, the rows are a file's own. They then have one size, and need no ends.
	decode func(values []int64, row []byte) []int64
	size   int
	count  int32
}

// Add gives the next state its values.
func (v *Valuations) Add(values []int64) {
	for i, x := range values {
		variable := &v.Variables[i]
		switch {
		case variable.Bool:
			variable.Min, variable.Max = 0, 1
		case len(v.ends) == 0:
			variable.Min, variable.Max = x, x
		default:
			variable.Min, variable.Max = min(variable.Min, x), max(variable.Max, x)
		}
		v.rows = binary.AppendVarint(v.rows, x)
	}
	v.ends = append(v.ends, len(v.rows))
	v.count++
}

// Adopt takes the place of every Add. It keeps n rows of a size as a file has packed them, so that only those
// that are asked for are decoded. Equal values must have equal rows, and Variables must have their ranges.
func (v *Valuations) Adopt(rows []byte, n int32, size int, decode func(values []int64, row []byte) []int64) {
	*v = Valuations{Variables: v.Variables, rows: rows, decode: decode, size: size, count: n}
}

// Reserve makes room for the values of n states.
func (v *Valuations) Reserve(n int32) {
	v.rows = slices.Grow(v.rows, int(n)*len(v.Variables))
	v.ends = slices.Grow(v.ends, int(n))
}

// Len returns the number of states that have been given values.
func (v *Valuations) Len() int32 { return v.count }

// Bytes returns all the values, in a form that is only good for a digest.
func (v *Valuations) Bytes() []byte { return v.rows }

func (v *Valuations) row(s int32) []byte {
	switch {
	case len(v.Variables) == 0:
		return nil
	case v.decode != nil:
		return v.rows[int(s)*v.size:][:v.size]
	case s == 0:
		return v.rows[:v.ends[0]]
	}
	return v.rows[v.ends[s-1]:v.ends[s]]
}

// Append appends the values in state s.
func (v *Valuations) Append(values []int64, s int32) []int64 {
	if v.decode != nil {
		return v.decode(values, v.row(s))
	}
	for row := v.row(s); len(row) > 0; {
		x, size := binary.Varint(row)
		values, row = append(values, x), row[size:]
	}
	return values
}

// Distinct reports whether there are variables, and no two states have the same values.
func (v *Valuations) Distinct() bool {
	if len(v.Variables) == 0 {
		return false
	}
	// One table for all rows would miss the processor's cache at each. So they are first dealt into groups by the top
	// bits of their hash, and each group gets a small table. An entry has half of a hash, and its state plus 1.
	const groupBits = 8
	seed := maphash.MakeSeed()
	halves := make([]uint32, v.count)
	var ends [1 << groupBits]int
	for s := range v.count {
		halves[s] = uint32(maphash.Bytes(seed, v.row(s)))
		ends[halves[s]>>(32-groupBits)]++
	}
	largest, first := slices.Max(ends[:]), 0
	for group, size := range ends {
		ends[group] = first // it moves on to the end as the group is filled
		first += size
	}
	entries := make([]uint64, v.count)
	for s, half := range halves {
		end := &ends[half>>(32-groupBits)]
		entries[*end] = uint64(half)<<32 | uint64(s+1)
		*end++
	}
	slots := make([]uint64, 1<<bits.Len(uint(2*largest)))
	first = 0
	for _, end := range ends {
		if !v.areDistinct(entries[first:end], slots) {
			return false
		}
		first = end
	}
	return true
}

// areDistinct compares the rows of some entries, by open addressing in slots that it may overwrite.
func (v *Valuations) areDistinct(entries, slots []uint64) bool {
	clear(slots)
	mask := uint64(len(slots) - 1)
	for _, entry := range entries {
		at := entry >> 32 & mask
		for ; slots[at] != 0; at = (at + 1) & mask {
			if slots[at]>>32 == entry>>32 && bytes.Equal(v.row(int32(entry)-1), v.row(int32(slots[at])-1)) {
				return false
			}
		}
		slots[at] = entry
	}
	return true
}

// Keep returns the valuations of only the variables at those positions for which keep holds.
func (v *Valuations) Keep(keep func(position int) bool) (kept Valuations) {
	var positions []int
	for i, variable := range v.Variables {
		if keep(i) {
			positions = append(positions, i)
			kept.Variables = append(kept.Variables, variable)
		}
	}
	if len(positions) == len(v.Variables) {
		same := *v
		same.Variables = kept.Variables
		return same
	}
	var values []int64
	for s := range v.Len() {
		values = v.Append(values[:0], s)
		for k, i := range positions {
			values[k] = values[i]
		}
		kept.Add(values[:len(positions)])
	}
	return kept
}
