package simulate

// This file has the runs with no discount. Their sums are exact. With no horizon either, a run may never end.

import (
	"errors"
	"math"
	"sync"

	"categorizer/cmd/internal/sums"
	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/limit"
	"categorizer/rat"
)

const (
	// DefaultCutOff is the number of steps after which a run that may never end is given up.
	DefaultCutOff = 100_000
	// A run that lasts this long has its fate looked up, and again each time that its length doubles.
	// Shorter runs need no state but those that they visit.
	longRun = 256
	// maxFateStates bounds the model under the policy, which is built in full to find the fates.
	maxFateStates = 1_000_000
)

// knownFates are those of the model under the policy. They are nil if that is too large.
type knownFates struct {
	once   sync.Once
	fates  *sums.Fates
	states *explore.Set
	err    error
}

func (s *Simulator) findFates() {
	k := &s.known
	space, err := explore.Build(s.meter.Within(maxFateStates), s.model)
	if errors.Is(err, meter.ErrBudget) {
		return
	}
	if k.err = err; err != nil {
		return
	}
	k.states = explore.NewSet(s.model.Header().Words)
	for i := range space.States() {
		k.states.Add(space.State(i))
	}
	k.fates, k.err = sums.NewFates(space)
}

// fate says whether the rest of a run with no discount is certain.
// Unless it is to look further, it goes by the present state alone.
func (p *player) fate(further bool) (sums.Fate, error) {
	if p.Horizon != nil {
		e := p.loop()
		return sums.Fate{Known: p.atHorizon() || e != nil && e.Reward.Sign() == 0}, nil
	}
	if p.node.Stopped {
		return sums.Fate{Known: true}, nil
	}
	if e := p.loop(); e != nil {
		if missed := p.model.Header().Missed; missed != 0 {
			return sums.Fate{Known: true, Infinite: int8(missed)}, nil
		}
		return sums.Fate{Known: true, Infinite: int8(e.Reward.Sign())}, nil
	}
	if !further {
		return sums.Fate{}, nil
	}
	p.known.once.Do(p.findFates)
	if p.known.fates == nil {
		return sums.Fate{}, p.known.err
	}
	state := p.known.states.Find(p.model.StateOf(p.node, p.step))
	if p.register.Register == nil || p.register.escaped() || !p.register.discount.Equal(p.Discount) {
		return p.known.fates.Of(state), nil
	}
	return p.known.fates.With(state, p.register.read()), nil
}

// playPlain makes a run with no discount.
func (p *player) playPlain(run int) (o outcome, err error) {
	if err := p.begin(run); err != nil {
		return o, err
	}
	for sum := (rat.Rat{}); ; {
		doubled := p.step >= longRun && p.step&(p.step-1) == 0
		fate, err := p.fate(doubled || p.step == p.CutOff)
		switch {
		case err != nil:
			return o, err
		case fate.Known:
			return p.conclude(sum, fate)
		case p.Horizon == nil && p.step == p.CutOff:
			return outcome{cut: true, free: p.isFree()}, nil
		}
		e, err := p.advance()
		if err != nil {
			return o, err
		}
		sum = sum.Add(e.Reward)
	}
}

func (p *player) conclude(sum rat.Rat, fate sums.Fate) (o outcome, err error) {
	o = outcome{infinite: int(fate.Infinite), free: p.isFree() && !p.atHorizon()}
	switch {
	case o.infinite > 0:
		o.bin = p.Bins.Len() - 1
	case o.infinite == 0:
		o.payoff, o.bin = sum.Float64(), p.Bins.Of(sum)
	}
	if math.Abs(o.payoff) > maxNumber {
		return o, errTooLarge
	}
	if u := p.Objective.Function; u != nil && o.infinite != 0 {
		return o, errors.New("a play has an infinite payoff, and a utility has no value for it; " +
			"use solver.Polyline or solver.Steps, or set Question.Horizon")
	} else if u != nil {
		o.utility, err = utilityOn(u, sum, sum)
	}
	return o, err
}

var errTooLarge = &limit.Error{
	Cause: "a payoff can be past the limit of 1e+100 for a simulation", Advice: "use evaluate",
}
