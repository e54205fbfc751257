// Package controller writes a policy for people and for other tools: as a
// table, as a picture, or as the Markov chain that it induces.
//
// New walks the pairs of a state and a memory that the policy reaches, for Table (table.go) and for
// Pictures (picture.go), which are a graph (graph.go) or a chart (chart.go).
// Chain (chain.go) builds the induced model in full.
package controller

import (
	"errors"
	"slices"
	"strconv"

	"categorizer/internal/explore"
	"categorizer/internal/induced"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// A Controller is a policy with the part of its model that it reaches.
type Controller struct {
	policy  *policy.Policy
	walker  *induced.Walker
	starts  []mdp.Start
	nodes   []*induced.Node // breadth first, from the starts in their order
	labels  map[*induced.Node][]string
	moments []moment // of each memory, if the policy counts steps; see momentsOf
}

// New follows the policy through the model, as far as its memory is not free.
func New(m *meter.Meter, model mdp.Model, p *policy.Policy) (*Controller, error) {
	if slices.ContainsFunc(p.Rules, func(r policy.Rule) bool { return r.Probability != nil }) {
		return nil, errors.New("the policy draws its actions at random; write it as .json or .pm")
	}
	bound, err := induced.Bind(model, p)
	if err != nil {
		return nil, err
	}
	space, err := explore.Lazy(m, bound)
	if err != nil {
		return nil, err
	}
	c := &Controller{policy: p, starts: space.Starts(), labels: map[*induced.Node][]string{}}
	c.walker = bound.Walk(c.starts)
	c.moments = momentsOf(p)
	if c.nodes, err = bound.Reach(m, c.walker); err != nil {
		return nil, err
	}
	for _, n := range c.nodes {
		if n.Choices == nil {
			continue
		}
		if c.labels[n], err = c.walker.Labels(n); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// State describes a state as "x=4, done=false", or a table's by its name.
func State(variables []mdp.Variable, values []int64) string {
	suffix := ""
	if induced.EndsInStopped(variables) {
		last := len(variables) - 1
		variables = variables[:last]
		if values[last] != 0 {
			suffix = " (stopped)"
		}
	}
	if induced.EndsInEnded(variables) {
		variables = variables[:1]
		if values[1] != 0 {
			suffix = " (ended)" + suffix
		}
	}
	if len(variables) == 1 && variables[0].Name == "state" {
		return variables[0].Format(values[0]) + suffix
	}
	return source.Valuation(variables, values) + suffix
}

func (c *Controller) state(n *induced.Node) string {
	return State(c.policy.Variables, c.walker.Values(n))
}

// isSettled reports whether nothing can change the objective any more.
func isSettled(m policy.Memory) bool { return m.Free || m.Name == "settled" }

// payoffOf says how the rewards add up for which a policy was made, with show for the form of a number.
func payoffOf(p *policy.Policy, show func(rat.Rat) string) string {
	text := "gamma = " + show(p.Discount.Inv())
	if p.Discount.Equal(number.One) {
		text = "no discount"
	}
	if p.Horizon != nil {
		text += ", horizon " + strconv.Itoa(*p.Horizon)
	}
	if p.Source.IfMissed != "" {
		text += ", " + p.Source.IfMissed + " if the goal is missed"
	}
	return text
}

// A span is a range of a number, with the action for it. A nil end is infinite.
type span struct {
	from, to *rat.Rat
	action   string
	next     string
}

// extend continues the last span up to s.to if it does the same, or else starts s at its end.
func extend(spans []span, s span) []span {
	if n := len(spans); n > 0 {
		if last := &spans[n-1]; last.action == s.action && last.next == s.next {
			last.to = s.to
			return spans
		}
		s.from = spans[n-1].to
	}
	return append(spans, s)
}

// spans returns the ranges of the register in a node.
func (c *Controller) spans(n *induced.Node) (spans []span) {
	for i, choice := range n.Choices {
		spans = extend(spans, span{to: choice.Rule.UpTo, action: c.labels[n][i], next: next(choice.Rule)})
	}
	return spans
}

// next says which memory follows a rule.
func next(r *policy.Rule) string {
	text, differ := "", false
	for _, step := range r.On {
		text += "; " + strconv.Itoa(step.Memory) + " after reward " + number.Plain(step.Reward)
		differ = differ || step.Memory != r.On[0].Memory
	}
	switch {
	case differ:
		return text[2:]
	case len(r.On) > 0:
		return strconv.Itoa(r.On[0].Memory)
	}
	return strconv.Itoa(r.Next)
}

// registerRule says in a sentence how the register moves.
func registerRule(p *policy.Policy) string {
	r, gamma := p.Register, number.Plain(p.Discount.Inv())
	if r.Kind == policy.Earned && p.Discount.Equal(number.One) {
		return "earned starts at " + number.Plain(r.Start) + ", and each step adds its reward"
	} else if r.Kind == policy.Earned {
		return "earned starts at " + number.Plain(r.Start) + ", and step i, from 0, adds reward × (" + gamma + ")^i"
	}
	return remainingRule(r.Start, p.Discount)
}

func remainingRule(start, discount rat.Rat) string {
	if discount.Equal(number.One) {
		return "remaining starts at " + number.Plain(start) + ", and each step takes its reward off"
	}
	gamma := number.Plain(discount.Inv())
	if _, decimal := discount.Inv().Big().FloatPrec(); !decimal {
		gamma = "(" + gamma + ")"
	}
	return "remaining starts at " + number.Plain(start) +
		", and after each step becomes (remaining - reward) / " + gamma
}
