package explore

import (
	"fmt"
	"math/bits"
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
	meter    *meter.Meter           // if set, it watches a batch that grows far past its planned size
	cache    [1 << cacheBits]cached // spares the lock in numbers
}

const cacheBits = 10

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
	outcomes, targets := w.moves.Outcomes[start:end], w.moves.Targets[start*w.words:end*w.words]
	base := len(b.hashes)
	for i := range outcomes {
		b.hashes = append(b.hashes, hash(targets[i*w.words:][:w.words]))
	}
	if len(outcomes) > 1 && mayRepeat(b.hashes[base:]) {
		kept := w.merge(outcomes, targets, b.hashes[base:])
		outcomes, targets, b.hashes = outcomes[:kept], targets[:kept*w.words], b.hashes[:base+kept]
	}
	b.targets = appendWords(b.targets, targets)
	for i := range outcomes {
		b.labels = append(b.labels, w.index(&outcomes[i]))
	}
	b.choiceEnds = append(b.choiceEnds, int32(len(b.labels)))
	return w.check.sum(outcomes, b.labels[base:])
}

// mayRepeat reports false if it can quickly tell that the hashes all differ.
func mayRepeat(hashes []uint64) bool {
	if len(hashes) > 8 {
		return true
	}
	for i, h := range hashes {
		if slices.Contains(hashes[:i], h) {
			return true
		}
	}
	return false
}

// merge adds up the transitions with the same target and reward, in place, and returns how many are left.
func (w *worker) merge(outcomes []mdp.Outcome, targets, hashes []uint64) (kept int) {
	mask := uint64(1)<<bits.Len(uint(2*len(outcomes)-1)) - 1
	w.seen = append(w.seen[:0], make([]int32, mask+1)...)
next:
	for i, h := range hashes {
		target, at := targets[i*w.words:][:w.words], h
		for ; w.seen[at&mask] != 0; at++ {
			j := int(w.seen[at&mask]) - 1
			if hashes[j] == h && outcomes[j].Reward.Equal(outcomes[i].Reward) &&
				slices.Equal(targets[j*w.words:][:w.words], target) {
				outcomes[j].Probability = outcomes[j].Probability.Add(outcomes[i].Probability)
				continue next
			}
		}
		w.seen[at&mask] = int32(kept + 1)
		if kept != i {
			outcomes[kept], hashes[kept] = outcomes[i], h
			copy(targets[kept*w.words:], target)
		}
		kept++
	}
	return kept
}

// index returns the number of an outcome. An empty entry of the cache has probability 0, so it never matches.
func (w *worker) index(o *mdp.Outcome) int32 {
	entry := &w.cache[outcomeHash(o)>>(64-cacheBits)]
	if entry.Outcome != *o && (!entry.Probability.Equal(o.Probability) || !entry.Reward.Equal(o.Reward)) {
		*entry = cached{*o, w.numbers.Index(o.Probability, o.Reward)}
	}
	return entry.index
}

// outcomeHash is well mixed in its high bits.
func outcomeHash(o *mdp.Outcome) uint64 {
	a, b, smallProbability := o.Probability.Frac64()
	c, d, smallReward := o.Reward.Frac64()
	if !smallProbability || !smallReward {
		return number.Hash(o.Probability) + 3*number.Hash(o.Reward)
	}
	return uint64(a)*0x9e3779b97f4a7c15 + uint64(b)*0xd6e8feb86659fd93 +
		uint64(c)*0xbf58476d1ce4e5b9 + uint64(d)*0x94d049bb133111eb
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
