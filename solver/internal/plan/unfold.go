package plan

import (
	"errors"
	"fmt"
	"slices"

	"categorizer/internal/arena"
	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/rooted"
	"categorizer/mdp"
	"categorizer/policy"
)

// An unfolding lists the rules for every node and memory that a plan can reach.
type unfolding struct {
	Plan
	meter    *meter.Meter
	arena    *arena.Arena
	rising   bool
	policy   *policy.Policy
	expander mdp.Expander
	fallback []int32 // each node's choice once settled

	graph    graph.MDP    // the pairs, with a choice for each rule
	pairs    *explore.Set // of a node and a memory's number
	memories *explore.Set // of the requirement's state and a memory
	states   *explore.Set
	actions  map[string]int
}

// Unfold returns the policy that follows p. Once the objective is settled, that policy plays
// for a high mean if rising, and else for a low one. The policy is one for the user's model: it knows of no root.
func Unfold(m *meter.Meter, a *arena.Arena, p Plan, rising bool) (*policy.Policy, error) {
	if p.Ready != nil {
		return p.Ready, nil
	}
	model := a.Space.Model
	u := &unfolding{
		Plan: p, meter: m, arena: a, rising: rising, expander: model.NewExpander(),
		policy: &policy.Policy{
			Discount: a.Discount, Horizon: a.Horizon, Register: p.Register, Variables: model.Header().Variables,
		},
		graph: graph.New(), pairs: explore.NewSet(1), memories: explore.NewSet(3), states: explore.NewSet(1),
		actions: map[string]int{},
	}
	u.pairs.AddPair(0, u.number(a.Node(0).Before, p.Start))
	for i := int32(0); i < u.pairs.Len(); i++ {
		if err := u.addRules(i); err != nil {
			return nil, err
		}
		u.graph.EndState()
		if err := m.States("the policy", int(u.pairs.Len())); err != nil {
			return nil, err
		}
	}
	if p.Handover > 0 {
		u.policy.Handover = &policy.Handover{Step: p.Handover}
		for i := range u.memories.Len() {
			u.policy.Handover.Memory = append(u.policy.Handover.Memory, int(u.handedOver(i)))
		}
	}
	if a.Monitored != nil {
		if err := u.checkCompliance(); err != nil {
			return nil, err
		}
	}
	if root, ok := model.(*rooted.Model); ok {
		root.Unroot(u.policy)
	}
	if !a.IsDiscounted() && !slices.ContainsFunc(u.policy.Rules, func(r policy.Rule) bool { return r.UpTo != nil }) {
		u.policy.Register = nil
	}
	return u.policy, nil
}

// handedOver returns the number of the memory that replaces memory i at the handover.
func (u *unfolding) handedOver(i int32) int32 {
	monitor, now := u.memory(i)
	if now.Phase == Settled || u.Keeps != nil && u.Keeps(now.Phase) {
		return i
	}
	return u.number(monitor, Memory{Phase: Settled})
}

// number returns the policy's number for a state of the requirement with a memory of the plan.
func (u *unfolding) number(monitor int32, m Memory) int32 {
	i := u.memories.Add([]uint64{uint64(monitor), uint64(m.Phase), uint64(m.Turn)})
	if int(i) < len(u.policy.Memory) {
		return i
	}
	var entry policy.Memory
	switch m.Phase {
	case Settled:
		entry = policy.Memory{Name: "settled", Free: !u.arena.Space.Complete()}
	case Rising:
		entry.Name = "maximise the expectation"
	case Falling:
		entry.Name = "minimise the expectation"
	default:
		entry = u.Describe(m.Phase)
	}
	if u.arena.Horizon != nil && (m.Phase == Rising || m.Phase == Falling) {
		entry.Name, m.Turn = fmt.Sprintf("step %d, %s", m.Turn, entry.Name), 0
	}
	if u.arena.Monitored != nil {
		entry.Name, entry.Gap = fmt.Sprintf("%s; requirement in state %d", entry.Name, monitor), nil
		if m.Turn > 0 {
			entry.Name += fmt.Sprintf(", turn %d", m.Turn)
		}
	}
	u.policy.Memory = append(u.policy.Memory, entry)
	return i
}

func (u *unfolding) memory(i int32) (monitor int32, m Memory) {
	key := u.memories.Key(i)
	return int32(key[0]), Memory{int32(key[1]), int32(key[2])}
}

