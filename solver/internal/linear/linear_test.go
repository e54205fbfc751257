package linear

import (
	"context"
	"math"
	"math/big"
	"os"
	"testing"

	"pgregory.net/rapid"

	"categorizer/internal/meter"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/rat"
)

func drawFraction(t *rapid.T) rat.Rat {
	x := rat.New(rapid.Int64Range(-50, 50).Draw(t, "num"), rapid.Int64Range(1, 50).Draw(t, "den"))
	return x.Pow(rapid.SampledFrom([]int{1, 1, 1, 30, 200}).Draw(t, "power"))
}

// The solution is unique, so putting it back into the equations is a full check.
func TestSolutionsSatisfyTheirSystems(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.Int32Range(1, 70).Draw(t, "n")
		largest := rapid.SampledFrom([]int64{3, 1000, 1 << 60}).Draw(t, "largest")
		var s System
		for range n {
			weights := rapid.SliceOfN(rapid.Int64Range(1, largest), 1, 5).Draw(t, "weights")
			var total rat.Rat
			for _, w := range weights {
				total = total.Add(rat.Int(w))
			}
			for _, w := range weights[1:] {
				s.Add(rapid.Int32Range(0, n-1).Draw(t, "column"), rat.Int(w).Quo(total))
			}
			s.EndRow(Of(drawFraction(t)))
		}
		checkSolution(t, &s)
	})
}

func checkSolution(t rapid.TB, s *System) {
	var c Calculator
	values, err := c.Solve(meter.New(context.Background(), limit.Options{}), s)
	if err != nil {
		t.Fatal(err)
	}
	x := make([]*big.Rat, len(values))
	for i, v := range values {
		x[i] = v.Rat().Big()
	}
	for i := range s.size() {
		sum := new(big.Rat).Set(s.constant[i].Rat().Big())
		for e, end := s.row(i); e < end; e++ {
			sum.Add(sum, new(big.Rat).Mul(s.entries[e].Big(), x[s.columns[e]]))
		}
		if sum.Cmp(x[i]) != 0 {
			t.Fatalf("row %d gives %s, but x is %s", i, sum, x[i])
		}
	}
}

func TestPrimeThatDividesAPivot(t *testing.T) {
	var s System
	for i := range int32(2) {
		s.Add(1-i, rat.New(1, firstP))
		s.EndRow(Of(rat.Int(int64(i))))
	}
	checkSolution(t, &s)
}

func TestSumAndCmp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var c Calculator
		values, want := []Value{Of(drawFraction(t))}, []*big.Rat{}
		want = append(want, values[0].Rat().Big())
		for range 12 {
			factor := drawFraction(t)
			terms, sum := []Term{{rat.Int(1), Of(factor)}}, new(big.Rat).Set(factor.Big())
			for _, i := range rapid.SliceOfN(rapid.IntRange(0, len(values)-1), 0, 3).Draw(t, "operands") {
				factor = drawFraction(t)
				terms = append(terms, Term{factor, values[i]})
				sum.Add(sum, new(big.Rat).Mul(factor.Big(), want[i]))
			}
			v := c.Sum(terms)
			if v.Rat().Big().Cmp(sum) != 0 {
				t.Fatalf("got %s, want %s", v.Rat(), sum)
			}
			if size := c.Weigh(terms); int(math.Copysign(math.Ceil(math.Abs(size.Fraction)), size.Fraction)) != sum.Sign() {
				t.Fatalf("the size of %s is %v", sum, size)
			}
			for i, other := range values {
				if got := c.Cmp(v, other); got != sum.Cmp(want[i]) {
					t.Fatalf("Cmp(%s, %s) = %d", sum, want[i], got)
				}
			}
			values, want = append(values, v), append(want, sum)
		}
	})
}

// With a tiny denominator, all the random combinations are often whole by chance.
func TestTinyDenominators(t *testing.T) {
	for a := range int64(12) {
		for b := range int64(12) {
			var s System
			s.Add(1, rat.Int(1))
			s.EndRow(Of(rat.Int(a)))
			s.Add(0, rat.New(1, 3))
			s.EndRow(Of(rat.Int(b)))
			checkSolution(t, &s)
		}
	}
}

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}
