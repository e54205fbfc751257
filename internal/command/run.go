package command

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"categorizer/internal/meter"
	"categorizer/internal/source"
	"categorizer/internal/tool"
	"categorizer/limit"
)

// grace is how long work has to stop by itself, and to print what it reached.
const grace = 2 * time.Second

// A Run is one execution of a command.
type Run struct {
	Flags   *cli.Context
	Context context.Context // ends at Ctrl-C or a limit, which context.Cause tells
	Limits  limit.Options
	Tools   tool.Paths

	console console
	drafts  drafts
	uses    uses
	timeout time.Duration
	timer   *time.Timer
	stop    atomic.Pointer[context.CancelCauseFunc] // ends the work that a limit applies to
}

// Action makes do the action of a command, under the flags of LimitFlags,
// OutputFlags and ToolFlag, or their defaults where it has no such flags.
func Action(do func(*Run) error) cli.ActionFunc {
	return func(c *cli.Context) error {
		r := &Run{Flags: c}
		r.console.program = c.App.Name
		r.uses.opened = map[string]*source.File{}
		timeout, err := r.readLimits()
		if err != nil {
			return err
		}
		if r.Tools, err = tool.ParsePaths(c.StringSlice("tool")); err != nil {
			return FlagError("tool", err)
		}
		if !c.Bool("quiet") && isTerminal(os.Stderr) && os.Getenv("TERM") != "dumb" {
			r.console.quietUntil = time.Now().Add(300 * time.Millisecond) // quick work should not flicker
			r.Limits.Progress = r.console.progress
		}
		defer r.console.close()
		defer r.drafts.discard()
		return r.supervise(timeout, func() error {
			if err := r.claimFlags(); err != nil {
				return err
			}
			return do(r)
		})
	}
}

// supervise runs work until it ends. At a signal or a limit it cancels the
// context, and abandons the work if that does not stop it.
func (r *Run) supervise(timeout time.Duration, work func() error) error {
	ctx, cancel := context.WithCancelCause(r.Flags.Context)
	defer cancel(nil)
	r.Context = ctx
	r.stop.Store(&cancel)
	if r.timeout = timeout; timeout > 0 {
		r.timer = time.AfterFunc(timeout, func() {
			(*r.stop.Load())(&limit.Error{Cause: fmt.Sprintf("the time limit of %v was reached", timeout), Advice: "raise --timeout"})
		})
		defer r.timer.Stop()
	}
	// With SIGPIPE caught, a write to a closed pipe returns, and drafts are removed.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	signals := make(chan os.Signal, 2)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if s != syscall.SIGHUP || !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	defer signal.Stop(signals)
	overflow := make(chan struct{})
	if r.Limits.MaxMemory > 0 {
		debug.SetMemoryLimit(r.Limits.MaxMemory)
		go r.watchMemory(r.Limits.MaxMemory, overflow)
	}

	done := make(chan error, 1)
	go func() { done <- work() }()
	var deadline <-chan time.Time
	for stopping := ctx.Done(); ; {
		select {
		case err := <-done:
			// Whatever work makes of a signal, the exit code must tell of it.
			if _, signalled := errors.AsType[Exit](context.Cause(ctx)); err != nil && (signalled || errors.Is(err, context.Canceled)) {
				return context.Cause(ctx)
			}
			return err
		case s := <-signals:
			code := Exit(128 + s.(syscall.Signal))
			if ctx.Err() != nil {
				return code
			}
			cancel(code)
		case <-stopping:
			stopping, deadline = nil, time.After(grace)
		case <-deadline:
			return context.Cause(ctx)
		case <-overflow:
			return meter.OutOfMemory(r.Limits.MaxMemory)
		}
	}
}

// Separately runs one of several pieces of work. The limits on time and memory
// start afresh, and end that piece alone. From then on they apply only to pieces.
func (r *Run) Separately(work func()) {
	whole := r.Context
	ctx, cancel := context.WithCancelCause(whole)
	defer cancel(nil)
	r.Context = ctx
	if r.stop.Store(&cancel); r.timer != nil {
		r.timer.Reset(r.timeout)
	}
	work()
	r.Context = whole
}

// watchMemory covers the phases that do not look at a meter. It cancels once
// the live heap is past the limit, and closes overflow when it is well past.
func (r *Run) watchMemory(bytes int64, overflow chan<- struct{}) {
	for range time.Tick(10 * time.Millisecond) {
		if meter.Heap() <= bytes {
			continue
		}
		runtime.GC()
		if excess := meter.Heap() - bytes; excess > 0 {
			(*r.stop.Load())(meter.OutOfMemory(bytes))
			if excess > bytes/8 {
				close(overflow)
				return
			}
		}
	}
}
