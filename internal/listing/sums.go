package listing

import (
	"fmt"
	"slices"

	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

var (
	// tolerance is how far from 1 a sum may be and still be rescaled. Old versions of Storm write six digits.
	tolerance = rat.New(1, 100_000)
	// visible is the least difference that ten digits, which is what Storm writes today, do not explain.
	visible = rat.New(1, 1_000_000_000)
)

// doubleRounding is what a few operations on doubles can do to a probability.
const doubleRounding = 1e-15

// maxSumBits is above any number that can be typed, and keeps many unrelated denominators from taking quadratic time.
const maxSumBits = 1 << 17

// Sums makes the probabilities of each choice sum to exactly 1, where a file has them rounded.
type Sums struct {
	Model *Model
	// Rescaled is called for the first choice whose sum is visibly off, with the words of a warning.
	Rescaled func(warning string)

	warned bool
	// recent has lists of probabilities, by a hash. Most models have few, so few fractions are ever added up.
	recent [1024]struct{ given, exact []int32 }
}

// Check mends choice c of state s, or says why its probabilities are wrong.
// A state's only choice may be empty, since that is how a chain has a deadlock.
func (sums *Sums) Check(s, c int32) error {
	m := sums.Model
	given := m.Label[m.Start[c]:m.Start[c+1]]
	if len(given) == 0 && m.First[s+1]-m.First[s] == 1 {
		return nil
	}
	var hash uint32
	for _, p := range given {
		hash = hash*31 + uint32(p) + 1
	}
	known := &sums.recent[hash%uint32(len(sums.recent))]
	if len(given) == 0 || !slices.Equal(known.given, given) {
		sum, err := sums.sum(given, s, c)
		if err != nil {
			return err
		}
		known.given = append(known.given[:0], given...)
		known.exact = known.exact[:0]
		for _, p := range sums.mend(given, sum) {
			known.exact = append(known.exact, m.Intern(p))
		}
	}
	copy(given, known.exact)
	return nil
}

// mend returns probabilities that sum to 1 in place of those given, or nothing if those do already.
// If the plain numbers that they are nearest to sum to 1, that is what the model had. Otherwise they are rescaled.
func (sums *Sums) mend(given []int32, sum rat.Rat) []rat.Rat {
	if sum.Equal(number.One) {
		return nil
	}
	mended := make([]rat.Rat, len(given))
	if off := number.Abs(sum.Sub(number.One)); off.Cmp(visible) < 0 {
		var total rat.Rat
		rounding := max(2*off.Float64(), doubleRounding)
		for i := 0; i < len(given) && number.Bits(total) <= maxSumBits; i++ {
			mended[i] = meant(sums.Model.Outcomes[given[i]].Probability, rounding)
			total = total.Add(mended[i])
		}
		if total.Equal(number.One) {
			return mended
		}
	}
	for i, p := range given {
		mended[i] = sums.Model.Outcomes[p].Probability.Quo(sum)
	}
	return mended
}

func (sums *Sums) sum(given []int32, s, c int32) (sum rat.Rat, err error) {
	m := sums.Model
	subject := func() string {
		if m.Chain {
			return fmt.Sprintf("the probabilities of state %d", s)
		}
		return fmt.Sprintf("the probabilities of choice %d of state %d", c-m.First[s], s)
	}
	for _, i := range given {
		p := m.Outcomes[i].Probability
		if p.Sign() < 0 {
			return sum, fmt.Errorf("%s include %s, which is negative", subject(), number.Short(p))
		}
		sum = sum.Add(p)
		if number.Bits(sum) > maxSumBits {
			cause := fmt.Sprintf("%s have a sum past the limit of %d bits", subject(), maxSumBits)
			return sum, &limit.Error{Cause: cause}
		}
	}
	switch off := number.Abs(sum.Sub(number.One)); {
	case off.Cmp(tolerance) > 0:
		return sum, fmt.Errorf("%s sum to %s, not 1", subject(), number.Decimal(sum))
	case off.Cmp(visible) >= 0 && !sums.warned:
		sums.warned = true
		sums.Rescaled(fmt.Sprintf("%s sum to %.40s; they are rescaled to 1, as are any others like them",
			subject(), number.Plain(sum)))
	}
	return sum, nil
}
