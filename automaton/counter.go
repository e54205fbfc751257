package automaton

// With no discount, a gap just falls by each letter. If the letters have one sign, it moves one
// way until its endpoint is settled, so the categorizer is a counter of the sum so far. The letter 0
// leaves every state as it is. A run that stays in a state has that state's sum, whether or not
// it is an endpoint, and an infinite sum passes all the endpoints on its side.

import (
	"encoding/binary"
	"errors"
	"fmt"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
)

// undiscounted reports whether the sum is the plain one.
func (s Spec) undiscounted() bool { return s.Discount.Equal(number.One) }

// signs returns the sign of the least letter and of the greatest.
func (a Alphabet) signs() (least, greatest int) {
	if a.Len() == 0 {
		return 0, 0
	}
	return a.At(0).Sign(), a.At(a.Len() - 1).Sign()
}

var errNeedlessMargin = errors.New("with no discount the automaton is exact, and takes no margin")

// oneSign returns an error if some letters are positive and others negative.
func (a Alphabet) oneSign() error {
	if least, greatest := a.signs(); least >= 0 || greatest <= 0 {
		return nil
	}
	return fmt.Errorf("with no discount the letters must be all at least 0 or all at most 0, but they include "+
		"%s and %s; a sum that can rise and fall needs a counter with no bound, which no finite automaton has, "+
		"so give a discount", number.Short(a.At(0)), number.Short(a.At(a.Len()-1)))
}

// rest returns the least and the greatest sum of a word, to compare with the gaps of s.
// A number beyond all of those gaps stands for an infinite sum.
func (c *Categorizer) rest(s State) (lo, hi rat.Rat) {
	if !c.spec.undiscounted() || s.First == s.End {
		return c.lo, c.hi
	}
	endpoints := c.spec.Bins.endpoints
	beyond := number.Abs(s.Gap).Add(endpoints[s.End-1].Sub(endpoints[s.First])).Add(number.One)
	least, greatest := c.spec.Letters.signs()
	return beyond.Mul(rat.Int(int64(least))), beyond.Mul(rat.Int(int64(greatest)))
}

// SumAt returns the sum of the letters that led to a state, which must be no sink. It needs the discount 1.
func (s Spec) SumAt(state State) rat.Rat { return s.Bins.endpoints[state.First].Sub(state.Gap) }

// mergeCounts returns the classes of a counter's equivalent states, given classes that tell the colours.
// Moore's algorithm would take a round for each count. But a counter has no cycle other than
// a loop, so one pass from the sink backwards meets each state after all its successors.
func (t *table) mergeCounts(m *meter.Meter, class []int32) ([]int32, error) {
	if err := m.Reserve(64*int64(len(class)) + 4*int64(len(t.to))); err != nil {
		return nil, err
	}
	parts := graph.Strong(int32(len(class)), t.successors)
	merged, known := make([]int32, len(class)), map[string]int32{}
	var signature []byte
	for part := range parts.Len() {
		q := parts.At(part)[0]
		merged[q] = int32(len(known))
		signature = t.appendMoves(binary.AppendUvarint(signature[:0], uint64(class[q])), merged, q)
		if same, ok := known[string(signature)]; ok {
			merged[q] = same
		} else {
			known[string(signature)] = merged[q]
		}
		if part%256 == 0 {
			if err := m.Check(); err != nil {
				return nil, err
			}
		}
	}
	return merged, nil
}

// appendMoves appends the classes to which the letters other than 0 lead from q, and where each gives way to the next.
func (t *table) appendMoves(b []byte, class []int32, q int32) []byte {
	previous, isSink := graph.None, len(t.successors(q)) == 1
	for e := t.start[q]; e < t.start[q+1]; e++ {
		to := t.to[e]
		if to == q && !isSink || class[to] == previous {
			continue
		}
		if previous != graph.None {
			b = binary.AppendUvarint(b, uint64(t.last[e-1]))
		}
		previous = class[to]
		b = binary.AppendUvarint(b, uint64(previous))
	}
	return b
}
