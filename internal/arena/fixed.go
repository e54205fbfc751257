package arena

import (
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

// Unroll returns an arena whose first nodes know the exact value of the register, and so have one choice.
// Once there are that many nodes, plays pass into a copy of a. If none does, the result is a Markov chain,
// and its Fixed is nil.
func (a *Arena) Unroll(m *meter.Meter, budget int32) (*Arena, error) {
	u := newUnrolling(a, budget)
	chain := On(a.Space, a.Discount)
	chain.Graph = &explore.Graph{MDP: graph.New(), Numbers: a.Numbers}
	fixed := &Fixed{Register: a.Fixed.Register}
	u.add(0, a.Fixed.Start, 0, budget)
	for i := int32(0); i < u.nodes.Len(); i++ {
		node, register, step := u.node(i)
		first, end := a.First[node], a.First[node+1]
		if register != nil {
			first += int32(slices.IndexFunc(a.Fixed.UpTo[first:end], func(upTo *rat.Rat) bool {
				return a.Fixed.Covers(&policy.Rule{UpTo: upTo}, *register)
			}))
			end = first + 1
		}
		for c := first; c < end; c++ {
			for t := a.Start[c]; t < a.Start[c+1]; t++ {
				chain.To = append(chain.To, u.follow(t, register, step))
				chain.Label = append(chain.Label, a.Label[t])
			}
			chain.EndChoice()
		}
		fixed.UpTo = append(append(fixed.UpTo, a.Fixed.UpTo[first:end-1]...), nil)
		chain.EndState()
		if err := m.Transitions("the policy", len(chain.To)); err != nil {
			return nil, err
		}
	}
	if chain.Choices() > chain.States() {
		chain.Fixed = fixed
	}
	return chain, nil
}

// An unrolling numbers the triples of a node, a value of the register and a step.
type unrolling struct {
	*Arena
	budget    int32
	nodes     *explore.Set
	registers number.Table
	matters   []bool // by node, whether the register can ever decide a choice from there
	// A remaining target outside this range moves away from it for ever, past the end of every
	// rule. One value then stands for all on its side.
	low, high rat.Rat
}

func newUnrolling(a *Arena, budget int32) *unrolling {
	u := &unrolling{Arena: a, budget: budget, nodes: explore.NewSet(2), low: a.least, high: a.most}
	u.matters, _ = a.Reversed().Attract(a.NeedsRegister, graph.Filled(a.Choices(), true))
	for _, upTo := range a.Fixed.UpTo {
		if upTo != nil {
			u.low, u.high = number.Min(u.low, *upTo), number.Max(u.high, *upTo)
		}
	}
	return u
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
		budget *= 2
	}
	switch {
	case register == nil || !u.matters[to]:
		return u.forget(to)
	case u.Fixed.Kind == policy.Earned:
		return u.add(to, u.Fixed.After(*register, reward, u.Gamma.Pow(step), u.Discount), step+1, budget)
	}
	next := u.Fixed.After(*register, reward, rat.Rat{}, u.Discount)
	if next.Cmp(u.low) < 0 {
		next = u.low.Sub(number.One)
	} else if next.Cmp(u.high) > 0 {
		next = u.high.Add(number.One)
	}
	return u.add(to, next, 0, budget)
}

func (u *unrolling) add(node int32, register rat.Rat, step int, budget int32) int32 {
	if max(number.Bits(register), step*number.Bits(u.Gamma)) > maxRegisterBits {
		return u.forget(node)
	}
	key := []uint64{uint64(step)<<32 | uint64(node), uint64(u.registers.Index(register)) + 1}
	if u.nodes.Len() >= budget && u.nodes.Find(key) == graph.None {
		return u.forget(node)
	}
	return u.nodes.Add(key)
}

func (u *unrolling) forget(node int32) int32 { return u.nodes.Add([]uint64{uint64(node), 0}) }
