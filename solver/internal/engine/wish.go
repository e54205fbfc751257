package engine

import (
	"errors"
	"math"

	"categorizer/internal/arena"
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
	mean, deviation, err := p.Typical(m)
	if err != nil || p.IsPayoff() || deviation.Sign() == 0 {
		return deviation.Mul(hundredth), err
	}
	u, err := p.Utility(m)
	if err != nil {
		return rat.Rat{}, err
	}
	reach := deviation.Mul(rat.New(1, 2))
	return u.Closed(mean.Sub(reach), mean.Add(reach)).Width().Mul(hundredth), nil
}

// Typical returns about the mean and the standard deviation of the payoff, under the policy that is best in
// expectation. The deviation is 0 if floats cannot tell it from that.
func (p *Problem) Typical(m *meter.Meter) (mean, deviation rat.Rat, err error) {
	e, err := p.Arena.MeanWithin(m, !p.PrefersHigh(), math.Inf(1))
	if errors.Is(err, arena.ErrScale) {
		return mean, deviation, nil
	} else if err != nil {
		return mean, deviation, err
	}
	found, err := p.Arena.Deviation(m, e)
	if found.About > max(e.Upper[0]-e.Lower[0], 1e-9*math.Abs(e.Lower[0])) {
		deviation = number.FromFloat(found.About)
	}
	return p.Arena.Centre().Add(number.FromFloat(e.Sign * e.Lower[0])), deviation, err
}

// aboutSize guesses the size of a number whose bounds have one sign. Once they are close, it is the lesser.
func aboutSize(b Bounds) rat.Rat {
	sizes := Between(number.Abs(b.Lower), number.Abs(b.Upper))
	return number.Max(sizes.Lower, sizes.Upper.Mul(rat.New(1, 4)))
}

// SetWidth changes how far apart the bounds may be, and with that how finely they are rounded.
func (p *Problem) SetWidth(width rat.Rat) { p.width = width }
