package main

import (
	"errors"
	"math"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/crosscheck"
	"categorizer/internal/induced"
	"categorizer/internal/omega"
	"categorizer/internal/source"
	"categorizer/parse/hoa"
	"categorizer/parse/ltl"
	"categorizer/rat"
	"categorizer/solver"
)

func requirementFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "subject-to", Category: "Requirement", Usage: "an LTL `FORMULA` that must hold with probability 1, such as '(G !\"broken\") & (G F wear=0)'"},
		command.InputFile(&cli.StringFlag{Name: "subject-to-hoa", Category: "Requirement",
			Usage: "the same, as a deterministic automaton in a HOA `FILE` " +
				"whose propositions are labels or conditions"}),
	}
}

// readRequirement returns nil if the flags give none.
func readRequirement(r *command.Run, in *input) (solver.Requirement, error) {
	flag, err := r.OneOf("subject-to", "subject-to-hoa")
	if flag == "" || err != nil {
		return nil, err
	}
	if flag == "subject-to" {
		return in.readFormula(r, r.Flags.String(flag))
	}
	return in.readAutomaton(r)
}

func (in *input) readFormula(r *command.Run, text string) (solver.Requirement, error) {
	opt := ltl.Options{Tools: r.Tools}
	if r.Flags.IsSet("timeout") {
		opt.Timeout = math.MaxInt64 // the context ends first
	}
	requirement, warnings, err := ltl.Compile(r.Context, "--subject-to", text, in.plain, opt)
	warn(r, warnings)
	in.source.SubjectTo = strings.TrimSpace(text)
	return requirement, err
}

func (in *input) readAutomaton(r *command.Run) (solver.Requirement, error) {
	f, err := r.OpenFlag("subject-to-hoa")
	if err != nil {
		return nil, err
	}
	in.source.SubjectTo = "the automaton in " + filepath.Base(f.Name)
	return hoa.Read(f.Name, strings.NewReader(f.Text), in.plain)
}

// checkableUnder refuses a requirement whose policy would induce no finite Markov chain.
func checkableUnder(r *command.Run) error {
	if !r.Flags.IsSet("subject-to") && !r.Flags.IsSet("subject-to-hoa") {
		return nil
	}
	d, err := r.Discount()
	if err == nil && (!d.IsInt() || r.Flags.IsSet("margin")) {
		return errors.New("a requirement is checked on the policy's Markov chain, which needs an integer d and no --margin; for any other policy, use evaluate --subject-to")
	}
	return err
}

// claimUnder solves subject to the requirement, and claims that the policy's
// Markov chain meets it and has our value. If no policy meets it, the claim is the best probability.
func claimUnder(r *command.Run, in *input, claim *crosscheck.Claim, asked question) error {
	result, err := solver.Solve(r.Context, claim.Model, asked.Question, r.Limits)
	if err != nil {
		return err
	}
	claim.Title = append(claim.Title, "subject to "+source.Printable(in.source.SubjectTo))
	claim.Requirement = &crosscheck.Requirement{Automaton: omega.Unseal(asked.SubjectTo), Probability: result.Requirement.Most}
	if result.Status == solver.Infeasible {
		warn(r, result.Warnings)
		claim.Answer, claim.Title = []rat.Rat{result.Requirement.Most}, append(claim.Title, "No policy meets the requirement. The value is the best probability that it holds.")
		return nil
	}
	if claim.Answer, err = exactAnswer(r, claim.Question, result); err != nil || claim.Model.Header().Chain {
		return err
	}
	p, err := result.Policy(r.Context)
	if err != nil {
		return err
	}
	claim.Title = append(claim.Title, "The answer and the requirement are checked on the Markov chain of our policy.")
	claim.Requirement.OfPolicy = true
	claim.Model, err = induced.Bind(claim.Model, p)
	return err
}
