package sums

import (
	"slices"
	"sort"
	"sync"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/induced"
	"categorizer/internal/number"
	"categorizer/policy"
	"categorizer/rat"
)

// A Fate is what is certain, with probability 1, of the rest of a play.
type Fate struct {
	Known    bool
	Infinite int8 // the sign of an infinite payoff; at 0, the payoff is what has been earned so far
}

// maxViewWork bounds the transitions times the ranges of a register, for which each range gets its own fates.
const maxViewWork = 5e7

// Fates has the fate of each state of a Markov chain, or of a model under a policy. It is safe for concurrent use.
type Fates struct {
	total   *total
	certain []Fate // whichever rule a register selects

	// The rest is set if the policy has a register that a reward of 0 leaves as it is.
	register *policy.Register
	rules    [][]policy.Rule // of each state
	limits   []rat.Rat       // of all rules, rising; they cut the register's values into ranges
	lock     sync.Mutex
	views    map[int][]Fate // for each of those ranges, once it is asked for
}

// NewFates takes the complete space of a Markov chain or of an induced.Model.
// It fails if the cycles have rewards of both signs.
func NewFates(space *explore.Space) (*Fates, error) {
	t, err := newTotal(space)
	if err != nil {
		return nil, err
	}
	f := &Fates{total: t, certain: t.fates(graph.Filled(t.Choices(), true)), views: map[int][]Fate{}}
	under, ok := space.Model.(*induced.Model)
	if !ok || under.Policy.Register == nil || !under.Policy.Discount.Equal(number.One) {
		return f, nil
	}
	f.register, f.rules = under.Policy.Register, make([][]policy.Rule, t.States())
	for s := range t.States() {
		if f.rules[s], err = under.Rules(space.State(s)); err != nil {
			return nil, err
		}
	}
	for _, rule := range under.Policy.Rules {
		if rule.UpTo != nil {
			f.limits = append(f.limits, *rule.UpTo)
		}
	}
	slices.SortFunc(f.limits, rat.Rat.Cmp)
	f.limits = slices.CompactFunc(f.limits, rat.Rat.Equal)
	return f, nil
}

// Of returns the fate that a state has for every value of the register.
func (f *Fates) Of(state int32) Fate { return f.certain[state] }

// With returns the fate of a state for one value of the register. It knows more than Of, and can take longer.
func (f *Fates) With(state int32, register rat.Rat) Fate {
	if f.certain[state].Known || len(f.limits) == 0 {
		return f.certain[state]
	}
	i := sort.Search(len(f.limits), func(i int) bool {
		return f.register.Covers(&policy.Rule{UpTo: &f.limits[i]}, register)
	})
	lowest, highest := i == 0, i == len(f.limits)
	if !lowest && !highest && float64(len(f.limits))*float64(len(f.total.To)) > maxViewWork {
		return Fate{}
	}
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.views[i] == nil {
		f.views[i] = f.view(register, lowest, highest)
	}
	return f.views[i][state]
}

// view returns the fates under the rules that a value of the register selects. They hold in the states
// from which no reward takes the register out of its range, which may be the lowest or the highest.
func (f *Fates) view(register rat.Rat, lowest, highest bool) []Fate {
	t := f.total
	allowed := make([]bool, t.Choices())
	for s, rules := range f.rules {
		i := sort.Search(len(rules), func(i int) bool { return f.register.Covers(&rules[i], register) })
		allowed[t.First[s]+int32(i)] = true
	}
	raising := 1 // the sign of the rewards that raise the register
	if f.register.Kind == policy.Remaining {
		raising = -1
	}
	leaves := t.canTake(allowed, func(c int32) bool {
		return !highest && t.earns(c, raising) || !lowest && t.earns(c, -raising)
	})
	fates := t.fates(allowed)
	for s := range fates {
		if leaves[s] {
			fates[s] = Fate{}
		}
	}
	return fates
}

// canTake returns the states from which allowed choices lead to an allowed choice that is wanted.
func (t *total) canTake(allowed []bool, wanted func(choice int32) bool) []bool {
	reaches, _ := t.reverse.Attract(func(s int32) bool {
		for c := t.First[s]; c < t.First[s+1]; c++ {
			if allowed[c] && wanted(c) {
				return true
			}
		}
		return false
	}, allowed)
	return reaches
}

// fates returns what holds however a play picks among the allowed choices. With probability 1 it stays in an
// end component at last, so its payoff is infinite if it can reach none in which it could be over.
func (t *total) fates(allowed []bool) []Fate {
	ends := t.ends(allowed)
	canEnd, _ := t.reverse.Attract(func(s int32) bool { return ends[s] }, allowed)
	canEarn := t.canTake(allowed, func(c int32) bool { return !t.isFree(c) })
	fates := make([]Fate, t.States())
	for s := range fates {
		if canEnd[s] {
			fates[s].Known = ends[s] && !canEarn[s]
		} else {
			fates[s] = Fate{true, int8(t.endless())}
		}
	}
	return fates
}
