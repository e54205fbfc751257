package check

import (
	"errors"
	"slices"

	"categorizer/internal/property"
)

// fromDrawnStart answers a formula in a model whose start is drawn. Outside a filter, each operator
// is the mean of its values over the starts, and is compared with its bound only then.
// The mean of the optima is the optimum, since a policy sees which start is drawn.
func (c *checker) fromDrawnStart(f *property.Formula) (*Answer, error) {
	c.drawn = slices.Clone(c.initial)
	a, err := c.formula(f, c.drawn)
	if err != nil {
		return nil, err
	}
	summary := property.Values // the formula may still name variables, which differ among the starts
	if f.Bool {
		summary = property.ForAll
	}
	v, err := c.summarise(summary, c.drawn, a.Values)
	return &Answer{Values: []property.Value{v}, Engine: a.Engine}, err
}

// isDrawn reports whether an operator is asked for the start as it is drawn, and not for each of some states.
func (c *checker) isDrawn(states []int32) bool { return c.drawn != nil && &states[0] == &c.drawn[0] }

// mix replaces the value in each start by the mean of all.
func (c *checker) mix(a *Answer) error {
	for i, p := range c.plain.Header().StartProbabilities {
		a.Values[i].X = a.Values[i].X.Mul(p)
	}
	mean, err := sum(a.Values)
	if err != nil {
		return errors.New("the value is inf from one start and -inf from another, so it has no mean")
	}
	a.Values = slices.Repeat([]property.Value{mean}, len(a.Values))
	return nil
}
