package optimum

import (
	"slices"

	"categorizer/internal/graph"
	"categorizer/rat"
	"categorizer/solver/internal/linear"
)

// settleExtremes solves, by the graph alone, the states that are worth the best
// or the worst of the Payoffs. They are often most of a product.
func (s *Solution) settleExtremes() []bool {
	p := s.problem
	known := make([]bool, p.States())
	if p.Payoffs == nil {
		return known
	}
	best, worst := slices.MaxFunc(p.Payoffs, rat.Rat.Cmp), slices.MinFunc(p.Payoffs, rat.Rat.Cmp)
	if p.Minimize {
		best, worst = worst, best
	}
	endsOtherThan := func(x rat.Rat) func(int32) bool {
		return func(state int32) bool { return int(state) < len(p.Payoffs) && !p.Payoffs[state].Equal(x) }
	}
	r := p.Reversed()
	hopeful, _ := r.Attract(endsOtherThan(worst), graph.Filled(p.Choices(), true))
	// Every policy ends, so one that avoids all other ends is worth the best.
	safe := r.Avoid(endsOtherThan(best))
	for state := range p.States() {
		first := p.First[state]
		if i := slices.Index(safe[first:p.First[state+1]], true); i >= 0 {
			known[state], s.Value[state], s.Choice[state] = true, linear.Of(best), first+int32(i)
		} else if !hopeful[state] {
			known[state], s.Value[state], s.Choice[state] = true, linear.Of(worst), first
		}
	}
	return known
}
