package graph

import (
	"iter"
	"slices"
)

// A Quotient is an MDP with each of its maximal end components collapsed into one class, and every
// other state in a class of its own. A class has the choices of its members that do not stay in it.
// A play that takes only those visits no class for ever, so whoever solves the quotient adds a
// choice to each component for staying there, with whatever that is worth.
type Quotient struct {
	*Reverse
	EndComponents
	Class   []int32 // of each state; the components come first, in their order
	Members Groups  // of each class
}

// Collapse finds the quotient for the end components among the allowed choices. It takes allowed over.
func (r *Reverse) Collapse(allowed []bool) *Quotient {
	q := &Quotient{Reverse: r, EndComponents: r.EndComponents(allowed)}
	q.Class = slices.Clone(q.Of)
	classes := q.Count
	for s, class := range q.Class {
		if class == None {
			q.Class[s] = classes
			classes++
		}
	}
	q.Members = Group(classes, func(add func(group, item int32)) {
		for s, class := range q.Class {
			add(class, int32(s))
		}
	})
	return q
}

// Exits yields the choices of a class.
func (q *Quotient) Exits(class int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for _, s := range q.Members.At(class) {
			for c := q.First[s]; c < q.First[s+1]; c++ {
				if !q.Inside[c] && !yield(c) {
					return
				}
			}
		}
	}
}

// Lift turns a choice for each class, or None for staying, into a choice for each state. The members
// of a component go to the owner of its exit with probability 1, or else keep inside it.
func (q *Quotient) Lift(exit func(class int32) int32) []int32 {
	leaves := func(s int32) bool {
		c := exit(q.Class[s])
		return c != None && q.Owner[c] == s
	}
	_, choices := q.Attract(leaves, q.Inside)
	for s := range q.States() {
		if leaves(s) {
			choices[s] = exit(q.Class[s])
		} else if choices[s] == None && q.Of[s] != None {
			choices[s] = q.First[s] + int32(slices.Index(q.Inside[q.First[s]:], true))
		}
	}
	return choices
}
