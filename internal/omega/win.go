package omega

import (
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
)

// A Game is an MDP whose states carry marks.
type Game struct {
	*graph.Reverse
	Acceptance Acceptance
	Marks      func(state int32) Marks
	Free       func(state int32) bool // if set, the states that count as won
}

// A Strategy satisfies the acceptance condition with probability 1 from every
// state that can. It goes to an accepting end component, and there visits the
// sets that it must in turn; whose turn it is, is all its memory.
type Strategy struct {
	Wins []bool
	Safe []bool // the choices that keep to the winning states

	marks    func(int32) Marks
	approach []int32
	term     []int32   // the first term with an accepting component around each state, or None
	sets     [][]Marks // what each term must visit
	tour     [][]int32 // for each turn and state, a choice towards that set
}

// Win solves the game over the allowed choices.
func (g Game) Win(m *meter.Meter, allowed []bool) (*Strategy, error) {
	s := &Strategy{Safe: slices.Clone(allowed), marks: g.Marks, term: graph.Filled(g.States(), graph.None)}
	for k, term := range g.Acceptance {
		if err := m.Check(); err != nil {
			return nil, err
		}
		s.addTerm(g, int32(k), term, allowed)
	}
	s.Wins, s.approach = g.AlmostSure(func(state int32) bool {
		return s.term[state] != graph.None || g.Free != nil && g.Free(state)
	}, s.Safe)
	return s, nil
}

// addTerm claims the states of the term's accepting components that no earlier
// term has. A play can then pass only to earlier terms, so it settles on one.
func (s *Strategy) addTerm(g Game, k int32, term Term, allowed []bool) {
	clean := make([]bool, len(allowed))
	for c, state := range g.Owner {
		clean[c] = allowed[c] && g.Marks(state)&term.Fin == 0
	}
	found := g.EndComponents(clean)
	seen := make([]Marks, found.Count)
	for state, component := range found.Of {
		if component != graph.None {
			seen[component] |= g.Marks(int32(state))
		}
	}
	accepting := func(state int32) bool { return found.Of[state] != graph.None && term.Inf&^seen[found.Of[state]] == 0 }
	sets := term.Inf.each()
	if len(sets) == 0 {
		sets = []Marks{0}
	}
	s.sets = append(s.sets, sets)
	for turn, set := range sets {
		if turn == len(s.tour) {
			s.tour = append(s.tour, make([]int32, g.States()))
		}
		marked := func(state int32) bool { return accepting(state) && g.Marks(state)&set == set }
		_, towards := g.Attract(marked, found.Inside)
		for state, c := range towards {
			if accepting(int32(state)) && (s.term[state] == graph.None || s.term[state] == k) {
				if c == graph.None {
					c = g.First[state] + int32(slices.Index(found.Inside[g.First[state]:], true))
				}
				s.term[state], s.tour[turn][state] = k, c
			}
		}
	}
}

// Choose returns the choice in a winning state, and the next turn. A free state has None.
func (s *Strategy) Choose(state, turn int32) (choice, next int32) {
	if s.term[state] == graph.None {
		return s.approach[state], 0
	}
	sets := s.sets[s.term[state]]
	turn %= int32(len(sets))
	next = turn
	if s.marks(state)&sets[turn] != 0 {
		next = (turn + 1) % int32(len(sets))
	}
	return s.tour[turn][state], next
}
