package rewards

import (
	"fmt"
	"slices"
	"strconv"
	"sync"

	"categorizer/internal/explore"
	"categorizer/internal/number"
	"categorizer/internal/source"
	"categorizer/mdp"
	"categorizer/rat"
)

// Steps stands for a structure that every model has, which pays 1 for each step.
const Steps = -1

// Find returns the position of the structure with a name, or else with that number, from 1.
func Find(structures []string, name string) (int, error) {
	position, err := strconv.Atoi(name)
	switch {
	case slices.Contains(structures, name):
		return slices.Index(structures, name), nil
	case err == nil && position >= 1 && position <= len(structures):
		return position - 1, nil
	case len(structures) == 0:
		return 0, fmt.Errorf("the model has no reward structure %.40q, nor any other", name)
	}
	return 0, fmt.Errorf("the model has no reward structure %.40q, only %s%s",
		name, source.Printable(source.List(structures)), source.Suggest(name, structures))
}

// A Joint is a model whose one reward tells what each of several structures pays, so that it need be built
// only once for all of them. With one structure that reward is simply the amount. With more,
// it is the number of a list of amounts.
type Joint struct {
	mdp.Model
	chosen []int // without Steps
	steps  bool  // that is the only structure

	mu      sync.Mutex // guards what follows
	amounts number.Table
	lists   *explore.Set // of indexes into amounts
}

// Join returns the model with the structures at the chosen positions, which must differ.
func Join(m mdp.Model, chosen ...int) *Joint {
	j := &Joint{Model: m, chosen: slices.DeleteFunc(slices.Clone(chosen), func(i int) bool { return i == Steps })}
	j.steps = len(chosen) == 1 && chosen[0] == Steps
	j.lists = explore.NewSet(max(1, len(j.chosen)))
	return j
}

// Header implements mdp.Model.
func (j *Joint) Header() mdp.Header {
	h := j.Model.Header()
	h.Bounded = false
	return h
}

// Amount returns what a chosen structure pays for a transition with that reward.
func (j *Joint) Amount(reward rat.Rat, structure int) rat.Rat {
	switch {
	case structure == Steps:
		return number.One
	case len(j.chosen) == 1:
		return reward
	}
	list, _ := reward.Int64()
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.amounts.Values[j.lists.Key(int32(list))[slices.Index(j.chosen, structure)]]
}

func (j *Joint) number(amounts []rat.Rat) rat.Rat {
	key := make([]uint64, len(amounts))
	j.mu.Lock()
	defer j.mu.Unlock()
	for i, amount := range amounts {
		key[i] = uint64(j.amounts.Index(amount))
	}
	return rat.Int(int64(j.lists.Add(key)))
}

// NewExpander implements mdp.Model.
func (j *Joint) NewExpander() mdp.Expander {
	return &jointExpander{Expander: Of(j.Model), joint: j, amounts: make([]rat.Rat, len(j.chosen))}
}

type jointExpander struct {
	mdp.Expander // an Itemizer, which must not show, since this model's reward is none of its structures
	joint        *Joint
	paid         Paid
	amounts      []rat.Rat
	known        [256]knownList // spares the lock
}

type knownList struct {
	amounts []rat.Rat
	number  rat.Rat
}

func (x *jointExpander) Expand(s mdp.State, out *mdp.Moves) error {
	x.paid.Reset()
	if err := x.Expander.(Itemizer).Itemize(s, x.joint.chosen, out, &x.paid); err != nil {
		return err
	}
	for t := range out.Outcomes {
		for i := range x.amounts {
			x.amounts[i] = x.paid.State[i].Add(x.paid.Steps[t*len(x.amounts)+i])
		}
		switch reward := &out.Outcomes[t].Reward; {
		case x.joint.steps:
			*reward = number.One
		case len(x.amounts) == 1:
			*reward = x.amounts[0]
		case len(x.amounts) > 1:
			*reward = x.number()
		}
	}
	return nil
}

func (x *jointExpander) number() rat.Rat {
	var hash uint64
	for _, amount := range x.amounts {
		hash = 31*hash + number.Hash(amount)
	}
	known := &x.known[hash%uint64(len(x.known))]
	if !slices.EqualFunc(known.amounts, x.amounts, rat.Rat.Equal) {
		*known = knownList{append(known.amounts[:0], x.amounts...), x.joint.number(x.amounts)}
	}
	return known.number
}
