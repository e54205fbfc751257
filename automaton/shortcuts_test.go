package automaton

import (
	"testing"

	"pgregory.net/rapid"

	"categorizer/limit"
	"categorizer/rat"
)

func TestEdgesOfADenseAlphabetFollowStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		letters := rapid.SliceOfNDistinct(rapid.Int64Range(-9, 9), 8, 14, rapid.ID).Draw(t, "letters")
		den, list := rapid.Int64Range(1, 3).Draw(t, "den"), []rat.Rat(nil)
		for _, n := range letters {
			list = append(list, rat.New(n, den))
		}
		c := must(New(Spec{Discount: rat.Int(rapid.Int64Range(2, 4).Draw(t, "d")), Letters: must(Letters(list)), Bins: drawBins(t)}))
		g := must(c.List(t.Context(), limit.Options{}))
		if g.known == nil {
			t.Fatal("the alphabet has no shortcuts")
		}
		for q := range g.Len() {
			for e := range g.Edges(q) {
				for i := e.First; i <= e.Last; i++ {
					if want := c.Step(g.State(q), c.spec.Letters.At(i)); !g.State(e.To).Equal(want) {
						t.Fatalf("letter %d takes %v to %v, not to %v", i, g.State(q), g.State(e.To), want)
					}
				}
			}
		}
	})
}
