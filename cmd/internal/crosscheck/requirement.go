package crosscheck

import (
	"errors"

	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/internal/tool"
	"categorizer/rat"
)

// A Requirement is the claim that an automaton accepts the model's plays with a probability, at best.
type Requirement struct {
	*omega.Automaton
	Probability rat.Rat
	OfPolicy    bool // the claim's model is the Markov chain that our policy induces
}

// stormRequirement falls back on our automaton, since Storm translates LTL only if it was built with
// Spot, and refuses some of its own translations. stormpy then fails, and the program gives no result.
func (r *run) stormRequirement(claim *Claim) error {
	s, err := r.findStorm()
	if err != nil {
		return err
	}
	switch {
	case claim.Policy != nil && !claim.Requirement.OfPolicy:
		return r.policyComplies(claim)
	case claim.Asked.Model != nil && claim.Asked.Model.Header().StartProbabilities != nil:
		return &outcome{Skipped, "Storm would read an added first step, which draws the start"}
	}
	r.Subject = RequirementMet
	if !claim.Requirement.Probability.Equal(number.One) {
		r.Subject = Value // the answer is this very probability
	}
	ask := func(a omega.Automaton) error {
		b, err := claim.Question.Requirement(a)
		if err != nil {
			return err
		}
		r.Trusts = claim.trusted(b)
		return r.stormBundle(s, b, Exactly(claim.Requirement.Probability))
	}
	a := *claim.Requirement.Automaton
	err = ask(a)
	_, failed := errors.AsType[*tool.FailedError](err)
	if a.Formula != "" && (failed || errors.Is(err, errNoResult)) {
		a.Formula = ""
		return ask(a)
	}
	return err
}
