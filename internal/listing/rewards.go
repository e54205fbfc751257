package listing

import (
	"slices"

	"categorizer/internal/number"
	"categorizer/rat"
)

// MaxRewards bounds a file's reward structures, since each may take memory for every transition.
const MaxRewards = 1000

// A Reward is a reward structure. A step earns the sum of what its state, its choice and its transition pay.
type Reward struct {
	Name                      string
	State, Choice, Transition Amounts
}

// Step returns what transition t of choice c earns beyond the reward of its state.
func (r *Reward) Step(c, t int32) rat.Rat { return r.Transition.addTo(r.Choice.At(c), t) }

// Earned returns all that transition t of choice c of state s earns.
func (r *Reward) Earned(s, c, t int32) rat.Rat { return r.State.addTo(r.Step(c, t), s) }

// Numbers returns the distinct amounts of each kind.
func (r *Reward) Numbers() []rat.Rat {
	return slices.Concat(r.State.Numbers.Values, r.Choice.Numbers.Values, r.Transition.Numbers.Values)
}

// AddReward adds a structure in which only the states pay.
func (m *Model) AddReward(name string, pays func(state int32) rat.Rat) {
	r := &Reward{Name: name}
	for s := range m.States() {
		r.State.Set(s, pays(s))
	}
	m.Rewards = append(m.Rewards, r)
}

// Amounts give a number to each state, to each choice or to each transition. In the zero value, all are 0.
type Amounts struct {
	Numbers number.Table
	Index   []int32 // into Numbers. Past its end, the amounts are 0.
}

// Set sets amount i.
func (a *Amounts) Set(i int32, x rat.Rat) {
	switch {
	case int(i) < len(a.Index):
		a.Index[i] = a.Numbers.Index(x)
	case x.Sign() != 0:
		if int(i) > len(a.Index) {
			a.Index = padded(a.Index, i, a.Numbers.Index(rat.Rat{}))
		}
		a.Index = append(a.Index, a.Numbers.Index(x))
	}
}

// At returns amount i.
func (a *Amounts) At(i int32) rat.Rat {
	if int(i) >= len(a.Index) {
		return rat.Rat{}
	}
	return a.Numbers.Values[a.Index[i]]
}

// unpaid is what which returns past the end of the index.
const unpaid = -1

// which returns the position of amount i among the numbers.
func (a *Amounts) which(i int32) int32 {
	if int(i) >= len(a.Index) {
		return unpaid
	}
	return a.Index[i]
}

// addTo returns x plus amount i. Most structures have only one kind of amounts, and then need no addition.
func (a *Amounts) addTo(x rat.Rat, i int32) rat.Rat {
	switch {
	case int(i) >= len(a.Index):
		return x
	case x.Sign() == 0:
		return a.At(i)
	}
	return x.Add(a.At(i))
}

// Range returns bounds on the first n amounts.
func (a *Amounts) Range(n int32) (least, most rat.Rat) {
	if n > 0 {
		least, most = a.At(n-1), a.At(n-1)
	}
	for _, x := range a.Numbers.Values {
		least, most = number.Min(least, x), number.Max(most, x)
	}
	return least, most
}

// IsZero reports whether nothing is paid.
func (a *Amounts) IsZero() bool {
	return !slices.ContainsFunc(a.Numbers.Values, func(x rat.Rat) bool { return x.Sign() != 0 })
}
