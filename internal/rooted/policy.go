package rooted

import (
	"regexp"
	"slices"
	"strconv"

	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
)

// UpTo returns the end of a rule's range as it is in the rooted model. What remains of a target is in the money
// of the present step, which is scaled. What has been earned is in the money of the payoff, which is not.
func (m *Model) UpTo(register *policy.Register, upTo *rat.Rat) *rat.Rat {
	if register != nil && register.Kind == policy.Remaining {
		return times(upTo, m.Scale)
	}
	return upTo
}

func times(x *rat.Rat, factor rat.Rat) *rat.Rat {
	if x == nil {
		return nil
	}
	return new(x.Mul(factor))
}

// Unroot changes a policy for the rooted model into one for the model inside. The root and its action, if the
// policy has them, must be the first of their lists. The register keeps its start: the root's step leaves what
// is earned as it is, and only scales what remains.
func (m *Model) Unroot(p *policy.Policy) {
	coin := p.Coin
	if coin == nil {
		coin = []policy.Toss{{Probability: number.One}}
	}
	for i := range coin {
		coin[i].Memory = afterRoot(p, coin[i].Memory)
	}
	p.Horizon = InnerHorizon(p.Horizon)
	if p.Handover != nil {
		p.Handover.Step--
		if p.Handover.Step == 0 {
			p.Handover = nil
		}
	}
	if len(p.Rules) > 0 { // there are none if the policy is free from the start
		p.Rules = slices.DeleteFunc(p.Rules, func(r policy.Rule) bool { return r.State == 0 })
		p.States = p.States[1:]
		p.Actions = p.Actions[1:]
	}
	keepMemories(p, coin)
	m.unscale(p)
}

// afterRoot returns the memory after the root's step.
func afterRoot(p *policy.Policy, memory int) int {
	for _, rule := range p.Rules {
		inRoot := rule.State == 0 && rule.Memory == memory
		if inRoot && (rule.UpTo == nil || p.Register.Covers(&rule, p.Register.Start)) {
			memory, _ = rule.After(rat.Rat{}) // the root has no other reward
			break
		}
	}
	if p.Handover != nil && p.Handover.Step == 1 {
		return p.Handover.Memory[memory]
	}
	return memory
}

// keepMemories drops the memories that no side of the coin leads to, and numbers the others from the first side's.
func keepMemories(p *policy.Policy, coin []policy.Toss) {
	rules := make([][]*policy.Rule, len(p.Memory))
	for i, rule := range p.Rules {
		rules[rule.Memory] = append(rules[rule.Memory], &p.Rules[i])
	}
	var kept, handover []int
	numbers := map[int]int{}
	renumber := func(memory int) int {
		if _, known := numbers[memory]; !known {
			numbers[memory] = len(kept)
			kept = append(kept, memory)
		}
		return numbers[memory]
	}
	for i := range coin {
		coin[i].Memory = renumber(coin[i].Memory)
	}
	var memories []policy.Memory
	var keptRules []policy.Rule
	for i := 0; i < len(kept); i++ {
		memories = append(memories, p.Memory[kept[i]])
		for _, rule := range rules[kept[i]] {
			rule.Memory = i
			rule.Next = renumber(rule.Next)
			for j := range rule.On {
				rule.On[j].Memory = renumber(rule.On[j].Memory)
			}
			keptRules = append(keptRules, *rule)
		}
		if p.Handover != nil {
			handover = append(handover, renumber(p.Handover.Memory[kept[i]]))
		}
	}
	p.Memory, p.Rules = memories, keptRules
	if p.Handover != nil {
		p.Handover.Memory = handover
	}
}

// stepName matches the step in the name of a memory that counts steps, such as "step 3, minimise the expectation".
var stepName = regexp.MustCompile(`\bstep \d+`)

// unscale puts the policy's numbers in the terms of the inner model. The gaps of its memories are so already.
func (m *Model) unscale(p *policy.Policy) {
	gamma := m.Scale.Inv()
	for i := range p.Rules {
		rule := &p.Rules[i]
		rule.State--
		rule.Action--
		rule.Value = times(rule.Value, gamma)
		if p.Register != nil && p.Register.Kind == policy.Remaining {
			rule.UpTo = times(rule.UpTo, gamma)
		}
		for j := range rule.On {
			rule.On[j].Reward = rule.On[j].Reward.Mul(gamma)
		}
	}
	for i := range p.Memory {
		memory := &p.Memory[i]
		memory.Name = stepName.ReplaceAllStringFunc(memory.Name, func(name string) string {
			step, _ := strconv.Atoi(name[len("step "):])
			return "step " + strconv.Itoa(step-1)
		})
	}
}
