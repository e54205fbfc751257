package solver

import (
	"fmt"
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/product"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// A plan is a policy in the terms of the method that found it.
type plan struct {
	start memory
	// decide returns one decision, or with a register one for each range. It
	// returns none once the objective is settled.
	decide   func(node int32, m memory) []decision
	describe func(phase int32) policy.Memory
	register *policy.Register
	handover int                      // if positive, the objective counts as settled after this many steps
	keeps    func(phase int32) bool   // if set, the phases that the handover leaves alone, since they meet the requirement themselves
	value    func(node int32) rat.Rat // optional
}

type memory struct {
	phase int32 // the method's own
	turn  int32 // which set a requirement visits next
}

// settled is the memory once nothing can change the objective. The policy then
// meets its requirement or, with none, does its best in expectation.
var settled = memory{phase: product.Flat}

type decision struct {
	upTo     *rat.Rat
	position int32 // among the node's choices
	next     memory
	on       func(reward int32) memory // if set, in place of next
}

// An unfolding lists the rules for every node and memory that a plan can reach.
type unfolding struct {
	*work
	plan
	policy   *policy.Policy
	expander mdp.Expander
	fallback []int32 // each node's choice once settled

	graph    graph.MDP    // the pairs, with a choice for each rule
	pairs    *explore.Set // of a node and a memory's number
	memories *explore.Set // of the requirement's state and a memory
	states   *explore.Set
	actions  map[string]int
}

func (w *work) unfold(m *meter.Meter, p plan) (*policy.Policy, error) {
	u := &unfolding{
		work: w, plan: p, expander: w.arena.Space.Model.NewExpander(),
		graph: graph.New(), pairs: explore.NewSet(1), memories: explore.NewSet(3), states: explore.NewSet(1), actions: map[string]int{},
		policy: &policy.Policy{
			Objective: w.String(), Discount: w.Discount, Register: p.register,
			Variables: w.arena.Space.Model.Header().Variables,
		},
	}
	u.pairs.AddPair(0, u.number(w.arena.Node(0).Before, p.start))
	for i := int32(0); i < u.pairs.Len(); i++ {
		if err := u.addRules(m, i); err != nil {
			return nil, err
		}
		u.graph.EndState()
		if err := m.States("the policy", int(u.pairs.Len())); err != nil {
			return nil, err
		}
	}
	if p.handover > 0 {
		u.policy.Handover = &policy.Handover{Step: p.handover}
		for i := int32(0); i < u.memories.Len(); i++ {
			after := i
			if monitor, m := u.memory(i); m.phase != settled.phase && (p.keeps == nil || !p.keeps(m.phase)) {
				after = u.number(monitor, settled)
			}
			u.policy.Handover.Memory = append(u.policy.Handover.Memory, int(after))
		}
	}
	if w.arena.Monitored != nil {
		if err := u.checkCompliance(); err != nil {
			return nil, err
		}
	}
	return u.policy, nil
}

func (u *unfolding) number(monitor int32, m memory) int32 {
	i := u.memories.Add([]uint64{uint64(monitor), uint64(m.phase), uint64(m.turn)})
	if int(i) < len(u.policy.Memory) {
		return i
	}
	entry := policy.Memory{Name: "settled", Free: !u.arena.Space.Complete()}
	if m.phase != settled.phase {
		entry = u.describe(m.phase)
	}
	if u.arena.Monitored != nil {
		if entry.Name, entry.Gap = fmt.Sprintf("%s; requirement in state %d", entry.Name, monitor), nil; m.turn > 0 {
			entry.Name += fmt.Sprintf(", turn %d", m.turn)
		}
	}
	u.policy.Memory = append(u.policy.Memory, entry)
	return i
}

func (u *unfolding) memory(i int32) (monitor int32, m memory) {
	key := u.memories.Key(i)
	return int32(key[0]), memory{int32(key[1]), int32(key[2])}
}

func (u *unfolding) addRules(m *meter.Meter, pair int32) error {
	a := u.arena
	node, number := u.pairs.Pair(pair)
	if u.policy.Memory[number].Free {
		return nil
	}
	first, end, err := a.Expand(node)
	if err != nil {
		return err
	}
	monitor, now := u.memory(number)
	var decisions []decision
	if now.phase != settled.phase {
		if decisions = u.decide(node, now); u.handover > 0 {
			u.pairs.AddPair(node, u.number(monitor, settled))
		}
		now.turn = 0
	}
	if decisions == nil {
		decisions = []decision{{position: -1}}
	}
	state := a.Node(node).State
	actions, err := u.expander.Actions(a.Space.State(state))
	if err != nil {
		return err
	}
	if a.Monitored == nil && len(actions) != int(end-first) || a.Monitored != nil && len(actions) <= int(a.Monitored.Ordinal[end-1]) {
		return fmt.Errorf("the model is wrong in the state (%.500s): it has not one action for each choice", a.Space.Describe(state))
	}
	for _, d := range decisions {
		if d.position < 0 {
			if d.position, d.next, err = u.afterwards(m, node, now.turn); err != nil {
				return err
			}
		}
		c := first + d.position
		if a.Monitored != nil {
			d.position = a.Monitored.Ordinal[c]
		}
		rule := policy.Rule{State: u.state(state), Memory: int(number), UpTo: d.upTo, Action: u.action(actions[d.position])}
		if u.value != nil {
			rule.Value = new(u.value(node))
		}
		u.follow(&rule, node, c, d)
		u.policy.Rules = append(u.policy.Rules, rule)
	}
	return nil
}

// follow sets the rule's next memory, and queues the pairs that it leads to.
func (u *unfolding) follow(rule *policy.Rule, node, c int32, d decision) {
	a := u.arena
	for t := a.Start[c]; t < a.Start[c+1]; t++ {
		o := a.Outcome(t)
		if d.on != nil {
			d.next = d.on(o.Reward)
		}
		next := u.number(a.Node(node).After, d.next)
		u.graph.To = append(u.graph.To, u.pairs.AddPair(a.To[t], next))
		if rule.Next = int(next); d.on != nil {
			rule.On = append(rule.On, policy.Step{Reward: a.Reward(o), Memory: rule.Next})
		}
	}
	u.graph.EndChoice()
	slices.SortFunc(rule.On, func(x, y policy.Step) int { return x.Reward.Cmp(y.Reward) })
	if rule.On = slices.CompactFunc(rule.On, func(x, y policy.Step) bool { return x.Reward.Equal(y.Reward) }); d.on != nil {
		rule.Next = rule.On[0].Memory
	}
}

// afterwards decides for a settled objective.
func (u *unfolding) afterwards(m *meter.Meter, node, turn int32) (position int32, next memory, err error) {
	a := u.arena
	switch {
	case a.Comply != nil:
		choice, turn := a.Comply.Choose(node, turn)
		return choice - a.First[node], memory{settled.phase, turn}, nil
	case !a.Space.Complete():
		return 0, settled, nil
	case u.fallback == nil:
		estimate, err := a.Expectation(m, u.Objective.rising() == u.minimizes(), 1e-9)
		if err != nil {
			return 0, settled, err
		}
		u.fallback = estimate.Choice
	}
	return u.fallback[node] - a.First[node], settled, nil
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
		u.actions[key], u.policy.Actions = i, append(u.policy.Actions, a)
	}
	return i
}
