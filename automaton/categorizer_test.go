package automaton

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"categorizer/limit"
	"categorizer/rat"
)

func TestKnownSizes(t *testing.T) {
	for _, c := range []struct {
		letters         string
		d               int64
		bins            string
		states, minimal int
		bound           int64
	}{
		{"-1:1", 2, "(-inf,0) [0,inf)", 5, 4, 42},
		{"-2:2", 2, "(-inf,0) {0} (0,inf)", 7, 7, 138},
		{"-1:1/2:1", 2, "(-inf,0) {0} (0,inf)", 7, 7, 138},
		{"-3:3", 2, "(-inf,-1) [-1,1/3) [1/3,2] (2,inf)", 44, 40, 1188},
		{"-5:5", 3, "(-inf,1/7] (1/7,2/7] (2/7,inf)", 77, 77, 2523},
		{"-2:2", 2, "(-inf,-4] (-4,4) [4,inf)", 4, 4, 138},
		{"-1:1", 5, "(-inf,1/2) {1/2} (1/2,9) [9,inf)", 3, 3, 64},
	} {
		g := listed(Spec{Discount: rat.Int(c.d), Letters: must(ParseLetters(c.letters)), Bins: must(ParseBins(c.bins))})
		if small := minimal(g); g.Len() != c.states || small.Len() != c.minimal || g.c.Bound().Int64() != c.bound {
			t.Errorf("%+v: got %d states, %d when minimal, and the bound %v", c, g.Len(), small.Len(), g.c.Bound())
		}
	}
}

func TestWordsLandInTheBinOfTheirSum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawSpec(t)
		words := []Word{drawWord(t, s.Letters)}
		s.Bins = drawBins(t, plainSum(words[0], s.Discount)) // ties are rare by chance
		for range 10 {
			words = append(words, drawWord(t, s.Letters))
		}
		g := listed(s)
		small := minimal(g)
		for _, w := range words {
			sum, ctx := plainSum(w, s.Discount), context.Background()
			for _, bin := range []int{must(g.c.Run(ctx, w)), g.Bin(must(g.Run(ctx, w))), small.Bin(must(small.Run(ctx, w)))} {
				if !contains(s.Bins.At(bin), sum) || !w.Sum(s.Discount).Equal(sum) {
					t.Fatalf("%v sums to %v, but lands in %v", w, sum, s.Bins.At(bin))
				}
			}
		}
		if big.NewInt(int64(g.Len())).Cmp(g.c.Bound()) > 0 {
			t.Errorf("%d states are past the bound %v", g.Len(), g.c.Bound())
		}
	})
}

// The solver steps with any discount, and with rewards that are not letters.
func TestStatesMatchTheClosedForm(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawApproximate(t)
		s.Margin, s.Letters = rat.Rat{}, must(ParseLetters("-1,1"))
		c := must(New(s))
		lo, hi := s.Range()
		state, sum := c.Start(), rat.Rat{}
		for k := range 8 {
			var want State
			for _, endpoint := range s.Bins.Endpoints() {
				gap := endpoint.Sub(sum).Mul(s.Discount.Pow(k))
				if gap.Cmp(lo) < 0 {
					want.First++
				}
				if gap.Cmp(hi) <= 0 {
					if want.End++; want.End == want.First+1 {
						want.Gap = gap
					}
				}
			}
			if want.End-want.First > 1 {
				want.Depth = int32(k)
			}
			if !state.Equal(want) {
				t.Fatalf("after %d steps: got %v, want %v", k, state, want)
			}
			reward := fraction(t, 1, 1, 5)
			state, sum = c.Step(state, reward), sum.Add(reward.Quo(s.Discount.Pow(k)))
		}
	})
}

// With d = 100/99, the second endpoint's gap is on the edge of the range after 1,500 zeros.
func TestLongPowersAreExact(t *testing.T) {
	d, hair := rat.New(100, 99), rat.Int(10).Pow(-40)
	edge := rat.Int(100).Quo(d.Pow(1500))
	for _, c := range []struct {
		endpoint rat.Rat
		steps    int
	}{{edge, 1501}, {edge.Sub(hair), 1501}, {edge.Add(hair), 1500}} {
		a := must(New(Spec{Discount: d, Letters: must(ParseLetters("0,1")), Bins: must(Cuts([]rat.Rat{{}, c.endpoint}))}))
		steps := 0
		for s := a.Start(); s.End == 2; s = a.Step(s, rat.Rat{}) {
			steps++
		}
		if steps != c.steps {
			t.Errorf("settled after %d steps, want %d", steps, c.steps)
		}
	}
}

