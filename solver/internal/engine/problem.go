package engine

import (
	"slices"

	"categorizer/internal/arena"
	"categorizer/internal/envelope"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/plan"
)

// A Problem is a query as an engine sees it: an objective that is always maximised, on an
// arena that already has the requirement or the fixed policy built in.
type Problem struct {
	query.Form
	Arena      *arena.Arena
	Epsilon    rat.Rat // as the query has it
	Stationary bool
	// Counting asks, for this problem and those of Ask, for plans whose register has the amount earned if the
	// payoff is discounted. Two such plans can share their register.
	Counting bool
	// Finite, if set, admits only the policies under which the mean of a plain sum is not infinitely bad for that side.
	// There must be one. It is for a utility of steps, which would not see such a mean by itself.
	Finite *query.Side

	// Known is what earlier engines have proven, or nil, and Stopped is why the last of them stopped.
	Known   *Answer
	Stopped error
	// Planner answers a problem by any engines. See Ask.
	Planner func(*meter.Meter, *Problem) (*Answer, error)
	// Tables is set if the problem is one of a series.
	Tables *Tables
	// Follow returns the arena of a policy that was made for this problem. See Under.
	Follow func(*meter.Meter, *policy.Policy) (*arena.Arena, error)

	payoffs *Bounds
	utility *envelope.Pieces
	width   rat.Rat
}

// Ask has the planner answer for another objective on the same arena. An engine can thus
// reduce its problem to simpler ones. The results are those of Engine.Answer.
func (p *Problem) Ask(m *meter.Meter, f query.Form, epsilon rat.Rat) (*Answer, error) {
	return p.Planner(m, &Problem{
		Form: f, Arena: p.Arena, Epsilon: epsilon, Counting: p.Counting, Finite: p.Finite,
		Planner: p.Planner, payoffs: p.payoffs,
	})
}

// HasChoices reports whether there is more than one policy.
func (p *Problem) HasChoices() bool {
	return p.Arena.Fixed == nil && p.Arena.Choices() > p.Arena.States()
}

// ruleWork is about what it costs to follow one rule of a policy, in the meter's units.
const ruleWork = 1 << 16

// Under returns the policy of a plan, and a problem that can be asked what that policy achieves.
// Under a fixed policy there may be no plan, and the problem is p itself.
func (p *Problem) Under(m *meter.Meter, find func(*meter.Meter) (plan.Plan, error)) (*Problem, *policy.Policy, error) {
	if find == nil || p.Arena.Fixed != nil {
		return p, nil, nil
	}
	found, err := find(m)
	if err != nil {
		return nil, nil, err
	}
	unfolded, err := plan.Unfold(m, p.Arena, found, !p.Side.Below)
	if err != nil || !p.HasChoices() {
		return p, unfolded, err
	}
	if err := m.Spend(ruleWork * int64(len(unfolded.Rules))); err != nil {
		return nil, nil, err
	}
	a, err := p.Follow(m, unfolded)
	return &Problem{Arena: a, Planner: p.Planner}, unfolded, err
}

// PrefersHigh reports whether a policy plays for a high mean, or for a low one, where its objective does not care.
// That goes by the objective before it was negated for minimising, which matters if it neither rises nor falls.
func (p *Problem) PrefersHigh() bool {
	if p.Values == nil && p.Lines == nil {
		return p.Rising()
	}
	negated := p.Side.Below
	return query.Maximized(query.Query{Objective: p.Objective(), Minimize: negated}).Rising() != negated
}

// Payoffs completes the arena, and returns the least and the greatest payoff of any play, or close bounds on them.
func (p *Problem) Payoffs(m *meter.Meter) (Bounds, error) {
	if p.payoffs == nil {
		m = m.Within(0) // an engine's budget is for its own work
		if err := p.Arena.Complete(m); err != nil {
			return Bounds{}, err
		}
		extremes := Extremes // a utility may be undefined just outside them
		if p.Arena.States() > quickExtremes && (p.IsPayoff() || p.Values != nil || p.Lines != nil) {
			extremes = boundExtremes
		}
		found, _, err := extremes(m, p.Arena, 1)
		if err != nil {
			return Bounds{}, err
		}
		p.payoffs = &found
	}
	return *p.payoffs, nil
}

// SignedPayoffs is Payoffs, negated if the objective's good side is below.
func (p *Problem) SignedPayoffs(m *meter.Meter) (Bounds, error) {
	b, err := p.Payoffs(m)
	return Between(p.Side.Signed(b.Lower), p.Side.Signed(b.Upper)), err
}

// Utility returns the objective's utility on the range of payoffs.
func (p *Problem) Utility(m *meter.Meter) (*envelope.Pieces, error) {
	payoffs, err := p.Payoffs(m)
	if err == nil && p.utility == nil {
		p.utility, err = envelope.Prepare(m, p.AsUtility(), payoffs.Lower, payoffs.Upper)
	}
	return p.utility, err
}

