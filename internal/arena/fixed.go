package arena

import (
	"cmp"
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
)

// Fixed says that an arena's choices are the rules of a policy with a register.
// Each is taken for one range of the register, and none is free to be optimised.
type Fixed struct {
	policy.Register
	UpTo []*rat.Rat // by choice, the end of its range; a node's last choice has nil
}

// NeedsRegister reports whether a fixed policy's choice in the node depends on its register.
func (a *Arena) NeedsRegister(node int32) bool {
	return a.Fixed != nil && a.First[node+1]-a.First[node] > 1
}

// A register this long is not followed further, for each step would cost far more than a node's share.
const maxRegisterBits = 1024

// A Rule takes a choice for the values of a register up to a bound. The last rule of a node has none.
type Rule struct {
	UpTo   *rat.Rat
	Choice int32
}

// Under returns the arena of a policy with a register, given its rules by node. The first nodes, up to the budget,
// know the exact value of the register, and so have one choice. After them, each rule is a choice.
// If no play gets that far, the result is a Markov chain, and its Fixed is nil.
func (a *Arena) Under(m *meter.Meter, register policy.Register, rules [][]Rule, budget int32) (*Arena, error) {
	u := newUnrolling(a, register, rules, budget)
	if err := u.findRange(); err != nil {
		return nil, err
	}
	u.add(0, register.Start, 0, budget)
	for i := int32(0); i < u.nodes.Len(); i++ {
		u.expand(i)
		if err := m.States("the policy", int(u.nodes.Len())); err != nil && a.IsTotal() {
			return nil, err
		}
		if err := m.Transitions("the policy", len(u.graph.To)); err != nil {
			return nil, err
		}
	}
	under := On(a.Space, a.Payoff)
	under.Graph = u.graph
	for i := range u.nodes.Len() {
		node, _, _ := u.node(i)
		under.origins = append(under.origins, a.Node(node))
	}
	if under.Choices() > under.States() {
		under.Fixed = &u.fixed
	}
	return under, nil
}

// An unrolling numbers the triples of a node, a value of the register and a step.
type unrolling struct {
	*Arena
	rules     [][]Rule
	budget    int32
	nodes     *explore.Set
	registers number.Table
	weights   []rat.Rat // the powers of gamma so far
	matters   []bool    // by node, whether the register can ever decide a choice from there
	// A register outside this range stays past the end of every rule for ever. The end of the range then stands
	// for all values on its side. Either end may be missing.
	low, high *rat.Rat

	graph *explore.Graph
	fixed Fixed
}

func newUnrolling(a *Arena, register policy.Register, rules [][]Rule, budget int32) *unrolling {
	u := &unrolling{
		Arena: a, rules: rules, budget: budget, nodes: explore.NewSet(2),
		graph: &explore.Graph{MDP: graph.New(), Numbers: a.Numbers}, fixed: Fixed{Register: register},
	}
	taken := make([]bool, a.Choices())
	for _, rule := range slices.Concat(rules...) {
		taken[rule.Choice] = true
	}
	u.matters, _ = a.Reversed().Attract(func(node int32) bool { return len(rules[node]) > 1 }, taken)
	return u
}

// findRange sets low and high, where the payoff allows it.
func (u *unrolling) findRange() error {
	ends, earned := []rat.Rat{u.fixed.Start}, make([]bool, len(u.Rewards.Values))
	for _, rule := range slices.Concat(u.rules...) {
		if rule.UpTo != nil {
			ends = append(ends, *rule.UpTo)
		}
		for t := u.Start[rule.Choice]; t < u.Start[rule.Choice+1]; t++ {
			earned[u.Outcome(t).Reward] = true
		}
	}
	if u.Horizon != nil || u.IsDiscounted() && u.fixed.Kind == policy.Earned {
		return nil
	}
	for i, reward := range u.Rewards.Values {
		if earned[i] && u.IsDiscounted() {
			ends = append(ends, reward.Mul(u.EffectiveHorizon()))
		}
	}
	low, high := slices.MinFunc(ends, rat.Rat.Cmp), slices.MaxFunc(ends, rat.Rat.Cmp)
	pad := number.One
	if !low.Equal(high) {
		pad = number.PowerOfTwo(high.Sub(low).Quo(rat.Int(64)))
	}
	if u.IsDiscounted() {
		u.low, u.high = new(low.Sub(pad)), new(high.Add(pad))
		return nil
	}
	// With no discount, the register moves one way on cycles. Only the rewards on no cycle can bring it back.
	drift, err := u.Drift()
	pad = pad.Add(drift.Gains).Add(drift.Losses)
	if drift.Sign > 0 == (u.fixed.Kind == policy.Remaining) {
		u.low = new(low.Sub(pad))
	} else {
		u.high = new(high.Add(pad))
	}
	if drift.Sign == 0 {
		u.low, u.high = nil, nil
	}
	return err
}

