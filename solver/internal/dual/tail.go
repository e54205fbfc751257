package dual

import (
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// bestTail answers for the mean of the best outcomes. For one policy, that is the least over b of
// b + E[max(payoff - b, 0)] / level. By the minimax theorem, the best policy may be chosen after b. Here x is -b.
func (s *search) bestTail() (*engine.Answer, error) {
	s.share, s.scale = s.Level, s.Level.Inv()
	s.floor = func() rat.Rat { return s.upper.Neg() } // a larger b is itself above the optimum
	s.event = func(x rat.Rat) query.Form {
		return query.Side{Below: s.Side.Below, Strict: true}.Reaching(s.Side.Signed(x.Neg()))
	}
	s.utility = func(x rat.Rat) query.Form { return s.Surplus(x.Neg()) }

	// The best b is near the greatest target that some policy reaches as often as the level says.
	var rough rat.Rat
	if !s.Arena.IsTotal() {
		aim, err := s.Aim(s.meter)
		if err != nil {
			return nil, err
		}
		_, deviation, err := s.Typical(s.meter)
		if err != nil {
			return nil, err
		}
		rough = number.Max(aim, deviation.Mul(rat.New(1, 8)))
	}
	quantile := query.Form{Kind: query.Quantile, Level: number.One.Sub(s.Level), Side: s.Side}
	guess, err := s.ask(s.Problem, quantile, rough)
	if err != nil || guess.Infinite != 0 {
		return guess, err
	}
	x := guess.Lower.Neg()
	first, err := s.ask(s.Problem, s.utility(x), rough.Mul(rat.New(1, 4)))
	if err != nil || first.Infinite != 0 {
		return first, err
	}
	t := s.add(x, first)
	if err := s.measure(t, s.Level.Mul(rat.New(1, 16))); err != nil {
		return nil, err
	}
	s.stride = x.Sub(s.floor()).Mul(rat.New(1, 4))
	if s.stride.Sign() == 0 { // no play gets past the guess
		s.stride = number.Max(number.Abs(x), number.One).Mul(rat.New(1, 16))
	}
	return s.run()
}
