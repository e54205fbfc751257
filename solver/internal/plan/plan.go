// Package plan turns what an engine has found into a policy. An engine gives a Plan, which decides
// in the engine's own terms. Unfold lists its decisions as the rules of a policy.Policy, and adds
// what every policy needs: what to do once the objective is settled, and how to meet a requirement.
package plan

import (
	"categorizer/internal/arena"
	"categorizer/internal/meter"
	"categorizer/policy"
	"categorizer/rat"
)

// A Plan is a policy in the terms of the engine that found it.
type Plan struct {
	// Ready, if set, is the policy itself, and nothing else counts.
	Ready *policy.Policy

	Start Memory
	// Decide returns one decision, or with a register one for each range of it.
	// It returns none once the objective is settled.
	Decide func(node int32, now Memory) []Decision
	// Describe names a phase that is not negative.
	Describe func(phase int32) policy.Memory
	Register *policy.Register

	// Handover, if positive, is the number of steps after which the policy turns to its requirement.
	Handover int
	// Keeps, if set, tells the phases that the handover leaves alone, since they meet the requirement themselves.
	Keeps func(phase int32) bool

	// Value, if set, gives each node's expected payoff, for people to read.
	Value func(node int32) rat.Rat
}

// A Memory is what a plan remembers of a play.
type Memory struct {
	Phase int32 // the engine's own, or one of the constants below
	Turn  int32 // which of the requirement's acceptance sets is visited next
}

// The phases that all plans share.
const (
	// Settled says that nothing can change the objective any more. The policy then
	// meets its requirement or, if it has none, does its best in expectation.
	Settled int32 = -1 - iota
	// Rising says that the policy maximises the expected payoff from here on.
	Rising
	// Falling says that it minimises it.
	Falling
)

// A Decision is a choice, and the memory after it.
type Decision struct {
	UpTo     *rat.Rat // the end of the register's range; the last decision has none
	Position int32    // among the node's choices, or AsSettled
	Next     Memory
	On       func(reward int32) Memory // if set, in place of Next; it takes the reward's index in the arena
}

// AsSettled is the position of a decision that is left to the phase Settled.
const AsSettled int32 = -1

// Any returns a plan for an objective that every policy achieves.
func Any(*meter.Meter) (Plan, error) { return Plan{Start: Memory{Phase: Settled}}, nil }

// ForMean returns the plan that follows an estimate of the mean. With a horizon it follows those of the
// same sign for each step, and its Turn is the step.
func ForMean(a *arena.Arena, mean *arena.Estimate) Plan {
	phase, sign := Rising, 0
	if mean.Sign < 0 {
		phase, sign = Falling, 1
	}
	return Plan{Start: Memory{Phase: phase}, Decide: func(node int32, now Memory) []Decision {
		switch {
		case a.Horizon == nil:
			return []Decision{{Position: a.Position(mean, node), Next: Memory{Phase: phase}}}
		case int(now.Turn) >= *a.Horizon:
			return nil
		}
		position := a.Position(a.Stage(int(now.Turn)).Mean[sign], node)
		return []Decision{{Position: position, Next: Memory{phase, now.Turn + 1}}}
	}}
}
