package report

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/automaton"
	"categorizer/internal/testenv"
	"categorizer/rat"
	"categorizer/solver"
)

func parse(t rapid.TB, text string) rat.Rat {
	x, err := rat.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

// chances are small bounds, an exact probability below the range of floats, and a plain one.
func chances(t *testing.T) []solver.Bounds {
	tiny, third := rat.Int(10).Pow(-400), rat.New(1, 3)
	return []solver.Bounds{
		{Lower: parse(t, "1.32e-6"), Upper: parse(t, "1.34e-6")}, {Lower: tiny, Upper: tiny}, {Lower: third, Upper: third},
	}
}

func checkContains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from\n%s", part, text)
		}
	}
}

func TestACurveShowsSmallProbabilitiesAndWhichAreExact(t *testing.T) {
	c := Curves{Targets: []rat.Rat{rat.Int(1), rat.Int(2), rat.Int(3)}, Series: []Series{{Chances: chances(t)}}}
	c.Discount = rat.Int(2)
	checkContains(t, c.Text(), " 0.00000132 to 0.00000134\n", " ≈ 1e-400 (exact)\n", " 1/3 (exact)\n")
	want := `target,lower,upper,exact
1,0.00000132,0.00000134,false
2,1e-400,1e-400,true
3,0.333333333333333,0.333333333333334,true
`
	if diff := cmp.Diff(want, c.CSV()); diff != "" {
		t.Error(diff)
	}
}

func TestADistributionShowsSmallProbabilitiesAndWhichAreExact(t *testing.T) {
	bins, err := automaton.Cuts([]rat.Rat{rat.Int(1), rat.Int(2)})
	if err != nil {
		t.Fatal(err)
	}
	a := Answer{Result: &solver.Result{Status: solver.OK, Distribution: chances(t)}}
	a.Discount, a.Objective = rat.Int(2), solver.Distribution(bins)
	rep := a.Report()
	checkContains(t, rep.Text, " between 0.00000132 and 0.00000134 ", " = 1e-400 (exact) ")
	checkContains(t, Table{Columns: DistributionColumns}.Lines(nil, rep), "no          0 ", " 1.33e-06 ", " 1e-400 ")
	checkContains(t, Table{Columns: DistributionColumns, CSV: true}.Lines(nil, rep),
		",1.33e-06,33/25000000,67/50000000,,false\n", "e-400,", ",1/3,true\n")
}

func TestASmallValueIsShown(t *testing.T) {
	b := chances(t)[0]
	a := Answer{Result: &solver.Result{Status: solver.OK, Value: b.Lower, Lower: b.Lower, Upper: b.Upper}}
	a.Discount, a.Objective = rat.Int(2), solver.Expectation()
	rep := a.Report()
	checkContains(t, rep.Text, " between 0.00000132 and 0.00000134 ")
	checkContains(t, Table{Columns: ValueColumns}.Lines(nil, rep), "no          1.32e-06    0.00000132  0.00000134 ")
	checkContains(t, Table{Columns: ValueColumns, CSV: true}.Lines(nil, rep), "ok,1.32e-06,", ",false\n")
}

func TestRoundedBoundsEncloseAProbabilityClosely(t *testing.T) {
	testenv.SeedRapid()
	rapid.Check(t, func(t *rapid.T) {
		x := rat.New(rapid.Int64Range(1, 1e9).Draw(t, "numerator"), rapid.Int64Range(1e9, 1e10).Draw(t, "denominator"))
		x = x.Mul(rat.Int(10).Pow(-rapid.IntRange(0, 40).Draw(t, "zeros")))
		text := outwards(solver.Bounds{Lower: x, Upper: x}, 6, " ")
		below, above, _ := strings.Cut(text, " ")
		lower, upper := parse(t, below), parse(t, above)
		if lower.Cmp(x) > 0 || upper.Cmp(x) < 0 || upper.Sub(lower).Cmp(x.Mul(rat.New(1, 100_000))) > 0 {
			t.Fatalf("%s is shown as %s", x, text)
		}
	})
}
