package explore

import (
	"fmt"
	"slices"

	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
)

// A batch is a run of states and their transitions, with targets still packed.
// Any thread can fill one; merging them in order fixes the numbering.
type batch struct {
	first, count int32
	states       []uint64

	stateEnds, choiceEnds []int32
	targets, hashes       []uint64
	labels                []int32
	deadlocks             []int32
	err                   error
	done                  bool
	touched               uint32 // keeps the compiler from dropping Set.touch
}

type worker struct {
	model    mdp.Model
	expander mdp.Expander
	check    checker
	numbers  *Numbers
	words    int
	moves    mdp.Moves
	seen     []int32
	meter    *meter.Meter // if set, it watches a batch that grows far past its planned size
	last     cached
	cache    [1024]cached // spares the lock in numbers
}

type cached struct {
	mdp.Outcome
	index int32
}

func newWorker(s *Space, m *meter.Meter) *worker {
	return &worker{
		model: s.Model, expander: s.Model.NewExpander(), check: checker{header: s.Model.Header()},
		numbers: s.Numbers, words: s.states.words, meter: m,
	}
}

func (w *worker) expand(b *batch) {
	b.stateEnds, b.choiceEnds, b.deadlocks = b.stateEnds[:0], b.choiceEnds[:0], b.deadlocks[:0]
	b.targets, b.hashes, b.labels = b.targets[:0], b.hashes[:0], b.labels[:0]
	for i := range b.count {
		w.moves.Reset()
		state := b.states[int(i)*w.words:][:w.words]
		if b.err = w.expander.Expand(state, &w.moves); b.err != nil {
			return
		}
		if err := w.addChoices(b); err != nil {
			values := source.Valuation(w.check.header.Variables, w.model.Values(state))
			b.err = fmt.Errorf("the model is wrong in the state (%.500s): %w", values, err)
			return
		}
		if w.moves.Deadlock {
			b.deadlocks = append(b.deadlocks, b.first+i)
		}
		b.stateEnds = append(b.stateEnds, int32(len(b.choiceEnds)))
		if len(b.labels) > 64*batchTransitions && w.meter != nil {
			if b.err = w.meter.Transitions("the model", len(b.labels)); b.err != nil {
				return
			}
		}
	}
}

// addChoices checks the moves of one state, and copies them to b.
func (w *worker) addChoices(b *batch) error {
	if err := w.check.shape(&w.moves); err != nil {
		return err
	}
	start := 0
	for _, end := range w.moves.Ends {
		if err := w.addChoice(b, start, end); err != nil {
			return err
		}
		start = end
	}
	return nil
}

// addChoice copies a choice to b, and adds up transitions with the same target and reward.
func (w *worker) addChoice(b *batch, start, end int) error {
	outcomes, base, kept := w.moves.Outcomes[start:end], len(b.hashes), 0
	mask := uint64(0)
	if len(outcomes) > 1 {
		for mask = 3; mask < 2*uint64(len(outcomes)); {
			mask = 2*mask + 1
		}
		w.seen = append(w.seen[:0], make([]int32, mask+1)...)
	}
next:
	for i := range outcomes {
		target := w.moves.Targets[(start+i)*w.words:][:w.words]
		h := hash(target)
		if mask > 0 {
			at := h
			for ; w.seen[at&mask] != 0; at++ {
				j := int(w.seen[at&mask]) - 1
				if b.hashes[base+j] == h && outcomes[j].Reward.Equal(outcomes[i].Reward) &&
					slices.Equal(b.targets[(base+j)*w.words:][:w.words], target) {
					outcomes[j].Probability = outcomes[j].Probability.Add(outcomes[i].Probability)
					continue next
				}
			}
			w.seen[at&mask] = int32(kept + 1)
		}
		if kept != i {
			outcomes[kept] = outcomes[i]
		}
		kept++
		b.hashes = append(b.hashes, h)
		b.targets = append(b.targets, target...)
	}
	for i := range kept {
		b.labels = append(b.labels, w.index(&outcomes[i]))
	}
	b.choiceEnds = append(b.choiceEnds, int32(len(b.labels)))
	return w.check.sum(outcomes[:kept], b.labels[len(b.labels)-kept:])
}

func (w *worker) index(o *mdp.Outcome) int32 {
	// An empty entry has probability 0, so it never matches.
	if *o != w.last.Outcome {
		entry := &w.cache[(number.Hash(o.Probability)+3*number.Hash(o.Reward))%uint64(len(w.cache))]
		if !entry.Probability.Equal(o.Probability) || !entry.Reward.Equal(o.Reward) {
			*entry = cached{*o, w.numbers.Index(o.Probability, o.Reward)}
		}
		w.last = *entry
	}
	return w.last.index
}

// number appends the number of each of b's targets, and notes its deadlocks.
func (s *Space) number(b *batch, to []int32) []int32 {
	b.touched = s.states.touch(b.hashes)
	words := s.states.words
	for i, h := range b.hashes {
		to = append(to, s.states.add(b.targets[i*words:][:words], h))
	}
	if s.Deadlocks == 0 && len(b.deadlocks) > 0 {
		s.firstDeadlock = b.deadlocks[0]
	}
	s.Deadlocks += len(b.deadlocks)
	return to
}

// rebase makes b's ends count from the start of the whole graph.
func (b *batch) rebase(choices, transitions int) {
	for i := range b.stateEnds {
		b.stateEnds[i] += int32(choices)
	}
	for i := range b.choiceEnds {
		b.choiceEnds[i] += int32(transitions)
	}
}
