// Package automaton builds categorizers: deterministic automata that read an infinite word of rewards, and tell
// which bin holds its discounted sum. The construction is Theorem 1 of Bertrand, Ghorpade, Rajasekaran, Rubin and
// Vardi, "Categorizer Automata for Discounted-Sum Payoffs".
//
// The word r0 r1 r2 ... has the sum r0 + r1/d + r2/d² + ... Its rewards are the letters, the bins are intervals that
// partition the line, and an endpoint is a number at which a bin ends.
//
// After a prefix, exactly one sum of the remaining letters would put the total on a given endpoint. That is the
// endpoint's gap, and a letter a turns it into d × (gap - a). With d = 2 and the endpoint 3, the letters 0 and 6
// take the gap from 3 to 6, and then to 0. The endpoint is open while its gap lies in the range of possible sums,
// and settled for good after that. For an integer d only finitely many gaps can be open, and those make the states.
// docs/method.md goes on with this example.
//
// Fill in a [Spec] with an [Alphabet], a discount and [Bins], and call [New]. The [Categorizer] stores no states:
// [Categorizer.Start] and [Categorizer.Step] compute them as they are needed. A [Graph] lists them all, for writing
// or for minimising (graph.go, minimize.go). [ReadSpec] reads a .cat file. With no discount the automaton is a
// counter (counter.go).
package automaton

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"categorizer/internal/number"
	"categorizer/rat"
)

// A State says which endpoints are open: those from First up to, but not
// including, End. The endpoints before them are below the sum, and those after
// them above it. A sink has First == End. Compare states with Equal, not with ==.
type State struct {
	First, End int32
	Depth      int32   // the letters read, if there is a discount and two or more endpoints are open; otherwise 0
	Gap        rat.Rat // of endpoint First, in the unit of the rewards; 0 in a sink
}

// Equal reports whether s and t are the same state.
func (s State) Equal(t State) bool {
	return s.First == t.First && s.End == t.End && s.Depth == t.Depth && s.Gap.Equal(t.Gap)
}

// A Categorizer is an automaton as a successor function: it stores no states.
// It is safe for concurrent use.
type Categorizer struct {
	spec   Spec
	lo, hi rat.Rat // the least and the greatest sum of a word
	grid   rat.Rat // with a margin, gaps are rounded to its multiples; otherwise 0
	logD   float64
	powers [1024]atomic.Pointer[rat.Rat]
}

// New returns the categorizer for spec. If spec is not Finite, Step is still
// exact, but may reach infinitely many states.
func New(spec Spec) (*Categorizer, error) {
	if err := spec.check(); err != nil {
		return nil, err
	}
	c := &Categorizer{spec: spec, logD: math.Log1p(spec.Discount.Sub(number.One).Float64())}
	c.lo, c.hi = spec.Range()
	// Rounding a gap by less than h after step k moves the sum by less than
	// h/d^k, and all the steps together by less than h/(d-1).
	if h := spec.Margin.Mul(spec.Discount.Sub(number.One)); h.Cmp(number.One) >= 0 {
		c.grid = h.Floor()
	} else if h.Sign() > 0 {
		c.grid = h.Inv().Ceil().Inv()
	}
	return c, nil
}

// Spec returns what c was made from.
func (c *Categorizer) Spec() Spec { return c.spec }

// Start returns the state before any letter.
func (c *Categorizer) Start() State {
	endpoints := c.spec.Bins.endpoints
	if len(endpoints) == 0 {
		return State{}
	}
	return c.settle(State{End: int32(len(endpoints)), Gap: endpoints[0]})
}

// Step returns the state after a reward, which may be any number from the
// least letter to the greatest. It takes time logarithmic in the number of bins.
func (c *Categorizer) Step(s State, reward rat.Rat) State {
	return c.resettle(c.advance(s, reward))
}

// advance is Step up to the rounding of the gap. The rewards that take s to
// one result are an interval, since every part of it is monotone in the reward.
func (c *Categorizer) advance(s State, reward rat.Rat) State {
	if s.First == s.End {
		return s
	}
	s.Gap = s.Gap.Sub(reward).Mul(c.spec.Discount)
	if s.End-s.First > 1 && !c.spec.undiscounted() {
		s.Depth++
	}
	s = c.settle(s)
	if c.grid.Sign() == 0 || s.First == s.End {
		return s
	}
	if c.spec.Bias == High {
		s.Gap = number.RoundDown(s.Gap, c.grid)
	} else {
		s.Gap = number.RoundUp(s.Gap, c.grid)
	}
	return s
}

// resettle completes advance: rounding may have moved gaps out of range.
func (c *Categorizer) resettle(s State) State {
	if c.grid.Sign() == 0 {
		return s
	}
	return c.settle(s)
}

