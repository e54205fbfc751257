package graph

// EndComponents are the maximal sets of states in which some policy can stay
// for ever and visit every member again and again.
type EndComponents struct {
	Count  int32
	Of     []int32 // the component of each state, or None
	Inside []bool  // the choices that stay in their component
}

// EndComponents finds the maximal end components among the allowed choices
// (de Alfaro, "Formal verification of probabilistic systems", 1997). It takes
// allowed over as Inside. A choice with no transitions is in no component.
func (r *Reverse) EndComponents(allowed []bool) EndComponents {
	for c := range r.Choices() {
		allowed[c] = allowed[c] && r.Start[c] < r.Start[c+1]
	}
	p := r.newPruner(allowed)
	for s, ways := range p.ways {
		if ways == 0 {
			p.isolate(int32(s))
		}
	}
	p.drain()
	for {
		edges := Group(r.States(), func(add func(group, item int32)) {
			for c, s := range r.Owner {
				if allowed[c] {
					for _, to := range r.Targets(int32(c)) {
						add(s, to)
					}
				}
			}
		})
		strong := Strong(r.States(), edges.At)
		for c, s := range r.Owner {
			for _, to := range r.Targets(int32(c)) {
				if allowed[c] && strong.Of[to] != strong.Of[s] {
					p.remove(int32(c))
				}
			}
		}
		if p.drain() {
			continue
		}
		found := EndComponents{Of: Filled(r.States(), None), Inside: allowed}
		for i := range strong.Len() {
			if members := strong.At(i); len(edges.At(members[0])) > 0 {
				for _, s := range members {
					found.Of[s] = found.Count
				}
				found.Count++
			}
		}
		return found
	}
}
