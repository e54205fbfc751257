package envelope_test

import (
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"categorizer/automaton"
	"categorizer/internal/envelope"
	"categorizer/internal/meter"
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

func prepare(t *testing.T, text string) (envelope.Function, *envelope.Pieces, error) {
	t.Helper()
	u, _, err := utility.Parse("u", text, automaton.Bins{})
	if err != nil {
		t.Fatal(err)
	}
	f := envelope.Unseal(u)
	p, err := envelope.Prepare(meter.New(t.Context(), limit.Options{}), f, rat.Int(-2), rat.Int(3))
	return f, p, err
}

func TestJumpsAreExact(t *testing.T) {
	tolerance := rat.New(1, 100)
	for text, jump := range map[string]rat.Rat{
		"x>=1/3 ? 1+x : 0":               rat.New(1, 3),
		"x*x>4/9 ? 1 : 0":                rat.New(-2, 3),
		"abs(x-1)<0.12345678901 ? 1 : 0": rat.New(112345678901, 1e11),
		"floor(x/0.98765432101)":         rat.New(2*98765432101, 1e11),
		"x=3 ? 1 : 0":                    rat.Int(3),
		"x>0 & sqrt(x)>=1.1 ? 1 : 0":     rat.New(121, 100),
	} {
		f, p, err := prepare(t, text)
		if err != nil {
			t.Fatal(err)
		}
		s, err := p.Steps(meter.New(t.Context(), limit.Options{}), tolerance)
		if err != nil {
			t.Fatal(err)
		}
		want, _ := f.On(jump, jump)
		if bin := s.Bins.Of(jump); !p.Jumps || !s.Slack.Equal(tolerance) || want.Lo.Sub(s.Lower[bin]).Cmp(tolerance) > 0 {
			t.Errorf("%s: jumps %v, slack %s, and %s at the jump", text, p.Jumps, s.Slack, s.Lower[bin])
		}
	}
	if _, p, err := prepare(t, "x<0 ? -2*sqrt(-x) : sqrt(x)"); err != nil || p.Jumps {
		t.Errorf("a continuous utility has jumps, or %v", err)
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"1/(3*x-1)":     "at x = 0.333333",
		"1/(x*x-5)":     "near x = 2.23607",
		"x>0 ? 1/x : 0": "near x = 0,",
		"ln(3-x)":       "x = 3,",
		"sqrt(x)":       "at x = -2",
	} {
		if _, _, err := prepare(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestEnclosures(t *testing.T) {
	for _, text := range []string{"x=1 ? 9 : x*(1-x)", "x*x>2 ? 1 : x/4", "mod(x,1/2)", "floor(20000*x)/20000"} {
		f, p, err := prepare(t, text)
		if err != nil {
			t.Fatal(err)
		}
		s, err := p.Steps(meter.New(t.Context(), limit.Options{}), rat.New(1, 20))
		if err != nil {
			t.Fatal(err)
		}
		rapid.Check(t, func(t *rapid.T) {
			lo := rapid.Int64Range(-24, 36).Draw(t, "lo")
			hi := rapid.Int64Range(lo, min(lo+8, 36)).Draw(t, "hi")
			r := p.Closed(rat.New(lo, 12), rat.New(hi, 12))
			for i := 2 * lo; i <= 2*hi; i++ {
				x := rat.New(i, 24)
				y, _ := f.On(x, x)
				if bin := s.Bins.Of(x); number.Max(r.Lo, s.Lower[bin]).Cmp(y.Lo) > 0 || number.Min(r.Hi, s.Upper[bin]).Cmp(y.Hi) < 0 {
					t.Fatalf("%s is %s at %s, outside %v or [%s, %s]", text, y.Lo, x, r, s.Lower[bin], s.Upper[bin])
				}
			}
			if lo == hi && r.Width().Sign() != 0 {
				t.Fatalf("%s has the range %v at a point", text, r)
			}
		})
	}
}

func TestLipschitzAndNegated(t *testing.T) {
	bins, _ := automaton.Cuts([]rat.Rat{number.One})
	oracle := func(x, tolerance rat.Rat) rat.Rat { return x.Sub(x.Floor()).Add(tolerance) }
	f := envelope.Negated(envelope.Lipschitz(oracle, bins, number.One))
	p, err := envelope.Prepare(meter.New(t.Context(), limit.Options{}), f, rat.Rat{}, rat.New(3, 2))
	if err != nil {
		t.Fatal(err)
	}
	if r := p.Closed(rat.New(1, 4), rat.New(1, 2)); !p.Jumps || r.Lo.Cmp(rat.New(-1, 2)) > 0 || r.Hi.Cmp(rat.New(-1, 4)) < 0 || r.Width().Cmp(rat.New(1, 2)) > 0 {
		t.Errorf("jumps %v, range %v", p.Jumps, r)
	}
}
