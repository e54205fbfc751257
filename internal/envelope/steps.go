package envelope

import (
	"categorizer/automaton"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/limit"
	"categorizer/rat"
)

// Steps enclose a function between two step functions, as the paper's Theorem 3 does.
type Steps struct {
	Bins         automaton.Bins
	Lower, Upper []rat.Rat
	// Slack bounds Upper - Lower on each bin, and on the bins that Merge joins. It is above the
	// tolerance if the function jumps at a number that is no fraction.
	Slack rat.Rat

	merged rat.Rat // how much the function may vary over the bins that Merge joins
}

// Steps cost far less than a product's states, so an attempt has its own budget for them.
const maxSteps, attemptSteps = 1 << 20, 1 << 18

// Steps refines the pieces until the function varies by a third of the
// tolerance at most on each. Every cut is a bin, so jumps stay exact.
func (p *Pieces) Steps(m *meter.Meter, tolerance rat.Rat) (s *Steps, err error) {
	s = &Steps{Slack: tolerance, merged: tolerance.Mul(half)}
	unit := number.PowerOfTwo(tolerance.Quo(rat.Int(32))) // short values keep the solver's numbers short
	add := func(r Range) {
		r.Lo, r.Hi = number.RoundDown(r.Lo, unit), number.RoundUp(r.Hi, unit)
		s.Lower, s.Upper, s.Slack = append(s.Lower, r.Lo), append(s.Upper, r.Hi), number.Max(s.Slack, r.Width())
	}
	endpoints, third := []rat.Rat{p.Low}, tolerance.Quo(rat.Int(3))
	narrowest := p.High.Sub(p.Low).Quo(rat.Int(finest))
	var split func(piece int, lo, hi rat.Rat) error
	split = func(piece int, lo, hi rat.Rat) error {
		if r := p.inside(piece, lo, hi); r.Width().Cmp(third) <= 0 || hi.Sub(lo).Cmp(narrowest) < 0 {
			add(r)
			add(p.Closed(hi, hi))
			if endpoints = append(endpoints, hi); len(endpoints) > maxSteps {
				cause := "the utility is past the limit of a million steps at this precision"
				return &limit.Error{Cause: cause, Advice: "raise Question.Epsilon"}
			}
			if m.Budget() > 0 && len(endpoints) > attemptSteps {
				return meter.ErrBudget
			}
			return m.Check()
		}
		middle := number.RoundUp(lo.Add(hi.Sub(lo).Mul(rat.New(1, 4))), number.PowerOfTwo(hi.Sub(lo).Mul(half)))
		if err := split(piece, lo, middle); err != nil {
			return err
		}
		return split(piece, middle, hi)
	}
	add(p.points[0]) // below the range, where no payoff is
	add(p.points[0])
	for i := range p.between {
		if err := split(i, p.cuts[i], p.cuts[i+1]); err != nil {
			return nil, err
		}
	}
	add(p.points[len(p.points)-1])
	s.Bins, err = automaton.Points(endpoints)
	return s, err
}

// Merge returns the worst of a few neighbouring bins, if the function varies by half the tolerance at most over them.
func (s *Steps) Merge(first, last int) (worst int, ok bool) {
	if last-first > 16 {
		return 0, false
	}
	worst, top := first, s.Upper[first]
	for bin := first + 1; bin <= last; bin++ {
		if top = number.Max(top, s.Upper[bin]); s.Lower[bin].Cmp(s.Lower[worst]) < 0 {
			worst = bin
		}
	}
	return worst, top.Sub(s.Lower[worst]).Cmp(s.merged) <= 0
}
