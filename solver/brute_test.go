package solver

import (
	"fmt"
	"math"
	"math/big"
	"slices"

	"pgregory.net/rapid"

	"categorizer/policy"
	"categorizer/rat"
)

// This file is the reference: plain, slow, and sharing no algorithm with the solver.

// No reward of a toy is larger, so no payoff is larger than this over 1-gamma.
const largestReward = 2

// gaps are a product of comparators. A settled gap is held just outside the range of payoffs.
type gaps []rat.Rat

func reach(d rat.Rat) rat.Rat { return rat.Int(largestReward).Mul(d).Quo(d.Sub(rat.Int(1))) }

func (g gaps) after(reward, d rat.Rat) gaps {
	next, edge := make(gaps, len(g)), reach(d)
	for i, gap := range g {
		if next[i] = gap.Sub(reward).Mul(d); next[i].Cmp(edge) > 0 {
			next[i] = edge.Add(rat.Int(9))
		} else if next[i].Cmp(edge.Neg()) < 0 {
			next[i] = edge.Neg().Sub(rat.Int(9))
		}
	}
	return next
}

// bin is that of a play that keeps these endpoints open for ever.
func (g gaps) bin(o Objective, d rat.Rat) (bin int, settled bool) {
	for j, gap := range g {
		if gap.Cmp(reach(d)) > 0 {
			return form(o).Bins.Below(j), true
		} else if gap.Cmp(reach(d).Neg()) >= 0 {
			return form(o).Bins.OfEndpoint(j), false
		}
	}
	return form(o).Bins.Below(len(g)), true
}

type move struct {
	to          int
	probability rat.Rat
}

// A chain has the moves of each node. A node with none is closed.
type chain [][]move

func (c chain) reachable(from int) []int {
	found, seen := []int{from}, map[int]bool{from: true}
	for i := 0; i < len(found); i++ {
		for _, m := range c[found[i]] {
			if !seen[m.to] {
				found, seen[m.to] = append(found, m.to), true
			}
		}
	}
	return found
}

// closed returns, for each node of a bottom component that node 0 reaches, that component.
func (c chain) closed() map[int][]int {
	from, classes := map[int][]int{}, map[int][]int{}
	for _, i := range c.reachable(0) {
		from[i] = c.reachable(i)
	}
	for i, class := range from {
		if !slices.ContainsFunc(class, func(j int) bool { return len(from[j]) < len(class) }) {
			classes[i] = class
		}
	}
	return classes
}

// expect returns the expected worth of the bottom component in which a run ends, by eliminating nodes.
func (c chain) expect(worth func(node int) rat.Rat) rat.Rat {
	const constant = -1
	closed, order, rows := c.closed(), c.reachable(0), map[int]map[int]*big.Rat{}
	add := func(row map[int]*big.Rat, j int, x *big.Rat) {
		if row[j] != nil {
			x = new(big.Rat).Add(x, row[j])
		}
		row[j] = x
	}
	for _, i := range order {
		if rows[i] = map[int]*big.Rat{constant: new(big.Rat)}; closed[i] != nil {
			rows[i][constant] = worth(i).Big()
			continue
		}
		for _, m := range c[i] {
			add(rows[i], m.to, m.probability.Big())
		}
	}
	for _, k := range slices.Backward(order) {
		row := rows[k]
		if loop := row[k]; loop != nil {
			delete(row, k)
			for j, x := range row {
				row[j] = new(big.Rat).Quo(x, new(big.Rat).Sub(big.NewRat(1, 1), loop))
			}
		}
		if k == 0 {
			break
		}
		delete(rows, k)
		for _, other := range rows {
			if weight := other[k]; weight != nil {
				delete(other, k)
				for j, x := range row {
					add(other, j, new(big.Rat).Mul(weight, x))
				}
			}
		}
	}
	return rat.FromBig(rows[0][constant])
}

// everyChain visits the chain of each memoryless policy, and gives up past the limit.
func everyChain(choices [][][]move, limit int, visit func(chain)) bool {
	c := make(chain, len(choices))
	var extend func() bool
	extend = func() bool {
		for _, i := range c.reachable(0) {
			if c[i] == nil && len(choices[i]) > 0 {
				defer func() { c[i] = nil }()
				for _, c[i] = range choices[i] {
					if !extend() {
						return false
					}
				}
				return true
			}
		}
		if limit--; limit >= 0 {
			visit(c)
		}
		return limit >= 0
	}
	return extend()
}

// bruteForce tries every memoryless policy on the product with comparators.
// admits, if set, sees each chain with its nodes' states. feasible is false if it admits none.
func bruteForce(t *rapid.T, m *toy, q Question, admits func(c chain, states []int) bool) (best rat.Rat, feasible bool) {
	states, memories := []int{0}, []gaps{form(q.Objective).Bins.Endpoints()}
	index := map[string]int{fmt.Sprint(0, memories[0]): 0}
	var choices [][][]move
	for i := 0; i < len(states); i++ {
		choices = append(choices, nil)
		if _, settled := memories[i].bin(q.Objective, q.Discount); settled {
			continue
		}
		for _, choice := range m.choices[states[i]] {
			var moves []move
			for _, e := range choice {
				g := memories[i].after(e.reward, q.Discount)
				key := fmt.Sprint(e.to, g)
				if _, ok := index[key]; !ok {
					index[key], states, memories = len(states), append(states, e.to), append(memories, g)
				}
				moves = append(moves, move{index[key], e.probability})
			}
			choices[i] = append(choices[i], moves)
		}
	}
	const most = 300
	if !everyChain(choices, most, func(chain) {}) {
		t.Skip("too many policies")
	}
	everyChain(choices, most, func(c chain) {
		if admits != nil && !admits(c, states) {
			return
		}
		value := c.expect(func(i int) rat.Rat {
			bin, _ := memories[i].bin(q.Objective, q.Discount)
			return form(q.Objective).Values[bin]
		})
		if !feasible || value.Cmp(best) < 0 == q.Minimize {
			best, feasible = value, true
		}
	})
	return best, feasible
}

