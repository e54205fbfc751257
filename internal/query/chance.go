package query

import (
	"errors"
	"fmt"
	"regexp"

	"categorizer/internal/number"
	"categorizer/rat"
)

// A Chance is the condition that the payoff reach a target with some probability, or a greater one.
type Chance struct {
	Target rat.Rat
	Side   Side
	Least  rat.Rat

	// Opposite says that the user has put an upper bound on the probability of missing the target.
	Opposite bool
	Event    string // the probability as the user has it, such as "P(payoff >= 10)"
	// Condition is all that the user asks of it, such as "P(payoff >= 10) >= 0.95".
	Condition string
}

var chanceSyntax = regexp.MustCompile(`^\s*P\s*[(\[]\s*payoff\s*([<>]=?)([^()\[\]]*)[)\]]\s*([<>]=?)(.*)$`)

// NewConstrained is the mean, among the policies that meet a condition such as "P(payoff>=10) >= 0.95".
func NewConstrained(condition string) (Form, error) {
	parts := chanceSyntax.FindStringSubmatch(condition)
	switch {
	case parts == nil:
		return Form{}, fmt.Errorf("%.80q is not a condition such as 'P(payoff>=10) >= 0.95', "+
			"with <, <=, > or >= inside, and >= or <= outside", condition)
	case len(parts[3]) == 1:
		return Form{}, fmt.Errorf("the best mean may not exist under a strict bound; write %s= after the bracket", parts[3])
	}
	c := &Chance{Side: Side{Below: parts[1][0] == '<', Strict: len(parts[1]) == 1}, Opposite: parts[3] == "<="}
	if err := errors.Join(c.Target.UnmarshalText([]byte(parts[2])), c.Least.UnmarshalText([]byte(parts[4]))); err != nil {
		return Form{}, err
	} else if c.Least.Sign() < 0 || c.Least.Cmp(number.One) > 0 {
		return Form{}, fmt.Errorf("a probability is from 0 to 1, and %s is not", number.Short(c.Least))
	}
	c.Event = fmt.Sprintf("P(payoff %s %s)", parts[1], number.Plain(c.Target))
	c.Condition = fmt.Sprintf("%s %s %s", c.Event, parts[3], number.Plain(c.Least))
	if c.Opposite {
		c.Side, c.Least = Side{Below: !c.Side.Below, Strict: !c.Side.Strict}, number.One.Sub(c.Least)
	}
	return Form{Kind: Constrained, Text: "E[payoff] subject to " + c.Condition, Chance: c}, nil
}
