package crosscheck

import (
	_ "embed"
	"regexp"

	"categorizer/cmd/internal/export"
)

//go:embed check.py
var script string

// Script is check.py, which does with stormpy what the storm program does.
var Script = export.Text("check.py", script)

// noStormpy is the exit code of check.py if Python has no stormpy.
const noStormpy = 4

var (
	stormStates = regexp.MustCompile(`(?m)^States:\s+(\d+)`)
	// Under a filter, the storm program quotes the filter's condition, which has brackets of its own.
	stormResult = regexp.MustCompile(`(?m)^Result \(for (?:initial|'.*') states\): (\S+)`)
)

func (r *run) storm(s storm, args ...string) (string, error) {
	return r.call(s[0], append(s[1:len(s):len(s)], args...)...)
}

// stormAnswer has Storm answer the question, if possible from the labelled model and the automaton.
func (r *run) stormAnswer(claim *Claim) error {
	s, err := r.findStorm()
	if err != nil {
		return err
	}
	b, err := claim.Storm()
	if err != nil {
		return err
	}
	r.Subject, r.Trusts = claim.answerSubject(), claim.trusted(b)
	return r.stormBundle(s, b, claim.Answer)
}

func (r *run) stormBundle(s storm, b *export.Bundle, claimed Answer) error {
	r.Method = b.Method
	if err := r.write(b.Files...); err != nil {
		return err
	}
	out, err := r.storm(s, b.Command[1:]...)
	if err != nil {
		return err
	}
	values, err := results(stormResult, out, len(b.Queries))
	if err != nil {
		return err
	}
	for i, query := range b.Queries {
		values[i] = query.Value(values[i])
	}
	r.judge(Exactly(values...), claimed)
	return nil
}
