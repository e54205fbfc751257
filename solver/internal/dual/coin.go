package dual

import (
	"fmt"
	"slices"

	"categorizer/internal/number"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// toss returns the policy that follows heads with that probability, and otherwise tails.
//
// They share one register, so theirs must be of one kind, and a Remaining one must have no discount.
// That holds for all plans that count their steps, and for those of a plain sum.
func toss(probability rat.Rat, heads, tails *policy.Policy) *policy.Policy {
	both := &joined{states: map[string]int{}, actions: map[string]int{}}
	both.Policy = policy.Policy{Discount: heads.Discount, Horizon: heads.Horizon, Variables: heads.Variables}
	both.add("heads", probability, heads)
	both.add("tails", number.One.Sub(probability), tails)
	if both.handover.Step > 0 { // a policy that turns to its requirement later loses less
		both.Handover = &both.handover
	}
	return &both.Policy
}

type joined struct {
	policy.Policy
	handover        policy.Handover
	states, actions map[string]int
}

// add adds a policy, with memories of its own.
func (j *joined) add(side string, probability rat.Rat, p *policy.Policy) {
	first := len(j.Memory)
	j.Coin = append(j.Coin, policy.Toss{Probability: probability, Memory: first})
	for i, memory := range p.Memory {
		memory.Name += "; " + side
		j.Memory = append(j.Memory, memory)
		if p.Handover != nil {
			i, j.handover.Step = p.Handover.Memory[i], max(j.handover.Step, p.Handover.Step)
		}
		j.handover.Memory = append(j.handover.Memory, first+i)
	}
	if j.Register == nil {
		j.Register = p.Register
	}
	for _, rule := range p.Rules {
		rule.State = intern(&j.States, j.states, p.States[rule.State])
		rule.Action = intern(&j.Actions, j.actions, p.Actions[rule.Action])
		rule.Memory, rule.Next, rule.Value = first+rule.Memory, first+rule.Next, nil
		rule.On = slices.Clone(rule.On)
		for k := range rule.On {
			rule.On[k].Memory += first
		}
		if rule.UpTo != nil {
			rule.UpTo = new(rule.UpTo.Add(j.Register.Start.Sub(p.Register.Start)))
		}
		j.Rules = append(j.Rules, rule)
	}
}

// intern returns the position of an item in a list, to which it adds the item if that is new.
func intern[T []int64 | mdp.Action](list *[]T, positions map[string]int, item T) int {
	key := fmt.Sprint(item)
	if _, known := positions[key]; !known {
		positions[key], *list = len(*list), append(*list, item)
	}
	return positions[key]
}
