package automaton

import (
	"context"
	"errors"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"categorizer/limit"
	"categorizer/rat"
)

// drawCounter has no discount, and letters of one sign. Most often 0 is among them.
func drawCounter(t *rapid.T) Spec {
	sign := rapid.SampledFrom([]int64{1, -1}).Draw(t, "sign")
	var letters []rat.Rat
	for _, halves := range rapid.SliceOfN(rapid.Int64Range(0, 40), 1, 20).Draw(t, "letters") {
		letters = append(letters, rat.New(sign*halves, 2))
	}
	if rapid.IntRange(0, 9).Draw(t, "zero") > 0 {
		letters = append(letters, rat.Rat{})
	}
	far := rat.Int(sign * rapid.Int64Range(0, 15).Draw(t, "far"))
	return Spec{Discount: rat.Int(1), Letters: must(Letters(letters)), Bins: drawBins(t, far)}
}

func total(rewards []rat.Rat) rat.Rat {
	sum := new(big.Rat)
	for _, x := range rewards {
		sum.Add(sum, x.Big())
	}
	return rat.FromBig(sum)
}

func TestCountersSortLassosByTheirSums(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, ctx := drawCounter(t), context.Background()
		var words []Word
		for i := range 12 {
			w := drawWord(t, s.Letters)
			if _, ok := s.Letters.Index(rat.Rat{}); ok && i%3 != 2 {
				w.Cycle = []rat.Rat{{}}
			}
			words = append(words, w)
		}
		s.Bins = drawBins(t, total(words[0].Prefix), total(words[1].Prefix)) // ties are rare by chance
		g := listed(s)
		small := minimal(g)
		for _, w := range words {
			sum, infinite := total(w.Prefix), total(w.Cycle).Sign()
			if w.Infinite(s.Discount) != infinite || !w.Sum(s.Discount).Equal(sum) {
				t.Fatalf("%v has the sum %v and the sign of infinity %d", w, w.Sum(s.Discount), w.Infinite(s.Discount))
			}
			for _, bin := range []int{must(g.c.Run(ctx, w)), g.Bin(must(g.Run(ctx, w))), small.Bin(must(small.Run(ctx, w)))} {
				v := s.Bins.At(bin)
				if infinite == 0 && !contains(v, sum) || infinite > 0 && !v.HiInf || infinite < 0 && !v.LoInf {
					t.Fatalf("%v lands in %v", w, v)
				}
			}
		}
		names := map[string]bool{}
		for q := range g.Len() {
			names[g.Describe(q)] = true
		}
		if len(names) != g.Len() {
			t.Errorf("%d states have %d descriptions", g.Len(), len(names))
		}
		if _, err := g.c.List(ctx, limit.Options{MaxEdges: g.NumEdges()}); err != nil {
			t.Errorf("refused within the limit: %v", err)
		}
	})
}

// With a round of refinement for each count, this would not end.
func TestLongCounters(t *testing.T) {
	for letters, bins := range map[string]string{"0,1": "(-inf,2e5) [2e5,inf)", "-1,0": "(-inf,-2e5] (-2e5,inf)"} {
		g := listed(Spec{Discount: rat.Int(1), Letters: must(ParseLetters(letters)), Bins: must(ParseBins(bins))})
		if small := minimal(g); g.Len() != 200_002 || small.Len() != 200_001 {
			t.Errorf("%s: got %d states, and %d when minimal", letters, g.Len(), small.Len())
		}
	}
	c := must(New(Spec{Discount: rat.Int(1), Letters: must(ParseLetters("0:1e12")), Bins: must(ParseBins("(-inf,1e18) [1e18,inf)"))}))
	if bin := must(c.Run(t.Context(), must(ParseWord("(0 1)")))); bin != 1 {
		t.Errorf("got bin %d", bin)
	}
	_, err := c.List(t.Context(), limit.Options{MaxEdges: 1e9, MaxStates: 1})
	if past, ok := errors.AsType[*limit.Error](err); !ok || !strings.Contains(past.Advice, "Options.MaxEdges") {
		t.Errorf("got %v, want the limit on edges", err)
	}
}

func TestCounterRefusesBothSigns(t *testing.T) {
	c := must(New(Spec{Discount: rat.Int(1), Letters: must(ParseLetters("-1,0,2")), Bins: must(ParseBins("(-inf,1) [1,inf)"))}))
	_, listing := c.List(t.Context(), limit.Options{})
	_, running := c.Run(t.Context(), must(ParseWord("(2 -1)")))
	for _, err := range []error{listing, running, c.Spec().Write(new(strings.Builder))} {
		if err == nil || !strings.Contains(err.Error(), "they include -1 and 2") {
			t.Errorf("got %v", err)
		}
	}
}
