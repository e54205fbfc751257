package sweep

import "categorizer/internal/graph"

// findTies returns the end components in which the optimist's gap stays on each
// node's sure cell. A play that stays there does not exceed its target.
func (g *grid) findTies() graph.EndComponents {
	stays := graph.Filled(g.Choices(), true)
	for node := range g.States() {
		for c := g.First[node]; c < g.First[node+1]; c++ {
			for t := g.Start[c]; t < g.Start[c+1] && stays[c]; t++ {
				next, _ := floorMul(g.sure[node]-g.shift[optimist][g.Label[t]], g.num, g.den)
				stays[c] = next == g.sure[g.To[t]]
			}
		}
	}
	return g.Reversed().EndComponents(stays)
}

// updateTies updates the optimist's sure cells for a strict target. A component
// is worth its best exit: from above, plain updates would keep it at 1 for ever.
func (s *side) updateTies(w *worker) {
	exits := make([]float64, s.ties.Count)
	best := make([]float64, s.States())
	for node := range s.States() {
		value := best[node : node+1]
		if part := s.ties.Of[node]; part != graph.None {
			value = exits[part : part+1]
		}
		for c := s.First[node]; c < s.First[node+1]; c++ {
			if !s.ties.Inside[c] {
				mix(value, s.gather(w, c, span{s.sure[node], s.sure[node] + 1}), s.base, greater)
			}
		}
	}
	for node, value := range best {
		if part := s.ties.Of[node]; part != graph.None {
			value = exits[part]
		}
		if r := &s.value[node]; r.len() > 0 {
			r.cells[0] = min(r.cells[0], value)
			s.stretch(optimist, &s.stretched[node], r, s.before(optimist, span{r.lo, r.lo + 1}))
		}
	}
}
