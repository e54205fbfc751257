// Package arena prepares a model for a solver.
//
// An [Arena] is the MDP that the engines work on. Its states are called nodes: they are the model's states, or under
// a requirement their pairs with the requirement's automaton, with only the choices that keep it within reach.
// [Build] explores the whole model first, and [Open] leaves a large one to be explored on demand.
//
// The rest of the package finds out what a play can still earn from each node, which lets an engine decide early
// that a target is safe or lost. An [Estimate] has proven bounds on that from value iteration (estimate.go,
// iteration.go), and with a horizon a [Stage] has them for one step. With no discount, a [Drift] says which way the
// sums move.
package arena

import (
	"errors"
	"sync"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/internal/rooted"
	"categorizer/internal/tape"
	"categorizer/mdp"
	"categorizer/rat"
)

// An Arena is the MDP that a solver works on. Its nodes are the model's
// states, or under a requirement their pairs with its automaton's.
type Arena struct {
	*explore.Graph
	Space *explore.Space
	Payoff
	Gamma rat.Rat

	// Under a requirement, the arena has only the choices that keep it
	// possible, and Comply meets it from every node.
	Monitored *omega.Monitored
	Comply    *omega.Strategy

	// Fixed is set under a policy whose register picks among each node's choices.
	Fixed *Fixed

	origins     []omega.Node // by node, in an arena that Under has made
	low, high   []rat.Rat    // by node, once found
	least, most rat.Rat      // of any node

	estimates  [3][2]*Estimate // by measure, and by whether the payoff is negated
	parts      graph.Components
	partsOnce  *sync.Once
	stages     *tape.Tape[float64] // by the steps that are left
	stagesLock *sync.Mutex
}

// A Payoff says how the rewards of a play add up.
type Payoff struct {
	Discount rat.Rat // the divisor d, of 1 or more
	Horizon  *int    // the number of steps that earn, if not all do
}

// IsDiscounted reports whether all steps earn, each less than the one before.
func (p Payoff) IsDiscounted() bool { return p.Horizon == nil && !p.Discount.Equal(number.One) }

// IsTotal reports whether the payoff is the plain sum of all rewards. It may then be infinite, and
// the arena has no Range and no Estimate.
func (p Payoff) IsTotal() bool { return p.Horizon == nil && p.Discount.Equal(number.One) }

// A model up to this size is built before it is solved. That takes a moment,
// and each state's own range of payoffs then settles gaps much sooner.
const buildFirst = 100_000

// Open returns an arena that is complete if the model is small, or if its
// rewards have no known bounds, and lazy otherwise.
func Open(m *meter.Meter, model mdp.Model, payoff Payoff) (*Arena, error) {
	if !model.Header().Bounded || !payoff.IsDiscounted() {
		return Build(m, model, payoff)
	}
	space, err := explore.Build(m.Within(buildFirst), model)
	if errors.Is(err, meter.ErrBudget) {
		space, err = explore.Lazy(m, model)
	}
	if err != nil {
		return nil, err
	}
	return On(space, payoff), nil
}

// Build returns a complete arena.
func Build(m *meter.Meter, model mdp.Model, payoff Payoff) (*Arena, error) {
	space, err := explore.Build(m, model)
	if err != nil {
		return nil, err
	}
	return On(space, payoff), nil
}

// On returns the arena of a space.
func On(space *explore.Space, payoff Payoff) *Arena {
	a := &Arena{Graph: &space.Graph, Space: space, Payoff: payoff, Gamma: payoff.Discount.Inv()}
	a.partsOnce, a.stagesLock = new(sync.Once), new(sync.Mutex)
	if a.IsTotal() {
		return a
	}
	a.least, a.most = a.LooseRange()
	return a
}

// LooseRange bounds the payoff from any node by the range of the rewards alone. It needs a discount or a horizon.
func (a *Arena) LooseRange() (low, high rat.Rat) {
	least, most := a.Space.RewardRange()
	if a.Horizon != nil { // the steps past it earn 0
		least, most = number.Min(least, rat.Rat{}), number.Max(most, rat.Rat{})
	}
	return least.Mul(a.EffectiveHorizon()), most.Mul(a.EffectiveHorizon())
}

// Complete builds the rest of a lazy arena. That numbers its nodes anew.
func (a *Arena) Complete(m *meter.Meter) error {
	if a.Space.Complete() {
		return nil
	}
	built, err := Build(m, a.Space.Model, a.Payoff)
	if err == nil {
		*a = *built
	}
	return err
}

// Restrict returns the arena of the policies that meet a requirement, given
// its product with a's space and the safe choices there.
func (a *Arena) Restrict(m *meter.Meter, product *omega.Monitored, safe []bool) (_ *Arena, err error) {
	r := On(a.Space, a.Payoff)
	r.Monitored = product.Restrict(safe)
	r.Graph = &r.Monitored.Graph
	r.Comply, err = r.Monitored.Win(m, product.Acceptance)
	return r, err
}

// EffectiveHorizon returns 1/(1-gamma), the payoff of earning 1 for ever, or the horizon if that is less.
func (a *Arena) EffectiveHorizon() rat.Rat {
	leak := number.One.Sub(a.Gamma)
	if a.Horizon != nil {
		leak = number.Max(leak, rat.New(1, int64(max(1, *a.Horizon))))
	}
	return leak.Inv()
}

// Expand returns the range of a node's choices.
func (a *Arena) Expand(node int32) (first, end int32, err error) {
	if !a.Space.Complete() {
		return a.Space.Expand(node)
	}
	return a.First[node], a.First[node+1], nil
}

// Node returns what a node stands for. Without a requirement or a register, that is the state of the same number.
func (a *Arena) Node(node int32) omega.Node {
	if a.origins != nil {
		return a.origins[node]
	} else if a.Monitored == nil {
		return omega.Node{State: node}
	}
	return a.Monitored.Nodes[node]
}

// Starts returns the number of nodes in which a play may start. They come first. An answer is that for node 0,
// and only some engines give one for the others too.
func (a *Arena) Starts() int32 {
	if a.origins != nil || a.Monitored != nil {
		return 1
	}
	return int32(a.Space.Initial)
}

// maxDraws keeps an attempt that is meant to cost a moment from taking long in a model with many starts.
const maxDraws = 10

// Draws returns the number of starts among which a play is drawn, up to a small limit. A budget of so many
// times that for one start keeps an answer exact that is exact from each.
func (a *Arena) Draws() int {
	if root, ok := a.Space.Model.(*rooted.Model); ok {
		return min(len(root.Starts), maxDraws)
	}
	return 1
}

// Real returns a reward or a gap as it is in the user's model. They differ if the arena has a root.
func (a *Arena) Real(amount rat.Rat) rat.Rat {
	if root, ok := a.Space.Model.(*rooted.Model); ok {
		return amount.Quo(root.Scale)
	}
	return amount
}

// Stopped returns the nodes of a complete arena that are at the model's goal, which it must have.
func (a *Arena) Stopped(m *meter.Meter) ([]bool, error) {
	states, err := a.Space.Stopped(m)
	nodes := make([]bool, a.States())
	for node := range nodes {
		nodes[node] = states[a.Node(int32(node)).State]
	}
	return nodes, err
}

// Range returns proven bounds on the payoff from a node, under any policy.
// They are the node's own after Tighten.
func (a *Arena) Range(node int32) (low, high rat.Rat) {
	if a.low == nil {
		return a.least, a.most
	}
	return a.low[node], a.high[node]
}
