package table

import (
	"fmt"
	"strings"

	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/rat"
)

var (
	// tolerance is how far from 1 a sum of probabilities may be and still be rescaled.
	tolerance = rat.New(1, 100_000)
	// visible is the least difference that the rounding of doubles does not explain.
	visible = rat.New(1, 1_000_000_000)
)

// maxSumBits is above any number that can be typed, and keeps many unrelated denominators from taking quadratic time.
const maxSumBits = 1 << 17

// probability reads that of a row.
func (k *reckoner) probability(in row) (rat.Rat, error) {
	p, err := k.number(in, probabilityColumn)
	if err != nil {
		return p, err
	}
	text := k.numbers.texts[in.cell[probabilityColumn]]
	if k.percent && !strings.Contains(text, "%") {
		p = p.Quo(rat.Int(100))
	}
	switch {
	case p.Sign() < 0:
		return p, k.fault(in, probabilityColumn, fmt.Sprintf("%.40s is negative", source.Printable(text)))
	case p.Cmp(number.One) > 0 && p.Sub(number.One).Cmp(tolerance) > 0:
		return p, k.fault(in, probabilityColumn, fmt.Sprintf("%.40s is above 1; "+
			"a percentage needs its %% sign, in the cell or in the header", source.Printable(text)))
	}
	return p, nil
}

// distribution returns the probabilities of some rows, which are those of what, rescaled to a sum of exactly 1.
func (k *reckoner) distribution(rows []row, what string) ([]rat.Rat, error) {
	probabilities := make([]rat.Rat, len(rows))
	var sum rat.Rat
	for i, in := range rows {
		var err error
		if probabilities[i], err = k.probability(in); err != nil {
			return nil, err
		}
		sum = sum.Add(probabilities[i])
		if number.Bits(sum) > maxSumBits {
			return nil, k.longSum(in, what)
		}
	}
	if number.Abs(sum.Sub(number.One)).Cmp(tolerance) > 0 {
		return nil, k.fault(rows[0], probabilityColumn, k.wrongSum(rows, what, sum))
	}
	k.noteRescaling(rows[0], sum, func() string { return what })
	for i, p := range probabilities {
		probabilities[i] = p.Quo(sum)
	}
	return probabilities, nil
}

func (k *reckoner) longSum(in row, what string) error {
	cause := fmt.Sprintf("the probabilities of %s have a sum past the limit of %d bits", what, maxSumBits)
	return k.file.LimitAt(int(in.offset), cause)
}

func (k *reckoner) wrongSum(rows []row, what string, sum rat.Rat) string {
	return fmt.Sprintf("the probabilities of %s sum to %s, not 1%s", what, number.Decimal(sum), k.lines(rows))
}

// noteRescaling warns, once for a file, of a sum that is further from 1 than rounding explains.
func (k *reckoner) noteRescaling(top row, sum rat.Rat, what func() string) {
	if k.rescaled || number.Abs(sum.Sub(number.One)).Cmp(visible) < 0 {
		return
	}
	k.rescaled = true
	k.warn(int(top.offset), fmt.Sprintf("the probabilities of %s sum to %s; "+
		"they are rescaled to 1, as are any others like them", what(), number.Plain(sum)))
}
