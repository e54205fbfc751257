package controller

// This file finds what a play can have earned by each step. A rule has an action for every amount, and a chart of all
// of them would be filled with actions that no play takes.

import (
	"math"
	"slices"

	"categorizer/cmd/internal/plot"
	"categorizer/internal/induced"
	"categorizer/policy"
)

// An extent is the least and the greatest value of the register.
type extent struct{ lo, hi float64 }

// A reach encloses the values that the register can have in each node. It is in floats, as the picture is.
type reach struct {
	register *policy.Register
	steps    map[*induced.Node]int // for the nodes that plays come to at one step only
	extents  map[*induced.Node]extent
	whole    extent
}

// newReach follows the least and the greatest amount forwards. It knows nothing unless the register is what is earned.
func (c *Controller) newReach() *reach {
	r := &reach{register: c.policy.Register, extents: map[*induced.Node]extent{}}
	if r.register.Kind != policy.Earned || c.policy.Handover != nil {
		return r
	}
	start, gamma := r.register.Start.Float64(), c.policy.Discount.Inv().Float64()
	r.steps, r.whole = c.soleSteps(), extent{start, start}
	for _, n := range c.nodes[:len(c.starts)] {
		r.add(n, r.whole)
	}
	for _, n := range c.nodes {
		weight := math.Pow(gamma, float64(r.steps[n]))
		for i, choice := range n.Choices {
			if part, taken := r.under(n, i); taken {
				for _, e := range choice.Edges {
					r.add(e.To, extent{part.lo + weight*e.Gain, part.hi + weight*e.Gain})
				}
			}
		}
	}
	if !(r.whole.hi-r.whole.lo < 1e100) { // too large for an axis
		r.steps = nil
	}
	return r
}

// soleSteps returns the step of each node that no path reaches at any other.
func (c *Controller) soleSteps() map[*induced.Node]int {
	steps := map[*induced.Node]int{}
	for _, n := range c.nodes[:len(c.starts)] {
		steps[n] = 0
	}
	var others []*induced.Node
	for _, n := range c.nodes {
		for _, to := range successors(n) {
			if step, seen := steps[to]; !seen {
				steps[to] = steps[n] + 1
			} else if step != steps[n]+1 {
				others = append(others, to)
			}
		}
	}
	for i := 0; i < len(others); i++ {
		if _, listed := steps[others[i]]; listed {
			delete(steps, others[i])
			others = append(others, successors(others[i])...)
		}
	}
	return steps
}

func successors(n *induced.Node) (nodes []*induced.Node) {
	for _, choice := range n.Choices {
		for _, e := range choice.Edges {
			nodes = append(nodes, e.To)
		}
	}
	return nodes
}

func (r *reach) knows(n *induced.Node) bool {
	_, known := r.steps[n]
	return known
}

// misses reports whether no play comes to a node.
func (r *reach) misses(n *induced.Node) bool {
	_, reached := r.extents[n]
	return r.knows(n) && !reached
}

func (r *reach) add(n *induced.Node, e extent) {
	if !r.knows(n) {
		return
	}
	if old, seen := r.extents[n]; seen {
		e = extent{min(e.lo, old.lo), max(e.hi, old.hi)}
	}
	r.extents[n], r.whole = e, extent{min(e.lo, r.whole.lo), max(e.hi, r.whole.hi)}
}

// under returns the part of a node's extent that one of its rules is for, if there is any.
// With no discount an amount is often exactly the end of a rule, so one that is within rounding counts as that end.
func (r *reach) under(n *induced.Node, rule int) (part extent, taken bool) {
	part, reached := r.extents[n]
	rounding := 1e-11 * max(math.Abs(r.whole.lo), math.Abs(r.whole.hi), 1e-100)
	above, below := 2*rounding, 0.0 // they keep the part off the end that the rule leaves out
	if r.register.Strict {
		above, below = below, above
	}
	if rule > 0 {
		part.lo = max(part.lo, n.Choices[rule-1].UpTo+above)
	}
	if rule < len(n.Choices)-1 {
		part.hi = min(part.hi, n.Choices[rule].UpTo-below)
	}
	return part, reached && part.lo <= part.hi+rounding
}

// reachedStrip has the actions of a node along its extent.
// It is a little longer than that, so that a single payoff can be seen.
func (c *charting) reachedStrip(r *reach, n *induced.Node) (strip plot.Strip) {
	origin, overhang := r.register.Start.Float64(), (r.whole.hi-r.whole.lo)/70
	if overhang == 0 {
		overhang = 0.5
	}
	for i := range n.Choices {
		if part, taken := r.under(n, i); taken {
			from := part.lo - origin - overhang
			if len(strip) > 0 {
				from = strip[len(strip)-1].To
			}
			strip = strip.With(plot.Cell{From: from, To: part.hi - origin, Action: c.labels[n][i]})
		}
	}
	if len(strip) > 0 {
		strip[len(strip)-1].To += overhang
	}
	return strip
}

// dropMissed leaves out the nodes that no play comes to, unless that would leave nothing to show.
func (c *charting) dropMissed(r *reach) {
	var states [][]*induced.Node
	for _, nodes := range c.states {
		if nodes = slices.DeleteFunc(slices.Clone(nodes), r.misses); len(nodes) > 0 {
			states = append(states, nodes)
		}
	}
	if states != nil {
		c.states = states
	}
}
