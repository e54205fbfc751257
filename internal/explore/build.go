package explore

import (
	"runtime"
	"sync"
	"sync/atomic"

	"categorizer/internal/meter"
	"categorizer/mdp"
)

// Build explores every state that a play can reach. The model has one initial state, or draws its start.
func Build(m *meter.Meter, model mdp.Model) (*Space, error) {
	if b, ok := model.(built); ok && b.space.Initial == 1 {
		return b.space, nil
	}
	return build(m, model, true)
}

// BuildAll is Build for a model with any number of initial states.
func BuildAll(m *meter.Meter, model mdp.Model) (*Space, error) {
	if b, ok := model.(built); ok {
		return b.space, nil
	}
	return build(m, model, false)
}

// Built returns the model of a complete space, for which Build and BuildAll return that very space.
// It saves a second build in a function of the library, which takes a model and no space.
func (s *Space) Built() mdp.Model { return built{s.Model, s} }

type built struct {
	mdp.Model
	space *Space
}

func build(m *meter.Meter, model mdp.Model, onlyOne bool) (*Space, error) {
	s, err := newSpace(m, model, onlyOne)
	if err != nil {
		return nil, err
	}
	p := &pipeline{space: s, meter: m, size: 1}
	p.publish()
	p.first.add([]int32{0})
	p.start.add([]int32{0})
	p.wake.L = &p.mu
	m.Parallel(m.Threads(), func(_, _ int) { p.run(newWorker(s, m)) })
	if p.err != nil {
		return nil, p.err
	}
	s.states.slots = nil // no state is ever looked up again
	release(4 * int(s.states.Len()))
	if err := m.Reserve(4 * int64(p.to.n)); err != nil {
		return nil, err
	}
	s.First, s.Start, s.To, s.Label = p.first.flatten(), p.start.flatten(), p.to.flatten(), p.label.flatten()
	return s, nil
}

// A pipeline is a breadth-first search in which every thread does whatever is
// ready: merging the oldest batch, which one thread at a time may do, or else
// expanding a new one.
type pipeline struct {
	space *Space
	meter *meter.Meter

	// The graph so far, and a buffer. They belong to the thread that merges.
	first, start, to, label pile
	targets                 []int32

	mu      sync.Mutex
	wake    sync.Cond
	news    atomic.Int64 // counts merges, for threads that spin
	known   Set          // the states found so far; later additions do not disturb them
	claimed int32
	size    int32 // states in a batch, set so that it has about batchTransitions
	queue   []*batch
	spare   []*batch
	merging bool
	err     error
}

const (
	batchTransitions = 1024
	// A narrower frontier is not worth waking a thread for.
	sharedFrontier = 64
)

// publish shows the states that have been merged to the threads that expand.
func (p *pipeline) publish() {
	all, pages := p.space.states, p.known.pages
	last := max(0, len(pages)-1) // it may have grown
	p.known = Set{words: all.words, shift: all.shift, n: all.n, pages: append(pages[:last], all.pages[last:]...)}
}

func (p *pipeline) run(w *worker) {
	p.mu.Lock()
	defer p.mu.Unlock()
	defer p.wake.Broadcast()
	for p.err == nil {
		open, threads := p.known.n-p.claimed, int32(p.meter.Threads())
		switch {
		case !p.merging && len(p.queue) > 0 && p.queue[0].done:
			p.mergeOldest()
		case open > 0 && len(p.queue) < 32*int(threads):
			p.expandNext(w, min(open, p.size, max(open/threads, sharedFrontier/4)))
		case len(p.queue) == 0:
			return
		default:
			p.wait()
		}
	}
}

// wait spins briefly first: a merge takes less time than falling asleep.
func (p *pipeline) wait() {
	news := p.news.Load()
	p.mu.Unlock()
	for spin := 0; spin < 500 && p.news.Load() == news; spin++ {
		runtime.Gosched()
	}
	p.mu.Lock()
	if p.news.Load() == news {
		p.wake.Wait()
	}
}

func (p *pipeline) expandNext(w *worker, count int32) {
	if len(p.spare) == 0 {
		p.spare = append(p.spare, new(batch))
	}
	b := p.spare[len(p.spare)-1]
	p.spare = p.spare[:len(p.spare)-1]
	b.first, b.states, b.done = p.claimed, p.known.from(p.claimed), false
	b.count = min(count, int32(len(b.states)/w.words))
	p.claimed += b.count
	p.queue = append(p.queue, b)
	p.mu.Unlock()
	w.expand(b)
	p.mu.Lock()
	b.done, b.states = true, nil
}

func (p *pipeline) mergeOldest() {
	b, s := p.queue[0], p.space
	p.merging = true
	p.mu.Unlock()
	err := b.err
	if err == nil {
		if bytes := s.states.growth(len(b.labels)); bytes > 0 {
			err = p.meter.Reserve(bytes)
		}
	}
	if err == nil {
		b.rebase(p.start.n-1, p.to.n)
		p.targets = s.number(b, p.targets[:0])
		p.first.add(b.stateEnds)
		p.start.add(b.choiceEnds)
		p.to.add(p.targets)
		p.label.add(b.labels)
		if err = p.meter.States("the model", int(s.states.Len())); err == nil {
			err = p.meter.Transitions("the model", p.to.n)
		}
	}
	p.mu.Lock()
	p.merging, p.err = false, err
	p.publish()
	p.size = int32(max(1, batchTransitions*int(b.count)/max(1, len(b.labels))))
	p.queue, p.spare = p.queue[:copy(p.queue, p.queue[1:])], append(p.spare, b)
	p.news.Add(1)
	if p.known.n-p.claimed >= min(sharedFrontier, 2*p.size) {
		p.wake.Broadcast()
	}
}