func (u *unfolding) addRules(pair int32) error {
	a := u.arena
	node, number := u.pairs.Pair(pair)
	if u.policy.Memory[number].Free {
		return nil
	}
	first, actions, err := u.choices(node)
	if err != nil {
		return err
	}
	if u.Handover > 0 {
		u.pairs.AddPair(node, u.handedOver(number))
	}
	_, now := u.memory(number)
	var decisions []Decision
	if now.Phase != Settled {
		decisions = u.Decide(node, now)
		now.Turn = 0
	}
	if decisions == nil {
		decisions = []Decision{{Position: AsSettled}}
	}
	for _, d := range decisions {
		if d.Position == AsSettled {
			if d.Position, d.Next, err = u.decideSettled(node, now.Turn); err != nil {
				return err
			}
		}
		rule := policy.Rule{
			State: u.state(a.Node(node).State), Memory: int(number), UpTo: d.UpTo,
			Action: u.action(actions[d.Position]),
		}
		if u.Value != nil {
			rule.Value = new(u.Value(node))
		}
		u.follow(&rule, node, first+d.Position, d)
		u.policy.Rules = append(u.policy.Rules, rule)
	}
	return nil
}

// choices returns a node's first choice, and the action of each.
func (u *unfolding) choices(node int32) (first int32, actions []mdp.Action, err error) {
	a, state := u.arena, u.arena.Node(node).State
	first, end, err := a.Expand(node)
	if err != nil {
		return 0, nil, err
	}
	all, err := u.expander.Actions(a.Space.State(state))
	if err != nil {
		return 0, nil, err
	}
	for c := first; c < end; c++ {
		position := c - first
		if a.Monitored != nil { // it has only some of the state's choices
			position = a.Monitored.Ordinal[c]
		}
		if int(position) >= len(all) {
			return 0, nil, fmt.Errorf("the model is wrong in the state (%.500s): a choice has no action",
				a.Space.Describe(state))
		}
		actions = append(actions, all[position])
	}
	return first, actions, nil
}

// follow sets the rule's next memory, and queues the pairs that it leads to.
func (u *unfolding) follow(rule *policy.Rule, node, c int32, d Decision) {
	a := u.arena
	for t := a.Start[c]; t < a.Start[c+1]; t++ {
		o := a.Outcome(t)
		if d.On != nil {
			d.Next = d.On(o.Reward)
		}
		if a.Horizon != nil && int(d.Next.Phase) == *a.Horizon { // a phase that is not negative is then the step
			d.Next = Memory{Phase: Settled}
		}
		next := u.number(a.Node(node).After, d.Next)
		u.graph.To = append(u.graph.To, u.pairs.AddPair(a.To[t], next))
		rule.Next = int(next)
		if d.On != nil {
			rule.On = append(rule.On, policy.Step{Reward: a.Reward(o), Memory: rule.Next})
		}
	}
	u.graph.EndChoice()
	if d.On != nil {
		slices.SortFunc(rule.On, func(x, y policy.Step) int { return x.Reward.Cmp(y.Reward) })
		rule.On = slices.CompactFunc(rule.On, func(x, y policy.Step) bool { return x.Reward.Equal(y.Reward) })
		rule.Next = rule.On[0].Memory
	}
}

func (u *unfolding) decideSettled(node, turn int32) (position int32, next Memory, err error) {
	a, next := u.arena, Memory{Phase: Settled}
	switch {
	case a.Comply != nil:
		choice, turn := a.Comply.Choose(node, turn)
		return choice - a.First[node], Memory{Settled, turn}, nil
	case !a.Space.Complete() || !a.IsDiscounted(): // such plans are settled only once nothing more is earned
		return 0, next, nil
	case u.fallback == nil:
		estimate, err := a.Estimate(u.meter, arena.Mean, !u.rising, 1e-6)
		if errors.Is(err, arena.ErrScale) { // floats cannot tell which choice is best, and any is right
			return 0, next, nil
		} else if err != nil {
			return 0, next, err
		}
		u.fallback = estimate.Choice
	}
	return u.fallback[node] - a.First[node], next, nil
}

func (u *unfolding) state(state int32) int {
	i := int(u.states.AddPair(0, state))
	if space := u.arena.Space; i == len(u.policy.States) {
		u.policy.States = append(u.policy.States, space.Model.Values(space.State(state)))
	}
	return i
}

func (u *unfolding) action(a mdp.Action) int {
	key := fmt.Sprint(a)
	i, known := u.actions[key]
	if !known {
		i = len(u.policy.Actions)
		u.actions[key] = i
		u.policy.Actions = append(u.policy.Actions, a)
	}
	return i
}
