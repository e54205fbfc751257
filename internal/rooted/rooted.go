// Package rooted gives one initial state to a model whose start is drawn at random, since the engines answer
// for one. That state, the root, has one choice, which draws the start and earns nothing.
//
// The draw must cost no step. So every reward is multiplied by the divisor d, which makes up for the discount of
// the root's step, and a horizon grows by 1. Each play then has the same payoff as in the model itself, and any
// objective can be asked as it is. policy.go takes the root out of a policy again.
//
// A policy's coin needs nothing more, since a model under such a policy is one whose start is drawn.
package rooted

import (
	"context"
	"fmt"
	"slices"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/rat"
)

// A Model has one more word than the model inside it, which is 1 in the root.
// For all that only describes a state, the root looks like the first start.
type Model struct {
	mdp.Model
	Scale  rat.Rat // of the rewards
	Starts []mdp.Start

	header mdp.Header
	words  int  // of the inner model
	merged bool // the root takes step 0 too
	shown  bool // a variable tells the root from the first start
}

// New takes a model with StartProbabilities, and the divisor d of its payoff.
func New(ctx context.Context, model mdp.Model, d rat.Rat) (*Model, error) {
	inner := model.Header()
	m := &Model{Model: model, Scale: d, header: inner, words: inner.Words}
	err := model.Initial(ctx, func(s mdp.State) error {
		m.Starts = append(m.Starts, mdp.Start{State: slices.Clone(s)})
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(m.Starts) != len(inner.StartProbabilities) {
		return nil, fmt.Errorf("the model has %d initial states, and its header has probabilities for %d",
			len(m.Starts), len(inner.StartProbabilities))
	}
	for i, p := range inner.StartProbabilities {
		m.Starts[i].Probability = p
	}
	h := &m.header
	h.Words++
	h.StartProbabilities = nil
	h.MinReward = number.Min(h.MinReward.Mul(d), rat.Rat{})
	h.MaxReward = number.Max(h.MaxReward.Mul(d), rat.Rat{})
	if inner.Ended != nil {
		h.Ended = func(s mdp.State) bool { return !m.IsRoot(s) && inner.Ended(s) }
	}
	if inner.Stopped != nil {
		h.Stopped = func(s mdp.State) (bool, error) {
			if m.IsRoot(s) {
				return false, nil
			}
			return inner.Stopped(s)
		}
	}
	return m, nil
}

// Merged is New for a Markov chain. Its root draws the start and takes step 0 at once,
// so that the rewards and the number of each step stay as they are.
func Merged(ctx context.Context, chain mdp.Model) (*Model, error) {
	m, err := New(ctx, chain, number.One)
	if err == nil {
		m.merged = true
	}
	return m, err
}

// Show adds the variable _root, for a model that people will read.
func (m *Model) Show() {
	m.shown = true
	m.header.Variables = append(slices.Clip(m.header.Variables), mdp.Variable{Name: "_root", Max: 1, Bool: true})
}

// Horizon returns the horizon that counts the root's step too. It is nil for nil.
func Horizon(steps *int) *int {
	if steps == nil {
		return nil
	}
	return new(*steps + 1)
}

// InnerHorizon undoes Horizon.
func InnerHorizon(steps *int) *int {
	if steps == nil {
		return nil
	}
	return new(*steps - 1)
}

// IsRoot reports whether the start is yet to be drawn in s.
func (m *Model) IsRoot(s mdp.State) bool { return s[m.words] != 0 }

// Header implements mdp.Model.
func (m *Model) Header() mdp.Header { return m.header }

// Initial implements mdp.Model.
func (m *Model) Initial(_ context.Context, visit func(mdp.State) error) error {
	return visit(append(slices.Clone(m.Starts[0].State), 1))
}

// Values implements mdp.Model.
func (m *Model) Values(s mdp.State) []int64 {
	values := m.Model.Values(s[:m.words])
	if m.shown {
		values = append(values, int64(s[m.words]))
	}
	return values
}

// Condition implements mdp.Model. It holds in the root if it holds in every start.
func (m *Model) Condition(name, text string) (mdp.Condition, error) {
	holds, err := m.Model.Condition(name, text)
	return func(s mdp.State) (bool, error) {
		if !m.IsRoot(s) {
			return holds(s[:m.words])
		}
		for _, start := range m.Starts {
			if ok, err := holds(start.State); !ok || err != nil {
				return false, err
			}
		}
		return true, nil
	}, err
}

// NewExpander implements mdp.Model.
func (m *Model) NewExpander() mdp.Expander {
	return &expander{Model: m, inner: m.Model.NewExpander(), target: make(mdp.State, m.header.Words)}
}

type expander struct {
	*Model
	inner  mdp.Expander
	moves  mdp.Moves
	target mdp.State // its last word stays 0
}

func (x *expander) Actions(s mdp.State) ([]mdp.Action, error) {
	if x.IsRoot(s) {
		return []mdp.Action{{Name: "(start)", Commands: []mdp.Command{{Module: "_root"}}}}, nil
	}
	return x.inner.Actions(s[:x.words])
}

func (x *expander) Expand(s mdp.State, out *mdp.Moves) error {
	if !x.IsRoot(s) {
		err := x.addStep(mdp.Start{State: s[:x.words], Probability: number.One}, out)
		out.Ends = append(out.Ends, x.moves.Ends...)
		out.Deadlock = x.moves.Deadlock
		return err
	}
	for _, start := range x.Starts {
		if !x.merged {
			copy(x.target, start.State)
			out.Add(x.target, start.Probability, rat.Rat{})
		} else if err := x.addStep(start, out); err != nil {
			return err
		}
	}
	out.EndChoice()
	return nil
}

// addStep adds the transitions of an inner state, each with its probability times that of the state.
func (x *expander) addStep(from mdp.Start, out *mdp.Moves) error {
	x.moves.Reset()
	if err := x.inner.Expand(from.State, &x.moves); err != nil {
		return err
	}
	if len(x.moves.Targets) != len(x.moves.Outcomes)*x.words {
		return fmt.Errorf("the model is wrong: a successor does not have the header's %d words", x.words)
	}
	for t, o := range x.moves.Outcomes {
		copy(x.target, x.moves.Targets[t*x.words:][:x.words])
		out.Add(x.target, o.Probability.Mul(from.Probability), o.Reward.Mul(x.Scale))
	}
	return nil
}
