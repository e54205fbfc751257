package entropic

import (
	"errors"
	"math"
	"slices"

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
	for before := math.Inf(1); p.upper-p.lower > 5*tolerance && p.upper-p.lower < 0.75*before && err == nil; {
		before = p.upper - p.lower
		err = s.narrow(m, &p)
	}
	return p, err
}

// narrow asks for the mean of exp(aversion × (upper - payoff)), which is at least 1 for the present upper bound.
// The chords of an exponential are all above it by the same small part, so a short polyline can stand for it.
// Where it is level, it is above by less than that part of 1.
func (s *solver) narrow(m *meter.Meter, p *point) error {
	payoffs, err := s.SignedPayoffs(m)
	if err != nil {
		return err
	}
	origin := s.Side.Signed(s.Arena.Centre()).Add(number.FromFloat(p.upper))
	top := up(float64(p.aversion * origin.Sub(payoffs.Lower).Float64())) // the greatest exponent of any play
	part := min(0.05, float64(p.aversion*max(p.tolerance, (p.upper-p.lower)/64)))
	stride := math.Sqrt(3 * part) // a chord is then above by less than that part: stride²/8 × exp(stride)
	if top > mostExponent || (top-math.Log(part))/stride > mostChords {
		return nil
	}
	longest := number.FromFloat(stride / p.aversion)
	step := number.RoundDown(longest, number.PowerOfTwo(longest).Mul(rat.New(1, 4))) // short, for the exact engines
	height := func(payoff rat.Rat) float64 {
		return math.Exp(p.aversion*origin.Sub(payoff).Float64()) * (1 + 0x1p-40) // which covers the exponent's rounding
	}
	var points []query.Point
	for payoff, level := number.RoundDown(payoffs.Lower, step), false; !level; payoff = payoff.Add(step) {
		y := height(payoff)
		if last := height(payoff.Sub(step)); last <= part && points != nil { // from here on it is level
			y, level = last, true
		}
		points = append(points, query.Point{Payoff: s.Side.Signed(payoff), Utility: number.FromFloat(-y)})
	}
	u, _ := query.NewPolyline(points) // their payoffs differ
	a, err := s.Ask(m, u, number.FromFloat(2*part))
	if a == nil || err != nil && !errors.Is(err, engine.ErrStalled) {
		return err
	}
	least, _ := number.Enclose(a.Upper.Neg())
	_, most := number.Enclose(a.Lower.Neg())
	least = -up(-least, part) / up(1, part)
	p.lower, p.upper = max(p.lower, -up(-p.upper, math.Log(most)/p.aversion)),
		up(p.upper, -math.Log(max(least, 1))/p.aversion)
	return nil
}

// Past these, a polyline is too high or too long for the planner.
const mostExponent, mostChords = 200, 10_000
