package expr

import (
	"math/bits"
	"math/rand/v2"

	"categorizer/parse/internal/syntax"
)

// A term that depends on few bits of a state has the same value in very many states. If it is long, or computes
// with fractions, each Env remembers its recent values by those bits.
const (
	memoMaxBits = 16
	memoMinSize = 8  // operators and operands
	memoLogSize = 11 // an Env remembers two to the power of this many values
)

// A support is the bits that a term depends on. It has none if they are not all in one word, or not known.
type support struct {
	word int
	bits uint64
}

type memo struct {
	term  *Term
	bits  uint64
	value Value
}

// supportOf returns the support of an operator on some terms.
func supportOf(args []*Term) (s support) {
	for _, arg := range args {
		if arg.reads == readsNone {
			continue
		}
		if arg.support.bits == 0 || s.bits != 0 && s.word != arg.support.word {
			return support{}
		}
		s = support{arg.support.word, s.bits | arg.support.bits}
	}
	return s
}

// decideMemo marks a new term as one to remember if that pays. Then so is any term around it
// that depends on few enough bits, and only the outermost is looked up.
func (t *Term) decideMemo() {
	t.support = supportOf(t.args)
	if t.support.bits == 0 || bits.OnesCount64(t.support.bits) > memoMaxBits || t.op == sharedOp {
		return
	}
	t.remembered = t.size >= memoMinSize || !t.Narrow || t.op == modOp || t.op == syntax.Power
	for _, arg := range t.args {
		t.remembered = t.remembered || arg.remembered
	}
}

// forgetful returns t with none of its parts marked to be remembered.
func (t *Term) forgetful() *Term {
	if !t.remembered {
		return t
	}
	plain := *t
	plain.remembered, plain.args = false, make([]*Term, len(t.args))
	for i, arg := range t.args {
		plain.args[i] = arg.forgetful()
	}
	return &plain
}

// memoized compiles a term whose values are remembered. It returns nil for any other.
func (t *Term) memoized() func(*Env) *Value {
	if !t.remembered {
		return nil
	}
	compute, word, mask, salt := t.forgetful().Number(), t.support.word, t.support.bits, rand.Uint64()
	return func(e *Env) *Value {
		if e.memos == nil {
			e.memos = new([1 << memoLogSize]memo)
		}
		key := e.packed[word] & mask
		m := &e.memos[(key^key>>29^salt)*0x9e3779b97f4a7c15>>(64-memoLogSize)]
		if m.term != t || m.bits != key {
			value := compute(e)
			*m = memo{t, key, value}
			if e.fault != nil { // it must be met again in the next state
				m.term = nil
			}
		}
		return &m.value
	}
}
