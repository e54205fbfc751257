package check

import (
	"errors"
	"fmt"

	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/internal/query"
	"categorizer/limit"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// quantile answers Storm's operator of that name. Its unknown is a multiple of a unit, of which each reward is
// one too. The answer is the least with which the probability is within its bound, or else, if that gets
// harder as the unknown grows, the greatest.
func (c *checker) quantile(op *property.Operator, state int32) (*Answer, error) {
	u, err := c.newUntil(op)
	if err != nil {
		return nil, err
	}
	var amounts []rat.Rat
	for _, joint := range c.Space.Rewards.Values {
		amounts = append(amounts, c.joint.Amount(joint, u.Structure))
	}
	unit := number.CommonDenominator(amounts...).Inv()
	grows := u.Earned.High != nil != op.Negated // the probability, with the unknown
	least := grows != op.Bound.Upper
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

// mostSearched bounds the unknown of a search, in the largest rewards. Nothing else ends one whose answer is infinite.
const mostSearched = 1 << 12

// search returns the least unknown at which the operator's verdict is the one given, by doubling and halving.
func (c *checker) search(u until, state int32, unit rat.Rat, verdict bool) (*Answer, error) {
	var largest rat.Rat
	for _, joint := range c.Space.Rewards.Values {
		largest = number.Max(largest, c.joint.Amount(joint, u.Structure))
	}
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
		} else if at.Cmp(largest.Mul(rat.Int(mostSearched)).Add(unit)) > 0 {
			return nil, &limit.Error{Cause: fmt.Sprintf("this quantile is infinite, or is past the limit of %d times "+
				"the largest reward, which holds for all but a plain upper bound", mostSearched)}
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
