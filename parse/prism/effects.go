package prism

import (
	"fmt"

	"categorizer/internal/number"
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
			x.changes[first+int(a.write)].bits |= a.field.pack(x.assigned(a))
		}
		x.effects = append(x.effects, effect{p, run{int32(first), int32(len(x.changes))}})
	}
	x.ofPart[part] = run{from, int32(len(x.effects))}
}

func (x *expander) assigned(a *assignment) (n int64) {
	if a.integer != nil {
		n = a.integer(&x.env)
	} else {
		var fits bool
		v := a.number(&x.env)
		if n, fits = v.x.Int64(); v.class != finite {
			x.fail(a.place, "the new value of "+x.header.Variables[a.variable].Name+" "+v.why.String())
		} else if !fits {
			x.outside(a, v.x)
		}
	}
	if n < a.field.low || n > a.field.high {
		x.outside(a, rat.Int(n))
	}
	return n
}

// outside records that an assignment leaves its variable's range.
func (x *expander) outside(a *assignment, v rat.Rat) {
	declared := x.header.Variables[a.variable]
	update := declared.Name + "'=" + number.Short(v)
	if a.field.mask == 1<<64-1 && x.fault == nil {
		x.fault = &fault{a.place, update + " is past the limit of 64 bits for a variable", true}
	}
	x.fail(a.place, fmt.Sprintf("%s is outside %s's range [%d..%d]", update, declared.Name, declared.Min, declared.Max))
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
		p := x.finite(b.probability(&x.env), b.place, "probability")
		if p.Sign() < 0 {
			x.fail(b.place, "this probability is negative: "+number.Show(p))
		}
		x.weights, sum = append(x.weights, p), x.bounded(sum.Add(p), b.place)
	}
	switch {
	case sum.Equal(number.One):
	case number.Abs(sum.Sub(number.One)).Cmp(tolerance) > 0:
		x.fail(c.place, "the probabilities of this command sum to "+number.Show(sum)+", not to 1")
	default:
		x.warnOnce(c.place, "command", "'s probabilities sum to nearly 1, and are rescaled; write fractions such as 1/3 to be exact")
		for i, p := range x.weights {
			x.weights[i] = p.Quo(sum)
		}
	}
	return x.weights
}

// bounded keeps a long sum or product of fractions within maxBits.
func (x *expander) bounded(r rat.Rat, at place) rat.Rat {
	if _, _, small := r.Frac64(); !small && number.Bits(r) > maxBits {
		return x.tooLarge(at).x
	}
	return r
}

// finite returns a probability or a reward as a fraction.
func (x *expander) finite(v value, at place, what string) rat.Rat {
	if v.class != finite {
		x.fail(at, "this "+what+" "+v.why.String())
	} else if v.rounded {
		x.warnOnce(at, what, " is not rational, or is too long a fraction, and is taken in double precision; answers are exact for the model so rounded")
	}
	return v.x
}
