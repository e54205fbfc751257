package export

import (
	"context"
	"slices"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/rat"
)

// countSteps returns m with one more variable, _step, which counts up to the horizon. From then
// on nothing is earned, and a play stays where it is, unless it is to play on.
func countSteps(m mdp.Model, horizon int, playOn bool) mdp.Model {
	c := &counted{Model: m, header: m.Header(), words: m.Header().Words, horizon: uint64(horizon), playOn: playOn}
	h, name := &c.header, "_step"
	for slices.ContainsFunc(h.Variables, func(v mdp.Variable) bool { return v.Name == name }) {
		name += "_"
	}
	h.Words++
	h.Variables = append(slices.Clip(h.Variables), mdp.Variable{Name: name, Max: int64(horizon)})
	h.MinReward, h.MaxReward = number.Min(h.MinReward, rat.Rat{}), number.Max(h.MaxReward, rat.Rat{})
	h.Ended = nil // the count goes on after an episode, so its last state is no loop
	return c
}

type counted struct {
	mdp.Model
	header  mdp.Header
	words   int // of the inner model; the next word holds the count
	horizon uint64
	playOn  bool
}

func (c *counted) Header() mdp.Header { return c.header }

func (c *counted) Initial(ctx context.Context, visit func(mdp.State) error) error {
	state := make(mdp.State, c.header.Words)
	return c.Model.Initial(ctx, func(s mdp.State) error {
		copy(state, s)
		return visit(state)
	})
}

func (c *counted) Values(s mdp.State) []int64 {
	return append(c.Model.Values(s[:c.words]), int64(s[c.words]))
}

func (c *counted) Condition(name, text string) (mdp.Condition, error) {
	holds, err := c.Model.Condition(name, text)
	return func(s mdp.State) (bool, error) { return holds(s[:c.words]) }, err
}

func (c *counted) NewExpander() mdp.Expander {
	return &countingExpander{counted: c, inner: c.Model.NewExpander(), target: make(mdp.State, c.header.Words)}
}

func (c *counted) stays(s mdp.State) bool { return s[c.words] == c.horizon && !c.playOn }

type countingExpander struct {
	*counted
	inner  mdp.Expander
	moves  mdp.Moves
	target mdp.State
}

func (x *countingExpander) Expand(s mdp.State, out *mdp.Moves) error {
	if x.stays(s) {
		out.Add(s, number.One, rat.Rat{})
		out.EndChoice()
		return nil
	}
	x.moves.Reset()
	if err := x.inner.Expand(s[:x.words], &x.moves); err != nil {
		return err
	}
	step := s[x.words]
	x.target[x.words] = min(step+1, x.horizon)
	out.Ends, out.Deadlock = append(out.Ends, x.moves.Ends...), x.moves.Deadlock
	for t, o := range x.moves.Outcomes {
		if step == x.horizon {
			o.Reward = rat.Rat{}
		}
		copy(x.target, x.moves.Targets[t*x.words:][:x.words])
		out.Add(x.target, o.Probability, o.Reward)
	}
	return nil
}

func (x *countingExpander) Actions(s mdp.State) ([]mdp.Action, error) {
	if x.stays(s) {
		return []mdp.Action{{Name: "(stop)"}}, nil
	}
	return x.inner.Actions(s[:x.words])
}
