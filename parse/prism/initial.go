package prism

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// maxFruitless bounds the operators evaluated between one initial state and the next.
const maxFruitless = 200_000_000

// deadlockIndex stands for the label "deadlock" among the variables that a term mentions.
const deadlockIndex = -1

func (t *term) mentions() map[int32]bool {
	found, seen := map[int32]bool{}, map[*term]bool{}
	var walk func(*term)
	walk = func(t *term) {
		switch t.op {
		case variableOp, deadlockOp:
			found[t.index] = true
		case sharedOp:
			if seen[t] {
				return
			}
			seen[t] = true
		}
		for _, arg := range t.args {
			walk(arg)
		}
	}
	walk(t)
	return found
}

func (m *Model) narrowStart(condition string) error {
	if condition != "" {
		t, err := m.checkCondition("--initial", condition)
		if err != nil {
			return err
		}
		if t.mentions()[deadlockIndex] {
			return errors.New(`--initial cannot use the label "deadlock"`)
		}
		m.start, m.narrowed = apply(syntax.And, boolKind, place{}, m.start, t), condition
	}
	m.isStart = m.start.test()
	return nil
}

// Initial implements mdp.Model. It halves the variables' ranges, and drops
// each box in which interval arithmetic shows that the condition fails.
func (m *Model) Initial(ctx context.Context, visit func(mdp.State) error) error {
	s := &startSearch{expander: m.newExpander(), ctx: ctx, visit: visit, state: make(mdp.State, m.header.Words)}
	for _, f := range m.fields {
		s.box = append(s.box, bounds{f.low, f.high})
	}
	rest := []*term{constant(boolKind, whole(1))}
	for _, t := range m.start.operands(syntax.And, nil) {
		if r, ok := t.asRange(); ok {
			s.box[r.variable] = bounds{max(r.low, s.box[r.variable].low), min(r.high, s.box[r.variable].high)}
			continue
		}
		rest = append(rest, t)
	}
	s.condition = balanced(syntax.And, place{}, rest)
	// Variables that the condition constrains are split first, so that a dead end is met once.
	mentioned, free := s.condition.mentions(), []int32(nil)
	for v := range int32(len(m.fields)) {
		if mentioned[v] {
			s.order = append(s.order, v)
		} else {
			free = append(free, v)
		}
	}
	s.constrained, s.order = len(s.order), append(s.order, free...)
	if !slices.ContainsFunc(s.box, func(b bounds) bool { return b.low > b.high }) {
		if err := s.search(0, false); err != nil || s.found {
			return err
		}
	}
	switch {
	case m.narrowed == "":
		return m.startPlace.error("no state satisfies the initial condition")
	case m.startPlace.file == nil:
		return fmt.Errorf("the model's one initial state does not satisfy --initial %.60q; to start elsewhere, change the variables' init values", m.narrowed)
	}
	return m.startPlace.error(fmt.Sprintf("none of these initial states satisfies --initial %.60q", m.narrowed))
}

type bounds struct{ low, high int64 }

type startSearch struct {
	*expander
	ctx         context.Context
	visit       func(mdp.State) error
	condition   *term // what the first box does not already ensure
	box         []bounds
	order       []int32
	constrained int // the condition mentions this many variables of order
	state       mdp.State
	spans       map[*term]span
	work        int
	found       bool
}

// search visits the box, in which the variables before order[next] are fixed.
func (s *startSearch) search(next int, certain bool) error {
	for next < len(s.order) && s.box[s.order[next]].low == s.box[s.order[next]].high {
		next++
	}
	if s.ctx.Err() != nil {
		return context.Cause(s.ctx)
	}
	if s.work > maxFruitless {
		return &limit.Error{Cause: "the search for initial states is past its limit of steps without finding one", Advice: "narrow it with --initial"}
	}
	switch {
	case certain:
	case next >= s.constrained:
		s.enter(s.corner())
		s.work += len(s.box)
		if !s.isStart(&s.env) || s.fault != nil {
			return s.err()
		}
		certain = true
	default:
		s.spans = nil
		verdict := s.enclose(s.condition)
		if !verdict.canHold() {
			return nil
		}
		certain = !verdict.canFail()
	}
	if next == len(s.order) {
		s.found, s.work = true, 0
		return s.visit(s.corner())
	}
	b := &s.box[s.order[next]]
	all := *b
	middle := all.low>>1 + all.high>>1 + all.low&all.high&1
	for _, *b = range [...]bounds{{all.low, middle}, {middle + 1, all.high}} {
		if err := s.search(next, certain); err != nil {
			return err
		}
	}
	*b = all
	return nil
}

func (s *startSearch) corner() mdp.State {
	clear(s.state)
	for v := range s.fields {
		s.state[s.fields[v].word] |= s.fields[v].pack(s.box[v].low)
	}
	return s.state
}

func (s *startSearch) enclose(t *term) span {
	s.work += 10
	switch t.op {
	case constantOp:
		return t.span
	case variableOp:
		return span{rat.Int(s.box[t.index].low), rat.Int(s.box[t.index].high), true}
	case sharedOp:
		if s.spans == nil {
			s.spans = map[*term]span{}
		}
		if _, known := s.spans[t]; !known {
			s.spans[t] = s.enclose(t.args[0])
		}
		return s.spans[t]
	}
	var args [3]span
	for i, arg := range t.args {
		args[i] = s.enclose(arg)
	}
	return enclose(t.op, args[0], args[1], args[2])
}
