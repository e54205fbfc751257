package crosscheck

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"

	"categorizer/internal/explore"
	"categorizer/internal/rewards"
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
	random, paidDeadlock := oddRewards(claim.earners(), space)
	switch property := claim.Posed.Flags["prop"]; {
	case !mended && random && (!claim.Property || rewardBound.MatchString(property)):
		return "takes the mean of the rewards of one choice"
	case r.census == census(space): // each of the rest would show there
	case pitfalls != "":
		return pitfalls
	case !mended && paidDeadlock && (!claim.Property || earnsInDeadlock.MatchString(property)):
		return "gives a deadlock no reward"
	case !mended && slices.ContainsFunc(space.Warnings(), isRescaling):
		return "does not rescale probabilities that sum to nearly 1"
	case leastOfAutomaton.MatchString(property):
		return "answers Pmin of an automaton with the maximum"
	}
	return ""
}

var (
	rewardBound = regexp.MustCompile(`[FGUW]\s*\^?\{`)
	// In R [ F goal ] a deadlock is either the goal, or makes the value infinite.
	earnsInDeadlock  = regexp.MustCompile(`\[\s*(C|Cdiscount|I)\b|` + rewardBound.String())
	leastOfAutomaton = regexp.MustCompile(`\bP(min|\s*>)[^\[]*\[\s*HOA`)
)

// earners returns the model with its own rewards, and with each reward structure that a property names.
func (c *Claim) earners() []mdp.Model {
	models, property := []mdp.Model{c.Asked.Plain}, c.Posed.Flags["prop"]
	for i, name := range rewards.Of(c.Asked.Plain).Structures() {
		if strings.Contains(property, `"`+name+`"`) || strings.Contains(property, fmt.Sprintf("{%d}", i+1)) {
			models = append(models, rewards.Join(c.Asked.Plain, i))
		}
	}
	return models
}

// oddRewards reports whether, in one of the models, rewards differ within a choice, and whether a deadlock earns any.
func oddRewards(models []mdp.Model, space *explore.Space) (random, paidDeadlock bool) {
	var moves mdp.Moves
	for _, model := range models {
		x := model.NewExpander()
		for s := range space.States() {
			if moves.Reset(); x.Expand(space.State(s), &moves) != nil {
				continue
			}
			paidDeadlock = paidDeadlock || moves.Deadlock && moves.Outcomes[0].Reward.Sign() != 0
			first := 0
			for _, end := range moves.Ends {
				for t := first + 1; t < end; t++ {
					random = random || !moves.Outcomes[t].Reward.Equal(moves.Outcomes[first].Reward)
				}
				first = end
			}
		}
	}
	return random, paidDeadlock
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
