package check

import (
	"fmt"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/number"
	"categorizer/internal/property"
	"categorizer/rat"
)

// A counter is the memory for a bounded until. It counts steps and earnings, as far as they matter.
type counter struct {
	until
	memories *explore.Set // of the steps, and an index into earned
	earned   number.Table
}

func (k *counter) memory(steps int32, earned rat.Rat) int32 {
	switch v := (property.Value{X: earned}); {
	case k.Earned == property.Interval{}:
		earned = rat.Rat{}
	case !k.Earned.High.Admits(v):
		earned = k.Earned.High.At.Add(number.One)
	case k.Earned.High == nil && k.Earned.Low.Admits(v):
		earned = k.Earned.Low.At.Add(number.One)
	}
	return k.memories.AddPair(min(steps, int32(k.First)), k.earned.Index(earned))
}

// verdict tells whether the formula holds, or fails, for a play that has just come to a state.
func (k *counter) verdict(state, memory int32) (holds, fails bool) {
	steps, index := k.memories.Pair(memory)
	earned := property.Value{X: k.earned.Values[index]}
	if !k.Earned.High.Admits(earned) {
		return false, true
	}
	holds = k.goal[state] && int(steps) == k.First && k.Earned.Low.Admits(earned)
	return holds, !holds && k.lost[state]
}

func (k *counter) describe(memory int32) string {
	steps, index := k.memories.Pair(memory)
	text := fmt.Sprintf("%d of %d steps gone", steps, k.First)
	if k.Earned == (property.Interval{}) {
		return text
	}
	earned := k.earned.Values[index]
	amount := number.Plain(earned) + " earned"
	if k.Earned.High == nil && k.Earned.Low.Admits(property.Value{X: earned}) {
		amount = "enough earned"
	}
	if k.First == 0 {
		return amount
	}
	return text + ", " + amount
}

// count answers an until with any bounds.
func (c *checker) count(u until, states []int32) (*Answer, error) {
	k := &counter{until: u, memories: explore.NewSet(1)}
	p := &product{View: explore.View{Model: c.plain, Starts: upTo(int32(len(states)))}, describe: k.describe}
	amounts := make([]rat.Rat, len(c.Space.Rewards.Values))
	if u.Earned != (property.Interval{}) {
		p.structure = &u.Structure
		amounts = c.amounts(u.Structure)
	}
	if err := c.exploreCounter(p, k, states, amounts); err != nil {
		return nil, err
	}
	return c.solveProduct(p, u.op, u.minimize, u.Last)
}

// exploreCounter fills in the product. amounts has what each of the space's rewards adds to the counter.
func (c *checker) exploreCounter(p *product, k *counter, starts []int32, amounts []rat.Rat) error {
	g, pairs := &c.Space.Graph, explore.NewSet(1)
	p.Graph = &explore.Graph{MDP: graph.New(), Numbers: g.Numbers}
	for _, state := range starts {
		pairs.AddPair(state, k.memory(0, rat.Rat{}))
	}
	moves, next := explore.NewSet(1), []int32(nil) // the memory after each pair of a memory and a reward
	for node := int32(0); node < pairs.Len(); node++ {
		state, memory := pairs.Pair(node)
		holds, fails := k.verdict(state, memory)
		p.State, p.memory = append(p.State, state), append(p.memory, memory)
		p.goal, p.Stays = append(p.goal, holds), append(p.Stays, holds || fails)
		for choice := g.First[state]; choice < g.First[state+1] && !holds && !fails; choice++ {
			for t := g.Start[choice]; t < g.Start[choice+1]; t++ {
				reward := g.Outcome(t).Reward
				move := moves.AddPair(memory, reward)
				if int(move) == len(next) {
					if amounts[reward].Sign() < 0 {
						return errNegative
					}
					steps, earned := k.memories.Pair(memory)
					next = append(next, k.memory(steps+1, k.earned.Values[earned].Add(amounts[reward])))
				}
				p.Graph.To = append(p.Graph.To, pairs.AddPair(g.To[t], next[move]))
				p.Graph.Label = append(p.Graph.Label, g.Label[t])
			}
			p.Graph.EndChoice()
		}
		p.Graph.EndState()
		if node%256 == 0 {
			if err := c.meter.States("the product with the bounds", int(pairs.Len())); err != nil {
				return err
			}
		}
	}
	return nil
}
