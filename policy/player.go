package policy

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sort"

	"categorizer/internal/explore"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/rat"
)

// An Index finds a policy's rules. It is safe for concurrent use.
type Index struct {
	*Policy
	states, pairs *explore.Set
	bounds        []int // pair i has the rules from bounds[i] up to bounds[i+1]
}

func key(values []int64) []uint64 {
	words := make([]uint64, len(values))
	for i, v := range values {
		words[i] = uint64(v)
	}
	return words
}

func (p *Policy) handoverFits() bool {
	h := p.Handover
	return h.Step >= 1 && h.Step <= maxHandover && len(h.Memory) == len(p.Memory) && p.areMemories(h.Memory...)
}

// Index checks that the policy is well formed, and indexes it.
func (p *Policy) Index() (*Index, error) {
	x := &Index{Policy: p, states: explore.NewSet(len(p.Variables)), pairs: explore.NewSet(1)}
	switch {
	case p.Discount.Cmp(number.One) < 0:
		return nil, errors.New("its discount is a divisor, and must be at least 1")
	case p.Horizon != nil && *p.Horizon < 0:
		return nil, errors.New("its horizon cannot be negative")
	case !slices.Contains([]string{"", "inf", "-inf"}, p.Source.IfMissed):
		return nil, fmt.Errorf(`its "if_missed" must be "inf" or "-inf", not %.20q`, p.Source.IfMissed)
	case len(p.Memory) == 0:
		return nil, errors.New("it has no memory 0 to start in")
	case p.Register != nil && p.Register.Kind != Remaining && p.Register.Kind != Earned:
		return nil, fmt.Errorf("its register has the unknown kind %.20q", p.Register.Kind)
	case p.Handover != nil && !p.handoverFits():
		return nil, fmt.Errorf("its handover needs a step from 1 to %d, and a memory for each memory", maxHandover)
	}
	if err := p.checkCoin(); err != nil {
		return nil, err
	}
	for i, values := range p.States {
		if len(values) != len(p.Variables) || int(x.states.Add(key(values))) != i {
			err := fmt.Errorf("state %d is a repeat, or has not one value for each variable", i)
			return nil, &itemError{"states", i, err}
		}
		for j, v := range p.Variables {
			if values[j] < v.Min || values[j] > v.Max {
				return nil, &itemError{"states", i, fmt.Errorf("state %d is outside the range of %.40q", i, v.Name)}
			}
		}
	}
	for i := range p.Rules {
		if err := x.add(i); err != nil {
			return nil, &itemError{"rules", i, fmt.Errorf("rule %d %w", i, err)}
		}
	}
	if n := len(p.Rules); n > 0 && p.Rules[n-1].UpTo != nil {
		return nil, &itemError{"rules", n - 1, errors.New(`the last rule has an "upto"`)}
	}
	x.bounds = append(x.bounds, len(p.Rules))
	if err := x.checkDraws(); err != nil {
		return nil, err
	}
	return x, nil
}

// An itemError is a fault in one item of one of the file's lists.
type itemError struct {
	list  string
	index int
	error
}

const maxHandover = 1<<31 - 1

func (p *Policy) areMemories(list ...int) bool {
	for _, m := range list {
		if m < 0 || m >= len(p.Memory) {
			return false
		}
	}
	return true
}

