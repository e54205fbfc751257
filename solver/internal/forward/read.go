package forward

import (
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
	"categorizer/solver/internal/linear"
	"categorizer/solver/internal/plan"
)

// read returns the objective's value for a distribution of payoffs, in rising order.
func read(m *meter.Meter, p *engine.Problem, atoms []atom, calc *linear.Calculator) (*engine.Answer, error) {
	mean := func(u func(payoff rat.Rat) rat.Rat) rat.Rat {
		var terms []linear.Term
		for _, a := range atoms {
			if value := u(a.payoff); value.Sign() != 0 {
				terms = append(terms, linear.Term{Factor: value, Value: a.mass})
			}
		}
		return calc.Sum(terms).Rat()
	}
	expected := func(f query.Form) engine.Bounds { return engine.Exactly(mean(f.At)) }
	answer := &engine.Answer{Plan: plan.Any}
	switch p.Kind {
	case query.Curve:
		for _, target := range p.Targets {
			answer.Parts = append(answer.Parts, expected(p.Side.Reaching(target)))
		}
	case query.Quantile, query.CVaR:
		answer.Target = quantile(p.Form, atoms, calc)
		answer.Bounds = engine.Exactly(answer.Target)
		if p.Kind == query.CVaR {
			answer.Bounds = expected(p.Shortfall(answer.Target))
		}
	case query.Utility:
		u, err := p.Utility(m)
		if err != nil {
			return nil, err
		}
		answer.Lower = mean(func(x rat.Rat) rat.Rat { return u.Closed(x, x).Lo })
		answer.Upper = mean(func(x rat.Rat) rat.Rat { return u.Closed(x, x).Hi })
	default:
		answer.Bounds = expected(p.Form)
		for bin := range p.Values {
			indicator := query.Form{Bins: p.Bins, Values: make([]rat.Rat, len(p.Values))}
			indicator.Values[bin] = number.One
			answer.Parts = append(answer.Parts, expected(indicator))
		}
	}
	return answer, nil
}

// quantile returns the greatest signed payoff that is reached often enough.
func quantile(f query.Form, atoms []atom, calc *linear.Calculator) rat.Rat {
	atoms = slices.Clone(atoms)
	if !f.Side.Below {
		slices.Reverse(atoms)
	}
	needed := linear.Of(number.One.Sub(f.Level))
	var reached linear.Value
	for _, a := range atoms[:len(atoms)-1] {
		reached = calc.Sum([]linear.Term{{Factor: number.One, Value: reached}, {Factor: number.One, Value: a.mass}})
		if f.SufficesBy(calc.Cmp(reached, needed)) {
			return f.Side.Signed(a.payoff)
		}
	}
	return f.Side.Signed(atoms[len(atoms)-1].payoff)
}
