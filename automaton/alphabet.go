package automaton

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// maxLetters leaves room to add two positions without overflow.
const maxLetters = math.MaxInt / 2

// An Alphabet is the rewards that an automaton reads, in increasing order.
// The zero value is empty.
type Alphabet struct {
	list       []rat.Rat // nil for a range, which is never written out
	from, step rat.Rat
	count      int
}

var errNoLetters = errors.New("there are no letters")

// Letters returns the alphabet of the given rewards, which may repeat and come in any order.
func Letters(rewards []rat.Rat) (Alphabet, error) {
	if len(rewards) == 0 {
		return Alphabet{}, errNoLetters
	}
	list := slices.Clone(rewards)
	slices.SortFunc(list, rat.Rat.Cmp)
	list = slices.CompactFunc(list, rat.Rat.Equal)
	return Alphabet{list: list, count: len(list)}, nil
}

// ParseLetters reads numbers and ranges between commas: "-2,0,1/2", "0:10" or
// "0:1/4:10". A range on its own takes no memory, however long it is.
func ParseLetters(text string) (Alphabet, error) {
	if strings.Contains(text, ",") {
		list, err := number.ParseList(text)
		if err != nil {
			return Alphabet{}, err
		}
		return Letters(list)
	}
	r, err := number.ParseRange(text)
	if err != nil {
		return Alphabet{}, err
	}
	count, ok := r.Count.Int64()
	if !ok || count > maxLetters {
		return Alphabet{}, &limit.Error{
			Cause:  fmt.Sprintf("the range is past the limit of %.1e letters", float64(maxLetters)),
			Advice: "list only the rewards that occur, with automaton.Letters",
		}
	}
	return Alphabet{from: r.From, step: r.Step, count: int(count)}, nil
}

// Len returns the number of letters.
func (a Alphabet) Len() int { return a.count }

// At returns the letter at position i.
func (a Alphabet) At(i int) rat.Rat {
	if a.list != nil {
		return a.list[i]
	}
	return a.from.Add(a.step.Mul(rat.Int(int64(i))))
}

// Index returns the position of x and true if x is a letter. Otherwise it
// returns the number of letters below x.
func (a Alphabet) Index(x rat.Rat) (i int, ok bool) {
	if a.list != nil || a.count == 0 {
		return slices.BinarySearchFunc(a.list, x, rat.Rat.Cmp)
	}
	position := x.Sub(a.from).Quo(a.step)
	if position.Sign() < 0 {
		return 0, false
	}
	if n, fits := position.Ceil().Int64(); fits && n < int64(a.count) {
		return int(n), position.IsInt()
	}
	return a.count, false
}

// String returns the alphabet as ParseLetters reads it.
func (a Alphabet) String() string {
	switch {
	case a.list != nil || a.count == 0:
		return number.Join(a.list, ",")
	case a.count == 1:
		return a.from.String()
	case a.step.Equal(number.One):
		return fmt.Sprintf("%v:%v", a.from, a.At(a.count-1))
	}
	return fmt.Sprintf("%v:%v:%v", a.from, a.step, a.At(a.count-1))
}
