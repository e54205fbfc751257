package utility_test

import (
	"errors"
	"os"
	"strings"
	"testing"

	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/number"
	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/parse/utility"
	"categorizer/rat"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	os.Exit(m.Run())
}

func function(text string, bins automaton.Bins) (envelope.Function, error) {
	u, _, err := utility.Parse("u", text, bins)
	return envelope.Unseal(u), err
}

func on(t testing.TB, text, lo, hi string) (envelope.Range, error) {
	t.Helper()
	f, err := function(text, automaton.Bins{})
	if err != nil {
		return envelope.Range{}, err
	}
	return f.On(parse(t, lo), parse(t, hi))
}

func parse(t testing.TB, text string) rat.Rat {
	t.Helper()
	x, err := rat.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestExactBounds(t *testing.T) {
	for _, c := range []struct{ text, lo, hi, want string }{
		{"x*x>4 ? 1 : 0", "2", "3", "1..1"},
		{"x*x>4 ? 1 : 0", "2", "2", "0..0"},
		{"x*x>4 ? 1 : 0", "1", "3", "0..1 rough"},
		{"x*x>x+2 ? 1 : 0", "2", "3", "1..1"},
		{"x^3>0 ? 1 : 0", "0", "1", "1..1"},
		{"x*x>0.123456789012^2 ? 1 : 0", "0.123456789012", "1", "1..1"},
		{"2^x>=4 & log(x,2)>=1 ? 1 : 0", "2", "2", "1..1"},
		{"floor(log(x,10))", "100", "1000", "2..2"},
		{"x<0 ? -2*sqrt(-x) : sqrt(x)", "-4", "-4", "-4..-4"},
		{"x!=0 & 1/x>2 ? 5 : 7", "0", "0", "7..7"},
		{"(x>0 => false) <=> !(x>0) ? 1 : 0", "1", "2", "1..1"},
		{"x/10-0.1*x = 0 ? 3 : 4", "-5", "5", "3..3"},
		{"abs(x)-x", "0", "9", "0..0"},
		{"abs(x)", "-1", "2", "0..2"},
		{"min(x, 3, 2*x)", "-1", "5", "-2..3"},
		{"max(x, 0)=x ? 1 : 0", "0", "5", "1..1"},
		{"floor(x)+ceil(x)", "1", "2", "3..3"},
		{"round(x)", "-5/2", "-5/2", "-2..-2"},
		{"mod(x, 2)", "-2", "0", "0..2"},
		{"mod(x, 2)", "-3", "7", "0..2 rough"},
		{"x*(1-x)", "0", "1/4", "0..3/16"},
		{"x-x*x/10", "6", "7", "21/10..12/5"},
		{"exp(x)+ln(1+x)+sqrt(4+x)+pow(8,2/3)+(-2)^(x-2)", "0", "0", "29/4..29/4"},
		{"x^-2", "-2", "-1", "1/4..1"},
		{"x^2", "-2", "1", "0..4"},
	} {
		r, err := on(t, c.text, c.lo, c.hi)
		got := r.Lo.String() + ".." + r.Hi.String()
		if !r.Smooth {
			got += " rough"
		}
		if err != nil || got != c.want {
			t.Errorf("%s on (%s,%s): got %s, %v; want %s", c.text, c.lo, c.hi, got, err, c.want)
		}
	}
}

func TestTightBounds(t *testing.T) {
	for _, c := range []struct{ text, lo, hi, width string }{
		{"x*(1-x)", "0.499", "0.501", "1e-5"},
		{"1-exp(-x)", "1", "1", "1e-13"},
		{"1/(1+exp(-100*x))", "-20", "-19", "1e-100"},
		{"1e30*exp(-x)", "70", "70", "1e-13"},
		{"sqrt(x-x*x)", "0", "0.01", "0.1"},
	} {
		if r, err := on(t, c.text, c.lo, c.hi); err != nil || r.Width().Cmp(parse(t, c.width)) > 0 {
			t.Errorf("%s on (%s,%s): the width is %s, %v", c.text, c.lo, c.hi, number.Decimal(r.Width()), err)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"x+y":            `u:1:3: unknown name "y"`,
		`"x"`:            `u:1:1: unknown name "x"`,
		"e^x":            "write exp(x)",
		"sqr(x)":         "did you mean sqrt?",
		"log(x)":         "the natural logarithm is ln(x)",
		"min(x)":         "min takes two arguments or more, not 1",
		"x>3":            "is a condition, but a number is needed",
		"x ? 1 : 0":      "u:1:1: x is a number, but a condition is needed",
		"x>0 ? 1 : true": "u:1:11: true is a condition",
		"":               "expected an expression",
		"2x":             "u:1:2: expected an operator or the end",
		"x; 1":           "u:1:4: several expressions need as many bins",
		"2+1/x":          "u:1:4: in 1/x, the divisor x can be zero",
		"ln(x)":          "the argument x can be zero or negative",
		"1+sqrt(x-1)":    "u:1:3: in sqrt(x-1), the argument x-1 can be negative",
		"(x-1)^0.5":      "can be negative, with an exponent that is no integer",
		"x^-1":           "the base x can be zero",
		"log(2,x+1)":     "the base x+1 can be 1",
		"mod(1,x)":       "the divisor x can be zero or negative",
		"1+exp(900*x)":   "u:1:3: exp(900*x) overflows",
		"9^9^9^9":        "overflows",
	} {
		if _, err := on(t, text, "0", "1"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
	_, err := function(strings.Repeat("x+", 20_000)+"x", automaton.Bins{})
	if _, ok := errors.AsType[*limit.Error](err); !ok {
		t.Errorf("a very long utility gave %v", err)
	}
}

func TestPiecesAndCuts(t *testing.T) {
	bins, _ := automaton.ParseBins("(-inf,0) {0} (0,inf)")
	f, err := function("2*x; 7; 3*x>=1 | x/2<x-1 ? ln(x) : 0", bins)
	if err != nil {
		t.Fatal(err)
	}
	if got := number.Join(f.Cuts(), " "); got != "0 1/3 2" {
		t.Errorf("the cuts are %s", got)
	}
	for x, want := range map[int64]int64{-1: -2, 0: 7, 1: 0} {
		if r, err := f.On(rat.Int(x), rat.Int(x)); err != nil || !r.Lo.Equal(rat.Int(want)) || !r.Hi.Equal(r.Lo) {
			t.Errorf("u(%d) = %v, %v", x, r, err)
		}
	}
	if _, err := function("1; 2", bins); err == nil || !strings.Contains(err.Error(), "2 expressions for 3 bins") {
		t.Errorf("too few pieces gave %v", err)
	}
	cuts, _ := number.ParseList("1:300")
	many, _ := automaton.Cuts(cuts)
	if _, err := function(strings.Repeat("x+1;", 301), many); err != nil {
		t.Error(err)
	}
}

// FuzzParse checks that nothing panics, and that the bounds on an interval meet those at a point in it.
func FuzzParse(f *testing.F) {
	for _, text := range []string{"x>=3 ? 1+x/10 : 1-exp(-x)", "mod(x,2)^x", "log(abs(x),1e-400)", "floor(exp(x^9))*0", "min(x,1;"} {
		f.Add(text, int16(-5), uint8(20))
	}
	f.Fuzz(func(t *testing.T, text string, from int16, width uint8) {
		u, err := function(text, automaton.Bins{})
		if err != nil {
			return
		}
		lo, third := rat.New(int64(from), 4), rat.New(int64(width), 12)
		point, failure := u.On(lo.Add(third), lo.Add(third))
		all, err := u.On(lo, lo.Add(third.Mul(rat.Int(3))))
		if err == nil && failure == nil && number.Max(all.Lo, point.Lo).Cmp(number.Min(all.Hi, point.Hi)) > 0 {
			t.Errorf("%v misses %v", all, point)
		}
	})
}

func BenchmarkOn(b *testing.B) {
	for _, text := range []string{"1-exp(-x/30)", "x-x*x/10", "x*x*x", "log(1+x,2)", "x<0 ? -2.25*(-x)^0.88 : x^0.88"} {
		f, _ := function(text, automaton.Bins{})
		b.Run(text, func(b *testing.B) {
			for i := int64(1); b.Loop(); i++ {
				if _, err := f.On(rat.New(i%(1<<24), 1<<20), rat.New(i%(1<<24)+1, 1<<20)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
