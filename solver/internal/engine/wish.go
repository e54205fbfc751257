package engine

import (
	"math"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
)

// The default Width follows the range of the answer, which one rare disaster inflates. So once the
// bounds are within it, the planner spends a little more on a width that follows the answer itself.

// Wish returns the width at which what is Known would be of most use, or 0 if the default will do.
// That is a hundredth of a probability, and otherwise what a hundredth of the payoff's standard deviation is worth.
func (p *Problem) Wish(m *meter.Meter) (rat.Rat, error) {
	hundredth := rat.New(1, 100)
	switch p.Kind {
	case query.Steps:
		return rat.Rat{}, nil
	case query.Threshold:
		return aboutSize(p.Known.Bounds).Mul(hundredth), nil
	case query.Curve, query.Distribution: // some part is nearly always tiny, and no table shows less than this
		size := number.One
		for _, part := range p.Known.Parts {
			if part.Width().Sign() > 0 {
				size = number.Min(size, aboutSize(part))
			}
		}
		return number.Max(size, hundredth).Mul(hundredth), nil
	}
	mean, err := p.Arena.MeanWithin(m, !p.PrefersHigh(), math.Inf(1))
	if err != nil {
		return rat.Rat{}, err
	}
	found, err := p.Arena.Deviation(m, mean)
	deviation := found.About
	if deviation <= max(mean.Upper[0]-mean.Lower[0], 1e-9*math.Abs(mean.Lower[0])) { // the payoff is certain, as far as floats can tell
		return rat.Rat{}, err
	} else if p.IsRisk() {
		return number.FromFloat(deviation).Mul(hundredth), nil
	}
	u, err := p.Utility(m)
	if err != nil {
		return rat.Rat{}, err
	}
	middle, reach := p.Arena.Centre().Add(number.FromFloat(mean.Sign*mean.Lower[0])), number.FromFloat(deviation/2)
	return u.Closed(middle.Sub(reach), middle.Add(reach)).Width().Mul(hundredth), nil
}

// aboutSize guesses the size of a number whose bounds have one sign. Once they are close, it is the lesser.
func aboutSize(b Bounds) rat.Rat {
	sizes := Between(number.Abs(b.Lower), number.Abs(b.Upper))
	return number.Max(sizes.Lower, sizes.Upper.Mul(rat.New(1, 4)))
}

// SetWidth changes how far apart the bounds may be, and with that how finely they are rounded.
func (p *Problem) SetWidth(width rat.Rat) { p.width = width }
