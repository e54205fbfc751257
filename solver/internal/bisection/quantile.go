package bisection

import (
	"errors"
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// searchQuantile narrows found around the highest target that is reached often enough.
//
// It asks for each probability only as closely as it takes to tell the targets in question apart.
// If the middle one is too close to call, it tries the quarters, and only then asks more closely.
func searchQuantile(m *meter.Meter, p *engine.Problem, found *engine.Answer, aim rat.Rat, guesses []rat.Rat) error {
	const mostRetries = 15
	needed := number.One.Sub(p.Level)
	chances := engine.Bounds{Upper: number.One} // of the targets in question
	precision := number.Min(p.Level, needed).Mul(rat.New(1, 2))
	for retries, stalls := 0, 0; found.Width().Cmp(aim) > 0; {
		target := within(found.Bounds, []int64{4, 2, 6}[retries%3])
		guesses = slices.DeleteFunc(guesses, func(g rat.Rat) bool {
			return g.Cmp(found.Lower) <= 0 || g.Cmp(found.Upper) >= 0
		})
		if len(guesses) > 0 && retries == 0 {
			target = guesses[len(guesses)/2]
			guesses = slices.DeleteFunc(guesses, target.Equal)
		}
		chance, err := p.Ask(m.Prefixed(found.Progress()+"; "), p.Side.Reaching(p.Side.Signed(target)), precision)
		if errors.Is(err, engine.ErrStalled) {
			stalls++
		} else if err != nil {
			return err
		}
		switch {
		case p.Suffices(chance.Lower):
			found.Lower, found.Target, found.Plan, chances.Upper = target, target, chance.Plan, chance.Upper
		case !p.Suffices(chance.Upper):
			found.Upper, chances.Lower = target, chance.Lower
		case retries == mostRetries || stalls > 2:
			return engine.ErrStalled
		default:
			retries++
			if retries%3 == 0 {
				precision = precision.Mul(rat.New(1, 4))
			}
			continue
		}
		retries, stalls = 0, 0
		precision = number.Min(precision, number.PowerOfTwo(chances.Width().Mul(rat.New(1, 4))))
	}
	return nil
}
