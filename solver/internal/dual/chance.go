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
	safest, err := s.safest(s.Problem, reaching)
	switch {
	case err != nil:
		return nil, err
	case safest.Lower.Cmp(c.Least) < 0:
		return &engine.Answer{Chance: &safest.Bounds, Unmet: true, Size: safest.Size}, nil
	case !s.HasChoices():
		free.Chance, free.From = &safest.Bounds, nil
		return free, nil
	}
	careful, infinite, err := s.withMean(safest, precision)
	switch {
	case err != nil:
		return nil, err
	case infinite > 0, free.Infinite < 0:
		return s.endless(infinite, &mix{rising: careful, weight: number.One}), nil
	case free.Infinite > 0:
		return s.endlessMix(greedy, careful)
	case infinite < 0:
		return s.amongFinite(careful, precision)
	}
	return s.runWith(careful)
}

// withMean returns the trial for the plan of an answer about the event. Its value is the plan's own mean,
// unless that is infinite with the sign returned.
func (s *search) withMean(a *engine.Answer, precision rat.Rat) (t *trial, infinite int, err error) {
	t = &trial{chance: a.Bounds, plan: a.Plan}
	if err := s.follow(t); err != nil {
		return nil, 0, err
	}
	own, err := s.ask(t.under, query.NewExpectation().On(s.Side), precision)
	if err != nil {
		return nil, 0, err
	}
	t.value = own.Lower
	return t, own.Infinite, nil
}

// runWith starts the search, given a trial that meets the constraint with a finite mean.
func (s *search) runWith(careful *trial) (*engine.Answer, error) {
	s.trials = append(s.trials, careful)
	s.stride = number.Max(number.Abs(s.upper), number.One)
	return s.run()
}

// amongFinite goes on where the safest policy loses an infinite mean, and some other policy does not. A mix that
// gives such a policy any weight loses as much. So either the policies of finite mean can meet the constraint
// by themselves, or all that meet it are as bad as the safest.
func (s *search) amongFinite(careful *trial, precision rat.Rat) (*engine.Answer, error) {
	finite := *s.Problem
	finite.Finite = &s.Side
	safest, err := s.safest(&finite, s.event(rat.Rat{}))
	switch {
	case err != nil:
		return nil, err
	case safest.Upper.Cmp(s.share) < 0:
		return s.endless(-1, &mix{rising: careful, weight: number.One}), nil
	case safest.Lower.Cmp(s.share) < 0:
		return nil, &limit.Error{
			Cause:  "the bounds do not tell whether a policy with a finite mean can meet the constraint",
			Advice: "move its target or its probability a little",
		}
	}
	if careful, _, err = s.withMean(safest, precision); err != nil {
		return nil, err
	}
	return s.runWith(careful)
}

// safest returns the greatest probability of the event, closely enough to compare it with the constraint.
// If even the closest bounds do not tell, it returns those.
func (s *search) safest(p *engine.Problem, reaching query.Form) (*engine.Answer, error) {
	for precision := rat.New(1, 1000); ; precision = precision.Mul(rat.New(1, 16)) {
		wasExact := s.exact
		a, err := s.ask(p, reaching, precision)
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

// endlessMix answers where the best mean without the constraint is an infinite gain, and that of the safest policy
// is not. A mix that gives the greedy policy any weight at all gains as much.
func (s *search) endlessMix(greedy, careful *trial) (*engine.Answer, error) {
	if careful.chance.Lower.Equal(s.share) {
		return nil, &limit.Error{
			Cause:  "the constraint asks for just the greatest probability, and the mean may be infinite under it",
			Advice: "lower the probability a little",
		}
	}
	weight := s.share.Sub(greedy.chance.Lower).Quo(careful.chance.Lower.Sub(greedy.chance.Lower))
	a := s.endless(1, &mix{rising: careful, falling: greedy, weight: weight})
	if greedy.policy == nil { // under a requirement, no policy is known to attain it
		a.Plan = nil
	}
	return a, nil
}

// endless returns the answer for a mix whose mean is infinite, with that sign.
func (s *search) endless(sign int, m *mix) *engine.Answer {
	a := s.answer(m)
	a.Bounds, a.Infinite = engine.Bounds{}, sign
	return a
}