// expand adds the choices of triple i.
func (u *unrolling) expand(i int32) {
	defer u.graph.EndState()
	node, register, step := u.node(i)
	rules := u.rules[node]
	first, last := rules[0].Choice, rules[len(rules)-1].Choice
	switch {
	case register != nil:
		covers := func(r Rule) bool { return u.fixed.Covers(&policy.Rule{UpTo: r.UpTo}, *register) }
		u.addChoice(Rule{Choice: rules[slices.IndexFunc(rules, covers)].Choice}, register, step)
	case len(rules) > 1 && u.low != nil && u.high != nil:
		// Two more rules catch a register that has left the range. Plays go on from them in a Markov chain.
		u.addChoice(Rule{u.low, first}, u.low, 0)
		for _, rule := range rules {
			u.addChoice(Rule{cmp.Or(rule.UpTo, u.high), rule.Choice}, nil, 0)
		}
		u.addChoice(Rule{nil, last}, u.high, 0)
	default:
		for _, rule := range rules {
			u.addChoice(rule, nil, 0)
		}
	}
}

func (u *unrolling) addChoice(rule Rule, register *rat.Rat, step int) {
	for t := u.Start[rule.Choice]; t < u.Start[rule.Choice+1]; t++ {
		u.graph.To = append(u.graph.To, u.follow(t, register, step))
		u.graph.Label = append(u.graph.Label, u.Label[t])
	}
	u.graph.EndChoice()
	u.fixed.UpTo = append(u.fixed.UpTo, rule.UpTo)
}

// node returns the parts of a triple. The register is nil if it is not known.
func (u *unrolling) node(i int32) (node int32, register *rat.Rat, step int) {
	key := u.nodes.Key(i)
	if key[1] != 0 {
		register = new(u.registers.Values[key[1]-1])
	}
	return int32(uint32(key[0])), register, int(key[0] >> 32)
}

// follow returns the triple to which transition t leads.
func (u *unrolling) follow(t int32, register *rat.Rat, step int) int32 {
	to, reward, budget := u.To[t], u.Reward(u.Outcome(t)), u.budget
	if u.Outcome(t).Probability.Equal(number.One) { // it adds no branch, and may lead on to a tie
		budget = int32(min(2*int64(budget), meter.MaxIndex))
	}
	switch {
	case register == nil || !u.matters[to]:
		return u.forget(to)
	case u.fixed.Kind == policy.Earned && !u.IsTotal():
		return u.add(to, u.fixed.After(*register, reward, u.weight(step), u.Discount), step+1, budget)
	}
	next := u.fixed.After(*register, reward, number.One, u.Discount)
	if u.low != nil && next.Cmp(*u.low) <= 0 {
		next, budget = *u.low, meter.MaxIndex
	} else if u.high != nil && next.Cmp(*u.high) >= 0 {
		next, budget = *u.high, meter.MaxIndex
	}
	return u.add(to, next, 0, budget)
}

// weight returns that of a step's reward in the payoff.
func (u *unrolling) weight(step int) rat.Rat {
	for len(u.weights) <= step {
		u.weights = append(u.weights, u.Gamma.Pow(len(u.weights)))
	}
	return u.weights[step]
}

func (u *unrolling) add(node int32, register rat.Rat, step int, budget int32) int32 {
	if max(number.Bits(register), step*number.Bits(u.Gamma)) > maxRegisterBits && !u.IsTotal() {
		return u.forget(node)
	}
	key := []uint64{uint64(step)<<32 | uint64(node), uint64(u.registers.Index(register)) + 1}
	if u.nodes.Len() >= budget && u.nodes.Find(key) == graph.None {
		return u.forget(node)
	}
	return u.nodes.Add(key)
}

func (u *unrolling) forget(node int32) int32 { return u.nodes.Add([]uint64{uint64(node), 0}) }