// settle closes the endpoints whose gaps no word can sum to.
func (c *Categorizer) settle(s State) State {
	lo, hi := c.rest(s)
	first, end := c.Open(s, lo, hi)
	if first == end {
		return State{First: first, End: end}
	}
	if first != s.First {
		endpoints := c.spec.Bins.endpoints
		s.Gap = s.Gap.Add(endpoints[first].Sub(endpoints[s.First]).Mul(c.power(s.Depth)))
	}
	s.First, s.End = first, end
	if end-first == 1 {
		s.Depth = 0
	}
	return s
}

// Open returns the endpoints of s that stay open if the rest of the word is
// known to sum to between lo and hi, both included. If none does, first and end
// are both the number of endpoints below the sum.
func (c *Categorizer) Open(s State, lo, hi rat.Rat) (first, end int32) {
	switch {
	case s.First == s.End, s.Gap.Cmp(hi) > 0:
		return s.First, s.First
	case s.End-s.First > 1:
	case s.Gap.Cmp(lo) < 0:
		return s.End, s.End
	default:
		return s.First, s.End
	}
	first, _ = c.search(s, lo)
	end, found := c.search(s, hi)
	if found {
		end++
	}
	return first, end
}

// search returns the first open endpoint of s whose gap is at least x, and
// whether it is x. Two gaps differ by d^Depth times the difference of their endpoints.
func (c *Categorizer) search(s State, x rat.Rat) (j int32, found bool) {
	if order := s.Gap.Cmp(x); order >= 0 {
		return s.First, order == 0
	}
	open, slack := c.spec.Bins.endpoints[s.First:s.End], x.Sub(s.Gap)
	var i int
	if int(s.Depth)*number.Bits(c.spec.Discount) <= 48 {
		i, found = slices.BinarySearchFunc(open[1:], open[0].Add(slack.Quo(c.power(s.Depth))), rat.Rat.Cmp)
	} else { // the power is a long fraction, and to divide by it would take most of the time
		i, found = slices.BinarySearchFunc(open[1:], slack, func(t, slack rat.Rat) int {
			return c.comparePower(s.Depth, slack.Quo(t.Sub(open[0])))
		})
	}
	return s.First + 1 + int32(i), found
}

// comparePower compares d^k with a positive x. The logarithms are a proven
// filter, and whatever they leave in doubt is compared exactly.
//
// Rounding d-1 and x, the logarithms and the product each err by at most an ulp,
// and log1p does not magnify a relative error. So a-b is off by less than
// 2^-50 × (1+a+|b|), a millionth of the margin. A subnormal x has fewer bits, but
// then b < -700 and a >= 0, so the order is right. An infinity or NaN fails the test.
func (c *Categorizer) comparePower(k int32, x rat.Rat) int {
	a, b := float64(float64(k)*c.logD), math.Log(x.Float64())
	if math.Abs(a-b) > 1e-9*(1+a+math.Abs(b)) {
		return cmp.Compare(a, b)
	}
	return c.power(k).Cmp(x)
}

// power returns d^k.
func (c *Categorizer) power(k int32) rat.Rat {
	if int(k) >= len(c.powers) {
		return c.spec.Discount.Pow(int(k))
	}
	if known := c.powers[k].Load(); known != nil {
		return *known
	}
	p := c.spec.Discount.Pow(int(k))
	c.powers[k].Store(&p)
	return p
}

// Bin returns the bin of the words whose runs visit s for ever. If an endpoint
// stays open, the sum is that endpoint. No run stays where
// several endpoints are open, and such a state has the bin of the first.
// With no discount, a run can stay in any state, and has the sum so far.
func (c *Categorizer) Bin(s State) int {
	if s.First == s.End {
		return c.spec.Bins.Below(int(s.First))
	}
	if c.spec.undiscounted() {
		return c.spec.Bins.Of(c.spec.SumAt(s))
	}
	return c.spec.Bins.OfEndpoint(int(s.First))
}

// Describe returns a short text that no other state has: "in [0,3)" for a
// sink, "gap 2 to 3" where the rest must sum to 2 for the whole to be 3, and
// "gap -1 to 0 (open to 3 at step 2)" where further endpoints are open.
// With no discount, a state that is no sink is "sum 2".
func (c *Categorizer) Describe(s State) string {
	if s.First == s.End {
		return "in " + c.spec.Bins.At(c.Bin(s)).String()
	}
	if c.spec.undiscounted() {
		return "sum " + c.spec.SumAt(s).String()
	}
	endpoints := c.spec.Bins.endpoints
	text := fmt.Sprintf("gap %v to %v", s.Gap, endpoints[s.First])
	if s.End-s.First > 1 {
		text += fmt.Sprintf(" (open to %v at step %d)", endpoints[s.End-1], s.Depth)
	}
	return text
}
