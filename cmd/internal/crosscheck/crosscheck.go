// Package crosscheck has Storm, PRISM and Spot check an exact answer, and records
// what each check confirms and what it takes from us on trust.
//
// A check is a function that writes its files, runs a tool on them and fills in
// a Check. To add one, list it in checkers.
package crosscheck

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/export"
	"categorizer/internal/number"
	"categorizer/internal/tool"
	"categorizer/rat"
)

// A Claim is an answer of ours, with all that a tool needs to check it.
type Claim struct {
	*export.Question
	Answer   []rat.Rat // one value, or the probability of each bin
	Original *Original // nil if the model has no PRISM source

	// If a Requirement is met, the model is a policy's Markov chain. If not, nothing else is claimed.
	Requirement *Requirement
}

// A Verdict says how a check ended.
type Verdict string

// Only Agrees and Disagrees say anything about the claim.
const (
	Agrees    Verdict = "agrees"
	Disagrees Verdict = "disagrees"
	Skipped   Verdict = "skipped" // the check does not apply to this model
	Missing   Verdict = "missing"
	Failed    Verdict = "failed"
)

// A Check is what one tool said about one part of a claim.
type Check struct {
	Tool, Version string
	Part          string   // of the claim: original, answer, requirement or automaton
	Method        string   // how the tool checks it
	Subject       Subject  // what the check confirms if it agrees
	Trusts        []string // our own work, which the tool takes as it is
	Value         string
	Verdict       Verdict
	Note          string // why the verdict is not Agrees
	Time          time.Duration
	Dir           string // holds its files
}

// Options say how tools are run.
type Options struct {
	Paths   tool.Paths
	Timeout time.Duration // of one run of a program; none if 0
	Dir     string        // gets a directory for each check

	// Edit, if set, may change a check's files before a tool sees them.
	Edit func(path string)
	// Progress, if set, is told of each check before it starts.
	Progress func(status string)
}

type checker struct {
	tool, name string
	run        func(*run, *Claim) error
}

var checkers = []checker{
	{"storm", "original", (*run).stormOriginal},
	{"storm", "answer", (*run).stormAnswer},
	{"storm", "requirement", (*run).stormRequirement},
	{"prism", "answer", (*run).prismAnswer},
	{"spot", "automaton", (*run).spotBins},
}

// Tools returns the names of the tools that can check.
func Tools() (names []string) {
	for _, c := range checkers {
		names = append(names, c.tool)
	}
	return slices.Compact(names)
}

// Run has the tools check a claim. A tool that is missing is listed once. The
// error is the context's; any other is a Check that failed.
func Run(ctx context.Context, claim *Claim, tools []string, opt Options) ([]Check, error) {
	var checks []Check
	for _, c := range checkers {
		missing := slices.ContainsFunc(checks, func(k Check) bool { return k.Tool == c.tool && k.Verdict == Missing })
		idle := c.name == "requirement" && claim.Requirement == nil || c.name != "requirement" && claim.Infeasible()
		if missing || idle || !slices.Contains(tools, c.tool) {
			continue
		}
		if opt.Progress != nil {
			opt.Progress(c.tool + " is checking the " + c.name)
		}
		r := &run{Check{Tool: c.tool, Part: c.name, Dir: filepath.Join(opt.Dir, c.tool+"-"+c.name)}, ctx, opt}
		err := c.run(r, claim)
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		if err != nil {
			r.Verdict, r.Note = verdictOf(err), command.WithFlagNames(err.Error())
		}
		checks = append(checks, r.Check)
	}
	return checks, nil
}

// An outcome is an error that has its own verdict.
type outcome struct {
	verdict Verdict
	note    string
}

func (o *outcome) Error() string { return o.note }

func verdictOf(err error) Verdict {
	if o, ok := errors.AsType[*outcome](err); ok {
		return o.verdict
	} else if _, ok := errors.AsType[*tool.MissingError](err); ok {
		return Missing
	} else if errors.Is(err, export.ErrTooLarge) || errors.Is(err, export.ErrNoAutomaton) {
		return Skipped
	}
	return Failed
}

// A run is one check in progress.
type run struct {
	Check
	ctx context.Context
	opt Options
}

func (r *run) write(files ...export.File) error {
	if err := os.MkdirAll(r.Dir, 0o777); err != nil {
		return err
	}
	for _, file := range files {
		path := filepath.Join(r.Dir, file.Name)
		f, err := os.Create(path)
		if err != nil {
			return err
		}
		w := bufio.NewWriter(f)
		if err := errors.Join(file.Write(w), w.Flush(), f.Close()); err != nil {
			return err
		}
		if r.opt.Edit != nil {
			r.opt.Edit(path)
		}
	}
	return nil
}

// call runs a program on the check's files, and adds to the check's time.
func (r *run) call(path string, args ...string) (string, error) {
	began := time.Now()
	out, err := tool.Call{Path: path, Args: args, Dir: r.Dir, Timeout: r.opt.Timeout}.Run(r.ctx)
	r.Time += time.Since(began)
	return string(out), err
}

// compare gives the verdict on a tool's exact values.
func (r *run) compare(values, claimed []rat.Rat) {
	r.Value, r.Verdict = number.Join(values, " "), Agrees
	if !slices.EqualFunc(values, claimed, rat.Rat.Equal) {
		r.Verdict, r.Note = Disagrees, fmt.Sprintf("its value is %s, and ours %s", r.Value, number.Join(claimed, " "))
	}
}
