package exact

import (
	"cmp"
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
)

// choices are an optimal policy on a product.
type choices struct {
	of    []int32 // by node; a terminal has None
	stays []bool  // by end component, whether a play remains there for ever; if not, it leaves with probability 1
}

// lift returns the choices that policy iteration found on the quotient.
func (s *Solution) lift() *choices {
	exit := func(class int32) int32 { return s.origin[s.optimum.Choice[len(s.values)+int(class)]] }
	lifted := &choices{of: s.quotient.Lift(exit), stays: make([]bool, s.quotient.Count)}
	for class := range s.quotient.Count {
		lifted.stays[class] = exit(class) == graph.None
	}
	return lifted
}

// preferMean picks, among the optimal choices, those that are best for the mean: the highest if rising,
// or else the lowest. It does nothing on a lazy arena, whose means are not known, or if it has run before.
//
// Any choices are optimal together if each is optimal alone, and if a play stays in an end component
// only where staying is optimal. Inside a component every choice ties, since none changes what can be reached.
func (s *Solution) preferMean(m *meter.Meter, rising bool) error {
	a := s.Product.Tracker.Arena
	if s.choices != nil || !a.Space.Complete() || a.Choices() == a.States() {
		return nil
	}
	r := &ranking{MDP: &s.Product.MDP, arena: a, node: func(i int32) int32 {
		node, _ := s.Product.Pair(i)
		return node
	}}
	var mayStay []bool
	r.optimal, mayStay = s.optimalChoices()
	chosen := s.lift()
	if !r.hasTies() {
		s.choices = chosen
		return nil
	}
	if err := r.rank(m, rising); err != nil {
		return err
	}
	s.improve(r, chosen, mayStay)
	if slices.Contains(mayStay, false) {
		// The losses so far assume that a play can stay anywhere. Fix the ways out, and rank the rest again.
		for i, class := range s.quotient.Of {
			if class != graph.None && !mayStay[class] {
				r.keepOnly(int32(i), chosen.of[i])
			}
		}
		if err := r.iterate(m); err != nil {
			return err
		}
		s.improve(r, chosen, mayStay)
	}
	s.choices = chosen
	return nil
}

// optimalChoices tells which choices of the product are exactly optimal, and in which end components staying is.
func (s *Solution) optimalChoices() (optimal, mayStay []bool) {
	q := s.quotient
	optimal, mayStay = slices.Clone(q.Inside), make([]bool, q.Count)
	for class := range q.Members.Len() {
		state := int32(len(s.values)) + class
		for c := s.problem.First[state]; c < s.problem.First[state+1]; c++ {
			if origin := s.origin[c]; origin != graph.None {
				optimal[origin] = s.optimum.Optimal(state, c)
			} else if class < q.Count {
				mayStay[class] = s.optimum.Optimal(state, c)
			}
		}
	}
	return optimal, mayStay
}

// improve takes the choices of least loss, as far as they lead out of the components that a play is to leave.
// It stays in a component if it may, and no member gains by leaving.
func (s *Solution) improve(r *ranking, chosen *choices, mayStay []bool) {
	q := s.quotient
	r.improve(chosen.of)
	for class := range q.Count {
		takesExit := func(i int32) bool { return !q.Inside[chosen.of[i]] }
		chosen.stays[class] = mayStay[class] && !slices.ContainsFunc(q.Members.At(class), takesExit)
	}
	s.leadOut(r, chosen)
}

// leadOut changes choices until every member of a component that is to be left has a path out of it.
// It admits the optimal choices one at a time: first those that are taken, and then by what they add to the loss.
// A member takes the first that is an exit, or that can lead to a member that has its path.
func (s *Solution) leadOut(r *ranking, chosen *choices) {
	q := s.quotient
	type candidate struct {
		choice int32
		extra  float64
	}
	var candidates []candidate
	for c := range q.Choices() {
		i := q.Owner[c]
		switch {
		case q.Of[i] == graph.None || chosen.stays[q.Of[i]] || !r.optimal[c]:
		case c == chosen.of[i]:
			candidates = append(candidates, candidate{c, -1})
		default:
			candidates = append(candidates, candidate{c, max(0, r.lossOf(i, c)-r.loss[i])})
		}
	}
	slices.SortStableFunc(candidates, func(x, y candidate) int { return cmp.Compare(x.extra, y.extra) })

	hasPath := make([]bool, q.States())
	waiting := map[int32][]int32{} // the admitted choices that can lead to a member with no path yet
	for _, next := range candidates {
		targets := q.Targets(next.choice)
		if q.Inside[next.choice] && !slices.ContainsFunc(targets, func(to int32) bool { return hasPath[to] }) {
			for _, to := range targets {
				waiting[to] = append(waiting[to], next.choice)
			}
			continue
		}
		for ready := []int32{next.choice}; len(ready) > 0; ready = ready[1:] {
			if i := q.Owner[ready[0]]; !hasPath[i] {
				hasPath[i], chosen.of[i] = true, ready[0]
				ready = append(ready, waiting[i]...)
			}
		}
	}
}

// chosen returns the policy's choices. Unless preferMean has picked them, they are those of policy iteration.
func (s *Solution) chosen() *choices {
	if s.choices == nil {
		s.choices = s.lift()
	}
	return s.choices
}

// staysIn reports whether the policy remains for ever in an end component around node i.
func (s *Solution) staysIn(i int32) bool {
	component := s.quotient.Of[i]
	return component != graph.None && s.chosen().stays[component]
}
