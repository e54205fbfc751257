package omega

import (
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"categorizer/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

func (a Acceptance) accepts(seen Marks) bool {
	return slices.ContainsFunc(a, func(t Term) bool { return seen&t.Fin == 0 && seen&t.Inf == t.Inf })
}

func drawAcceptance(t *rapid.T, sets int) (a Acceptance) {
	marks := rapid.Map(rapid.Uint64Range(0, 1<<sets-1), func(x uint64) Marks { return Marks(x) })
	for range rapid.IntRange(0, 3).Draw(t, "terms") {
		a = append(a, Term{marks.Draw(t, "fin"), marks.Draw(t, "inf")})
	}
	return a
}

func TestAcceptanceAlgebra(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, b := drawAcceptance(t, 4), drawAcceptance(t, 4)
		and, _ := a.And(b)
		or, _ := a.Or(b)
		not, _ := a.Not()
		for seen := range Marks(16) {
			if x, y := a.accepts(seen), b.accepts(seen); and.accepts(seen) != (x && y) || or.accepts(seen) != (x || y) || not.accepts(seen) == x {
				t.Fatalf("%v and %v give %v, %v and %v, which is wrong on %b", a, b, and, or, not, seen)
			}
		}
	})
}
