// Package forward is the engine for a horizon when nothing is left to choose: in a Markov chain, or under a fixed
// policy.
//
// It carries the exact distribution of the node and the amount earned from each step to the next. After the last
// step that is the distribution of the payoff, from which any objective can be read. A policy's register is a
// function of the step and the amount, so following it costs nothing more.
package forward

import (
	"fmt"
	"slices"

	"categorizer/internal/arena"
	"categorizer/internal/explore"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/linear"
)

// Engine is the exact distribution. The meter's budget is in pairs of a node and an amount, in any one step.
type Engine struct{}

// Name implements engine.Engine.
func (Engine) Name() string { return "forward" }

// Refusal implements engine.Engine.
func (Engine) Refusal(p *engine.Problem) string {
	if a := p.Arena; a.Fixed == nil && a.Choices() > a.States() {
		return "it solves only a Markov chain or a fixed policy"
	}
	return ""
}

// Answer implements engine.Engine.
func (Engine) Answer(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) {
	a, calc := p.Arena, &linear.Calculator{}
	now := newDistribution()
	now.add(0, rat.Rat{}, linear.Term{Factor: number.One, Value: linear.Of(number.One)})
	weight := number.One
	for step := range *a.Horizon {
		calc.Forget()
		next := newDistribution()
		for i := range now.pairs.Len() {
			node, index := now.pairs.Pair(i)
			amount := now.amounts.Values[index]
			mass := calc.Sum(now.terms[i])
			c := choice(a, node, amount, weight)
			for t := a.Start[c]; t < a.Start[c+1]; t++ {
				o := a.Outcome(t)
				next.add(a.To[t], amount.Add(weight.Mul(a.Reward(o))), linear.Term{Factor: o.Probability, Value: mass})
			}
			if err := m.States("the distribution", int(next.pairs.Len())); err != nil {
				return nil, err
			}
		}
		m.Report(func() string { return fmt.Sprintf("following the policy: step %d of %d", step, *a.Horizon) })
		now = next
		weight = weight.Mul(a.Gamma)
	}
	answer, err := read(m, p, now.payoffs(calc), calc)
	if answer != nil {
		answer.Size = engine.SizeOf(&a.MDP)
	}
	return answer, err
}

// choice returns the one that is taken with an amount, in a step of that weight.
func choice(a *arena.Arena, node int32, amount, weight rat.Rat) int32 {
	c := a.First[node]
	if !a.NeedsRegister(node) {
		return c
	}
	register := a.Fixed.Start.Add(amount)
	if a.Fixed.Kind == policy.Remaining {
		register = a.Fixed.Start.Sub(amount).Quo(weight)
	}
	for !a.Fixed.Covers(&policy.Rule{UpTo: a.Fixed.UpTo[c]}, register) {
		c++
	}
	return c
}

// A distribution has, for each pair of a node and an amount, the terms of its probability.
type distribution struct {
	pairs   *explore.Set
	amounts number.Table
	terms   [][]linear.Term
}

func newDistribution() *distribution { return &distribution{pairs: explore.NewSet(1)} }

func (d *distribution) add(node int32, amount rat.Rat, term linear.Term) {
	i := d.pairs.AddPair(node, d.amounts.Index(amount))
	if int(i) == len(d.terms) {
		d.terms = append(d.terms, nil)
	}
	d.terms[i] = append(d.terms[i], term)
}

// An atom is a payoff with its probability.
type atom struct {
	payoff rat.Rat
	mass   linear.Value
}

// payoffs returns the amounts with their probabilities, in rising order.
func (d *distribution) payoffs(calc *linear.Calculator) (atoms []atom) {
	terms := make([][]linear.Term, len(d.amounts.Values))
	for i, own := range d.terms {
		_, index := d.pairs.Pair(int32(i))
		terms[index] = append(terms[index], own...)
	}
	for i, payoff := range d.amounts.Values {
		atoms = append(atoms, atom{payoff, calc.Sum(terms[i])})
	}
	slices.SortFunc(atoms, func(a, b atom) int { return a.payoff.Cmp(b.payoff) })
	return atoms
}
