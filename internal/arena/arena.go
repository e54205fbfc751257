// Package arena prepares a model for a solver: explored lazily or in full,
// perhaps restricted to a requirement, and with bounds on what each state can earn.
package arena

import (
	"errors"
	"sync"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/omega"
	"categorizer/mdp"
	"categorizer/rat"
)

// An Arena is the MDP that a solver works on. Its nodes are the model's
// states, or under a requirement their pairs with its automaton's.
type Arena struct {
	*explore.Graph
	Space           *explore.Space
	Discount, Gamma rat.Rat

	// Under a requirement, the arena has only the choices that keep it
	// possible, and Comply meets it from every node.
	Monitored *omega.Monitored
	Comply    *omega.Strategy

	// Fixed is set under a policy whose register picks among each node's choices.
	Fixed *Fixed

	low, high   []rat.Rat // by node, once found
	least, most rat.Rat   // of any node

	estimates [3][2]*Estimate // by measure, and by whether the payoff is negated
	parts     graph.Components
	partsOnce *sync.Once
}

// A model up to this size is built before it is solved. That takes a moment,
// and each state's own range of payoffs then settles gaps much sooner.
const buildFirst = 100_000

// Open returns an arena that is complete if the model is small, or if its
// rewards have no known bounds, and lazy otherwise.
func Open(m *meter.Meter, model mdp.Model, discount rat.Rat) (*Arena, error) {
	if !model.Header().Bounded {
		return Build(m, model, discount)
	}
	space, err := explore.Build(m.Within(buildFirst), model)
	if errors.Is(err, meter.ErrBudget) {
		space, err = explore.Lazy(m, model)
	}
	if err != nil {
		return nil, err
	}
	return On(space, discount), nil
}

// Build returns a complete arena.
func Build(m *meter.Meter, model mdp.Model, discount rat.Rat) (*Arena, error) {
	space, err := explore.Build(m, model)
	if err != nil {
		return nil, err
	}
	return On(space, discount), nil
}

// On returns the arena of a space.
func On(space *explore.Space, discount rat.Rat) *Arena {
	a := &Arena{Graph: &space.Graph, Space: space, Discount: discount, Gamma: discount.Inv(), partsOnce: new(sync.Once)}
	least, most := space.RewardRange()
	a.least, a.most = least.Mul(a.EffectiveHorizon()), most.Mul(a.EffectiveHorizon())
	return a
}

// Complete builds the rest of a lazy arena. That numbers its nodes anew.
func (a *Arena) Complete(m *meter.Meter) error {
	if a.Space.Complete() {
		return nil
	}
	built, err := Build(m, a.Space.Model, a.Discount)
	if err == nil {
		*a = *built
	}
	return err
}

// Restrict returns the arena of the policies that meet a requirement, given
// its product with a's space and the safe choices there.
func (a *Arena) Restrict(m *meter.Meter, product *omega.Monitored, safe []bool) (_ *Arena, err error) {
	r := On(a.Space, a.Discount)
	r.Monitored = product.Restrict(safe)
	r.Graph = &r.Monitored.Graph
	r.Comply, err = r.Monitored.Win(m, product.Acceptance)
	return r, err
}

// EffectiveHorizon returns 1/(1-gamma), the payoff of earning 1 for ever.
func (a *Arena) EffectiveHorizon() rat.Rat { return number.One.Sub(a.Gamma).Inv() }

// Expand returns the range of a node's choices.
func (a *Arena) Expand(node int32) (first, end int32, err error) {
	if !a.Space.Complete() {
		return a.Space.Expand(node)
	}
	return a.First[node], a.First[node+1], nil
}

// Node returns what a node stands for. Without a requirement that is the state of the same number.
func (a *Arena) Node(node int32) omega.Node {
	if a.Monitored == nil {
		return omega.Node{State: node}
	}
	return a.Monitored.Nodes[node]
}

// Range returns proven bounds on the payoff from a node, under any policy.
// They are the node's own after Tighten.
func (a *Arena) Range(node int32) (low, high rat.Rat) {
	if a.low == nil {
		return a.least, a.most
	}
	return a.low[node], a.high[node]
}
