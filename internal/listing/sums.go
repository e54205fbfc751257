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

// Check rescales choice c of state s, or says why its probabilities are wrong.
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
		for i := 0; i < len(given) && !sum.Equal(number.One); i++ {
			known.exact = append(known.exact, m.Intern(m.Outcomes[given[i]].Probability.Quo(sum)))
		}
	}
	copy(given, known.exact)
	return nil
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
