package crosscheck

import "categorizer/cmd/internal/export"

// A Subject is a part of a claim that a check can confirm.
type Subject string

const (
	// Nothing is confirmed by a check that does not agree.
	Nothing Subject = "nothing"
	// Model is our reading of the user's file: its number of states, and its best expectation.
	Model Subject = "model"
	// Value is the answer itself.
	Value Subject = "value"
	// PolicyValue is that our policy attains the answer. Another policy might still do better.
	PolicyValue Subject = "policy_value"
	// RequirementMet is that the requirement holds with probability 1.
	RequirementMet Subject = "requirement"
	// Automaton is that the categorizer's bins partition all words, and match their comparators.
	Automaton Subject = "automaton"
)

// Confirms returns what the check has shown.
func (c Check) Confirms() Subject {
	if c.Verdict != Agrees {
		return Nothing
	}
	return c.Subject
}

// FoundAnswer reports whether the tool computed the answer, and got ours.
func (c Check) FoundAnswer() bool { return c.Confirms() == Value || c.Confirms() == PolicyValue }

// Independent reports whether the tool found the answer from nothing but the question.
func (c Check) Independent() bool { return c.Confirms() == Value && len(c.Trusts) == 0 }

func (c *Claim) ofPolicy() bool { return c.Requirement != nil && c.Requirement.OfPolicy }

// answerSubject is what a tool confirms by solving the claim's question on the claim's model.
func (c *Claim) answerSubject() Subject {
	if c.ofPolicy() {
		return PolicyValue
	}
	return Value
}

// trusted lists what a tool takes from us when it is given these files.
func (c *Claim) trusted(b *export.Bundle) []string {
	if c.ofPolicy() {
		return append([]string{"policy"}, b.Ours...)
	}
	return b.Ours
}
