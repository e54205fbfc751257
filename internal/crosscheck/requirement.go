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
}

// Infeasible reports whether the claim is that no policy meets the requirement.
func (c *Claim) Infeasible() bool {
	return c.Requirement != nil && !c.Requirement.Probability.Equal(number.One)
}

// stormRequirement falls back on our automaton, since Storm translates
// LTL only if it was built with Spot, and refuses some of its own translations.
func (r *run) stormRequirement(claim *Claim) error {
	s, err := r.findStorm()
	if err != nil {
		return err
	}
	for a := *claim.Requirement.Automaton; ; a.Formula = "" {
		b, err := claim.Question.Requirement(a)
		if err == nil {
			err = r.stormBundle(s, b, []rat.Rat{claim.Requirement.Probability})
		}
		if _, failed := errors.AsType[*tool.FailedError](err); !failed || a.Formula == "" {
			return err
		}
	}
}
