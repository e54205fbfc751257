package check

import (
	"errors"
	"fmt"
	"slices"

	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/rat"
)

// asked is a formula with a list of states, which is known by its place in memory.
type asked struct {
	formula *property.Formula
	states  *int32
}

// formula returns the values in some states, of which there is at least one.
func (c *checker) formula(f *property.Formula, states []int32) (a *Answer, err error) {
	key := asked{f, &states[0]}
	if f.Filter != nil {
		key.states = nil
	}
	switch a = c.known[key]; {
	case a != nil:
	case f.Filter != nil:
		a, err = c.filter(f.Filter)
	case f.Operator != nil:
		a, err = c.operator(f.Operator, states)
	default:
		a, err = c.expression(f.Expression, states)
	}
	if err != nil {
		return nil, err
	}
	c.known[key] = a
	if f.Filter != nil {
		return &Answer{Values: slices.Repeat(a.Values, len(states)), Engine: a.Engine}, nil
	}
	return a, nil
}

func (c *checker) expression(x *property.Expression, states []int32) (*Answer, error) {
	a := &Answer{Values: make([]property.Value, len(states))}
	columns := make([][]property.Value, len(x.Operands))
	for k, operand := range x.Operands {
		found, err := c.formula(operand, states)
		if err != nil {
			return nil, err
		}
		columns[k], a.Engine = found.Values, found.Engine
	}
	operands := make([]property.Value, len(columns))
	for i, state := range states {
		for k, column := range columns {
			operands[k] = column[i]
		}
		var err error
		if a.Values[i], err = x.Value(c.Space.State(state), operands); err != nil {
			return nil, err
		} else if err := c.meter.Check(); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// operator returns a number for each state, or whether it is within the operator's bound.
func (c *checker) operator(op *property.Operator, states []int32) (a *Answer, err error) {
	switch {
	case op.Quantile && c.isDrawn(states):
		return nil, property.Unsupported("a quantile is not supported with mdp.StartIn, since it is no mean over " +
			"the starts; ask for solver.Quantile, or for each start's with a filter")
	case op.Quantile:
		return c.each(states, func(state int32) (*Answer, error) { return c.quantile(op, state) })
	case op.Reward != nil:
		a, err = c.reward(op, states)
	case op.Until != nil:
		a, err = c.until(op, states)
	default:
		a, err = c.automaton(op, states)
	}
	if err == nil && c.isDrawn(states) {
		err = c.mix(a)
	}
	if err != nil || op.Bound == nil {
		return a, err
	}
	if lower := a.Values[0]; op.Bound.Admits(lower) != op.Bound.Admits(plus(lower, a.Width)) {
		c.epsilon = rat.Rat{} // the bounds do not tell
		return c.operator(op, states)
	}
	for i, v := range a.Values {
		a.Values[i] = property.Truth(op.Bound.Admits(v))
	}
	a.Width = rat.Rat{}
	return a, nil
}

// each is for a question that the engines answer in one state at a time.
func (c *checker) each(states []int32, answer func(state int32) (*Answer, error)) (*Answer, error) {
	if len(states) == 1 {
		return answer(states[0])
	}
	all := &Answer{}
	for _, state := range states {
		a, err := answer(state)
		if err != nil {
			return nil, err
		}
		all.Values, all.Engine = append(all.Values, a.Values[0]), a.Engine
	}
	return all, nil
}

func plus(v property.Value, x rat.Rat) property.Value {
	if v.Infinite == 0 {
		v.X = v.X.Add(x)
	}
	return v
}

// filter returns the filter's one value.
func (c *checker) filter(f *property.Filter) (*Answer, error) {
	states, err := c.statesOf(f)
	if err != nil {
		return nil, err
	}
	found := &Answer{}
	if len(states) > 0 {
		if found, err = c.formula(f.Of, states); err != nil {
			return nil, err
		}
	}
	v, err := c.summarise(f.Summary, states, found.Values)
	return &Answer{Values: []property.Value{v}, Engine: found.Engine}, err
}

func (c *checker) statesOf(f *property.Filter) (states []int32, err error) {
	if f.States == nil {
		return c.initial, nil
	} else if c.all == nil {
		c.all = upTo(c.Space.States())
	}
	chosen, err := c.formula(f.States, c.all)
	if err != nil {
		return nil, err
	}
	for state, v := range chosen.Values {
		if v.X.Sign() != 0 {
			states = append(states, int32(state))
		}
	}
	return states, nil
}

func (c *checker) summarise(how property.Summary, states []int32, values []property.Value) (property.Value, error) {
	switch how {
	case property.ForAll:
		return property.Truth(!slices.Contains(values, property.Truth(false))), nil
	case property.Exists:
		return property.Truth(slices.Contains(values, property.Truth(true))), nil
	case property.Sum, property.Count:
		return sum(values)
	}
	if len(values) == 0 {
		return property.Value{}, fmt.Errorf("no reachable state satisfies the filter, so there is no %s", how)
	}
	least, most := slices.MinFunc(values, property.Value.Cmp), slices.MaxFunc(values, property.Value.Cmp)
	switch {
	case how == property.Avg:
		total, err := sum(values)
		total.X = total.X.Quo(rat.Int(int64(len(values))))
		return total, err
	case how == property.First:
		valuation := func(state int32) []int64 { return c.plain.Values(c.Space.State(state)) }
		first := slices.MinFunc(states, func(a, b int32) int { return slices.Compare(valuation(a), valuation(b)) })
		return values[slices.Index(states, first)], nil
	case how == property.State && len(values) > 1:
		return least, fmt.Errorf("the filter state needs exactly one state, but there are %d, such as (%.200s) and (%.200s)",
			len(values), c.Space.Describe(states[0]), c.Space.Describe(states[1]))
	case how == property.Values && least.Cmp(most) != 0:
		return least, fmt.Errorf("in the %d states that it is asked for, the value ranges from %s to %s; "+
			`ask for one number, as in filter(max, ..., "init"), or choose one start with Options.Initial`,
			len(values), show(least), show(most))
	case how == property.Max:
		return most, nil
	}
	return least, nil
}

func sum(values []property.Value) (total property.Value, err error) {
	for _, v := range values {
		if v.Infinite*total.Infinite < 0 {
			return total, errors.New("the filter adds inf and -inf, which has no value")
		} else if v.Infinite != 0 {
			total = v
		}
		total = plus(total, v.X)
	}
	return total, nil
}

func show(v property.Value) string {
	if v.Infinite != 0 {
		return map[int]string{1: "inf", -1: "-inf"}[v.Infinite]
	}
	return number.Short(v.X)
}
