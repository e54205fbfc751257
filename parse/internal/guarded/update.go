package guarded

import (
	"fmt"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/parse/internal/expr"
	"categorizer/rat"
)

// apply evaluates a stage's assignments in e, and writes the values into target. It leaves out transient variables.
func (x *expander) apply(s *stage, e *expr.Env, target mdp.State) {
	for _, w := range s.writes {
		target[w.word] = target[w.word]&^w.mask | w.bits
	}
	for i := range s.assignments {
		a := &s.assignments[i]
		var n int64
		if a.integer != nil {
			n = a.integer(e)
		} else {
			n = x.narrow(a, e)
		}
		if !a.field.Holds(n) {
			x.outside(a, e, rat.Int(n))
			continue
		}
		target[a.field.Word] |= a.field.Pack(n)
	}
}

// narrow evaluates an assignment whose value may not be an integer of 64 bits.
func (x *expander) narrow(a *assignment, e *expr.Env) int64 {
	v := a.number(e)
	n, fits := v.X.Int64()
	switch name := x.header.Variables[a.variable].Name; {
	case !v.Finite():
		e.Fail(a.place, "the new value of "+name+" "+v.Why.String())
	case !v.X.IsInt():
		e.Fail(a.place, name+"'="+number.Short(v.X)+" is not an integer")
	case !fits:
		x.outside(a, e, v.X)
	case v.Rounded:
		x.warnOnce(a.place, "value", rounded)
	}
	return n
}

// outside records that an assignment leaves its variable's range.
func (x *expander) outside(a *assignment, e *expr.Env, v rat.Rat) {
	declared := x.header.Variables[a.variable]
	update := declared.Name + "'=" + number.Short(v)
	if _, fits := v.Int64(); !fits && a.field.Mask() == 1<<64-1 {
		e.Exceed(a.place, update+" is past the limit of 64 bits for a variable")
	}
	e.Fail(a.place, fmt.Sprintf("%s is outside %s's range [%d..%d]", update, declared.Name, declared.Min, declared.Max))
}

// probabilities returns those of an enabled command that has no fixed ones, and how many are not 0.
func (x *expander) probabilities(part int32) (all []rat.Rat, possible int) {
	if len(x.weightsOf) == 0 {
		x.weightsOf = append(x.weightsOf, make([]run, len(x.enabled))...)
	}
	r := &x.weightsOf[part]
	if r.to == 0 {
		r.from = int32(len(x.weights))
		x.addWeights(&x.commands[x.enabled[part]])
		r.to = int32(len(x.weights))
	}
	all = x.weights[r.from:r.to]
	for _, p := range all {
		possible += max(0, p.Sign())
	}
	return all, possible
}

// tolerance is how far from 1 a sum of probabilities may be and still be rescaled.
var tolerance = rat.New(1, 100_000)

// addWeights evaluates and checks the probabilities of a command.
func (x *expander) addWeights(c *command) {
	var sum rat.Rat
	from := len(x.weights)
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
		x.Fail(c.place, "the probabilities of this "+x.terms.Command+" sum to "+number.Show(sum)+", not to 1")
	default:
		x.warnOnce(c.place, x.terms.Command, "'s probabilities sum to nearly 1, and are rescaled; "+
			"write fractions such as 1/3 to be exact")
		for i := from; i < len(x.weights); i++ {
			x.weights[i] = x.weights[i].Quo(sum)
		}
	}
}

const rounded = " is not rational, or is too long a fraction, and is taken in double precision; " +
	"answers are exact for the model so rounded"

// finite returns a probability or a reward as a fraction.
func (x *expander) finite(v expr.Value, at expr.Place, what string) rat.Rat {
	if !v.Finite() {
		x.Fail(at, "this "+what+" "+v.Why.String())
	} else if v.Rounded {
		x.warnOnce(at, what, rounded)
	}
	return v.X
}