func TestMarginKeepsItsGuarantee(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawApproximate(t)
		w := drawWord(t, s.Letters)
		s.Bins = drawBins(t, plainSum(w, s.Discount).Add(s.Margin.Mul(fraction(t, 1, 1, 7))))
		small := minimal(listed(s))
		for range 20 {
			sum := plainSum(w, s.Discount)
			least, most := s.Bins.Of(sum.Sub(s.Margin)), s.Bins.Of(sum)
			if s.Bias == High {
				least, most = most, s.Bins.Of(sum.Add(s.Margin))
			}
			bin := must(small.c.Run(context.Background(), w))
			if bin < least || bin > most || small.Bin(must(small.Run(context.Background(), w))) != bin {
				t.Fatalf("%v sums to %v and lands in bin %d, want %d to %d, also when minimal", w, sum, bin, least, most)
			}
			w = drawWord(t, s.Letters)
		}
	})
}

func TestEdgesMatchSteps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.OneOf(rapid.Custom(drawSpec), rapid.Custom(drawApproximate)).Draw(t, "spec")
		s.Letters = must(ParseLetters(rapid.SampledFrom([]string{"-2:1/5:2", "0:20", "-9:-1,0:1/4:2,7"}).Draw(t, "letters")))
		g := listed(s)
		names := map[string]bool{}
		for q, next := range successors(g) {
			for i := range s.Letters.Len() {
				if want := g.c.Step(g.State(q), s.Letters.At(i)); !g.State(next[i]).Equal(want) {
					t.Fatalf("%v on %v: got %v, want %v", g.State(q), s.Letters.At(i), g.State(next[i]), want)
				}
			}
			names[g.Describe(q)] = true
		}
		if len(names) != g.Len() {
			t.Errorf("%d states have %d descriptions", g.Len(), len(names))
		}
		if _, err := g.c.List(context.Background(), limit.Options{MaxEdges: g.NumEdges(), MaxStates: g.Len()}); err != nil {
			t.Errorf("refused within the limits: %v", err)
		}
		if _, err := g.c.List(context.Background(), limit.Options{MaxEdges: g.NumEdges() - 1}); err == nil && g.NumEdges() > 1 {
			t.Error("listed past the limit")
		}
	})
}

func TestTrillionsOfLetters(t *testing.T) {
	s := Spec{Discount: rat.Int(10).Pow(13), Letters: must(ParseLetters("-1e12:1e12")), Bins: must(ParseBins("(-inf,0) [0,inf)"))}
	if g := listed(s); g.Len() != 3 || g.NumEdges() != 5 {
		t.Errorf("got %d states and %d edges, want 3 and 5", g.Len(), g.NumEdges())
	}
	s.Discount = rat.Int(2)
	// The limit on states shows that the edges are refused before any is walked.
	_, err := must(New(s)).List(context.Background(), limit.Options{MaxEdges: 1e9, MaxStates: 1})
	if past, ok := errors.AsType[*limit.Error](err); !ok || !strings.Contains(past.Advice, "Options.MaxEdges") {
		t.Errorf("got %v, want the limit on edges", err)
	}
}

func Example() {
	letters, _ := ParseLetters("-2:2")
	bins, _ := ParseBins("(-inf,0) {0} (0,inf)")
	c, _ := New(Spec{Discount: rat.Int(2), Letters: letters, Bins: bins})
	s := c.Start()
	for _, reward := range []int64{1, -1, 0, 0} {
		s = c.Step(s, rat.Int(reward))
		fmt.Println(c.Describe(s))
	}
	// Output:
	// gap -2 to 0
	// gap -2 to 0
	// gap -4 to 0
	// in (0,inf)
}

func TestComparePowerIsExact(t *testing.T) {
	one, tiny := rat.Int(1), rat.Int(10).Pow(-320)
	for _, d := range []rat.Rat{rat.Int(2), rat.New(100, 99), one.Add(tiny), tiny.Inv()} {
		c := must(New(Spec{Discount: d, Letters: must(ParseLetters("0,1"))}))
		for _, k := range []int32{0, 1, 49} {
			power := d.Pow(int(k))
			xs := []rat.Rat{power, tiny, tiny.Mul(tiny), tiny.Inv()}
			for digits := 1; digits < 20; digits++ {
				off := power.Mul(rat.Int(10).Pow(-digits))
				xs = append(xs, power.Add(off), power.Sub(off))
			}
			for i, x := range xs {
				if got, want := c.comparePower(k, x), power.Cmp(x); got != want {
					t.Errorf("d = %.20s, k = %d, number %d: got %d, want %d", d, k, i, got, want)
				}
			}
		}
	}
}
