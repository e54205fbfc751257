package automaton

import (
	"categorizer/internal/number"
	"categorizer/rat"
)

// shortcuts remember targets for a dense alphabet. A step depends only on the
// gap less the letter, so states whose gaps differ by whole steps of the alphabet
// share one row of targets, and an edge costs a look-up in place of arithmetic.
type shortcuts struct {
	lo, unit rat.Rat
	offsets  []int // of each letter: its distance from the greatest, in units
	width    int   // of a row
	rows     map[State][]int32
	room     int // for entries in further rows
}

// newShortcuts returns nil where most letters lead to sinks, or most of a row would be unused.
func newShortcuts(c *Categorizer) *shortcuts {
	letters := c.spec.Letters
	if letters.Len() < 8 || letters.Len() > 1<<16 || c.grid.Sign() != 0 || c.spec.Discount.Cmp(rat.Int(8)) > 0 {
		return nil
	}
	if c.spec.undiscounted() { // a row is as wide as the range of gaps, which then has no bound
		return nil
	}
	distances := make([]rat.Rat, letters.Len())
	for i := range distances {
		if distances[i] = letters.At(len(distances) - 1).Sub(letters.At(i)); number.Bits(distances[i]) > 32 {
			return nil
		}
	}
	t := &shortcuts{lo: c.lo, unit: number.One, rows: map[State][]int32{}, room: 1 << 26}
	for _, distance := range distances {
		t.unit = t.unit.Quo(number.Denominator(distance.Quo(t.unit)))
		if distances[0].Quo(t.unit).Cmp(rat.Int(8*int64(len(distances)))) > 0 {
			return nil
		}
	}
	for _, distance := range distances {
		offset, _ := distance.Quo(t.unit).Int64()
		t.offsets = append(t.offsets, int(offset))
	}
	t.width = 3*t.offsets[0] + 1 // the gaps span at most twice the letters
	return t
}

// row returns the entries of a state that is no sink, to be indexed by offsets:
// a target's number plus one, or 0. It adds a row only if grow is set.
func (t *shortcuts) row(s State, grow bool) []int32 {
	if t == nil || s.First == s.End {
		return nil
	}
	units := s.Gap.Sub(t.lo).Quo(t.unit)
	if _, _, small := units.Frac64(); !small { // long fractions cannot be keys
		return nil
	}
	s.Gap = units.Sub(units.Floor())
	row := t.rows[s]
	if row == nil {
		if !grow || t.room < t.width {
			return nil
		}
		row, t.room = make([]int32, t.width), t.room-t.width
		t.rows[s] = row
	}
	position, _ := units.Floor().Int64()
	return row[position:]
}
