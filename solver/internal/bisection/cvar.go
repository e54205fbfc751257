package bisection

import (
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// A probe has bounds on the mean of query.Form.Shortfall for one target. Under a fixed policy that
// mean is a concave function of the target, with a slope from 1 - 1/level to 1. Its maximum is the CVaR.
type probe struct {
	target rat.Rat
	engine.Bounds
}

// searchCVaR narrows found by probing where the function may still be highest.
func searchCVaR(m *meter.Meter, p *engine.Problem, found *engine.Answer, aim rat.Rat, guesses []rat.Rat) error {
	all, err := p.SignedPayoffs(m)
	if err != nil {
		return err
	}
	// A target is missed by no more than it is above the least payoff. What a blend gives to the mean is at most
	// its share of the greatest payoff.
	unasked := func(target rat.Rat) probe {
		lower := target.Sub(target.Sub(all.Lower).Quo(p.Level))
		return probe{target, engine.Bounds{Lower: lower, Upper: target.Add(p.Weight.Mul(all.Upper.Sub(target)))}}
	}
	probes := []probe{unasked(all.Lower)}
	for _, target := range guesses {
		if all.Lower.Cmp(target) < 0 && target.Cmp(all.Upper) < 0 {
			probes = append(probes, unasked(target))
		}
	}
	probes = append(probes, unasked(all.Upper))
	for found.Width().Cmp(aim) > 0 {
		i, upper := highest(probes, p.Level)
		found.Upper = number.Min(found.Upper, upper)
		if found.Width().Cmp(aim) <= 0 {
			break
		}
		// The bound there may rest on a probe that is too rough. If not, a new probe splits the stretch.
		// A probe that is far below the best needs little precision.
		enough := func(q probe) rat.Rat {
			return number.Max(found.Width(), found.Lower.Sub(q.Upper)).Mul(rat.New(1, 6))
		}
		at := -1
		for _, k := range []int{i, i + 1, i - 1, i + 2} {
			if at == -1 && k >= 0 && k < len(probes) && probes[k].Width().Cmp(enough(probes[k])) > 0 {
				at = k
			}
		}
		if at == -1 {
			at = i + 1
			probes = slices.Insert(probes, i+1, unasked(within(engine.Between(probes[i].target, probes[at].target), 4)))
		}
		precision := number.Max(enough(probes[at]).Mul(rat.New(1, 2)), aim.Mul(rat.New(1, 7)))
		mean, err := p.Ask(m.Prefixed(found.Progress()+"; "), p.Shortfall(probes[at].target), precision)
		if mean != nil && mean.Lower.Cmp(found.Lower) > 0 {
			found.Lower, found.Target = mean.Lower, probes[at].target
		}
		if err != nil {
			return err
		}
		probes[at].Bounds = probes[at].Meet(mean.Bounds)
	}
	return nil
}

// highest returns an upper bound on the function, and the probe that begins the stretch where it holds.
// On each stretch, a concave function lies below the lines that continue its chords on either side.
func highest(probes []probe, level rat.Rat) (at int, upper rat.Rat) {
	slope := func(near, far probe) rat.Rat {
		return near.Upper.Sub(far.Lower).Quo(number.Abs(near.target.Sub(far.target)))
	}
	for i := range len(probes) - 1 {
		left, right := probes[i], probes[i+1]
		fromLeft, fromRight := number.One, level.Inv().Sub(number.One) // how fast it can rise into the stretch
		if i > 0 {
			fromLeft = number.Min(fromLeft, slope(left, probes[i-1]))
		}
		if i+2 < len(probes) {
			fromRight = number.Min(fromRight, slope(right, probes[i+2]))
		}
		fromLeft, fromRight = number.Max(fromLeft, rat.Rat{}), number.Max(fromRight, rat.Rat{})
		length := right.target.Sub(left.target)
		peak := number.Min(left.Upper.Add(fromLeft.Mul(length)), right.Upper.Add(fromRight.Mul(length)))
		if both := fromLeft.Add(fromRight); both.Sign() > 0 { // the lines cross
			crossing := right.Upper.Sub(left.Upper).Add(fromRight.Mul(length)).Quo(both)
			peak = number.Min(peak, left.Upper.Add(fromLeft.Mul(crossing)))
		}
		if i == 0 || peak.Cmp(upper) > 0 {
			at, upper = i, peak
		}
	}
	return at, upper
}
