package prism

import (
	"fmt"

	"categorizer/internal/number"
	"categorizer/parse/internal/expr"
	"categorizer/rat"
)

// An effect is a branch, evaluated in the state.
type effect struct {
	probability rat.Rat
	changes     run
}

// evaluate finds the effects of an enabled command.
func (x *expander) evaluate(part int32) {
	c, from := &x.commands[x.enabled[part]], int32(len(x.effects))
	for i, p := range x.probabilities(c) {
		if p == (rat.Rat{}) {
			continue
		}
		b, first := &c.branches[i], len(x.changes)
		x.changes = append(x.changes, b.writes...)
		for j := range b.assignments {
			a := &b.assignments[j]
			x.changes[first+int(a.write)].bits |= a.field.Pack(x.assigned(a))
		}
		x.effects = append(x.effects, effect{p, run{int32(first), int32(len(x.changes))}})
	}
	x.ofPart[part] = run{from, int32(len(x.effects))}
}

func (x *expander) assigned(a *assignment) (n int64) {
	if a.integer != nil {
		n = a.integer(&x.Env)
	} else {
		var fits bool
		v := a.number(&x.Env)
		n, fits = v.X.Int64()
		if !v.Finite() {
			x.Fail(a.place, "the new value of "+x.header.Variables[a.variable].Name+" "+v.Why.String())
		} else if !fits {
			x.outside(a, v.X)
		}
	}
	if !a.field.Holds(n) {
		x.outside(a, rat.Int(n))
	}
	return n
}

// outside records that an assignment leaves its variable's range.
func (x *expander) outside(a *assignment, v rat.Rat) {
	declared := x.header.Variables[a.variable]
	update := declared.Name + "'=" + number.Short(v)
	if a.field.Mask() == 1<<64-1 {
		x.Exceed(a.place, update+" is past the limit of 64 bits for a variable")
	}
	x.Fail(a.place, fmt.Sprintf("%s is outside %s's range [%d..%d]", update, declared.Name, declared.Min, declared.Max))
}

// tolerance is how far from 1 a sum of probabilities may be and still be rescaled.
var tolerance = rat.New(1, 100_000)

// probabilities evaluates and checks those of a command.
func (x *expander) probabilities(c *command) []rat.Rat {
	if c.fixed != nil {
		return c.fixed
	}
	var sum rat.Rat
	x.weights = x.weights[:0]
	for i := range c.branches {
		b := &c.branches[i]
		p := x.finite(b.probability(&x.Env), b.place, "probability")
		if p.Sign() < 0 {
			x.Fail(b.place, "this probability is negative: "+number.Show(p))
		}
		x.weights, sum = append(x.weights, p), x.Bounded(sum.Add(p), b.place)
	}
	switch {
	case sum.Equal(number.One):
	case number.Abs(sum.Sub(number.One)).Cmp(tolerance) > 0:
		x.Fail(c.place, "the probabilities of this command sum to "+number.Show(sum)+", not to 1")
	default:
		x.warnOnce(c.place, "command", "'s probabilities sum to nearly 1, and are rescaled; "+
			"write fractions such as 1/3 to be exact")
		for i, p := range x.weights {
			x.weights[i] = p.Quo(sum)
		}
	}
	return x.weights
}

// finite returns a probability or a reward as a fraction.
func (x *expander) finite(v expr.Value, at expr.Place, what string) rat.Rat {
	if !v.Finite() {
		x.Fail(at, "this "+what+" "+v.Why.String())
	} else if v.Rounded {
		x.warnOnce(at, what, " is not rational, or is too long a fraction, and is taken in double precision; "+
			"answers are exact for the model so rounded")
	}
	return v.X
}
