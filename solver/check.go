package solver

import (
	"context"
	"errors"
	"fmt"

	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/internal/property"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/check"
	"categorizer/solver/internal/engine"
)

// A Property is one of PRISM or Storm, such as Pmax=? [ F "goal" ]. It is opaque: get one from parse/props.
type Property = *property.Sealed

// A Checker answers some properties of one model, which it builds once for all of them.
type Checker struct {
	Size     Size // of what was built
	Warnings []string

	model      *check.Model
	properties map[Property]bool
}

// NewChecker builds the model. For a single property, it goes no further than that property's goal.
func NewChecker(ctx context.Context, model mdp.Model, properties []Property, limits limit.Options) (*Checker, error) {
	c := &Checker{properties: map[Property]bool{}}
	var formulas []*property.Formula
	for _, p := range properties {
		c.properties[p] = true
		formulas = append(formulas, property.Unseal(p))
	}
	planner := func(m *meter.Meter, p *engine.Problem) (*engine.Answer, error) { return answerBy(m, p, "") }
	var err error
	if c.model, err = check.Build(meter.New(ctx, limits), model, formulas, planner); err != nil {
		return nil, err
	}
	c.Size, c.Warnings = engine.SizeOf(&c.model.Space.MDP), c.model.Space.Warnings()
	return c, nil
}

// Check answers one of the checker's properties: exactly, or with an epsilon above 0 perhaps by bounds that far apart.
// The result has a policy if the property is one operator, and the model has one initial state.
// Check is not safe for concurrent use.
func (c *Checker) Check(ctx context.Context, p Property, epsilon rat.Rat, limits limit.Options) (*Result, error) {
	if !c.properties[p] {
		return nil, errors.New("the checker was not made for this property")
	}
	f := property.Unseal(p)
	a, err := c.model.Check(meter.New(ctx, limits), f, epsilon)
	if both, ok := errors.AsType[arena.BothSigns](err); ok { // a property has other ways out than a Question
		return nil, fmt.Errorf("%w; ask for C<=k or for Cdiscount=g", both)
	} else if err != nil {
		return nil, err
	}
	v := a.Values[0]
	r := &Result{Status: OK, Lower: v.X, Upper: v.X.Add(a.Width), Value: v.X, Infinite: v.Infinite, Engine: a.Engine}
	r.Size = c.Size
	f.Walk(func(part *property.Formula) {
		if part.Operator != nil && part.Operator.Minimize { // there are bounds only if it is the only operator
			r.Value = r.Upper
		}
	})
	if f.Bool {
		r.Holds = new(v.X.Sign() != 0)
	}
	r.policy = func(ctx context.Context) (*policy.Policy, error) {
		if a.Policy == nil {
			return nil, errors.New("only a single P, R or T, or a least budget, in a model with one start has a policy")
		}
		return a.Policy(meter.New(ctx, limits))
	}
	return r, nil
}
