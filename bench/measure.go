//go:build linux

package main

import (
	"context"
	"encoding/json"
	"log"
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
	bytes   int64   // at the peak
	out     string
}

// once runs a command, for at most that many seconds if they are positive.
func (b *bench) once(dir string, patience float64, words ...string) cost {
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
		return cost{seconds: math.Inf(1)}
	} else if err != nil {
		log.Fatalf("%s: %v\n%s", strings.Join(words, " "), err, complaints.String())
	}
	return cost{time.Since(began).Seconds(), run.ProcessState.SysUsage().(*syscall.Rusage).Maxrss << 10, out.String()}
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
	c := best(func() cost { return b.once(b.cases, 0, strings.Fields(line)...) })
	c.bytes = max(c.bytes-b.idle[strings.Fields(line)[0]], 1<<20)
	return c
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
		}
		check(json.Unmarshal([]byte(c.out[strings.LastIndex(c.out, "{"):]), &report))
		return cost{report.Seconds, report.Bytes, report.Value}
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
