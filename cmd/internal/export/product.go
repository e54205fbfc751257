package export

import (
	"errors"
	"fmt"
	"slices"

	"categorizer/internal/explore"
	"categorizer/internal/listing"
	"categorizer/internal/meter"
	"categorizer/internal/number"
	"categorizer/internal/product"
	"categorizer/rat"
)

// maxPlain is the largest product that is exported without pruning.
const maxPlain = 5000

// Product returns the product of the model with the categorizer. If that is
// large, it is pruned as the solver's is. An approximate automaton's never is,
// since pruning would correct its errors. One that has no finite automaton always is.
func (q *Question) Product() (_ *product.Product, err error) {
	if q.product != nil {
		return q.product, nil
	}
	m := q.Meter
	if q.Spec.Margin.Sign() == 0 {
		m = m.Within(maxPlain)
	}
	if q.product, err = q.explore(m, false); errors.Is(err, meter.ErrBudget) {
		q.product, err = q.explore(q.Meter, true)
	}
	return q.product, err
}

func (q *Question) explore(m *meter.Meter, prune bool) (*product.Product, error) {
	t, err := q.tracker()
	if err != nil {
		return nil, err
	}
	t.Prune = prune || t.Spec().Finite() != nil
	return product.Explore(m, t)
}

func (q *Question) tracker() (*product.Tracker, error) {
	a, err := q.Arena()
	if err != nil {
		return nil, err
	}
	if !q.sumsUp() {
		return product.NewTracker(a, q.Spec)
	}
	if _, err := q.wholeModel(); err != nil {
		return nil, err
	}
	return product.NewSumTracker(a, q.Spec)
}

// A Form is the way in which an exported product holds the utilities.
type Form int

const (
	// Reachability leads each bin to the state "top" or "bottom", with odds that follow its utility.
	Reachability Form = iota
	// Reward pays each bin's utility once, on the way to the state "done".
	Reward
)

// DRN returns the product for Storm.
func (q *Question) DRN(form Form) (*Bundle, error) {
	return q.bundle(form, "storm", drnFiles)
}

// PRISM returns the product for PRISM's exact engine.
func (q *Question) PRISM(form Form) (*Bundle, error) {
	return q.bundle(form, "prism", prismFiles)
}

func (q *Question) bundle(form Form, program string, files func(*listing.Model) []File) (*Bundle, error) {
	p, err := q.Product()
	if err != nil {
		return nil, err
	}
	b := &Bundle{Method: "solves the plain product", Ours: []string{"state space", "automaton", "product"}}
	if p.Tracker.Prune {
		b.Method = "solves the pruned product"
	}
	f := &flat{Model: listing.On(listing.New().Graph, q.Model.Header().Chain), product: p, nodes: explore.NewSet(1)}
	f.Describe = q.describe(f)
	f.Comments = append(slices.Clip(q.Title), "The product of the model with the categorizer.")
	switch {
	case q.Values == nil:
		b.Queries = q.distribution(f)
	case form == Reward:
		b.Queries = []Query{q.reward(f)}
	default:
		b.Queries = []Query{q.reachability(f)}
	}
	if f.ends != nil && f.ends.Count > 0 {
		b.Method += ", its end components merged"
	}
	b.Files = files(f.Model)
	return q.finish(b, program), nil
}

// reachability leaves the end components to the checker where it can: if a play
// that never settles has the least utility, only "top" matters, and conversely.
func (q *Question) reachability(f *flat) Query {
	lo, hi := q.levels()
	staysAt := func(utility rat.Rat) bool {
		for i, bin := range f.product.Bin {
			if !f.product.Terminal(int32(i)) && !q.Values[bin].Equal(utility) {
				return false
			}
		}
		return true
	}
	query := Query{q.operator("P", q.Minimize) + ` [ F "top" ]`, lo, hi.Sub(lo)}
	switch {
	case staysAt(lo):
	case staysAt(hi):
		query = Query{q.operator("P", !q.Minimize) + ` [ F "bottom" ]`, hi, lo.Sub(hi)}
	default:
		f.ends = f.product.Collapse()
	}
	f.fill([]string{"top", "bottom"}, func(bin int32) []rat.Rat {
		odds := q.Values[bin].Sub(lo).Quo(hi.Sub(lo))
		return []rat.Rat{odds, number.One.Sub(odds)}
	})
	return query
}

// reward shifts the utilities so that all are positive: PRISM refuses a negative
// reward, and Storm a structure with nothing but zeros.
func (q *Question) reward(f *flat) Query {
	var offset rat.Rat
	if lo := slices.MinFunc(q.Values, rat.Rat.Cmp); lo.Sign() <= 0 {
		offset = lo.Sub(number.One)
	}
	f.ends = f.product.Collapse()
	f.fill([]string{"done"}, func(int32) []rat.Rat { return []rat.Rat{number.One} })
	f.AddReward("utility", func(s int32) rat.Rat {
		if kind, bin := f.nodes.Pair(s); kind == binNode {
			return q.Values[bin].Sub(offset)
		}
		return rat.Rat{}
	})
	return Query{q.operator(`R{"utility"}`, q.Minimize) + ` [ F "done" ]`, offset, number.One}
}

func (q *Question) distribution(f *flat) (queries []Query) {
	f.ends = f.product.Collapse()
	f.fill(nil, func(int32) []rat.Rat { return nil })
	for bin := range int32(q.Spec.Bins.Len()) {
		name := fmt.Sprint("bin", bin)
		f.label(name, binNode, bin)
		queries = append(queries, Query{Formula: fmt.Sprintf("P=? [ F %q ]", name), Scale: number.One})
	}
	return queries
}

func (q *Question) describe(f *flat) func(int32) string {
	return func(s int32) string {
		kind, i := f.nodes.Pair(s)
		switch kind {
		case sinkNode:
			return f.Labels[i].Name
		case binNode:
			return "the payoff is in " + q.Spec.Bins.At(int(i)).String()
		case componentNode:
			return "an end component, whose last choice is to stay in it"
		}
		state, memory := f.product.Pair(i)
		return q.arena.Space.Describe(state) + "; " + f.product.Tracker.Describe(f.product.Tracker.States[memory])
	}
}
