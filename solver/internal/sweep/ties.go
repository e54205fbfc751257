package sweep

import "categorizer/internal/graph"

// findTies returns the end components in which the optimist's gap stays on each
// node's sure cell. A play that stays there does not exceed its target.
func (g *grid) findTies() *graph.Quotient {
	stays := graph.Filled(g.Choices(), true)
	for node := range g.States() {
		for c := g.First[node]; c < g.First[node+1]; c++ {
			for t := g.Start[c]; t < g.Start[c+1] && stays[c]; t++ {
				next, _ := floorMul(g.sure[node]-g.shift[optimist][g.Label[t]], g.num, g.den)
				stays[c] = next == g.sure[g.To[t]]
			}
		}
	}
	return g.Reversed().Collapse(stays)
}

// updateTies updates the optimist's sure cells for a strict target. A component
// is worth its best exit: from above, plain updates would keep it at 1 for ever.
func (s *side) updateTies(w *worker) {
	best := make([]float64, s.ties.Members.Len())
	for class := range s.ties.Members.Len() {
		for c := range s.ties.Exits(class) {
			sure := s.sure[s.ties.Owner[c]]
			mix(best[class:class+1], s.gather(w, c, span{sure, sure + 1}), s.base, greater)
		}
	}
	for node, class := range s.ties.Class {
		value := best[class]
		if r := &s.value[node]; r.len() > 0 {
			r.cells[0] = min(r.cells[0], value)
			s.stretch(optimist, &s.stretched[node], r, s.before(optimist, span{r.lo, r.lo + 1}))
		}
	}
}
