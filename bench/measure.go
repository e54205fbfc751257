//go:build linux

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// A cost is what one command took, and what it printed.
type cost struct {
	seconds float64 // infinite if it ran out of time
	limit   float64 // the seconds that it had, if so
	bytes   int64   // at the peak
	out     string
	points  int64 // of the grid, for NumPy
}

// once is try for a command that must not fail.
func (b *bench) once(dir string, patience float64, words ...string) cost {
	c, err := b.try(dir, patience, words...)
	check(err)
	return c
}

// try runs a command, for at most that many seconds if they are positive.
func (b *bench) try(dir string, patience float64, words ...string) (cost, error) {
	ctx := context.Background()
	if patience > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, time.Duration(patience*float64(time.Second)))
		defer cancel()
	}
	var out, complaints strings.Builder
	run := exec.CommandContext(ctx, words[0], words[1:]...)
	run.Dir, run.Stdout, run.Stderr = dir, &out, &complaints
	began := time.Now()
	if err := run.Run(); ctx.Err() != nil {
		return cost{seconds: math.Inf(1), limit: patience}, nil
	} else if err != nil {
		return cost{}, fmt.Errorf("%s: %w\n%s", strings.Join(words, " "), err, complaints.String())
	}
	peak := run.ProcessState.SysUsage().(*syscall.Rusage).Maxrss << 10
	return cost{seconds: time.Since(began).Seconds(), bytes: peak, out: out.String()}, nil
}

// best repeats a measurement up to three times while that is quick, and takes the fastest.
func best(measure func() cost) cost {
	c := measure()
	for i := 1; i < 3 && c.seconds < 5; i++ {
		if next := measure(); next.seconds < c.seconds {
			c = next
		}
	}
	return c
}

// ours measures one of our commands, whose words have no spaces. Its time includes its start-up.
func (b *bench) ours(line string) cost {
	c, err := b.tryOurs(line)
	check(err)
	return c
}

// tryOurs is ours for a command that may fail.
func (b *bench) tryOurs(line string) (cost, error) {
	words := strings.Fields(line)
	var failure error
	c := best(func() cost {
		c, err := b.try(b.cases, 0, words...)
		if err != nil {
			c.seconds, failure = math.Inf(1), err
		}
		return c
	})
	c.bytes = max(c.bytes-b.idle[words[0]], 1<<20)
	return c, failure
}

// peer runs a Python script that measures itself, and returns its answer as the output.
func (b *bench) peer(dir string, patience float64, script string, args ...string) cost {
	return best(func() cost {
		c := b.once(dir, patience, append([]string{"python3", filepath.Join(b.source, script)}, args...)...)
		if math.IsInf(c.seconds, 0) {
			return c
		}
		var report struct {
			Value   string
			Seconds float64
			Bytes   int64
			Points  int64
		}
		check(json.Unmarshal([]byte(c.out[strings.LastIndex(c.out, "{"):]), &report))
		return cost{seconds: report.Seconds, bytes: report.Bytes, out: report.Value, points: report.Points}
	})
}

// An answer has the keys of our JSON that are compared.
type answer struct {
	Value, Lower, Upper string
	States, Edges       int
	Model, Product      struct{ States, Transitions int }
}

func (c cost) answer() (a answer) {
	check(json.Unmarshal([]byte(c.out), &a))
	return a
}
