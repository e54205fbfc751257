package crosscheck

import (
	"iter"
	"regexp"
	"slices"
	"strings"

	"categorizer/internal/explore"
	"categorizer/mdp"
	"categorizer/rat"
)

// knownDifference returns a way in which Storm departs from PRISM that explains what it found, or "".
// It is not enough that the file has such a construct: a reachable state must depend on it.
func (r *run) knownDifference(claim *Claim, ours *reading, sameStates bool, theirs rat.Rat) (string, error) {
	if sameStates && ours.space.Deadlocks > 0 {
		expectation, err := r.expectation(claim, unpaidDeadlocks{ours.started})
		if err != nil {
			return "", err
		}
		if ours.near(expectation, theirs) {
			return "gives a deadlock no reward, which accounts for the difference", nil
		}
	}
	isRescaling := func(warning string) bool { return strings.Contains(warning, "rescaled") }
	if sameStates && slices.ContainsFunc(ours.whole.Warnings(), isRescaling) {
		return "does not rescale probabilities that sum to nearly 1", nil
	}
	return r.pitfalls(ours.whole, ours.space), nil
}

// readsOtherwise returns a way in which Storm departs from PRISM on a reachable state of the model, or "".
// The script mends how Storm treats the deadlocks and the rounded probabilities of PRISM source, but not for a property.
func (r *run) readsOtherwise(claim *Claim, space *explore.Space) string {
	format := claim.Posed.Flags["input-format"]
	if format == "table" {
		return ""
	}
	mended := format == "prism" && !claim.Property
	isRescaling := func(warning string) bool { return strings.Contains(warning, "rescaled") }
	pitfalls := r.pitfalls(claim.Asked.File, space)
	switch property := claim.Posed.Flags["prop"]; {
	case !mended && hasRandomRewards(space) && (!claim.Property || rewardBound.MatchString(property)):
		return "takes the mean of the rewards of one choice"
	case r.census == census(space): // each of the rest would show there
	case pitfalls != "":
		return pitfalls
	case !mended && space.Deadlocks > 0 && (!claim.Property || rewardOperator.MatchString(property)):
		return "gives a deadlock no reward"
	case !mended && slices.ContainsFunc(space.Warnings(), isRescaling):
		return "does not rescale probabilities that sum to nearly 1"
	case leastOfAutomaton.MatchString(property):
		return "answers Pmin of an automaton with the maximum"
	}
	return ""
}

var (
	rewardOperator   = regexp.MustCompile(`\b[RT](\{|min|max|\s*[=<>])|\{`)
	rewardBound      = regexp.MustCompile(`[FGUW]\s*\^?\{`)
	leastOfAutomaton = regexp.MustCompile(`\bP(min|\s*>)[^\[]*\[\s*HOA`)
)

func hasRandomRewards(space *explore.Space) bool {
	for c := range space.Choices() {
		for t := space.Start[c] + 1; t < space.Start[c+1]; t++ {
			if space.Outcome(t).Reward != space.Outcome(t-1).Reward {
				return true
			}
		}
	}
	return false
}

// pitfalls says on which expressions of the file Storm may differ, in some state of the space, or returns "".
func (r *run) pitfalls(model mdp.Model, space *explore.Space) string {
	finder, ok := model.NewExpander().(pitfallFinder)
	if !ok {
		return ""
	}
	found := finder.Pitfalls(func(yield func(mdp.State) bool) {
		for s := range space.States() {
			if r.ctx.Err() != nil || !yield(space.State(s)) {
				return
			}
		}
	})
	if len(found) == 0 {
		return ""
	}
	return "may differ on " + strings.Join(found, ", and on ")
}

// A pitfallFinder names the places where another checker may find a different value in one of the states.
// The expander of a PRISM model is one.
type pitfallFinder interface {
	Pitfalls(states iter.Seq[mdp.State]) []string
}

// unpaidDeadlocks is a model as Storm reads it: a deadlock earns nothing.
type unpaidDeadlocks struct{ mdp.Model }

func (m unpaidDeadlocks) Header() mdp.Header {
	header := m.Model.Header()
	header.Bounded = false // 0 may lie outside the model's own range of rewards
	return header
}

func (m unpaidDeadlocks) NewExpander() mdp.Expander { return unpaidExpander{m.Model.NewExpander()} }

type unpaidExpander struct{ mdp.Expander }

func (x unpaidExpander) Expand(s mdp.State, out *mdp.Moves) error {
	err := x.Expander.Expand(s, out)
	if out.Deadlock {
		out.Outcomes[0].Reward = rat.Rat{}
	}
	return err
}
