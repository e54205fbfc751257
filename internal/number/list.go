package number

import (
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"categorizer/limit"
	"categorizer/rat"
)

// MaxList bounds a list of numbers, its ranges written out.
const MaxList = 2_000_000

// A Range is Count numbers, Step apart.
type Range struct {
	From, Step, Count rat.Rat
}

// At returns the number at position i.
func (r Range) At(i int64) rat.Rat { return r.From.Add(r.Step.Mul(rat.Int(i))) }

// List writes the range out.
func (r Range) List() ([]rat.Rat, error) { return r.appendTo(nil) }

func (r Range) appendTo(list []rat.Rat) ([]rat.Rat, error) {
	// Long numbers count for more, so that the list's memory is bounded too.
	weight := rat.Int(int64(1 + (Bits(r.From)+Bits(r.Step))/256))
	if r.Count.Mul(weight).Cmp(rat.Int(int64(MaxList-len(list)))) > 0 {
		return nil, &limit.Error{
			Cause:  "the list is past the limit of " + humanize.Comma(MaxList) + " numbers",
			Advice: "take a larger step",
		}
	}
	n, _ := r.Count.Int64()
	for i := range n {
		list = append(list, r.At(i))
	}
	return list, nil
}

// ParseRange reads a number, from:to, or from:step:to as in PRISM.
func ParseRange(text string) (Range, error) {
	fields := strings.Split(text, ":")
	if len(fields) > 3 {
		return Range{}, fmt.Errorf("%.40q is not a range; write from:to or from:step:to", text)
	}
	parts := make([]rat.Rat, len(fields))
	for i, field := range fields {
		var err error
		if parts[i], err = rat.Parse(field); err != nil {
			return Range{}, err
		}
	}
	from, step, to := parts[0], One, parts[len(parts)-1]
	if len(parts) == 3 {
		step = parts[1]
	}
	if step.Sign() <= 0 || from.Cmp(to) > 0 {
		return Range{}, fmt.Errorf("the range %.40q is empty; "+
			"write from:step:to, with a positive step and from at most to", text)
	}
	return Range{from, step, to.Sub(from).Quo(step).Floor().Add(One)}, nil
}

// ParseList reads numbers and ranges between commas.
func ParseList(text string) ([]rat.Rat, error) {
	var list []rat.Rat
	for item := range strings.SplitSeq(text, ",") {
		r, err := ParseRange(item)
		if err != nil {
			return nil, err
		}
		if list, err = r.appendTo(list); err != nil {
			return nil, err
		}
	}
	return list, nil
}

// Multiples returns those of width from lo to hi, or if there is none the last one below them.
func Multiples(width, lo, hi rat.Rat) Range {
	last := RoundDown(hi, width)
	first := Min(RoundUp(lo, width), last)
	return Range{From: first, Step: width, Count: last.Sub(first).Quo(width).Add(One)}
}
