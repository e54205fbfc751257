package check

import (
	"errors"
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/internal/query"
	"categorizer/internal/rewards"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver/internal/engine"
)

// An until is the formula of an operator, with its states found.
type until struct {
	*property.Until
	op         *property.Operator
	minimize   bool // the probability of the Until itself, whether or not the operator negates it
	goal, lost []bool
}

func (c *checker) newUntil(op *property.Operator) (u until, err error) {
	u = until{Until: op.Until, op: op, minimize: op.Minimize != op.Negated}
	if u.goal, err = c.where(op, u.Goal.Holds); err != nil {
		return u, err
	}
	if u.Hold == nil {
		u.lost = make([]bool, len(u.goal))
		return u, nil
	}
	u.lost, err = c.where(op, func(s mdp.State) (bool, error) {
		holds, err := u.Hold.Holds(s)
		return !holds, err
	})
	return u, err
}

func (c *checker) until(op *property.Operator, states []int32) (*Answer, error) {
	u, err := c.newUntil(op)
	if err != nil {
		return nil, err
	}
	return c.probability(u, states)
}

// probability returns the operator's number in each of the states.
func (c *checker) probability(u until, states []int32) (a *Answer, err error) {
	switch earns := u.Earned != (property.Interval{}); {
	case !earns && u.First == 0:
		a, err = c.reach(u, states)
	case !earns && u.Hold == nil && u.Last != nil && *u.Last == u.First:
		a, err = c.atStep(u, states)
	case u.hasOnlyBudget():
		a, err = c.each(states, func(state int32) (*Answer, error) { return c.withinBudget(u, state) })
	default:
		a, err = c.count(u, states)
	}
	if err == nil && u.op.Negated {
		a.subtractFrom(number.One)
	}
	return a, err
}

func (u until) hasOnlyBudget() bool { return u.First == 0 && u.Last == nil && u.Earned.Low == nil }

// stopping returns the view in which a play stays once the formula is decided.
func (c *checker) stopping(u until, states []int32, missed int) explore.View {
	v := c.view(states, u.Structure, decider(u.op), missed)
	v.Stays, v.Stopped = either(u.goal, u.lost), u.goal
	return v
}

func either(a, b []bool) []bool {
	union := make([]bool, len(a))
	for i := range union {
		union[i] = a[i] || b[i]
	}
	return union
}

// arrive returns the probability of being at a goal in the end, or at the horizon.
func (c *checker) arrive(v explore.View, goal []bool, minimize bool, horizon *int) (*solution, error) {
	class := make([]int32, len(goal))
	for node, reached := range goal {
		if reached {
			class[node] = 1
		}
	}
	return c.askAtEnd(v, class, []rat.Rat{{}, number.One}, mean(minimize, number.One, horizon))
}

// reach is for no bound but the last step.
func (c *checker) reach(u until, states []int32) (*Answer, error) {
	v, source := c.stopping(u, states, 0), c.source(nil, decider(u.op), false)
	if u.Last != nil && !endsWithin(v, *u.Last) {
		s, err := c.arrive(v, u.goal, u.minimize, u.Last)
		if err != nil {
			return nil, err
		}
		return s.withPolicy(u.op, source), nil
	}
	a, err := c.eventually(v, u.goal, u.minimize, u.op.Bound)
	if err == nil && len(states) == 1 {
		a.Policy = func(m *meter.Meter) (*policy.Policy, error) {
			s, err := c.under(m).arrive(v, u.goal, u.minimize, u.Last)
			if err != nil {
				return nil, err
			}
			return s.withPolicy(u.op, source).Policy(m)
		}
	}
	return a, err
}

// endsWithin reports whether a bound on the steps is idle, since every play comes to stay somewhere before it.
// That is so if the bound is no less than the number of nodes, and the only cycles are where plays stay.
func endsWithin(v explore.View, steps int) bool {
	g := &v.Graph.MDP
	if steps < int(g.States()) {
		return false
	}
	onward := func(node int32) []int32 {
		if v.Stays[node] || g.Absorbs(node) {
			return nil
		}
		return g.Successors(node)
	}
	for node := range g.States() {
		if slices.Contains(onward(node), node) {
			return false
		}
	}
	return graph.Strong(g.States(), onward).Len() == g.States()
}

// under returns the checker for later work, which has a meter of its own.
func (c *checker) under(m *meter.Meter) *checker {
	later := *c
	later.meter = m
	return &later
}

// atStep is for a goal that must hold at one given step.
func (c *checker) atStep(u until, states []int32) (*Answer, error) {
	s, err := c.arrive(c.view(states, rewards.Steps, nil, 0), u.goal, u.minimize, u.Last)
	if err != nil {
		return nil, err
	}
	return s.withPolicy(u.op, policy.Source{}), nil
}

// withinBudget is for no bound but an upper one on a reward. A play that misses the goal is past any such bound.
func (c *checker) withinBudget(u until, state int32) (*Answer, error) {
	form := query.Side{Below: true, Strict: u.Earned.High.Strict}.Reaching(u.Earned.High.At)
	q := query.Query{Discount: number.One, Objective: form.Objective(), Minimize: u.minimize}
	s, err := c.ask(c.stopping(u, []int32{state}, 1), q)
	if errors.Is(err, engine.ErrStalled) || err == nil && s.Width.Cmp(c.epsilon) > 0 {
		return c.count(u, []int32{state}) // the rewards have no moderate unit, so their sums are listed
	} else if err != nil {
		return nil, err
	}
	return s.withPolicy(u.op, c.source(&u.Structure, decider(u.op), true)), nil
}
