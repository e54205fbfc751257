package dual

import (
	"cmp"
	"errors"
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/plan"
)

// A search looks for the least point of the dual function.
type search struct {
	*engine.Problem
	meter *meter.Meter
	exact bool // all answers so far have been, and the user has not allowed bounds

	// A policy's slope at x is scale × (the probability of event(x) - share).
	utility, event func(x rat.Rat) query.Form
	share, scale   rat.Rat
	floor          func() rat.Rat // no x below it matters
	stride         rat.Rat        // how far to go on, while all slopes are negative

	upper  rat.Rat // the least value found so far, once there is a trial
	size   engine.Size
	trials []*trial
}

// A trial is a policy, with its line.
type trial struct {
	at, value rat.Rat       // the line is at or above this point
	chance    engine.Bounds // of the event
	sharpest  bool          // closer bounds on that cannot be had

	plan   func(*meter.Meter) (plan.Plan, error)
	policy *policy.Policy  // once it is unfolded,
	under  *engine.Problem // with its arena
}

func (s *search) slope(chance rat.Rat) rat.Rat { return chance.Sub(s.share).Mul(s.scale) }

// height bounds a trial's line at the floor, from below.
func (s *search) height(t *trial) rat.Rat {
	distance, chance := t.at.Sub(s.floor()), t.chance.Upper
	if distance.Sign() < 0 {
		chance = t.chance.Lower
	}
	return t.value.Sub(s.slope(chance).Mul(distance))
}

// ask takes bounds that have stalled for what they are worth.
func (s *search) ask(p *engine.Problem, f query.Form, precision rat.Rat) (*engine.Answer, error) {
	if s.exact {
		precision = rat.Rat{}
	}
	a, err := p.Ask(s.meter, f, precision)
	if a == nil || err != nil && !errors.Is(err, engine.ErrStalled) {
		return nil, err
	}
	s.exact = s.exact && a.Width().Sign() == 0
	return a, nil
}

// add takes in the planner's answer for x.
func (s *search) add(x rat.Rat, a *engine.Answer) *trial {
	if len(s.trials) == 0 || a.Upper.Cmp(s.upper) < 0 {
		s.upper, s.size = a.Upper, a.Size
	}
	t := &trial{at: x, value: a.Lower, chance: engine.Bounds{Upper: number.One}, plan: a.Plan}
	s.trials = append(s.trials, t)
	return t
}

// measure narrows the probability of a trial's event under its policy.
func (s *search) measure(t *trial, precision rat.Rat) (err error) {
	if err := s.follow(t); err != nil {
		return err
	}
	precision = number.Min(precision, rat.New(1, 50))
	a, err := s.ask(t.under, s.event(t.at), precision)
	if err == nil {
		t.chance, t.sharpest = t.chance.Meet(a.Bounds), !s.exact && a.Width().Cmp(precision) > 0
	}
	return err
}

func (s *search) follow(t *trial) (err error) {
	if t.under == nil {
		t.under, t.policy, err = s.Under(s.meter, t.plan)
	}
	return err
}

// A mix is a trial whose slope is not negative, and perhaps one whose slope is, with the weights that cancel them.
type mix struct {
	rising, falling *trial
	weight          rat.Rat // of the rising one
	value, crossing rat.Rat
}

// beats breaks a tie for the later crossing. Where the rising line is level, only that leads on.
func (m *mix) beats(other *mix) bool {
	return cmp.Or(m.value.Cmp(other.value), m.crossing.Cmp(other.crossing)) > 0
}

// bestMix returns nil if every slope may be negative.
func (s *search) bestMix() (best *mix) {
	for _, up := range s.trials {
		rise, high := s.slope(up.chance.Lower), s.height(up)
		if rise.Sign() < 0 {
			continue
		}
		if best == nil || high.Cmp(best.value) > 0 {
			best = &mix{rising: up, weight: number.One, value: high, crossing: s.floor()}
		}
		for _, down := range s.trials {
			fall, gain := s.slope(down.chance.Lower).Neg(), s.height(down).Sub(high)
			if fall.Sign() <= 0 || gain.Sign() <= 0 {
				continue
			}
			distance := gain.Quo(rise.Add(fall))
			m := &mix{up, down, fall.Quo(rise.Add(fall)), high.Add(rise.Mul(distance)), s.floor().Add(distance)}
			if m.beats(best) {
				best = m
			}
		}
	}
	return best
}

// aim returns the width at which the search ends. A plain sum has no range, so there it goes by the answer's size.
func (s *search) aim() (rat.Rat, error) {
	if s.Arena.IsTotal() && s.Epsilon.Sign() == 0 {
		s.SetWidth(number.PowerOfTen(number.Max(number.Abs(s.upper), rat.New(1, 1000))).Mul(rat.New(1, 1000)))
	}
	return s.Aim(s.meter)
}

