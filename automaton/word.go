package automaton

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"categorizer/internal/number"
	"categorizer/rat"
)

// A Word is a prefix, and then a cycle repeated for ever. The cycle must not be empty.
type Word struct {
	Prefix, Cycle []rat.Rat
}

var errNoCycle = errors.New("a word is a prefix and then a cycle in brackets, as in '1 0 (2 -1)'; " +
	"end a finite word with (0)")

// ParseWord reads a word such as "1 0 (2 -1)". Commas may stand for spaces.
func ParseWord(text string) (w Word, err error) {
	prefix, rest, _ := strings.Cut(text, "(")
	cycle, rest, closed := strings.Cut(rest, ")")
	if !closed || strings.TrimSpace(rest) != "" {
		return Word{}, errNoCycle
	}
	if w.Prefix, err = parseRewards(prefix); err != nil {
		return Word{}, err
	}
	if w.Cycle, err = parseRewards(cycle); err == nil && len(w.Cycle) == 0 {
		err = errNoCycle
	}
	return w, err
}

func parseRewards(text string) (rewards []rat.Rat, err error) {
	for field := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		x, err := rat.Parse(field)
		if err != nil {
			return nil, err
		}
		rewards = append(rewards, x)
	}
	return rewards, nil
}

// String returns the word as ParseWord reads it.
func (w Word) String() string {
	return strings.TrimSpace(number.Join(w.Prefix, " ") + " (" + number.Join(w.Cycle, " ") + ")")
}

// Sum returns the discounted sum of the word, for a divisor d of at least 1. At 1 the letters
// must have one sign, and if the sum is Infinite, the result is that of the prefix alone.
func (w Word) Sum(d rat.Rat) rat.Rat {
	head, delay := finiteSum(w.Prefix, d.Inv())
	if d.Equal(number.One) {
		return head
	}
	round, shrink := finiteSum(w.Cycle, d.Inv())
	return head.Add(delay.Mul(round).Quo(number.One.Sub(shrink)))
}

// Infinite returns 1 if the sum of the word is infinity, -1 if it is minus infinity, and otherwise 0.
func (w Word) Infinite(d rat.Rat) int {
	if !d.Equal(number.One) {
		return 0
	}
	round, _ := finiteSum(w.Cycle, d)
	return round.Sign()
}

// finiteSum also returns the weight of the reward that would come next.
// Halving keeps most of the arithmetic on short numbers.
func finiteSum(rewards []rat.Rat, gamma rat.Rat) (sum, weight rat.Rat) {
	switch len(rewards) {
	case 0:
		return sum, number.One
	case 1:
		return rewards[0], gamma
	}
	left, leftWeight := finiteSum(rewards[:len(rewards)/2], gamma)
	right, rightWeight := finiteSum(rewards[len(rewards)/2:], gamma)
	return left.Add(right.Mul(leftWeight)), leftWeight.Mul(rightWeight)
}

func (s Spec) checkWord(w Word) error {
	if len(w.Cycle) == 0 {
		return errNoCycle
	}
	for _, part := range [][]rat.Rat{w.Prefix, w.Cycle} {
		for _, x := range part {
			if _, ok := s.Letters.Index(x); !ok {
				letters := s.Letters.String()
				if len(letters) > 60 {
					letters = letters[:60] + "…"
				}
				return fmt.Errorf("%s is not one of the letters, which are %s", number.Short(x), letters)
			}
		}
	}
	return s.Finite()
}

// Run returns the bin that the automaton gives w. It lists no states.
func (c *Categorizer) Run(ctx context.Context, w Word) (bin int, err error) {
	if err := c.spec.checkWord(w); err != nil {
		return 0, err
	}
	switch w.Infinite(c.spec.Discount) { // to count up to a far endpoint could take years
	case 1:
		return c.spec.Bins.Len() - 1, nil
	case -1:
		return 0, nil
	}
	s, err := lasso(ctx, w, c.Start(), c.Step, State.Equal)
	return c.Bin(s), err
}

// Run returns a state that the run on w visits for ever.
func (g *Graph) Run(ctx context.Context, w Word) (q int, err error) {
	if err := g.c.spec.checkWord(w); err != nil {
		return 0, err
	}
	step := func(q int, x rat.Rat) int { return g.classOf(g.number(g.c.Step(g.State(q), x))) }
	return lasso(ctx, w, 0, step, func(p, q int) bool { return p == q })
}

// lasso reads the cycle until it leads from a state back to that state. No
// longer loop can occur, since the cycle is a monotone map of gaps.
func lasso[S State | int](ctx context.Context, w Word, s S, step func(S, rat.Rat) S, equal func(S, S) bool) (S, error) {
	for _, x := range w.Prefix {
		s = step(s, x)
	}
	for ctx.Err() == nil {
		before := s
		for _, x := range w.Cycle {
			s = step(s, x)
		}
		if equal(s, before) {
			return s, nil
		}
	}
	return s, context.Cause(ctx)
}
