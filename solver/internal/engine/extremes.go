package engine

import (
	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/rat"
	"categorizer/solver/internal/optimum"
)

// Up to this many nodes, the extreme payoffs are found exactly. Their digits
// grow with the length of a path, so the cost is quadratic at worst.
const exactExtremes = 20_000

// Up to this many, that takes a moment, and is done even where proven bounds would serve.
const quickExtremes = 500

// Extremes returns the least and the greatest payoff of any play from the first
// few nodes of a complete arena: exactly if it is small, or else proven bounds.
func Extremes(m *meter.Meter, a *arena.Arena, starts int32) (b Bounds, exact bool, err error) {
	if hasShortHorizon(a) {
		return withinHorizon(a), true, m.Check()
	} else if a.Horizon == nil && a.States() <= exactExtremes {
		if b.Lower, err = extreme(m, a, starts, true); err == nil {
			b.Upper, err = extreme(m, a, starts, false)
		}
		return b, true, err
	}
	return boundExtremes(m, a, starts)
}

// boundExtremes is Extremes by value iteration in floats.
func boundExtremes(m *meter.Meter, a *arena.Arena, starts int32) (b Bounds, exact bool, err error) {
	if err := a.Tighten(m); err != nil {
		return b, false, err
	}
	b.Lower, b.Upper = a.Range(0)
	for node := range starts {
		low, high := a.Range(node)
		b = Bounds{number.Min(b.Lower, low), number.Max(b.Upper, high)}
	}
	var all Bounds
	all.Lower, all.Upper = a.LooseRange()
	b = b.Tidy(b.Width().Mul(rat.New(1, 1000))).Meet(all)
	return b, b.Width().Sign() == 0, nil
}

// hasShortHorizon reports whether backward induction in fractions takes a moment.
func hasShortHorizon(a *arena.Arena) bool {
	if a.Horizon == nil {
		return false
	}
	return int64(*a.Horizon)*int64(len(a.To)) <= 1<<20 && *a.Horizon*(number.Bits(a.Gamma)-1) <= 2048
}

// withinHorizon finds the extremes from the start by backward induction.
func withinHorizon(a *arena.Arena) Bounds {
	now, later := make([]Bounds, a.States()), make([]Bounds, a.States())
	for range *a.Horizon {
		now, later = later, now
		for node := range a.States() {
			for t, first := a.Start[a.First[node]], true; t < a.Start[a.First[node+1]]; t, first = t+1, false {
				reward, rest := a.Reward(a.Outcome(t)), later[a.To[t]]
				b := Bounds{reward.Add(a.Gamma.Mul(rest.Lower)), reward.Add(a.Gamma.Mul(rest.Upper))}
				if !first {
					b = Bounds{number.Min(b.Lower, now[node].Lower), number.Max(b.Upper, now[node].Upper)}
				}
				now[node] = b
			}
		}
	}
	return now[0]
}

// extreme lets the policy choose the transitions too.
func extreme(m *meter.Meter, a *arena.Arena, starts int32, minimize bool) (best rat.Rat, err error) {
	p := optimum.NewProblem(minimize)
	for node := range a.States() {
		for t := a.Start[a.First[node]]; t < a.Start[a.First[node+1]]; t++ {
			p.Add(a.To[t], a.Gamma)
			p.EndChoice(a.Reward(a.Outcome(t)))
		}
		p.EndState()
	}
	s, err := optimum.Solve(m, p)
	if err != nil {
		return best, err
	}
	for node := range starts {
		if x := s.Value[node].Rat(); node == 0 || x.Cmp(best) < 0 == minimize {
			best = x
		}
	}
	return best, nil
}
