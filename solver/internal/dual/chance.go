package dual

import (
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// constrained answers for the mean under a chance constraint. Here x is a prize for reaching the target,
// less what that prize is expected to be at the least.
func (s *search) constrained() (*engine.Answer, error) {
	c, mean := s.Chance, query.NewExpectation().On(s.Side)
	reaching := c.Side.Reaching(c.Target)
	s.share, s.scale = c.Least, number.One
	s.floor = func() rat.Rat { return rat.Rat{} }
	s.event = func(rat.Rat) query.Form { return reaching }
	s.utility = func(x rat.Rat) query.Form {
		var prizes []rat.Rat
		for _, reached := range reaching.Values {
			prizes = append(prizes, reached.Sub(c.Least).Mul(x))
		}
		if x.Sign() == 0 {
			return mean
		}
		return query.Broken(s.Side, reaching.Bins, prizes)
	}
	precision := s.Epsilon.Mul(rat.New(1, 6))
	free, err := s.ask(s.Problem, mean, precision)
	if err != nil {
		return nil, err
	}
	greedy := s.add(rat.Rat{}, free)
	if free.Plan != nil || !s.HasChoices() {
		if err := s.measure(greedy, rat.New(1, 1000)); err != nil {
			return nil, err
		}
	}
	if greedy.chance.Lower.Cmp(c.Least) >= 0 {
		free.Chance, free.From = &greedy.chance, nil
		return free, nil
	}
	safest, err := s.safest(reaching)
	switch {
	case err != nil:
		return nil, err
	case safest.Lower.Cmp(c.Least) < 0:
		return &engine.Answer{Chance: &safest.Bounds, Unmet: true, Size: safest.Size}, nil
	case !s.HasChoices():
		free.Chance, free.From = &safest.Bounds, nil
		return free, nil
	}
	careful := &trial{chance: safest.Bounds, plan: safest.Plan}
	if err := s.follow(careful); err != nil {
		return nil, err
	} else if free.Infinite != 0 {
		return s.infiniteMean(free.Infinite, greedy, careful)
	}
	own, err := s.ask(careful.under, mean, precision)
	if err != nil {
		return nil, err
	} else if own.Infinite == 0 {
		careful.value, s.trials = own.Lower, append(s.trials, careful)
	}
	s.stride = number.Max(number.Abs(s.upper), number.One)
	return s.run()
}

// safest returns the greatest probability of the event, closely enough to compare it with the constraint.
// If even the closest bounds do not tell, it returns those.
func (s *search) safest(reaching query.Form) (*engine.Answer, error) {
	for precision := rat.New(1, 1000); ; precision = precision.Mul(rat.New(1, 16)) {
		wasExact := s.exact
		a, err := s.ask(s.Problem, reaching, precision)
		if err != nil {
			return nil, err
		}
		// Some room above the constraint is worth having, since a mix can take only that much risk.
		room := a.Lower.Sub(s.share)
		stalled := !wasExact && a.Width().Cmp(precision) > 0 || precision.Cmp(rat.New(1, 1e9)) < 0
		if a.Upper.Cmp(s.share) < 0 || room.Cmp(a.Width()) >= 0 || stalled {
			return a, nil
		}
	}
}

// infiniteMean answers where the best mean without the constraint is infinite. If that is a gain, then so is
// the mean of a mix that gives its policy any weight at all.
func (s *search) infiniteMean(sign int, greedy, careful *trial) (*engine.Answer, error) {
	m := &mix{rising: careful, weight: number.One}
	if sign > 0 && careful.chance.Lower.Equal(s.share) {
		return nil, &limit.Error{
			Cause:  "the constraint asks for just the greatest probability, and the mean may be infinite under it",
			Advice: "lower the probability a little",
		}
	} else if sign > 0 {
		m.falling = greedy
		m.weight = s.share.Sub(greedy.chance.Lower).Quo(careful.chance.Lower.Sub(greedy.chance.Lower))
	}
	a := s.answer(m)
	a.Bounds, a.Infinite = engine.Bounds{}, sign
	if sign > 0 && greedy.policy == nil { // under a requirement, no policy is known to attain it
		a.Plan = nil
	}
	return a, nil
}
