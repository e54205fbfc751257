package command

// This file holds work to --timeout and --max-memory, also in the phases that do not look at a meter.
// Go cannot kill a goroutine, so work that ignores its context is abandoned: nobody waits for its result.

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"categorizer/internal/meter"
	"categorizer/limit"
)

// grace is how long work has to stop by itself, and to print what it reached.
const grace = 2 * time.Second

// A watch cancels some work when it passes a limit.
type watch struct {
	overflow chan error // receives once the live heap is past the ceiling, where the process must end
	stop     context.CancelFunc
	deadline time.Time // or the zero time
}

// A timed context tells of the deadline at which a watch will cancel it, so that work can be planned to fit.
type timed struct {
	context.Context
	deadline time.Time
}

func (t timed) Deadline() (time.Time, bool) { return t.deadline, !t.deadline.IsZero() }

func (r *Run) startWatch(cancel context.CancelCauseFunc, ceiling int64) *watch {
	watching, stop := context.WithCancel(context.Background())
	w := &watch{overflow: make(chan error, 1), stop: stop}
	if r.timeout > 0 {
		w.deadline = time.Now().Add(r.timeout)
		timer := time.AfterFunc(r.timeout, func() {
			cause := fmt.Sprintf("the time limit of %v was reached", r.timeout)
			cancel(&limit.Error{Cause: cause, Advice: "raise --timeout"})
		})
		context.AfterFunc(watching, func() { timer.Stop() })
	}
	if bytes := r.Limits.MaxMemory; bytes > 0 {
		go w.watchMemory(watching, cancel, bytes, ceiling)
	}
	return w
}

func (w *watch) watchMemory(watching context.Context, cancel context.CancelCauseFunc, bytes, ceiling int64) {
	for tick := time.Tick(10 * time.Millisecond); watching.Err() == nil; <-tick {
		live := liveHeap(bytes)
		if live <= bytes || watching.Err() != nil {
			continue
		}
		cancel(meter.OutOfMemory(bytes))
		if live > ceiling {
			w.overflow <- meter.OutOfMemory(bytes)
			return
		}
	}
}

// ErrNoRoom says that a piece of work is far past the limit on memory and has not
// stopped. Only the end of the process frees that memory, so no other piece can follow.
var ErrNoRoom = errors.New("the work cannot be stopped in time")

// Separately runs one of several pieces of work. The limits on time and memory
// start afresh, and end that piece alone. From then on they apply only to pieces.
// If it returns an error, work may still be running, and what it sets must not be read.
func (r *Run) Separately(work func(*Run) error) error {
	r.watch.stop()
	ctx, cancel := context.WithCancelCause(r.Context)
	defer cancel(nil)
	// A piece that is told to stop gives its memory back, and so may pass the limit
	// by more than a whole run may, as long as the machine has the room.
	bytes := r.Limits.MaxMemory
	w := r.startWatch(cancel, max(bytes+bytes/8, min(2*bytes, r.available)))
	defer w.stop()

	done := make(chan error, 1)
	go func() { done <- work(r.WithContext(timed{ctx, w.deadline})) }()
	began := time.Now()
	var deadline <-chan time.Time
	for stopping, overflowed := ctx.Done(), false; ; {
		select {
		case err := <-done:
			if errors.Is(err, context.Canceled) && ctx.Err() != nil {
				return context.Cause(ctx)
			}
			return err
		case <-stopping:
			stopping = nil
			if !overflowed {
				deadline = time.After(grace)
			}
		case <-w.overflow: // often by one large array, after which the work looks at its meter
			overflowed, deadline = true, time.After(grace/4)
		case <-deadline:
			switch {
			case !overflowed && !r.memoryIsFull():
				return context.Cause(ctx)
			case overflowed, r.timeout > 0 && time.Since(began) > r.timeout:
				return fmt.Errorf("%w: %w", ErrNoRoom, meter.OutOfMemory(bytes))
			}
			deadline = time.After(grace / 4) // the next piece needs the memory that this one holds
		}
	}
}

func (r *Run) memoryIsFull() bool {
	return r.Limits.MaxMemory > 0 && liveHeap(r.Limits.MaxMemory) > r.Limits.MaxMemory
}

// liveHeap returns the size of the heap. If that is past the given bytes, it first collects the garbage.
func liveHeap(bytes int64) int64 {
	if meter.Heap() > bytes {
		runtime.GC()
	}
	return meter.Heap()
}

// Interruptibly runs work that takes no context and has no partial result, such as parsing.
// It returns as soon as the run's context ends, unless the work has filled the memory, which
// the next piece needs. If it returns an error, what work sets must not be read.
func (r *Run) Interruptibly(work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case err := <-done:
		return err
	case <-r.Context.Done():
		if r.memoryIsFull() {
			<-done
		}
		return context.Cause(r.Context)
	}
}
