package mdp

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"categorizer/internal/number"
	"categorizer/rat"
)

// A Goal ends the earning, as in PRISM's R [ F ... ].
type Goal struct {
	Reached Condition
	Reward  rat.Rat // earned once, by the first state that reaches the goal

	// PlayOn lets a play go on after the goal, earning nothing. That matters to
	// an LTL requirement alone. Without it, the play stays where it is.
	PlayOn bool
	// Missed is 1 if a play that never reaches the goal has the payoff infinity, whatever it earns, and -1
	// for minus infinity. At 0 it has its sum. Any other than 0 needs the discount 1, and no horizon.
	Missed int
}

// Until returns m, except that a play stops earning at the goal. Where a state
// must remember that, the model gains the variable _stopped.
//
// A state in which an episode is over stays as it is in m. It may be at the
// goal, which goal.Reached tells, but it does not earn the goal's reward.
func Until(m Model, goal Goal) Model {
	u := &until{Model: m, goal: goal, header: m.Header(), words: m.Header().Words}
	h := &u.header
	h.Stopped, h.Missed = u.stopped, cmp.Compare(goal.Missed, 0)
	h.MinReward = number.Min(h.MinReward, number.Min(goal.Reward, rat.Rat{}))
	h.MaxReward = number.Max(h.MaxReward, number.Max(goal.Reward, rat.Rat{}))
	if u.flagged = goal.PlayOn || goal.Reward.Sign() != 0; u.flagged {
		name := "_stopped"
		for slices.ContainsFunc(h.Variables, func(v Variable) bool { return v.Name == name }) {
			name += "_"
		}
		h.Words++
		h.Variables = append(slices.Clip(h.Variables), Variable{Name: name, Max: 1, Bool: true})
	}
	return u
}

type until struct {
	Model
	goal    Goal
	header  Header
	words   int  // of the inner model
	flagged bool // one more word holds _stopped

	unpaid atomic.Bool // an episode has ended at the goal, and so missed its reward
}

func (u *until) Header() Header { return u.header }

func (u *until) stopped(s State) (bool, error) {
	if u.flagged && (u.header.Ended == nil || !u.header.Ended(s[:u.words]) || s[u.words] != 0) {
		return s[u.words] != 0, nil
	}
	return u.goal.Reached(s[:u.words])
}

func (u *until) Initial(ctx context.Context, visit func(State) error) error {
	state := make(State, u.header.Words)
	return u.Model.Initial(ctx, func(s State) error {
		copy(state, s)
		return visit(state)
	})
}

func (u *until) Values(s State) []int64 {
	values := u.Model.Values(s[:u.words])
	if u.flagged {
		values = append(values, int64(s[u.words]))
	}
	return values
}

func (u *until) Condition(name, text string) (Condition, error) {
	holds, err := u.Model.Condition(name, text)
	return func(s State) (bool, error) { return holds(s[:u.words]) }, err
}

func (u *until) Warnings() []string {
	warnings := u.Model.Warnings()
	if u.unpaid.Load() {
		const text = "an episode that ends as it reaches the goal does not earn the goal's reward; " +
			"to count that, add it to the reward of the episode's last step"
		warnings = append(slices.Clip(warnings), text)
	}
	return warnings
}

func (u *until) NewExpander() Expander {
	return &untilExpander{until: u, inner: u.Model.NewExpander(), target: make(State, u.header.Words)}
}

type untilExpander struct {
	*until
	inner  Expander
	moves  Moves
	target State
}

// stops reports whether the goal stops the earning in s, or has done so, and what s earns then.
func (u *untilExpander) stops(s State) (bool, rat.Rat, error) {
	if u.flagged && s[u.words] != 0 {
		return true, rat.Rat{}, nil
	}
	reached, err := u.goal.Reached(s[:u.words])
	if reached && u.header.Ended != nil && u.header.Ended(s[:u.words]) {
		if u.goal.Reward.Sign() != 0 {
			u.unpaid.Store(true)
		}
		return false, rat.Rat{}, err
	}
	return reached, u.goal.Reward, err
}

func (u *untilExpander) Expand(s State, out *Moves) error {
	stops, reward, err := u.stops(s)
	if err != nil {
		return err
	}
	if !stops && !u.flagged {
		return u.inner.Expand(s, out)
	}
	copy(u.target, s)
	if stops && u.flagged {
		u.target[u.words] = 1
	}
	if stops && !u.goal.PlayOn {
		out.Add(u.target, number.One, reward)
		out.EndChoice()
		return nil
	}
	u.moves.Reset()
	if err := u.inner.Expand(s[:u.words], &u.moves); err != nil {
		return err
	}
	out.Ends, out.Deadlock = append(out.Ends, u.moves.Ends...), u.moves.Deadlock
	for t, o := range u.moves.Outcomes {
		if stops {
			o.Reward = reward
		}
		copy(u.target, u.moves.Targets[t*u.words:][:u.words])
		out.Add(u.target, o.Probability, o.Reward)
	}
	return nil
}

func (u *untilExpander) Actions(s State) ([]Action, error) {
	if stops, _, err := u.stops(s); err != nil || stops && !u.goal.PlayOn {
		return []Action{{Name: "(stop)"}}, err
	}
	return u.inner.Actions(s[:u.words])
}
