package solver

import (
	"fmt"
	"maps"
	"slices"

	"pgregory.net/rapid"

	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/mdp"
	"categorizer/policy"
	"categorizer/rat"
)

// This file is the reference for payoffs with no discount. It tries every policy on a product with the sum so far.

// An extended number may be infinite.
type extended struct {
	infinite int
	finite   rat.Rat
}

func (x extended) less(y extended) bool {
	return x.infinite < y.infinite || x.infinite == 0 && y.infinite == 0 && x.finite.Cmp(y.finite) < 0
}

func (x extended) String() string { return [3]string{"-inf", x.finite.String(), "inf"}[1+x.infinite] }

func (x extended) same(y extended) bool { return !x.less(y) && !y.less(x) }

// A race is a toy whose rewards have one sign. The label "c" may be a goal, with a prize of either sign.
type race struct {
	*toy
	drift, missed int
	goal          bool
	prize         rat.Rat
	admits        func(c chain, states []int) bool // if set, which policies count
}

// drawRace favours free moves, so that there are many cycles that earn nothing.
func drawRace(t *rapid.T, rewards ...rat.Rat) race {
	r := race{toy: drawToy(t), drift: rapid.SampledFrom([]int{1, -1}).Draw(t, "drift"), goal: rapid.IntRange(0, 3).Draw(t, "goal") > 0}
	if rewards == nil {
		rewards = []rat.Rat{{}, number.One, {}, rat.Int(2), number.One}
	}
	for _, choice := range slices.Concat(r.choices...) {
		for i := range choice {
			choice[i].reward = rapid.SampledFrom(rewards).Draw(t, "size").Mul(rat.Int(int64(r.drift)))
		}
	}
	if r.goal {
		r.labels[len(r.labels)-1] |= 4
		r.prize, r.missed = rat.Int(rapid.SampledFrom([]int64{0, 0, -2, 1}).Draw(t, "prize")), rapid.SampledFrom([]int{0, r.drift, r.drift, -r.drift}).Draw(t, "missed")
	}
	t.Log(r.choices, r.labels, r.drift, r.missed, r.goal, r.prize)
	return r
}

func (r race) model() mdp.Model {
	if !r.goal {
		return r.toy
	}
	reached, _ := r.Condition("goal", "c")
	return mdp.Until(r.toy, mdp.Goal{Reached: reached, Reward: r.prize, Missed: r.missed})
}

// A spot is a state with the sum so far, which stops at a cap past every endpoint, and with a policy's memory.
type spot struct {
	state, memory int
	stopped       bool
	sum, register string
}

type step struct {
	to                  int
	probability, reward rat.Rat
	beyond              rat.Rat // what the reward adds to the sum past the cap
}

// spots unfolds a race. rule, if set, picks one choice for each spot, and gives the memory and the register after a reward.
func (r race) spots(t *rapid.T, limit rat.Rat, p *policy.Index) (list []spot, choices [][][]step) {
	sign := rat.Int(int64(r.drift))
	cap := func(x, limit rat.Rat) rat.Rat { return number.Min(x.Mul(sign), limit).Mul(sign) }
	first := spot{sum: "0", register: "0"}
	if p != nil && p.Register != nil {
		first.register = p.Register.Start.String()
	}
	list, index := []spot{first}, map[spot]int{first: 0}
	for i := 0; i < len(list); i++ {
		if choices = append(choices, nil); i > 400 {
			t.Skip("too many spots")
		}
		now, moves := list[i], r.choices[list[i].state]
		sum, register := parsed(now.sum), parsed(now.register)
		atGoal := r.goal && r.labels[now.state]&4 != 0
		var rule *policy.Rule
		if now.stopped {
			continue
		} else if atGoal {
			moves = [][]edge{{{now.state, number.One, r.prize}}}
		} else if p != nil {
			rule = ruleFor(t, p, now.state, now.memory, register)
			moves = moves[p.Actions[rule.Action].Name[0]-'0':][:1]
		}
		for _, choice := range moves {
			var steps []step
			for _, e := range choice {
				capped := cap(sum.Add(e.reward), limit)
				next := spot{state: e.to, stopped: atGoal, sum: capped.String(), register: "0"}
				if rule != nil {
					next.memory, _ = rule.After(e.reward)
					if p.Register != nil { // far enough past every rule, it no longer matters
						next.register = cap(e.reward.Sub(register), rat.Int(12)).Neg().String()
					}
				}
				if _, ok := index[next]; !ok {
					index[next], list = len(list), append(list, next)
				}
				steps = append(steps, step{index[next], e.probability, e.reward, sum.Add(e.reward).Sub(capped)})
			}
			choices[i] = append(choices[i], steps)
		}
	}
	return list, choices
}

func parsed(text string) rat.Rat {
	x, _ := rat.Parse(text)
	return x
}

func ruleFor(t *rapid.T, p *policy.Index, state, memory int, register rat.Rat) *policy.Rule {
	rules, err := p.Find([]int64{int64(state), 0}[:len(p.Variables)], memory)
	if err != nil {
		t.Fatal(err)
	}
	for !p.Register.Covers(&rules[0], register) {
		rules = rules[1:]
	}
	return &rules[0]
}

// limitOf returns the utility at infinity of one sign, and its slope there.
func limitOf(f query.Form, sign int) (extended, rat.Rat) {
	at := func(x int64) rat.Rat { return f.OnBin(f.Bins.Of(rat.Int(x)), rat.Int(x)) }
	slope := at(int64(sign)*1000 + 1).Sub(at(int64(sign) * 1000))
	return extended{sign * slope.Sign(), at(int64(sign) * 1000)}, slope
}

func chainFor(taken [][]step) chain {
	c := make(chain, len(taken))
	for i, steps := range taken {
		for _, s := range steps {
			c[i] = append(c[i], move{s.to, s.probability})
		}
	}
	return c
}

