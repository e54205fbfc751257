package entropic

import (
	"errors"
	"math"
	"slices"

	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// underRegister is value for a fixed policy whose register picks among the choices. The worst and the best of
// them give bounds. Closer ones come from the planner, which can follow a register for the mean of any utility.
func (s *solver) underRegister(m *meter.Meter, aversion, tolerance float64) (p point, err error) {
	in, err := s.newInduction(aversion, tolerance)
	if err != nil {
		return p, err
	}
	var ends [2]float64
	for i, tail := range []float64{s.low, s.high} {
		if s.Arena.Horizon != nil {
			tail = 0
		}
		if ends[i], err = in.run(m, slices.Repeat([]float64{tail}, int(s.Arena.States())), float64(2*i-1)); err != nil {
			return p, err
		}
	}
	p = point{aversion, tolerance, ends[0] - in.rounding, ends[1] + in.rounding}
	for before := math.Inf(1); p.upper-p.lower > 4*tolerance && p.upper-p.lower < 0.75*before && err == nil; {
		before = p.upper - p.lower
		err = s.narrow(m, &p)
	}
	return p, err
}

// narrow asks for the mean of -exp(-aversion × (payoff - upper)), which is at most -1 for the present upper bound.
func (s *solver) narrow(m *meter.Meter, p *point) error {
	payoffs, err := s.SignedPayoffs(m)
	if err != nil {
		return err
	}
	centre := s.Side.Signed(s.Arena.Centre())
	u := exponential{s.Side, centre.Add(number.FromFloat(p.upper)), p.aversion}
	if u.exponent(s.Side.Signed(payoffs.Lower)) > mostExponent {
		return nil
	}
	precision := min(0.1, float64(p.aversion*max(2*p.tolerance, (p.upper-p.lower)/32)))
	a, err := s.Ask(m, query.NewUtility(u), number.FromFloat(precision))
	if a == nil || err != nil && !errors.Is(err, engine.ErrStalled) {
		return err
	}
	least, _ := number.Enclose(a.Upper.Neg())
	_, most := number.Enclose(a.Lower.Neg())
	origin := p.upper
	p.lower = max(p.lower, -up(-origin, math.Log(most)/p.aversion))
	p.upper = min(p.upper, up(origin, -math.Log(max(least, 1))/p.aversion))
	return nil
}

// Past this exponent, a utility is too large for the planner.
const mostExponent = 200

// An exponential is the utility -exp(-aversion × (signed payoff - origin)).
type exponential struct {
	side     query.Side
	origin   rat.Rat
	aversion float64
}

func (u exponential) exponent(payoff rat.Rat) float64 {
	return float64(u.aversion * u.origin.Sub(u.side.Signed(payoff)).Float64())
}

// On implements envelope.Function. The function and its slope both move one way, so the ends bound them.
func (u exponential) On(lo, hi rat.Rat) (envelope.Range, error) {
	a, b := u.exponent(lo), u.exponent(hi)
	if max(a, b) > 3*mostExponent {
		return envelope.Range{}, errors.New("the exponential of the payoff is too large")
	}
	const doubt = 0x1p-40 // far above the error of an exponent of that size
	least := float64(math.Exp(min(a, b)) * (1 - doubt))
	most := float64(math.Exp(max(a, b, -3*mostExponent)) * (1 + doubt))
	if min(a, b) < -3*mostExponent {
		least = 0
	}
	r := envelope.Range{Lo: number.FromFloat(-most), Hi: number.FromFloat(-least), Smooth: true, Sloped: true}
	r.Slope = [2]float64{u.aversion * least, u.aversion * most}
	if u.side.Below {
		r.Slope = [2]float64{-r.Slope[1], -r.Slope[0]}
	}
	return r, nil
}

// Cuts implements envelope.Function.
func (exponential) Cuts() []rat.Rat { return nil }

func (exponential) String() string { return "an exponential utility" }
