// Package crosscheck has Storm, PRISM and Spot check an answer, and records what each check confirms and what it
// takes from us on trust.
//
// The first check is independent: a script answers the question from the user's file (independent.go). Where it
// cannot, the later checks hand the tools more and more of our own work. A check is a function that writes its files,
// runs a tool on them and fills in a Check. To add one, list it in checkers.
package crosscheck

import (
	"bufio"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"time"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/export"
	"categorizer/internal/tool"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/solver"
)

// A Claim is an answer of ours, with all that a tool needs to check it.
type Claim struct {
	// Question is for the checks that start from our automaton. It has no bins unless HasBins.
	// If a Requirement is met, its model is the Markov chain of our policy, where there is one.
	*export.Question
	HasBins bool
	Answer  Answer

	Asked    Asked
	Posed    *Posed    // nil if the answer is that of an approximate automaton
	Property bool      // a property is asked, and no objective
	Original *Original // nil if the model has no PRISM source
	Policy   *Written  // nil if there is no policy to check

	Requirement *Requirement
}

// Asked is the question as the solver had it.
type Asked struct {
	solver.Question
	File, Plain, Model mdp.Model // as its reader made it, then with its start and rewards, and then with the goal
	Limits             limit.Options
}

// Ourselves is the Tool of a check that no other tool can make.
const Ourselves = "prism2cat"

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
	Part          string   // its name among the checkers
	Method        string   // how the tool checks it
	Subject       Subject  // what the check confirms if it agrees
	Trusts        []string // our own work, which the tool takes as it is
	Found         Answer
	Value         string
	Verdict       Verdict
	Note          string // why the verdict is not Agrees
	Time          time.Duration
	Dir           string // holds its files

	unreadable bool // the script could not take the user's file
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
	needed     func(*Claim, []Check) bool // after the checks so far
}

var checkers = []checker{
	{"storm", "independent", (*run).fromSource, func(c *Claim, _ []Check) bool { return c.Posed != nil }},
	{"storm", "states", (*run).fromStates, needsOurStates},
	{"storm", "original", (*run).stormOriginal, needsModelCheck},
	{"storm", "answer", (*run).stormAnswer, needsOurAutomaton},
	{"storm", "policy", (*run).policyValue, needsPolicyCheck},
	{"storm", "requirement", (*run).stormRequirement, needsRequirementCheck},
	{"prism", "answer", (*run).prismAnswer, isOptimum},
	{"spot", "automaton", (*run).spotBins, isOptimum},
}

func isOptimum(c *Claim, _ []Check) bool { return !c.Property && !c.Answer.Infeasible }

func needsOurStates(c *Claim, done []Check) bool {
	return !c.Property && c.Requirement == nil && slices.ContainsFunc(done, func(k Check) bool { return k.unreadable })
}

func needsModelCheck(c *Claim, done []Check) bool {
	return isOptimum(c, done) && (c.Posed == nil || done[0].Verdict != Agrees && done[0].Verdict != Disagrees)
}

// needsOurAutomaton holds until some check has found an exact value.
func needsOurAutomaton(c *Claim, done []Check) bool {
	settles := func(k Check) bool { return k.Verdict == Disagrees || k.FoundAnswer() && k.Found.Exact() }
	return isOptimum(c, done) && c.hasExactBins() == nil && !slices.ContainsFunc(done, settles)
}

func needsPolicyCheck(c *Claim, done []Check) bool {
	return c.Policy != nil && slices.ContainsFunc(done, func(k Check) bool { return k.Confirms() == Value })
}

func needsRequirementCheck(c *Claim, done []Check) bool {
	return c.Requirement != nil && (c.Policy != nil || !slices.ContainsFunc(done, Check.Independent))
}

// hasExactBins says why the product with our automaton cannot check the claim.
func (c *Claim) hasExactBins() error {
	switch {
	case !c.HasBins || !c.Answer.Exact():
		return &outcome{Skipped, "it checks only an exact answer for bins, with an integer d, a horizon or --margin"}
	case c.Policy != nil && c.Requirement != nil && !c.Requirement.OfPolicy:
		return &outcome{Skipped, "the policy has no Markov chain that it could be given"}
	}
	return nil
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
		if missing || !slices.Contains(tools, c.tool) || !c.needed(claim, checks) {
			continue
		}
		if opt.Progress != nil {
			opt.Progress(c.tool + " is checking: " + c.name)
		}
		r := &run{ctx: ctx, opt: opt}
		r.Check = Check{Tool: c.tool, Part: c.name, Dir: filepath.Join(opt.Dir, c.tool+"-"+c.name)}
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
	ctx    context.Context
	opt    Options
	env    []string
	census string // of the model that the script has read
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
	out, err := tool.Call{Path: path, Args: args, Dir: r.Dir, Env: r.env, Timeout: r.opt.Timeout}.Run(r.ctx)
	r.Time += time.Since(began)
	return string(out), err
}