const (
	mostProbes  = 200
	mostStrides = 24
	// After this many probes that each leave nine tenths of the gap, bounds count as stalled.
	patience = 4
)

// run goes on from the trials that there are. It returns the best bounds, also with an error.
func (s *search) run() (best *engine.Answer, err error) {
	var gapBefore rat.Rat
	for probes, idle := 0, 0; ; {
		aim, err := s.aim()
		if err != nil {
			return best, err
		}
		m := s.bestMix()
		if m == nil {
			if err = s.stepOut(aim, len(s.trials)); err != nil {
				return nil, err
			}
			continue
		}
		best = s.answer(m)
		gap := best.Width()
		if gap.Sign() == 0 || !s.exact && gap.Cmp(aim) <= 0 {
			return best, nil
		}
		s.meter.Report(best.Progress)
		precision := number.Max(aim.Mul(rat.New(1, 6)), gap.Mul(rat.New(1, 16)))
		if sharper, err := s.sharpen(m, precision); err != nil {
			return best, err
		} else if sharper {
			continue
		}
		idle++
		if s.exact || probes == 0 || gap.Cmp(gapBefore.Mul(rat.New(9, 10))) < 0 {
			idle, gapBefore = 0, gap
		}
		probes++
		if idle > patience || probes > mostProbes {
			return best, engine.ErrStalled
		} else if err := s.probe(s.shortened(m.crossing), precision); err != nil {
			return best, err
		}
	}
}

// shortened returns x to four digits of its distance from the floor, unless the search is exact.
func (s *search) shortened(x rat.Rat) rat.Rat {
	if distance := x.Sub(s.floor()); !s.exact && distance.Sign() > 0 {
		return number.RoundUp(x, number.PowerOfTen(distance).Mul(rat.New(1, 1000)))
	}
	return x
}

// sharpen measures the mix's trials again, if the doubt in their slopes costs more than the precision.
func (s *search) sharpen(m *mix, precision rat.Rat) (sharper bool, err error) {
	for _, t := range []*trial{m.rising, m.falling} {
		if t == nil || t.sharpest {
			continue
		}
		lever := number.Max(m.crossing, t.at).Sub(s.floor()).Mul(s.scale)
		if t.chance.Width().Mul(lever).Cmp(precision.Add(precision)) > 0 {
			return true, s.measure(t, precision.Quo(lever))
		}
	}
	return false, nil
}

// probe adds the trial for x.
func (s *search) probe(x, precision rat.Rat) error {
	a, err := s.ask(s.Problem, s.utility(x), precision)
	if err != nil {
		return err
	}
	t := s.add(x, a)
	if lever := x.Sub(s.floor()).Mul(s.scale); lever.Sign() > 0 {
		return s.measure(t, precision.Quo(lever))
	}
	return s.measure(t, s.share.Mul(rat.New(1, 16)))
}

// stepOut probes past all the trials.
func (s *search) stepOut(aim rat.Rat, trials int) error {
	if trials > mostStrides {
		return &limit.Error{
			Cause:  "no policy was found that has a finite value here, and the optimum may be infinite",
			Advice: "move the probability or the level a little",
		}
	}
	last := slices.MaxFunc(s.trials, func(a, b *trial) int { return a.at.Cmp(b.at) })
	stride := number.Max(s.stride, aim)
	s.stride = stride.Mul(rat.Int(int64(1 + trials)))
	return s.probe(s.shortened(last.at.Add(stride)), number.Max(aim.Mul(rat.New(1, 6)), stride.Mul(rat.New(1, 32))))
}

func (s *search) answer(m *mix) *engine.Answer {
	a := &engine.Answer{Bounds: engine.Bounds{Lower: m.value, Upper: s.upper}, Size: s.size}
	chance := m.rising.chance
	if m.falling != nil {
		between := func(up, down rat.Rat) rat.Rat { return down.Add(up.Sub(down).Mul(m.weight)) }
		chance.Lower, chance.Upper = between(chance.Lower, m.falling.chance.Lower), between(chance.Upper, m.falling.chance.Upper)
	}
	if s.Kind == query.Constrained {
		a.Chance = &chance
	} else {
		a.Target = m.crossing.Neg()
	}
	a.Plan = func(*meter.Meter) (plan.Plan, error) {
		if m.falling == nil || m.weight.Equal(number.One) {
			return plan.Plan{Ready: m.rising.policy}, nil
		}
		return plan.Plan{Ready: toss(m.weight, m.rising.policy, m.falling.policy)}, nil
	}
	return a
}