// worth returns the expected utility of one choice for each spot.
func (r race) worth(f query.Form, list []spot, taken [][]step) extended {
	c := chainFor(taken)
	final := map[int]rat.Rat{}
	for i, class := range c.closed() {
		earns := func(j int) bool {
			return slices.ContainsFunc(taken[j], func(s step) bool { return s.reward.Sign() != 0 })
		}
		sum := parsed(list[i].sum)
		value := extended{finite: f.OnBin(f.Bins.Of(sum), sum)}
		if !list[i].stopped && r.missed != 0 {
			value, _ = limitOf(f, r.missed)
		} else if slices.ContainsFunc(class, earns) {
			value, _ = limitOf(f, r.drift)
		}
		if final[i] = value.finite; value.infinite != 0 {
			return value
		}
	}
	// Each spot's value is its mean gain past the cap, plus that of the next. Eliminate the spots one by one.
	_, slope := limitOf(f, r.drift)
	const constant = -1
	order, rows := c.reachable(0), map[int]map[int]rat.Rat{}
	for _, i := range order {
		rows[i] = map[int]rat.Rat{constant: final[i]}
		if _, closed := final[i]; !closed {
			for _, s := range taken[i] {
				rows[i][s.to] = rows[i][s.to].Add(s.probability)
				rows[i][constant] = rows[i][constant].Add(s.probability.Mul(s.beyond).Mul(slope))
			}
		}
	}
	for _, k := range slices.Backward(order) {
		row, leak := rows[k], number.One.Sub(rows[k][k])
		delete(row, k)
		for j := range row {
			row[j] = row[j].Quo(leak)
		}
		for i, other := range rows {
			if weight, ok := other[k]; ok && i != k {
				delete(other, k)
				for j, x := range row {
					other[j] = other[j].Add(weight.Mul(x))
				}
			}
		}
	}
	return extended{finite: rows[0][constant]}
}

// best returns the greatest, or the least, expected utility: of every policy, or of the one given.
func (r race) best(t *rapid.T, f query.Form, least bool, p *policy.Index) (best extended) {
	limit := rat.Rat{}
	for _, endpoint := range f.Bins.Endpoints() {
		limit = number.Max(limit, endpoint.Mul(rat.Int(int64(r.drift))).Add(number.One).Add(number.Abs(r.prize)))
	}
	list, choices := r.spots(t, limit, p)
	taken, tried := make([][]step, len(list)), 0
	states, found := make([]int, len(list)), false
	for i := range list {
		states[i] = list[i].state
	}
	var extend func(pending []int)
	extend = func(pending []int) {
		pending = slices.DeleteFunc(slices.Clone(pending), func(i int) bool { return taken[i] != nil || choices[i] == nil })
		if len(pending) == 0 {
			if tried++; tried > 400 {
				t.Skip("too many policies")
			}
			if r.admits != nil && !r.admits(chainFor(taken), states) {
				return
			}
			if value := r.worth(f, list, taken); !found || value.less(best) == least {
				best, found = value, true
			}
			return
		}
		for _, taken[pending[0]] = range choices[pending[0]] {
			next := slices.Clone(pending)
			for _, s := range taken[pending[0]] {
				next = append(next, s.to)
			}
			extend(next)
		}
		taken[pending[0]] = nil
	}
	extend([]int{0})
	return best
}

// outcomes returns every payoff of the first steps, under any policy.
func outcomes(m *toy, gamma rat.Rat, steps int) []rat.Rat {
	type position struct {
		state  int
		earned string
	}
	now := map[position]bool{{0, "0"}: true}
	for k := range steps {
		next := map[position]bool{}
		for p := range now {
			for _, e := range slices.Concat(m.choices[p.state]...) {
				next[position{e.to, parsed(p.earned).Add(gamma.Pow(k).Mul(e.reward)).String()}] = true
			}
		}
		now = next
	}
	var payoffs []rat.Rat
	for p := range maps.Keys(now) {
		payoffs = append(payoffs, parsed(p.earned))
	}
	slices.SortFunc(payoffs, rat.Rat.Cmp)
	return slices.CompactFunc(payoffs, rat.Rat.Equal)
}

// search returns the greatest, or the least, expected utility after some steps: of every policy, or of the one given.
func search(t *rapid.T, m *toy, q Question, f query.Form, least bool, p *policy.Index) rat.Rat {
	gamma, known := number.Min(q.Discount, q.Discount.Inv()), map[string]rat.Rat{}
	var from func(k, state, memory int, earned, register rat.Rat) rat.Rat
	from = func(k, state, memory int, earned, register rat.Rat) (best rat.Rat) {
		key := fmt.Sprint(k, state, memory, earned)
		if value, ok := known[key]; ok {
			return value
		} else if k == *q.Horizon {
			return f.OnBin(f.Bins.Of(earned), earned)
		}
		choices, rule := m.choices[state], &policy.Rule{}
		if p != nil {
			rule = ruleFor(t, p, state, memory, register)
			choices = choices[p.Actions[rule.Action].Name[0]-'0':][:1]
		}
		for i, choice := range choices {
			var mean rat.Rat
			for _, e := range choice {
				gain := gamma.Pow(k).Mul(e.reward)
				next, _ := rule.After(e.reward)
				mean = mean.Add(e.probability.Mul(from(k+1, e.to, next, earned.Add(gain), register.Add(gain))))
			}
			if i == 0 || mean.Cmp(best) < 0 == least {
				best = mean
			}
		}
		known[key] = best
		return best
	}
	var start rat.Rat
	if p != nil && p.Register != nil {
		start = p.Register.Start
	}
	return from(0, 0, 0, rat.Rat{}, start)
}
