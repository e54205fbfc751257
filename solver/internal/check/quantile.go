package check

import (
	"errors"
	"fmt"
	"slices"

	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/internal/query"
	"categorizer/internal/rewards"
	"categorizer/limit"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// quantile answers Storm's operator of that name. Its unknown is a multiple of the greatest unit of which each
// reward is one too. The answer is the least with which the probability is within its bound, or else, if that gets
// harder as the unknown grows, the greatest.
func (c *checker) quantile(op *property.Operator, state int32) (*Answer, error) {
	u, err := c.newUntil(op)
	if err != nil {
		return nil, err
	}
	unit, least := greatestUnit(c.amounts(u.Structure)), seeksLeast(op)
	var a *Answer
	if u.hasOnlyBudget() {
		a, err = c.leastBudget(u, state, unit)
	}
	if a == nil && err == nil {
		a, err = c.search(u, state, unit, least)
	}
	switch {
	case err != nil || least:
		return a, err
	case a.Values[0] == property.Value{}: // not even 0 will do
		return &Answer{Values: []property.Value{{Infinite: -1}}, Engine: a.Engine}, nil
	}
	return &Answer{Values: []property.Value{plus(a.Values[0], unit.Neg())}, Engine: a.Engine}, nil
}

func seeksLeast(op *property.Operator) bool {
	grows := op.Until.Earned.High != nil != op.Negated // the probability, with the unknown
	return grows != op.Bound.Upper
}

// dependsOnUnit reports whether an operator with no lower bound is a quantile that may be no sum of rewards, but one
// unit beside such a sum. All of a model's rewards make that unit, so those past the goal then matter too.
func dependsOnUnit(op *property.Operator) bool {
	return op.Quantile && op.Until.Structure != rewards.Steps && (op.Until.Earned.High.Strict || !seeksLeast(op))
}

// greatestUnit returns the greatest number of which each amount is a whole multiple, or 1 if they are all 0.
func greatestUnit(amounts []rat.Rat) rat.Rat {
	first := slices.IndexFunc(amounts, func(x rat.Rat) bool { return x.Sign() != 0 })
	if first < 0 {
		return number.One
	}
	unit := number.Abs(amounts[first])
	for _, x := range amounts {
		unit = unit.Quo(number.Denominator(x.Quo(unit)))
	}
	return unit
}

// leastBudget is search by the planner's own quantile. It returns nil if that is not exact.
func (c *checker) leastBudget(u until, state int32, unit rat.Rat) (*Answer, error) {
	// The change comes where the probability of the until itself reaches a share, or exceeds it.
	share, exceeds := u.op.Bound.At, u.op.Bound.Strict != u.op.Bound.Upper
	if u.op.Negated {
		share, exceeds = number.One.Sub(share), !exceeds
	}
	switch {
	case share.Sign() == 0 && !exceeds:
		return &Answer{Values: []property.Value{{}}}, nil
	case share.Equal(number.One) && exceeds:
		return &Answer{Values: []property.Value{{Infinite: 1}}}, nil
	}
	form := query.Form{Kind: query.Quantile, Level: number.One.Sub(share), Exceeds: exceeds}
	q := query.Query{Discount: number.One, Objective: form.Objective(), Costs: true, Worst: u.minimize}
	s, err := c.ask(c.stopping(u, []int32{state}, 1), q)
	if errors.Is(err, engine.ErrStalled) || err == nil && s.Width.Sign() > 0 {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if u.Earned.High.Strict {
		s.Values[0] = plus(s.Values[0], unit)
	}
	return s.withPolicy(u.op, c.source(&u.Structure, decider(u.op), true)), nil
}

// mostSearched bounds the unknown, in the largest rewards, if the probability tends to the very number that it is
// compared with. Nothing else ends the search if it never gets there.
const mostSearched = 1 << 12

// search returns the least unknown at which the operator's verdict is the one given, by doubling and halving.
func (c *checker) search(u until, state int32, unit rat.Rat, verdict bool) (*Answer, error) {
	tendency, err := c.inTheLimit(u, state)
	if err != nil {
		return nil, err
	} else if u.op.Bound.Admits(tendency.Values[0]) != verdict {
		return &Answer{Values: []property.Value{{Infinite: 1}}, Engine: tendency.Engine}, nil
	}
	mayNotEnd := tendency.Values[0].X.Equal(u.op.Bound.At)
	most := slices.MaxFunc(c.amounts(u.Structure), rat.Rat.Cmp).Mul(rat.Int(mostSearched)).Add(unit)
	u.Until = new(*u.Until)
	end := &u.Earned.Low
	if u.Earned.High != nil {
		end = &u.Earned.High
	}
	var found *Answer
	below, above := unit.Neg(), rat.Rat{} // the verdict is the other one at below, and this one at above once found
	for found == nil || above.Sub(below).Cmp(unit) > 0 {
		at := number.Max(below.Add(below), below.Add(unit))
		if found != nil {
			at = number.RoundDown(below.Add(above).Quo(rat.Int(2)), unit)
		} else if mayNotEnd && at.Cmp(most) > 0 {
			return nil, &limit.Error{Cause: fmt.Sprintf("the probability tends to its bound, so this quantile is infinite, "+
				"or is past the limit of %d times the largest reward", mostSearched)}
		}
		*end = &property.Bound{At: at, Upper: (*end).Upper, Strict: (*end).Strict}
		a, err := c.probability(u, []int32{state})
		if err != nil {
			return nil, err
		}
		if u.op.Bound.Admits(a.Values[0]) == verdict {
			found, above = a, at
		} else {
			below = at
		}
	}
	return &Answer{Values: []property.Value{{X: above}}, Engine: found.Engine}, nil
}
