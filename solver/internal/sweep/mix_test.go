package sweep

import (
	"math/big"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/internal/explore"
	"categorizer/internal/graph"
	"categorizer/internal/number"
	"categorizer/internal/testenv"
	"categorizer/rat"
)

// The solver's tests check whole sweeps. These check what their soundness rests on.

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

func TestEveryMachineMixesAlike(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 70).Draw(t, "cells")
		cells := rapid.SliceOfN(rapid.Float64Range(0, 1), n, n)
		var terms []term
		for range rapid.IntRange(0, 5).Draw(t, "terms") {
			terms = append(terms, term{cells.Draw(t, "source"), rapid.Float64Range(0, 1).Draw(t, "weight")})
		}
		got, how := cells.Draw(t, "old"), merge(rapid.IntRange(0, 2).Draw(t, "how"))
		want := slices.Clone(got)
		mix(got, terms, tiny, how)
		mixPortable(want, terms, 0, tiny, how)
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestSumsStayOnTheirSide(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := &explore.Graph{MDP: graph.New(), Numbers: explore.NewNumbers()}
		var values []float64
		var exact rat.Rat
		for range rapid.IntRange(1, 60).Draw(t, "transitions") {
			p := rat.New(1, rapid.Int64Min(1).Draw(t, "odds")).Pow(rapid.SampledFrom([]int{1, 1, 20}).Draw(t, "power"))
			g.To, g.Label, values = append(g.To, 0), append(g.Label, g.Index(p, rat.Rat{})), append(values, rapid.Float64Range(tiny, 1).Draw(t, "value"))
			exact = exact.Add(p.Mul(number.FromFloat(values[len(values)-1])))
		}
		g.EndChoice()
		for _, direction := range []float64{-1, 1} {
			var terms []term
			for i, label := range g.Label {
				terms = append(terms, term{values[i : i+1], weights(g, number.One, direction)[label]})
			}
			sum := []float64{0}
			if mix(sum, terms, 0, replace); float64(number.FromFloat(sum[0]).Cmp(exact))*direction < 0 {
				t.Fatalf("in the direction %v, %v is on the wrong side of %s", direction, sum[0], exact)
			}
		}
	})
}

func TestStretchRoundsToItsSide(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		den := rapid.SampledFrom([]int64{1, 9, 19, 99, 1 << 61}).Draw(t, "den")
		d := rat.New(den+rapid.Int64Range(1, max(4, den)).Draw(t, "extra"), den)
		num, den, _ := d.Frac64()
		g, which := &grid{num: uint64(num), den: uint64(den)}, rapid.IntRange(0, 1).Draw(t, "side")
		source := newRow(span{0, rapid.Int64Range(0, 300).Draw(t, "cells")}.moved(rapid.Int64Range(-1<<40, 1<<40).Draw(t, "first")))
		for i := range source.cells {
			source.cells[i] = float64(source.lo + int64(i))
		}
		got := newRow(g.before(which, source.span))
		g.stretch(which, &got, &source, got.span)
		for j := got.lo - 1; j <= got.hi; j++ {
			want := cellOf([2]func(rat.Rat) rat.Rat{rat.Rat.Ceil, rat.Rat.Floor}[which](rat.FromBig(new(big.Rat).Mul(d.Big(), big.NewRat(j, 1)))))
			if inside := j >= got.lo && j < got.hi; inside != (want >= source.lo && want < source.hi) || inside && got.cells[j-got.lo] != float64(want) {
				t.Fatalf("cell %d does not come from %d", j, want)
			}
		}
	})
}
