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
func searchCVaR(m *meter.Meter, p *engine.Problem, found *engine.Answer, aim rat.Rat) error {
	all, err := p.SignedPayoffs(m)
	if err != nil {
		return err
	}
	// No play misses the least payoff. The greatest is missed by the whole range at most.
	probes := []probe{
		{all.Lower, engine.Exactly(all.Lower)},
		{all.Upper, engine.Bounds{Lower: all.Upper.Sub(all.Width().Quo(p.Level)), Upper: all.Upper}},
	}
	for found.Width().Cmp(aim) > 0 {
		i, upper := highest(probes, p.Level)
		found.Upper = number.Min(found.Upper, upper)
		if found.Width().Cmp(aim) <= 0 {
			break
		}
		// The bound there may rest on a probe that is too rough. If not, a new probe splits the stretch.
		enough := found.Width().Mul(rat.New(1, 6))
		first := max(0, i-1)
		rough := slices.IndexFunc(probes[first:min(i+3, len(probes))], func(q probe) bool { return q.Width().Cmp(enough) > 0 })
		at := first + rough
		if rough < 0 {
			at = i + 1
			probes = slices.Insert(probes, at, probe{target: within(engine.Between(probes[i].target, probes[at].target), 4)})
		}
		precision := number.Max(enough.Mul(rat.New(1, 4)), aim.Mul(rat.New(1, 7)))
		mean, err := p.Ask(m.Prefixed(found.Progress()+"; "), p.Shortfall(probes[at].target), precision)
		if mean != nil && mean.Lower.Cmp(found.Lower) > 0 {
			found.Lower, found.Target = mean.Lower, probes[at].target
		}
		if err != nil {
			return err
		}
		probes[at].Bounds = mean.Bounds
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
