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

	decode func(values []int64, row []byte) []int64 // if set, the rows are a file's own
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
}

// Adopt takes the place of every Add. It keeps n rows of a size as a file has packed them, so that only those
// that are asked for are decoded. Equal values must have equal rows, and Variables must have their ranges.
func (v *Valuations) Adopt(rows []byte, n int32, size int, decode func(values []int64, row []byte) []int64) {
	v.rows, v.ends, v.decode = rows, make([]int, n), decode
	for s := range v.ends {
		v.ends[s] = (s + 1) * size
	}
}

// Reserve makes room for the values of n states.
func (v *Valuations) Reserve(n int32) {
	v.rows = slices.Grow(v.rows, int(n)*len(v.Variables))
	v.ends = slices.Grow(v.ends, int(n))
}

// Len returns the number of states that have been given values.
func (v *Valuations) Len() int32 { return int32(len(v.ends)) }

// Bytes returns all the values, in a form that is only good for a digest.
func (v *Valuations) Bytes() []byte { return v.rows }

func (v *Valuations) row(s int32) []byte {
	switch {
	case len(v.Variables) == 0:
		return nil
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
	// Open addressing. A slot has the upper half of a row's hash, which spares most comparisons, and its state plus 1.
	slots := make([]uint64, 1<<bits.Len(uint(len(v.ends)+len(v.ends)/4)))
	mask, seed := uint64(len(slots)-1), maphash.MakeSeed()
	for s := range v.Len() {
		hash := maphash.Bytes(seed, v.row(s))
		at := hash & mask
		for ; slots[at] != 0; at = (at + 1) & mask {
			if slots[at]>>32 == hash>>32 && bytes.Equal(v.row(s), v.row(int32(slots[at])-1)) {
				return false
			}
		}
		slots[at] = hash>>32<<32 | uint64(s+1)
	}
	return len(v.Variables) > 0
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
		kept.rows, kept.ends, kept.decode = v.rows, v.ends, v.decode
		return kept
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
