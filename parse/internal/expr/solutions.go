package expr

import (
	"context"
	"slices"

	"categorizer/internal/explore"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
)

// maxFruitless bounds the work between one solution and the next: a few seconds.
const maxFruitless = 200_000_000

// Solutions are the states that satisfy a condition, such as a model's initial states.
type Solutions struct {
	layout       *Layout
	alternatives []alternative
}

// An alternative is one side of a disjunction.
type alternative struct {
	ranges []rangeTest
	rest   *Term // what the ranges do not ensure
	holds  func(*Env) bool
}

// Solve compiles the search for the states that satisfy two conditions, which must have no predicates.
// If the first is a disjunction, its alternatives are searched one by one.
func (l *Layout) Solve(condition, narrowing *Term) *Solutions {
	if condition.op == sharedOp {
		condition = condition.args[0]
	}
	s, common := &Solutions{layout: l}, slices.Clip(narrowing.operands(syntax.And, nil))
	for _, side := range condition.operands(syntax.Or, nil) {
		var ranges []rangeTest
		var others []*Term
		for _, t := range side.operands(syntax.And, common) {
			if r, ok := t.asRange(); ok {
				ranges = append(ranges, r)
			} else {
				others = append(others, t)
			}
		}
		rest := All(others...)
		s.alternatives = append(s.alternatives, alternative{ranges, rest, rest.Test()})
	}
	return s
}

// Visit calls visit once for each solution, and reports whether there is any. It halves the
// variables' ranges, and drops each box in which interval arithmetic shows that the condition fails.
func (s *Solutions) Visit(ctx context.Context, visit func(mdp.State) error) (found bool, err error) {
	words := s.layout.Words()
	b := &bisection{env: s.layout.NewEnv(), ctx: ctx, state: make(mdp.State, words), spans: map[*Term]Span{}}
	seen := explore.NewSet(words) // since alternatives may overlap
	emit := func(state mdp.State) error {
		if before := seen.Len(); len(s.alternatives) > 1 && seen.Add(state) < before {
			return nil
		}
		found, b.work = true, 0
		return visit(state)
	}
	for _, a := range s.alternatives {
		if !b.prepare(a) {
			continue
		}
		if err := b.search(emit); err != nil {
			return found, err
		}
	}
	return found, nil
}

// A bisection searches a box, which is a range for each variable, for the solutions of an alternative.
type bisection struct {
	alternative
	env         Env
	ctx         context.Context
	box         []bounds
	order       []int32 // in which the variables are split
	constrained int     // the condition mentions this many variables of order
	state       mdp.State
	spans       map[*Term]Span // of shared terms, on the box
	work        int            // since the last solution
}

// prepare sets the box of an alternative, and reports whether there is anything in it.
func (b *bisection) prepare(a alternative) bool {
	b.alternative, b.box, b.order = a, b.box[:0], b.order[:0]
	// Variables that the condition constrains are split first, so that a dead end is met once.
	var free []int32
	mentioned := a.rest.Mentions()
	for v, f := range b.env.layout.Fields {
		b.box = append(b.box, f.bounds)
		if mentioned[int32(v)] {
			b.order = append(b.order, int32(v))
		} else {
			free = append(free, int32(v))
		}
	}
	b.constrained = len(b.order)
	b.order = append(b.order, free...)
	for _, r := range a.ranges {
		b.box[r.variable] = r.within(b.box[r.variable])
	}
	return !slices.ContainsFunc(b.box, bounds.empty)
}

// A split is a halving of the range of the variable order[next], on the path to the present box.
type split struct {
	whole   bounds
	next    int32
	certain bool
	upper   bool // the lower half is done
}

func (b bounds) middle() int64 { return b.low>>1 + b.high>>1 + b.low&b.high&1 }

// search visits the box depth first. The variables before order[next] are
// fixed, and certain says that the condition holds in all of the box.
func (b *bisection) search(emit func(mdp.State) error) error {
	var path []split
	for next, certain := 0, false; ; {
		for next < len(b.order) && b.box[b.order[next]].low == b.box[b.order[next]].high {
			next++
		}
		possible, err := b.judge(next, &certain)
		switch {
		case err != nil:
			return err
		case possible && next < len(b.order):
			r := &b.box[b.order[next]]
			path = append(path, split{*r, int32(next), certain, false})
			r.high = r.middle()
			continue
		case possible:
			if err := emit(b.corner()); err != nil {
				return err
			}
		}
		// Go back to the latest split whose upper half is still to come.
		for ; len(path) > 0 && path[len(path)-1].upper; path = path[:len(path)-1] {
			b.box[b.order[path[len(path)-1].next]] = path[len(path)-1].whole
		}
		if len(path) == 0 {
			return nil
		}
		last := &path[len(path)-1]
		last.upper = true
		next, certain = int(last.next), last.certain
		b.box[b.order[next]] = bounds{last.whole.middle() + 1, last.whole.high}
	}
}

// judge reports whether the box may hold a solution, and sets certain if it holds no other state.
func (b *bisection) judge(next int, certain *bool) (bool, error) {
	switch {
	case b.ctx.Err() != nil:
		return false, context.Cause(b.ctx)
	case b.work > maxFruitless:
		const cause = "the search for initial states is past its limit of steps without finding one"
		return false, &limit.Error{Cause: cause, Advice: "narrow it with Options.Initial"}
	case *certain:
		return true, nil
	case next >= b.constrained:
		b.env.Enter(b.corner())
		b.work += len(b.box) + int(b.rest.size)
		*certain = b.holds(&b.env)
		return *certain, b.env.Err()
	}
	clear(b.spans)
	verdict := b.enclose(b.rest)
	*certain = !verdict.CanFail()
	return verdict.canHold(), nil
}

// corner returns the state in which each variable has the least value of the box.
func (b *bisection) corner() mdp.State {
	clear(b.state)
	for v := range b.box {
		f := &b.env.layout.Fields[v]
		b.state[f.Word] |= f.Pack(b.box[v].low)
	}
	return b.state
}

// enclose returns a span that holds t's values on the box.
func (b *bisection) enclose(t *Term) Span {
	b.work += 10
	switch t.op {
	case constantOp, faultOp:
		return t.Span
	case variableOp:
		return between(b.box[t.index].low, b.box[t.index].high)
	case sharedOp:
		if _, known := b.spans[t]; !known {
			b.spans[t] = b.enclose(t.args[0])
		}
		return b.spans[t]
	}
	var args [3]Span
	for i, arg := range t.args {
		args[i] = b.enclose(arg)
		if args[i].bits() >= 63 {
			b.work += 200 // math/big is that much slower
		}
	}
	return t.enclose(args[0], args[1], args[2])
}