func (x *Index) add(i int) error {
	r := &x.Rules[i]
	known := r.State >= 0 && r.State < len(x.States) && r.Action >= 0 && r.Action < len(x.Actions) &&
		x.areMemories(r.Memory, r.Next)
	for _, step := range r.On {
		known = known && x.areMemories(step.Memory)
	}
	if !known {
		return errors.New("names a state, an action or a memory that is not listed")
	}
	for j := 1; j < len(r.On); j++ {
		if r.On[j].Reward.Cmp(r.On[j-1].Reward) <= 0 {
			return errors.New(`must list the rewards of "on" in rising order`)
		}
	}
	if r.UpTo != nil && x.Register == nil {
		return errors.New(`has an "upto", but there is no register`)
	}
	if r.Probability != nil && (r.UpTo != nil || r.Probability.Sign() <= 0) {
		return errors.New(`must have a "probability" above 0, and then no "upto"`)
	}
	pair := int(x.pairs.AddPair(int32(r.State), int32(r.Memory)))
	if pair == len(x.bounds)-1 && (r.Probability != nil || x.Rules[i-1].Probability != nil) {
		if r.Probability == nil || x.Rules[i-1].Probability == nil {
			return errors.New(`and the rule before are for the same state and memory, but only one has a "probability"`)
		}
		return nil
	}
	if i > 0 && x.Rules[i-1].UpTo != nil {
		if pair != len(x.bounds)-1 || r.UpTo != nil && r.UpTo.Cmp(*x.Rules[i-1].UpTo) <= 0 {
			return errors.New(`must go on, above the "upto" of the rule before, for the same state and memory`)
		}
		return nil
	}
	if pair != len(x.bounds) {
		return errors.New("repeats the state and memory of an earlier one")
	}
	x.bounds = append(x.bounds, i)
	return nil
}

// Find returns the rules for a state and a memory: one, or with a register one for each range,
// or those among which the policy draws. It returns none for a free memory.
func (x *Index) Find(values []int64, memory int) ([]Rule, error) {
	if !x.areMemories(memory) {
		return nil, fmt.Errorf("the policy has no memory %d", memory)
	}
	if x.Memory[memory].Free {
		return nil, nil
	}
	if len(values) != len(x.Variables) {
		return nil, fmt.Errorf("the policy has %d variables, not %d", len(x.Variables), len(values))
	}
	i := x.pairs.FindPair(x.states.Find(key(values)), int32(memory))
	if i < 0 {
		return nil, fmt.Errorf("the policy has no rule for the state (%s) with the memory %q",
			source.Printable(source.Valuation(x.Variables, values)), x.Memory[memory].Name)
	}
	return x.Rules[x.bounds[i]:x.bounds[i+1]], nil
}

// A Player follows a policy through one play.
type Player struct {
	index            *Index
	memory, step     int
	register, weight rat.Rat
	rule             *Rule
	random           *rand.Rand // nil for the global source
}

// Play starts a play. If the policy acts at random, each play differs.
func (x *Index) Play() *Player { return x.PlayWith(nil) }

// PlayWith is Play with a source for the policy's random draws, so that a play can be repeated.
func (x *Index) PlayWith(random *rand.Rand) *Player {
	p := &Player{index: x, weight: number.One, random: random}
	if len(x.Coin) > 0 {
		p.memory = x.Coin[p.draw(len(x.Coin), func(i int) rat.Rat { return x.Coin[i].Probability })].Memory
	}
	if x.Register != nil {
		p.register = x.Register.Start
	}
	return p
}

// Choose returns the action for the state with those values. It returns nil if any action will do.
func (p *Player) Choose(values []int64) (*mdp.Action, error) {
	rules, err := p.index.Find(values, p.memory)
	p.rule = nil
	if len(rules) == 0 {
		return nil, err
	}
	var taken int
	if rules[0].Probability != nil {
		taken = p.draw(len(rules), func(i int) rat.Rat { return *rules[i].Probability })
	} else {
		taken = sort.Search(len(rules), func(i int) bool { return p.index.Register.Covers(&rules[i], p.register) })
	}
	p.rule = &rules[taken]
	return &p.index.Actions[p.rule.Action], nil
}

// Observe takes the reward of the step that followed Choose.
func (p *Player) Observe(reward rat.Rat) error {
	if p.rule != nil {
		next, ok := p.rule.After(reward)
		if !ok {
			return fmt.Errorf("the policy does not expect the reward %s here", reward)
		}
		p.memory = next
	}
	x := p.index
	if x.Register != nil {
		p.register = x.Register.After(p.register, reward, p.weight, x.Discount)
		if x.Register.Kind == Earned {
			p.weight = p.weight.Quo(x.Discount)
		}
	}
	if p.step++; x.Handover != nil && p.step == x.Handover.Step {
		p.memory = x.Handover.Memory[p.memory]
	}
	return nil
}
