package solver

import (
	"fmt"
	"slices"

	"pgregory.net/rapid"

	"categorizer/rat"
)

// This file has the oracle for any discount. A funnel is a toy whose plays all end in a loop with a constant reward.
// It has finitely many payoffs, so a search of all its plays finds each optimum in fractions.
type funnel struct {
	*toy
	gamma rat.Rat
	unit  rat.Rat // the size of a difference between rewards
}

var (
	zero, one = rat.Rat{}, rat.Int(1)
	gammas    = []rat.Rat{
		rat.New(9, 10), rat.New(99, 100), rat.New(1, 10), rat.New(1, 2),
		rat.New(999, 1000), rat.New(2, 3), rat.New(3, 10),
	}
)

// drawFunnel favours few rewards, which make ties common. Some funnels have rewards that are huge beside their
// differences, some are tiny, and some have one rare disaster.
func drawFunnel(t *rapid.T) *funnel {
	f := &funnel{toy: &toy{}, gamma: rapid.SampledFrom(gammas).Draw(t, "gamma"), unit: one}
	var offset rat.Rat
	shape := rapid.SampledFrom([]string{"plain", "offset", "plain", "tiny", "disaster", "plain"}).Draw(t, "shape")
	switch shape {
	case "offset":
		offsets := []rat.Rat{rat.New(3e8+1, 3), rat.Int(-1e8), rat.Int(1e17), rat.Int(900)}
		offset = rapid.SampledFrom(offsets).Draw(t, "offset")
	case "tiny":
		f.unit = rat.New(1, 7e12)
	}
	drawReward := func(scale rat.Rat) rat.Rat {
		return offset.Add(rat.New(rapid.Int64Range(-4, 6).Draw(t, "reward"), 2).Mul(f.unit).Mul(scale))
	}
	inner, ends := rapid.IntRange(2, 6).Draw(t, "inner"), rapid.IntRange(1, 3).Draw(t, "ends")
	f.choices = make([][][]edge, inner+ends)
	for s := range inner {
		for range rapid.SampledFrom([]int{2, 2, 1}).Draw(t, "choices") {
			var choice []edge
			for _, p := range rapid.SampledFrom(lotteries).Draw(t, "lottery") {
				to := s + rapid.SampledFrom([]int{1, 1, 2, 3, 5}).Draw(t, "stride")
				choice = append(choice, edge{min(to, len(f.choices)-1), p, drawReward(one)})
			}
			if shape == "disaster" && choice[0].probability.Cmp(rat.New(1, 100)) < 0 {
				choice[0].reward = rat.Int(-1e7)
			}
			f.choices[s] = append(f.choices[s], choice)
		}
	}
	// Unless they are scaled down, the loops dwarf the other rewards.
	scale := rapid.SampledFrom([]rat.Rat{one.Sub(f.gamma), one}).Draw(t, "scale")
	for s := inner; s < len(f.choices); s++ {
		f.choices[s] = [][]edge{{{s, one, drawReward(scale)}}}
	}
	return f
}

var lotteries = [][]rat.Rat{
	{rat.New(1, 2), rat.New(1, 2)}, {rat.New(1, 3), rat.New(2, 3)}, {one},
	{rat.New(1, 10), rat.New(9, 10)}, {rat.New(1, 1000), rat.New(999, 1000)},
	{rat.New(1, 4), rat.New(1, 4), rat.New(1, 2)},
}

func (f *funnel) GoString() string {
	text := fmt.Sprint("gamma ", f.gamma, ", labels ", f.labels)
	for state, choices := range f.choices {
		for _, choice := range choices {
			text += fmt.Sprintf("\n%d:", state)
			for _, e := range choice {
				text += fmt.Sprintf(" (to %d, p %s, reward %s)", e.to, e.probability, e.reward)
			}
		}
	}
	return text
}

// forever returns the payoff from a state whose first choice is a loop.
func (f *funnel) forever(state int) (payoff rat.Rat, loops bool) {
	e := f.choices[state][0][0]
	return e.reward.Quo(one.Sub(f.gamma)), e.to == state
}

// A history is a node of the tree of plays. A leaf has a payoff, and any other has choices.
type history struct {
	payoff  rat.Rat
	choices [][]branch
}

type branch struct {
	probability rat.Rat
	to          int
}

// A tree lists each history after those that follow it, so the start is the last. Equal subtrees are shared.
type tree []history

// grow returns the tree from a start. expand gives the payoff of a leaf, or the choices.
// It calls child for each successor.
func grow[Node any](start Node, expand func(now Node, child func(Node) int) history) (all tree) {
	known := map[string]int{}
	var child func(Node) int
	child = func(now Node) int {
		key := fmt.Sprint(now)
		if _, ok := known[key]; !ok {
			h := expand(now, child)
			known[key], all = len(all), append(all, h)
		}
		return known[key]
	}
	child(start)
	return all
}

// A position is a state, with the payoff so far and the weight of the next reward.
type position struct {
	State          int
	Earned, Weight rat.Rat
}

func (f *funnel) after(now position, e edge) position {
	return position{e.to, now.Earned.Add(now.Weight.Mul(e.reward)), now.Weight.Mul(f.gamma)}
}

