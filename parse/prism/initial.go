package prism

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"categorizer/internal/explore"
	"categorizer/limit"
	"categorizer/mdp"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// maxFruitless bounds the work between one initial state and the next: a few seconds.
const maxFruitless = 200_000_000

// A startCase is one alternative of the initial condition.
type startCase struct {
	ranges    []rangeTest
	condition *term // what the ranges do not ensure
	holds     func(*env) bool
}

func (m *Model) compileStart(_ *declarations, opt Options) error {
	narrowing := []*term{constant(boolKind, whole(1))}
	if m.narrowed = opt.Initial; m.narrowed != "" {
		t, err := m.checkCondition("--initial", m.narrowed)
		if err != nil {
			return err
		}
		if t.mentions()[deadlockIndex] {
			return errors.New(`--initial cannot use the label "deadlock"`)
		}
		narrowing = t.operands(syntax.And, narrowing)
	}
	start := m.start
	if start.op == sharedOp {
		start = start.args[0]
	}
	for _, alternative := range start.operands(syntax.Or, nil) {
		var c startCase
		var rest []*term
		for _, t := range alternative.operands(syntax.And, slices.Clip(narrowing)) {
			if r, ok := t.asRange(); ok {
				c.ranges = append(c.ranges, r)
			} else {
				rest = append(rest, t)
			}
		}
		c.condition = balanced(syntax.And, place{}, rest)
		c.holds = c.condition.test()
		m.starts = append(m.starts, c)
	}
	return nil
}

// Initial implements mdp.Model. It halves the variables' ranges, and drops
// each box in which interval arithmetic shows that the condition fails.
func (m *Model) Initial(ctx context.Context, visit func(mdp.State) error) error {
	s := &startSearch{expander: m.newExpander(), ctx: ctx, visit: visit, state: make(mdp.State, m.header.Words), seen: explore.NewSet(m.header.Words)}
	for _, s.startCase = range m.starts {
		if s.prepare() {
			if err := s.search(); err != nil {
				return err
			}
		}
	}
	switch {
	case s.found:
		return nil
	case m.narrowed == "":
		return m.startPlace.error("no state satisfies the initial condition")
	case m.startPlace.file == nil:
		return fmt.Errorf("the model's one initial state does not satisfy --initial %.60q; to start elsewhere, change the variables' init values", m.narrowed)
	}
	return m.startPlace.error(fmt.Sprintf("none of these initial states satisfies --initial %.60q", m.narrowed))
}

type startSearch struct {
	*expander
	startCase
	ctx         context.Context
	visit       func(mdp.State) error
	box         []bounds
	order       []int32
	constrained int // the condition mentions this many variables of order
	state       mdp.State
	spans       map[*term]span
	seen        *explore.Set // if there are several cases, which may overlap
	work        int
	found       bool
}

// prepare sets the box of a case, and reports whether there is anything in it.
func (s *startSearch) prepare() bool {
	s.box, s.order = s.box[:0], s.order[:0]
	for _, f := range s.fields {
		s.box = append(s.box, bounds{f.low, f.high})
	}
	for _, r := range s.ranges {
		s.box[r.variable] = r.within(s.box[r.variable])
	}
	// Variables that the condition constrains are split first, so that a dead end is met once.
	mentioned, free := s.condition.mentions(), []int32(nil)
	for v := range int32(len(s.fields)) {
		if mentioned[v] {
			s.order = append(s.order, v)
		} else {
			free = append(free, v)
		}
	}
	s.constrained, s.order = len(s.order), append(s.order, free...)
	return !slices.ContainsFunc(s.box, bounds.empty)
}

// emit visits the box's one state, unless an earlier case had it.
func (s *startSearch) emit() error {
	state, before := s.corner(), s.seen.Len()
	if len(s.starts) > 1 && s.seen.Add(state) < before {
		return nil
	}
	s.found, s.work = true, 0
	return s.visit(state)
}

// A half is a split whose upper part is still to come, or is being searched.
type half struct {
	whole   bounds
	next    int32
	certain bool
	upper   bool
}

func (b bounds) middle() int64 { return b.low>>1 + b.high>>1 + b.low&b.high&1 }

// search visits the box depth first. The variables before order[next] are
// fixed, and certain says that the condition holds in all of the box.
func (s *startSearch) search() error {
	var path []half
	for next, certain := 0, false; ; {
		for next < len(s.order) && s.box[s.order[next]].low == s.box[s.order[next]].high {
			next++
		}
		possible, err := s.judge(next, &certain)
		if err == nil && possible && next == len(s.order) {
			possible, err = false, s.emit()
		}
		if err != nil {
			return err
		}
		if possible {
			b := &s.box[s.order[next]]
			path = append(path, half{*b, int32(next), certain, false})
			b.high = b.middle()
			continue
		}
		for ; len(path) > 0 && path[len(path)-1].upper; path = path[:len(path)-1] {
			s.box[s.order[path[len(path)-1].next]] = path[len(path)-1].whole
		}
		if len(path) == 0 {
			return nil
		}
		h := &path[len(path)-1]
		h.upper, next, certain = true, int(h.next), h.certain
		s.box[s.order[next]] = bounds{h.whole.middle() + 1, h.whole.high}
	}
}

// judge reports whether the box may hold an initial state, and sets certain if it holds no other.
func (s *startSearch) judge(next int, certain *bool) (bool, error) {
	switch {
	case s.ctx.Err() != nil:
		return false, context.Cause(s.ctx)
	case s.work > maxFruitless:
		return false, &limit.Error{Cause: "the search for initial states is past its limit of steps without finding one", Advice: "narrow it with --initial"}
	case *certain:
		return true, nil
	case next >= s.constrained:
		s.enter(s.corner())
		s.work += len(s.box) + int(s.condition.size)
		*certain = s.holds(&s.env)
		return *certain, s.err()
	}
	clear(s.spans)
	verdict := s.enclose(s.condition)
	*certain = !verdict.canFail()
	return verdict.canHold(), nil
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
		if args[i] = s.enclose(arg); args[i].bits() >= 63 {
			s.work += 200 // math/big is that much slower
		}
	}
	return t.enclose(args[0], args[1], args[2])
}
