package automaton

import (
	"context"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/rat"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	m.Run()
}

func must[T Bins | Alphabet | Word | Spec | []byte | int | *Categorizer | *Graph](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

func listed(s Spec) *Graph { return must(must(New(s)).List(context.Background(), limit.Options{})) }

func minimal(g *Graph) *Graph { return must(g.Minimize(context.Background(), limit.Options{})) }

func fraction(t *rapid.T, size int64, denominators ...int64) rat.Rat {
	den := rapid.SampledFrom(denominators).Draw(t, "den")
	return rat.New(rapid.Int64Range(-size*den, size*den).Draw(t, "num"), den)
}

func drawLetters(t *rapid.T) Alphabet {
	letters := make([]rat.Rat, rapid.IntRange(1, 4).Draw(t, "letters"))
	for i := range letters {
		letters[i] = fraction(t, 2, 1, 1, 2)
	}
	return must(Letters(letters))
}

// drawBins has up to four random endpoints, and those given.
func drawBins(t *rapid.T, endpoints ...rat.Rat) (b Bins) {
	for range rapid.IntRange(0, 4).Draw(t, "endpoints") {
		endpoints = append(endpoints, fraction(t, 3, 1, 2, 3))
	}
	slices.SortFunc(endpoints, rat.Rat.Cmp)
	for _, x := range slices.CompactFunc(endpoints, rat.Rat.Equal) {
		b.add(x, rapid.SampledFrom([]owner{lowerBin, upperBin, ownBin}).Draw(t, "owner"))
	}
	return b
}

func drawSpec(t *rapid.T) Spec {
	return Spec{Discount: rat.Int(rapid.Int64Range(2, 4).Draw(t, "d")), Letters: drawLetters(t), Bins: drawBins(t)}
}

func drawApproximate(t *rapid.T) Spec {
	s := drawSpec(t)
	s.Discount = rapid.SampledFrom([]rat.Rat{rat.New(3, 2), rat.New(4, 3), rat.New(5, 2), rat.Int(2)}).Draw(t, "d")
	s.Margin = rapid.SampledFrom([]rat.Rat{rat.New(1, 3), rat.New(3, 4), rat.Int(1), rat.Int(3)}).Draw(t, "margin")
	s.Bias = rapid.SampledFrom([]Bias{Low, High}).Draw(t, "bias")
	return s
}

func drawWord(t *rapid.T, a Alphabet) Word {
	letter := rapid.Map(rapid.IntRange(0, a.Len()-1), a.At)
	return Word{rapid.SliceOfN(letter, 0, 4).Draw(t, "prefix"), rapid.SliceOfN(letter, 1, 3).Draw(t, "cycle")}
}

// plainSum is Word.Sum by the definition, in math/big.
func plainSum(w Word, d rat.Rat) rat.Rat {
	sum := func(rewards []rat.Rat) (total, weight *big.Rat) {
		total, weight = new(big.Rat), big.NewRat(1, 1)
		for _, x := range rewards {
			total.Add(total, new(big.Rat).Mul(weight, x.Big()))
			weight.Quo(weight, d.Big())
		}
		return total, weight
	}
	head, delay := sum(w.Prefix)
	tail, shrink := sum(w.Cycle)
	tail.Mul(tail, delay).Quo(tail, shrink.Sub(big.NewRat(1, 1), shrink))
	return rat.FromBig(head.Add(head, tail))
}

func contains(v Interval, x rat.Rat) bool {
	return (v.LoInf || v.Lo.Cmp(x) < 0 || v.LoClosed && v.Lo.Equal(x)) && (v.HiInf || x.Cmp(v.Hi) < 0 || v.HiClosed && v.Hi.Equal(x))
}

// successors writes the edges out: a target for each state and letter.
func successors(g *Graph) [][]int {
	next := make([][]int, g.Len())
	for q := range next {
		for e := range g.Edges(q) {
			next[q] = append(next[q], slices.Repeat([]int{e.To}, e.Last-e.First+1)...)
		}
	}
	return next
}