// end returns the leaf of a play that stays in its loop.
func (f *funnel) end(now position) (leaf history, ended bool) {
	rest, loops := f.forever(now.State)
	return history{payoff: now.Earned.Add(now.Weight.Mul(rest))}, loops && len(f.choices[now.State]) == 1
}

// plays returns the tree of all policies that avoid the label c. It is nil if there is none.
//
// A loop with a second choice is a place to wait, which a requirement makes every play leave at last. For a monotone
// objective it is best to leave at once, or else so late that the payoff is within a hair of waiting for ever.
func (f *funnel) plays() tree { return f.playsWithin(rat.New(1, 10).Pow(40)) }

// atoms returns the payoffs that plays can have or approach, in order.
func (f *funnel) atoms() []rat.Rat { return f.playsWithin(zero).payoffs() }

func (f *funnel) playsWithin(hair rat.Rat) tree {
	if !f.isSafe(0) {
		return nil
	}
	return grow(position{Weight: one}, func(now position, child func(position) int) history {
		leaf, ended := f.end(now)
		if ended {
			return leaf
		}
		var h history
		for _, choice := range f.choices[now.State] {
			if slices.ContainsFunc(choice, func(e edge) bool { return e.to != now.State && !f.isSafe(e.to) }) {
				continue
			}
			var branches []branch
			for _, e := range choice {
				next := f.after(now, e)
				if e.to == now.State {
					next = f.after(now, f.choices[now.State][1][0])
					left, _ := f.end(next)
					late := leaf.payoff.Add(hair.Mul(left.payoff.Sub(leaf.payoff)))
					next.Earned = next.Earned.Add(late.Sub(left.payoff))
				}
				branches = append(branches, branch{e.probability, child(next)})
			}
			h.choices = append(h.choices, branches)
		}
		return h
	})
}

// isSafe reports whether some policy avoids the label c from a state.
func (f *funnel) isSafe(state int) bool {
	if f.labels == nil {
		return true
	}
	return f.labels[state]&4 == 0 && slices.ContainsFunc(f.choices[state], func(choice []edge) bool {
		return !slices.ContainsFunc(choice, func(e edge) bool { return e.to != state && !f.isSafe(e.to) })
	})
}

// playsOf returns the tree of a result's policy.
func (f *funnel) playsOf(t *rapid.T, r *Result) tree {
	type node struct {
		position
		Memory, Step int
		Register     rat.Rat
	}
	follower, start := follow(t, f.toy, r)
	return grow(node{position{Weight: one}, 0, 0, start.register}, func(now node, child func(node) int) history {
		if f.labels != nil && f.labels[now.State]&4 != 0 {
			t.Fatalf("the policy enters the forbidden state %d", now.State)
		}
		if leaf, ended := f.end(now.position); ended {
			return leaf
		}
		if now.Weight.Float64() < 1e-200 {
			t.Fatalf("the policy waits for ever in state %d", now.State)
		}
		var branches []branch
		follower.next(play{now.State, now.Memory, now.Step, now.Register}, func(next play, e edge) {
			to := child(node{f.after(now.position, e), next.memory, next.step, next.register})
			branches = append(branches, branch{e.probability, to})
		})
		return history{choices: [][]branch{branches}}
	})
}

// payoffs returns those of the leaves, in order.
func (all tree) payoffs() (list []rat.Rat) {
	for _, h := range all {
		if h.choices == nil {
			list = append(list, h.payoff)
		}
	}
	slices.SortFunc(list, rat.Rat.Cmp)
	return slices.CompactFunc(list, rat.Rat.Equal)
}

// expect returns the greatest expectation of u for direction 1, and the least for -1.
func (all tree) expect(direction int, u func(rat.Rat) rat.Rat) rat.Rat {
	values := make([]rat.Rat, len(all))
	for i, h := range all {
		if h.choices == nil {
			values[i] = u(h.payoff)
		}
		for k, choice := range h.choices {
			var sum rat.Rat
			for _, b := range choice {
				sum = sum.Add(b.probability.Mul(values[b.to]))
			}
			if k == 0 || sum.Cmp(values[i]) == direction {
				values[i] = sum
			}
		}
	}
	return values[len(all)-1]
}

func (all tree) negated() tree {
	all = slices.Clone(all)
	for i := range all {
		all[i].payoff = all[i].payoff.Neg()
	}
	return all
}

func indicator(holds bool) rat.Rat {
	if holds {
		return one
	}
	return zero
}

// quantile returns the highest payoff that is missed with probability level at most, by the best policy or the worst.
func (all tree) quantile(direction int, level rat.Rat) rat.Rat {
	payoffs := all.payoffs()
	tooHigh, _ := slices.BinarySearchFunc(payoffs, level, func(target, level rat.Rat) int {
		missed := all.expect(-direction, func(x rat.Rat) rat.Rat { return indicator(x.Cmp(target) < 0) })
		return 2*missed.Cmp(level) - 1
	})
	return payoffs[tooHigh-1]
}

// cvar tries each payoff as the start of the tail.
func (all tree) cvar(level rat.Rat) rat.Rat {
	var values []rat.Rat
	for _, target := range all.payoffs() {
		shortfall := all.expect(-1, func(x rat.Rat) rat.Rat { return target.Sub(x).Mul(indicator(x.Cmp(target) < 0)) })
		values = append(values, target.Sub(shortfall.Quo(level)))
	}
	return slices.MaxFunc(values, rat.Rat.Cmp)
}
