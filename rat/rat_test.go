package rat_test

import (
	"math"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"categorizer/internal/testenv"
	"categorizer/rat"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	m.Run()
}

// nearOverflow draws integers beside the powers of two where a sum or a product stops fitting.
var nearOverflow = rapid.Custom(func(t *rapid.T) *big.Int {
	n := new(big.Int).Lsh(big.NewInt(1), rapid.SampledFrom([]uint{0, 3, 31, 32, 53, 62, 63, 64}).Draw(t, "bits"))
	n.Add(n, big.NewInt(rapid.Int64Range(-3, 3).Draw(t, "offset")))
	if rapid.Bool().Draw(t, "negative") {
		n.Neg(n)
	}
	return n
})

var fractions = rapid.Custom(func(t *rapid.T) *big.Rat {
	den := nearOverflow.Filter(func(n *big.Int) bool { return n.Sign() != 0 }).Draw(t, "den")
	return new(big.Rat).SetFrac(nearOverflow.Draw(t, "num"), den)
})

func agreesWithBig(t *rapid.T) {
	a, b := fractions.Draw(t, "a"), fractions.Draw(t, "b")
	x, y := rat.FromBig(a), rat.FromBig(b)
	check := func(operation string, got rat.Rat, want *big.Rat) {
		// Equal also fails if a number that fits in words was left in its big form.
		if got.String() != want.RatString() || !got.Equal(rat.FromBig(want)) {
			t.Fatalf("%s of %v and %v = %v, want %v", operation, x, y, got, want)
		}
	}
	floor := func(a *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Div(a.Num(), a.Denom())) }
	check("Add", x.Add(y), new(big.Rat).Add(a, b))
	check("Sub", x.Sub(y), new(big.Rat).Sub(a, b))
	check("Mul", x.Mul(y), new(big.Rat).Mul(a, b))
	check("Neg", x.Neg(), new(big.Rat).Neg(a))
	check("Floor", x.Floor(), floor(a))
	check("Ceil", x.Ceil().Neg(), floor(new(big.Rat).Neg(a)))
	check("Pow", x.Pow(3), new(big.Rat).Mul(a, new(big.Rat).Mul(a, a)))
	if b.Sign() != 0 {
		check("Quo", x.Quo(y), new(big.Rat).Quo(a, b))
		check("Pow", y.Pow(-20).Mul(y.Pow(19)), new(big.Rat).Inv(b))
	}
	if f, _ := a.Float64(); x.Float64() != f || x.Cmp(y) != a.Cmp(b) || x.Sign() != a.Sign() || x.IsInt() != a.IsInt() {
		t.Fatalf("Float64, Cmp, Sign or IsInt is wrong for %v and %v", x, y)
	}
}

func TestAgreesWithBig(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for range 50 {
			agreesWithBig(t)
		}
	})
}

func TestLeastInt64(t *testing.T) {
	if got := rat.Int(math.MinInt64).Neg().String(); got != "9223372036854775808" {
		t.Errorf("got %s", got)
	}
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"3": "3", "-2.5": "-5/2", "+.5": "1/2", "1e-3": "1/1000", "2E2": "200", " 2 / -6 ": "-1/3", "0.5/0.25": "2",
		"010": "10", "18446744073709551616": "18446744073709551616",
	} {
		if x, err := rat.Parse(text); err != nil || x.String() != want {
			t.Errorf("Parse(%q) = %v, %v; want %s", text, x, err, want)
		}
	}
	for text, want := range map[string]string{
		"": "not a number", ".": "not a number", "0x10": "not a number", "1_000": "not a number", "--1": "not a number",
		"1/2/3": "not a number", "1e": "not a number", "NaN": "not a number", "1/0": "divides by zero",
		"1e999999999": "limit", "1e-99999999999999999999": "limit",
	} {
		if _, err := rat.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) gave %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"3", "-2.5", "1/3", "1e-3", "9223372036854775808", "1.5e3/2"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		x, err := rat.Parse(text)
		if err != nil {
			return
		}
		top, bottom, _ := strings.Cut(text+"/1", "/")
		bottom, _, _ = strings.Cut(bottom, "/")
		a, ok1 := new(big.Rat).SetString(strings.TrimSpace(top))
		b, ok2 := new(big.Rat).SetString(strings.TrimSpace(bottom))
		if !ok1 || !ok2 || !x.Equal(rat.FromBig(a.Quo(a, b))) {
			t.Errorf("Parse(%q) = %v, but math/big has %v", text, x, a)
		}
	})
}
