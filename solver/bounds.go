package solver

import (
	"errors"
	"fmt"
	"math"

	"categorizer/internal/number"
	"categorizer/internal/sweep"
	"categorizer/rat"
)

// epsilon returns the width asked for, or the default for an answer with that range.
func (w *work) epsilon(spread rat.Rat) (epsilon rat.Rat) {
	defer func() { w.asked = epsilon }()
	switch k := w.Objective.kind; {
	case w.Epsilon.Sign() > 0:
		return w.Epsilon
	case k == threshold || k == distribution:
		return rat.New(1, 100)
	case spread.Sign() == 0:
		return rat.New(1, 1000)
	}
	return number.RoundDown(spread, number.PowerOfTen(spread).Mul(rat.New(1, 100))).Mul(rat.New(1, 1000))
}

// aim returns the width to work for, which leaves room for tidy to round.
func aim(epsilon rat.Rat) rat.Rat { return epsilon.Mul(rat.New(997, 1000)) }

// tidy returns two bounds in order, rounded outwards to short decimals.
func tidy(a, b, epsilon rat.Rat) Bounds {
	if a.Equal(b) {
		return Bounds{a, b}
	}
	unit := number.PowerOfTen(epsilon).Mul(rat.New(1, 1000))
	return Bounds{number.RoundDown(number.Min(a, b), unit), number.RoundUp(number.Max(a, b), unit)}
}

func (b Bounds) within(least, most rat.Rat) Bounds {
	return Bounds{number.Max(b.Lower, least), number.Min(b.Upper, most)}
}

func (b Bounds) width() rat.Rat { return b.Upper.Sub(b.Lower) }

var errAtom = errors.New("finer cells no longer bring the bounds together: the payoff has an atom on a jump of the objective, " +
	"or very near one; move that target a little")

var errBoundary = errors.New("finer cells no longer bring the bounds together: the policy's register lands on the boundary " +
	"between two of its rules, or very near it; raise --epsilon, or use simulate")

// outcome turns what ended a refinement into a status, given whether it left bounds.
func outcome(err error, hasBounds bool) (status Status, reason, failure error) {
	switch {
	case err == nil:
		return OK, nil, nil
	case errors.Is(err, sweep.ErrStalled):
		return Atom, errAtom, nil
	case hasBounds && isLimit(err):
		return Limit, err, nil
	}
	return "", nil, err
}

// bounded starts a result from a sweep over that many cells, which ended with err.
func (w *work) bounded(err error, hasBounds bool) (*Result, error) {
	status, reason, err := outcome(err, hasBounds)
	if err != nil {
		return nil, err
	}
	return &Result{Status: status, Reason: reason, Size: sizeOf(&w.arena.MDP)}, nil
}

func (r *Result) set(b Bounds) { r.Lower, r.Upper = b.Lower, b.Upper }

func (w *work) payoffRange() (low, high rat.Rat, err error) {
	if err := w.arena.Complete(w.meter); err != nil {
		return low, high, err
	}
	if w.ranged != w.arena {
		if w.payoffs.Lower, w.payoffs.Upper, _, err = w.arena.Extremes(w.meter, 1); err != nil {
			return low, high, err
		}
		w.ranged = w.arena
	}
	return w.payoffs.Lower, w.payoffs.Upper, nil
}

func showBounds(lower, upper float64) string {
	return fmt.Sprintf("between %.6g and %.6g", lower, upper)
}

// solveExpectation is exact, unless bounds will do and floats can give them.
func (w *work) solveExpectation() (*Result, error) {
	if w.arena.Fixed != nil {
		return w.boundLayers()
	}
	a := w.arena
	if w.Epsilon.Sign() > 0 && a.Monitored == nil && a.States() > 2000 {
		scale := a.LargestReward().Mul(a.Horizon()).Float64()
		e, err := a.Expectation(w.meter, w.minimizes(), w.Epsilon.Float64()/scale/4)
		if err != nil {
			return nil, err
		}
		if !math.IsInf(e.Error, 0) && number.FromFloat(2*e.Error).Cmp(aim(w.Epsilon)) <= 0 {
			r, value, slack := exactly(rat.Rat{}, &a.MDP), number.FromFloat(e.Value[0]), number.FromFloat(e.Error)
			r.set(tidy(value.Sub(slack), value.Add(slack), w.Epsilon))
			r.plan = w.memoryless(e)
			return r, nil
		}
	}
	r, err := w.solvePolyline(w.meter)
	if w.Epsilon.Sign() == 0 {
		err = offerEpsilon(err)
	}
	return r, err
}