// Range returns bounds that the answer has under every policy.
func (p *Problem) Range(m *meter.Meter) (Bounds, error) {
	switch {
	case p.IsPayoff():
		return p.SignedPayoffs(m)
	case p.isProbability():
		return Between(p.missed(), p.missed().Add(number.One)), nil
	}
	u, err := p.Utility(m)
	if err != nil {
		return Bounds{}, err
	}
	all := u.Closed(u.Low, u.High)
	return Bounds{all.Lo, all.Hi}, nil
}

func (p *Problem) isProbability() bool {
	return p.Kind == query.Threshold || p.Kind == query.Distribution || p.Kind == query.Curve
}

// missed is what a probability is worth at the least: 0, or -1 if it was negated.
func (p *Problem) missed() (least rat.Rat) {
	for _, value := range p.Values {
		least = number.Min(least, value)
	}
	return least
}

// Width returns how far apart the answer's bounds may be: Epsilon, or else the default for the objective.
func (p *Problem) Width(m *meter.Meter) (_ rat.Rat, err error) {
	switch {
	case p.width.Sign() > 0:
	case p.Epsilon.Sign() > 0:
		p.width = p.Epsilon
	case p.isProbability():
		p.width = rat.New(1, 100)
	default:
		p.width, err = p.defaultWidth(m)
	}
	return p.width, err
}

// defaultWidth is a thousandth of the answer's range, to three digits.
func (p *Problem) defaultWidth(m *meter.Meter) (rat.Rat, error) {
	all, err := p.Range(m)
	if err != nil {
		return rat.Rat{}, err
	}
	spread := all.Width()
	if p.utility != nil {
		spread = p.utility.Spread
	}
	if spread.Sign() == 0 {
		spread = number.One
	}
	return number.RoundDown(spread, number.PowerOfTen(spread).Mul(rat.New(1, 100))).Mul(rat.New(1, 1000)), nil
}

// Aim returns the width that an engine works for. It is a little below Width, so that the bounds can be rounded.
func (p *Problem) Aim(m *meter.Meter) (rat.Rat, error) {
	width, err := p.Width(m)
	return width.Mul(rat.New(997, 1000)), err
}

// Start returns a copy of what is Known, for an engine to improve. If nothing is, it returns the
// range of a curve or of a risk measure, whose lower end any policy achieves.
func (p *Problem) Start(m *meter.Meter) (*Answer, error) {
	if p.Known != nil {
		known := *p.Known
		known.Parts = slices.Clone(known.Parts)
		return &known, nil
	}
	if err := p.Arena.Complete(m.Within(0)); err != nil {
		return nil, err
	}
	if p.Kind == query.Curve {
		parts := slices.Repeat([]Bounds{{Upper: number.One}}, len(p.Targets))
		return &Answer{Parts: parts, Size: SizeOf(&p.Arena.MDP)}, nil
	}
	low, high := p.Arena.Range(0)
	all := Between(p.Side.Signed(low), p.Side.Signed(high))
	if p.payoffs != nil || p.Arena.States() <= quickExtremes {
		var err error
		if all, err = p.SignedPayoffs(m); err != nil {
			return nil, err
		}
	}
	return &Answer{Bounds: all, Target: all.Lower, Plan: plan.Any, Size: SizeOf(&p.Arena.MDP)}, nil
}

// IsAnswered reports whether what is Known is within the Width, also once it is rounded.
func (p *Problem) IsAnswered(m *meter.Meter) (bool, error) {
	if p.Known == nil || p.Known.Widest().Sign() == 0 {
		return p.Known != nil, nil
	}
	width, err := p.Width(m)
	return err == nil && p.Known.Tidied(width).Widest().Cmp(width) <= 0, err
}

// Jumps reports whether the objective's utility, once prepared, was found to jump.
func (p *Problem) Jumps() bool { return p.utility != nil && p.utility.Jumps }

// Finish rounds an answer for people, and keeps it within the objective's Range.
func (p *Problem) Finish(m *meter.Meter, a *Answer) (*Answer, error) {
	if a.Widest().Sign() == 0 || a.Approached {
		return a, nil
	}
	width, err := p.Width(m)
	if err != nil {
		return nil, err
	}
	a = a.Tidied(width)
	if p.Kind == query.Steps {
		values := Bounds{slices.MinFunc(p.Values, rat.Rat.Cmp), slices.MaxFunc(p.Values, rat.Rat.Cmp)}
		a.Bounds = a.Meet(values.Tidy(width))
	}
	if p.payoffs != nil && (p.utility != nil || p.IsPayoff()) || p.isProbability() { // the range is at hand
		all, err := p.Range(m)
		if err != nil {
			return nil, err
		}
		a.Bounds = a.Meet(all.Tidy(width))
	}
	return a, nil
}
