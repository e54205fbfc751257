// Package explore turns a model's successor function into flat arrays, in which states, choices and transitions are
// numbers.
//
// The result is a [Space]. [Build] makes all of it, in parallel, and numbers the states in the same way for any
// number of threads. [Lazy] makes only the start, and leaves a solver to expand the states that it needs. A [View]
// makes another space from a complete one, without asking the model again.
//
// A [Set] gives each distinct state its number. Most models have few distinct probabilities and rewards, so
// [Numbers] keeps each pair once, and a transition holds only an index.
package explore

import (
	"errors"
	"fmt"
	"slices"

	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/rat"
)

// A Graph is an MDP with probabilities and rewards. Plays start in state 0.
type Graph struct {
	graph.MDP
	Label []int32 // for each transition, an index into Outcomes
	*Numbers
}

// Outcome returns the probability and reward of transition t.
func (g *Graph) Outcome(t int32) *Outcome { return &g.Outcomes[g.Label[t]] }

// A Space is the part of a model that has been explored. Initial states come
// first. In a complete space the numbering is breadth first, whatever the
// number of threads.
type Space struct {
	Graph
	Model     mdp.Model
	Initial   int
	Deadlocks int

	states        *Set
	firstDeadlock int32

	// In the space of a View, origin has each state's number in states, unless that is its own.
	origin  []int32
	stopped []bool

	// In a lazy space, Graph's states are rows, in the order of expansion.
	row    []int32
	worker *worker
	batch  batch
}

func newSpace(m *meter.Meter, model mdp.Model, onlyOne bool) (*Space, error) {
	s := &Space{Model: model, states: NewSet(model.Header().Words)}
	s.Graph = Graph{MDP: graph.New(), Numbers: NewNumbers()}
	check := &checker{header: model.Header()}
	probabilities := model.Header().StartProbabilities
	err := model.Initial(m.Context(), func(state mdp.State) error {
		if s.states.Len() == 0 || len(state) != check.header.Words {
			if err := check.start(model, state); err != nil {
				return err
			}
		}
		if bytes := s.states.growth(1); bytes > 0 {
			if err := m.Reserve(bytes); err != nil {
				return err
			}
		}
		if s.states.Add(state) > 0 && onlyOne && probabilities == nil {
			return fmt.Errorf("the model has several initial states, such as (%.500s) and (%.500s); "+
				"choose one with Options.Initial, or draw one with mdp.StartIn",
				s.Describe(0), s.Describe(1))
		}
		return m.States("the model", int(s.states.Len()))
	})
	if s.Initial = int(s.states.Len()); err == nil && s.Initial == 0 {
		err = errors.New("the model has no initial state")
	}
	if err == nil && probabilities != nil && len(probabilities) != s.Initial {
		err = fmt.Errorf("the model has %d initial states, and its header has probabilities for %d",
			s.Initial, len(probabilities))
	}
	return s, err
}

// Starts returns the initial states with their probabilities, in a space from Build or Lazy.
func (s *Space) Starts() []mdp.Start {
	starts := []mdp.Start{{State: s.State(0), Probability: number.One}}
	for i, p := range s.Model.Header().StartProbabilities {
		starts = append(starts[:i], mdp.Start{State: s.State(int32(i)), Probability: p})
	}
	return starts
}

// Lazy returns a space that holds just the model's one initial state, or those among which its start is drawn.
func Lazy(m *meter.Meter, model mdp.Model) (*Space, error) {
	s, err := newSpace(m, model, true)
	s.worker = newWorker(s, nil)
	return s, err
}

// Complete reports whether the space came from Build. Only then may Graph be
// read without Expand.
func (s *Space) Complete() bool { return s.worker == nil }

// Expand returns the range of a state's choices, and explores them if need be.
func (s *Space) Expand(state int32) (first, end int32, err error) {
	if s.Complete() {
		return s.First[state], s.First[state+1], nil
	}
	for len(s.row) <= int(state) {
		s.row = append(s.row, graph.None)
	}
	if s.row[state] == graph.None {
		s.batch.first, s.batch.count, s.batch.states = state, 1, s.states.Key(state)
		s.worker.expand(&s.batch)
		if s.batch.err != nil {
			return 0, 0, s.batch.err
		}
		s.row[state] = s.States()
		b := &s.batch
		b.rebase(int(s.Choices()), len(s.To))
		s.First, s.Start = append(s.First, b.stateEnds...), append(s.Start, b.choiceEnds...)
		s.To, s.Label = s.number(b, s.To), append(s.Label, b.labels...)
	}
	return s.First[s.row[state]], s.First[s.row[state]+1], nil
}

// State returns the packed form of a state.
func (s *Space) State(i int32) mdp.State {
	if s.origin != nil {
		i = s.origin[i]
	}
	return s.states.Key(i)
}

// Describe returns a state's values, for a message.
func (s *Space) Describe(i int32) string {
	return source.Valuation(s.Model.Header().Variables, s.Model.Values(s.State(i)))
}

// Letters returns the rewards seen so far, sorted.
func (s *Space) Letters() []rat.Rat {
	return slices.SortedFunc(slices.Values(s.Rewards.Values), rat.Rat.Cmp)
}

// RewardRange returns bounds on all rewards: the tightest, if the space is complete.
func (s *Space) RewardRange() (least, most rat.Rat) {
	if !s.Complete() {
		return s.Model.Header().MinReward, s.Model.Header().MaxReward
	}
	least, most = s.Rewards.Values[0], s.Rewards.Values[0]
	for _, r := range s.Rewards.Values {
		least, most = number.Min(least, r), number.Max(most, r)
	}
	return least, most
}

// Warnings returns the model's warnings, and one for the deadlocks seen so far.
func (s *Space) Warnings() []string {
	warnings := s.Model.Warnings()
	if s.Deadlocks > 0 && !s.Model.Header().WarnsOfDeadlocks {
		which := fmt.Sprintf("the state (%.500s) is a deadlock", s.Describe(s.firstDeadlock))
		if s.Deadlocks > 1 {
			which = fmt.Sprintf("%d states are deadlocks, such as (%.500s)", s.Deadlocks, s.Describe(s.firstDeadlock))
		}
		warnings = append(warnings,
			which+"; a play that reaches a deadlock stays there, and goes on earning that state's reward")
	}
	return warnings
}

// Transitions counts as PRISM does: transitions of one choice that differ only
// in their reward are one.
func (s *Space) Transitions() int {
	n, lastSeen := 0, graph.Filled(max(s.States(), s.states.Len()), graph.None)
	for c := range s.Choices() {
		for _, to := range s.Targets(c) {
			if lastSeen[to] != c {
				lastSeen[to] = c
				n++
			}
		}
	}
	return n
}
