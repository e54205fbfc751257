package command

import (
	"context"
	"errors"
	"flag"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"categorizer/internal/meter"
	"categorizer/internal/tool"
	"categorizer/limit"
)

// A Run is one execution of a command.
type Run struct {
	Flags   *cli.Context
	Context context.Context // ends at Ctrl-C or a limit, which context.Cause tells
	Limits  limit.Options
	Tools   tool.Paths

	console   *console
	drafts    *drafts
	uses      *uses
	timeout   time.Duration
	available int64  // bytes of memory, when the run began
	watch     *watch // on the run as a whole
}

// Action makes do the action of a command, under the flags of LimitFlags,
// OutputFlags and ToolFlags, or their defaults where it has no such flags.
func Action(do func(*Run) error) cli.ActionFunc {
	return func(c *cli.Context) (err error) {
		r := &Run{Flags: c, console: &console{program: c.App.Name}, drafts: &drafts{}, uses: &uses{}}
		if r.timeout, err = r.readLimits(); err != nil {
			return err
		}
		if r.Tools, err = tool.ParsePaths(c.StringSlice("tool")); err != nil {
			return FlagError("tool", err)
		}
		r.console.quietUntil = time.Now().Add(300 * time.Millisecond) // quick work should not flicker
		if os.Getenv("CATEGORIZER_PROGRESS") == "lines" {
			r.console.unheard = make(chan struct{})
			r.Limits.Progress = r.console.progressLine
		} else if !c.Bool("quiet") && isTerminal(os.Stderr) && os.Getenv("TERM") != "dumb" {
			r.Limits.Progress = r.console.progress
		}
		defer r.console.close()
		defer r.drafts.discard()
		return r.supervise(func() error {
			if err := r.claimFlags(); err != nil {
				return err
			}
			return do(r)
		})
	}
}

// Meter returns a meter for some work under the run's limits.
func (r *Run) Meter() *meter.Meter { return meter.New(r.Context, r.Limits) }

// WithContext returns the same run, for a part of its work that ends with ctx.
func (r *Run) WithContext(ctx context.Context) *Run {
	part := *r
	part.Context = ctx
	return &part
}

// WithFlags returns the same run, with other values for some flags that take one.
func (r *Run) WithFlags(values map[string]string) *Run {
	if len(values) == 0 {
		return r
	}
	set := flag.NewFlagSet("", flag.ContinueOnError)
	var words []string
	for name, value := range values {
		set.String(name, "", "")
		words = append(words, "-"+name+"="+value)
	}
	_ = set.Parse(slices.Concat(words, []string{"--"}, r.Flags.Args().Slice())) // each of those flags is defined
	part := *r
	part.Flags = cli.NewContext(r.Flags.App, set, r.Flags) // which looks up the others in its parent
	part.Flags.Command = r.Flags.Command
	return &part
}

// supervise runs work until it ends. At a signal or a limit it cancels the
// context, and abandons the work if that does not stop it.
func (r *Run) supervise(work func() error) error {
	ctx, cancel := context.WithCancelCause(r.Flags.Context)
	defer cancel(nil)
	// With SIGPIPE caught, a write to a closed pipe returns, and drafts are removed.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	signals := make(chan os.Signal, 2)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if s != syscall.SIGHUP || !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	defer signal.Stop(signals)
	if r.Limits.MaxMemory > 0 {
		debug.SetMemoryLimit(r.Limits.MaxMemory)
	}
	r.watch = r.startWatch(cancel, r.Limits.MaxMemory+r.Limits.MaxMemory/8)
	defer r.watch.stop()
	r.Context = timed{ctx, r.watch.deadline}

	done := make(chan error, 1)
	go func() { done <- work() }()
	var deadline <-chan time.Time
	for stopping, unheard := ctx.Done(), r.console.unheard; ; {
		select {
		case err := <-done:
			// Whatever work makes of a signal, the exit code must tell of it.
			_, signalled := errors.AsType[Exit](context.Cause(ctx))
			if err != nil && (signalled || errors.Is(err, context.Canceled)) {
				return context.Cause(ctx)
			}
			return err
		case s := <-signals:
			code := Exit(128 + s.(syscall.Signal))
			if ctx.Err() != nil {
				return code
			}
			cancel(code)
		case <-unheard:
			unheard = nil
			cancel(Exit(128 + syscall.SIGPIPE))
		case <-stopping:
			stopping, deadline = nil, time.After(grace)
		case <-deadline:
			return context.Cause(ctx)
		case err := <-r.watch.overflow:
			return err
		}
	}
}