// A play is a history, as far as a policy can tell it from others.
type play struct {
	state, memory, step int
	register            rat.Rat
}

type follower struct {
	*policy.Index
	t       *rapid.T
	m       *toy
	horizon int // the step from which neither an earned register nor the step matters
}

func follow(t *rapid.T, m *toy, r *Result) (*follower, play) {
	p, err := r.Policy(background)
	if isLimit(err) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	index, err := p.Index()
	if err != nil {
		t.Fatal(err)
	}
	f, start := &follower{Index: index, t: t, m: m}, play{}
	if p.Handover != nil {
		f.horizon = p.Handover.Step
	}
	if p.Register != nil {
		if start.register = p.Register.Start; p.Register.Kind == policy.Earned {
			f.horizon = max(f.horizon, len(p.Memory))
		}
	}
	return f, start
}

func (f *follower) next(now play, visit func(play, edge)) {
	rules, err := f.Find([]int64{int64(now.state)}, now.memory)
	if err != nil {
		f.t.Fatal(err)
	}
	for !f.Register.Covers(&rules[0], now.register) {
		rules = rules[1:]
	}
	for _, e := range f.m.choices[now.state][f.Actions[rules[0].Action].Name[0]-'0'] {
		memory, ok := rules[0].After(e.reward)
		if !ok {
			f.t.Fatalf("no memory after the reward %s", e.reward)
		}
		next := play{e.to, memory, min(now.step+1, f.horizon), rat.Rat{}}
		if f.Handover != nil && now.step+1 == f.Handover.Step {
			next.memory = f.Handover.Memory[memory]
		}
		if f.Register != nil && (f.horizon == 0 || next.step < f.horizon) {
			next.register = f.Register.After(now.register, e.reward, f.Discount.Pow(-now.step), f.Discount)
		}
		visit(next, e)
	}
}

// chain unfolds the policy beside the comparators. If stop, a node whose bin is settled is closed.
func (f *follower) chain(start play, o Objective, stop bool) (c chain, plays []play, memories []gaps) {
	plays, memories = []play{start}, []gaps{form(o).Bins.Endpoints()}
	index := map[string]int{}
	for i := 0; i < len(plays); i++ {
		if c = append(c, nil); i > 250 {
			f.t.Skip("the chain is too large")
		}
		if _, settled := memories[i].bin(o, f.Discount); settled && stop {
			continue
		}
		f.next(plays[i], func(next play, e edge) {
			g := memories[i].after(e.reward, f.Discount)
			key := fmt.Sprint(next.state, next.memory, next.step, next.register.String(), g)
			if _, ok := index[key]; !ok {
				index[key], plays, memories = len(plays), append(plays, next), append(memories, g)
			}
			c[i] = append(c[i], move{index[key], e.probability})
		})
	}
	return c, plays, memories
}

// worth returns the exact expectation of values on o's bins, for an integer d.
func (f *follower) worth(start play, o Objective, values []rat.Rat) rat.Rat {
	c, _, memories := f.chain(start, o, true)
	return c.expect(func(i int) rat.Rat {
		bin, _ := memories[i].bin(o, f.Discount)
		return values[bin]
	})
}

type sample struct{ payoff, mass float64 }

// samples returns the distribution of the first steps' payoff, sorted, and how far the whole payoff can be from that.
func (f *follower) samples(start play, steps int) (list []sample, doubt float64) {
	gamma := f.Discount.Inv().Float64()
	var walk func(now play, s sample, step int)
	walk = func(now play, s sample, step int) {
		if step == steps {
			list = append(list, s)
			return
		}
		f.next(now, func(next play, e edge) {
			walk(next, sample{s.payoff + e.reward.Float64()*math.Pow(gamma, float64(step)), s.mass * e.probability.Float64()}, step+1)
		})
	}
	walk(start, sample{0, 1}, 0)
	slices.SortFunc(list, func(a, b sample) int { return int(math.Copysign(1, a.payoff-b.payoff)) })
	return list, reach(f.Discount).Float64()*math.Pow(gamma, float64(steps)) + 1e-9
}

// expectimax returns the greatest expectation of u after some steps, over all policies.
func expectimax(m *toy, gamma float64, u func(float64) float64, state, steps int, earned, weight float64) float64 {
	if steps == 0 {
		return u(earned)
	}
	best := math.Inf(-1)
	for _, choice := range m.choices[state] {
		sum := 0.0
		for _, e := range choice {
			sum += e.probability.Float64() * expectimax(m, gamma, u, e.to, steps-1, earned+weight*e.reward.Float64(), weight*gamma)
		}
		best = max(best, sum)
	}
	return best
}
