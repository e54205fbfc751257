// Package meter enforces limit.Options inside long loops.
//
// Each piece of work gets one [Meter], and passes it down. A loop calls [Meter.Check] now and then, [Meter.States]
// as it adds states, and [Meter.Reserve] before a large allocation. Each returns an error once a limit is reached.
// [Meter.Within] and [Meter.Allowing] set tighter limits for an attempt that may be given up, and [Meter.Parallel]
// runs tasks on the threads that are allowed.
package meter

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"

	"categorizer/limit"
)

// MaxIndex bounds states, choices and transitions, which are indexed by int32.
// The slack lets a loop finish a batch before it looks.
const MaxIndex = math.MaxInt32 - 1<<26

// ErrBudget ends an attempt that has outgrown the budget that its caller set.
var ErrBudget = errors.New("over budget")

// ErrAllowance ends optional work that would pass its allowance.
var ErrAllowance = errors.New("the allowance of work is spent")

// A Meter watches one piece of work. Its methods are safe for concurrent use.
type Meter struct {
	ctx    context.Context
	opt    limit.Options
	budget int
	left   *atomic.Int64 // the work that may still be done, or nil if there is no end to it
	clock  *clock
}

type clock struct {
	start          time.Time
	looked, talked atomic.Int64 // time since start
}

// New returns a meter for work under ctx and opt.
func New(ctx context.Context, opt limit.Options) *Meter {
	return &Meter{ctx: ctx, opt: opt, clock: &clock{start: time.Now()}}
}

// Context returns the work's context.
func (m *Meter) Context() context.Context { return m.ctx }

// Within returns a meter for an attempt that has a fallback. Where it would
// pass that many states, or the user's limit on them, States gives ErrBudget.
func (m *Meter) Within(states int) *Meter {
	attempt := *m
	attempt.budget = states
	return &attempt
}

// Budget returns the budget from Within, or 0 if there is none.
func (m *Meter) Budget() int { return m.budget }

// Allowing returns a meter for work that is optional, and must end at the same point on every machine.
// A unit of work is about one multiplication with an addition.
func (m *Meter) Allowing(work int64) *Meter {
	optional := *m
	optional.left = new(atomic.Int64)
	optional.left.Store(work)
	return &optional
}

// Afford is Check, and gives ErrAllowance if not that much work is left.
func (m *Meter) Afford(work int64) error {
	if m.left != nil && m.left.Load() < work {
		return ErrAllowance
	}
	return m.Check()
}

// Spend is Afford, for work that is then done.
func (m *Meter) Spend(work int64) error {
	err := m.Afford(work)
	if m.left != nil && err == nil {
		m.left.Add(-work)
	}
	return err
}

// MaxStates returns the user's limit on states, or 0 if there is none.
func (m *Meter) MaxStates() int { return m.opt.MaxStates }

// Threads returns the number of goroutines to use.
func (m *Meter) Threads() int {
	if m.opt.Threads > 0 {
		return m.opt.Threads
	}
	return runtime.GOMAXPROCS(0)
}

// Check returns an error if the work is cancelled or out of memory.
func (m *Meter) Check() error {
	if m.ctx.Err() != nil {
		return context.Cause(m.ctx)
	}
	if m.opt.MaxMemory > 0 && m.clock.due(&m.clock.looked, 5*time.Millisecond) {
		return m.Reserve(0)
	}
	return nil
}

// States checks that what, such as "the model", may have n states.
func (m *Meter) States(what string, n int) error {
	over := m.opt.MaxStates > 0 && n > m.opt.MaxStates
	switch {
	case m.budget > 0 && (over || n > m.budget):
		return ErrBudget
	case over:
		return &limit.Error{
			Cause:  fmt.Sprintf("%s has more than %s states", what, humanize.Comma(int64(m.opt.MaxStates))),
			Advice: "raise Options.MaxStates",
		}
	}
	m.Report(func() string { return fmt.Sprintf("exploring %s: %s states", what, humanize.Comma(int64(n))) })
	return m.Transitions(what, n)
}

// Transitions checks that what may have n transitions.
func (m *Meter) Transitions(what string, n int) error {
	if m.budget > 0 && n > 32*m.budget {
		return ErrBudget
	}
	if n > MaxIndex {
		return &limit.Error{Cause: what + " is past the limit of two billion states or transitions"}
	}
	return m.Check()
}

// Reserve checks that the heap has room for that many more bytes.
func (m *Meter) Reserve(bytes int64) error {
	if m.opt.MaxMemory <= 0 || bytes <= m.opt.MaxMemory-Heap() {
		return nil
	}
	if bytes <= m.opt.MaxMemory {
		runtime.GC()
		// The margin keeps work near the limit from collecting at every look.
		if bytes <= m.opt.MaxMemory-m.opt.MaxMemory/16-Heap() {
			return nil
		}
	}
	return OutOfMemory(m.opt.MaxMemory)
}

// OutOfMemory returns the error for work that needs more than that many bytes.
func OutOfMemory(bytes int64) error {
	return &limit.Error{
		Cause:  "this needs more than " + humanize.IBytes(uint64(bytes)) + " of memory",
		Advice: "raise Options.MaxMemory, or ask for less",
	}
}

// Heap returns the bytes in live and in not yet collected objects.
func Heap() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// Report shows progress. It calls status only when a line is due.
func (m *Meter) Report(status func() string) {
	if m.opt.Progress != nil && m.clock.due(&m.clock.talked, 100*time.Millisecond) {
		m.opt.Progress(status())
	}
}

func (c *clock) due(last *atomic.Int64, every time.Duration) bool {
	then, now := last.Load(), int64(time.Since(c.start))
	return now-then >= int64(every) && last.CompareAndSwap(then, now)
}

// Parallel runs do for every task below n, each once, in no fixed order.
// worker is below Threads, and no two calls at a time share one.
func (m *Meter) Parallel(n int, do func(worker, task int)) {
	var next atomic.Int64
	work := func(worker int) {
		for task := int(next.Add(1)) - 1; task < n; task = int(next.Add(1)) - 1 {
			do(worker, task)
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < min(n, m.Threads()); worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
}

// WithThreads returns a meter for a part of the work that has that many threads.
func (m *Meter) WithThreads(n int) *Meter {
	part := *m
	part.opt.Threads = n
	return &part
}

// Prefixed returns a meter whose lines of progress start with the prefix.
func (m *Meter) Prefixed(prefix string) *Meter {
	part := *m
	if show := m.opt.Progress; show != nil {
		part.opt.Progress = func(status string) { show(prefix + status) }
	}
	return &part
}
