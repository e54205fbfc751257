package number

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"categorizer/internal/testenv"
	"categorizer/limit"
	"categorizer/rat"
)

func TestMain(m *testing.M) {
	testenv.SeedRapid()
	m.Run()
}

var fractions = rapid.Custom(func(t *rapid.T) rat.Rat {
	x := rat.New(rapid.Int64().Draw(t, "num"), rapid.Int64Min(1).Draw(t, "den"))
	return x.Pow(rapid.IntRange(1, 3).Draw(t, "power"))
})

func TestParseList(t *testing.T) {
	for text, want := range map[string]string{"0,1,5/2": "0 1 5/2", "-1:2": "-1 0 1 2", "0:0.3:1, 7": "0 3/10 3/5 9/10 7", "2:2": "2"} {
		if list, err := ParseList(text); err != nil || Join(list, " ") != want {
			t.Errorf("ParseList(%q) = %v, %v; want %s", text, list, err, want)
		}
	}
	for text, want := range map[string]string{"": "not a number", "1,,2": "not a number", "2:1": "empty", "0:0:1": "empty", "1:2:3:4": "not a range"} {
		if _, err := ParseList(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseList(%q) gave %v, want %q", text, err, want)
		}
	}
	_, err := ParseList("0:1e-30:1")
	if _, ok := errors.AsType[*limit.Error](err); !ok {
		t.Errorf("a huge range gave %v, want a limit", err)
	}
}

func TestShow(t *testing.T) {
	var got []string
	for _, x := range []rat.Rat{rat.Int(-3), rat.New(11, 20), rat.New(1, 3), rat.New(99999999, 100000000), rat.Int(10).Pow(30).Inv()} {
		got = append(got, Show(x))
	}
	want := []string{"-3", "11/20 = 0.55", "1/3 ≈ 0.333333", "99999999/100000000 = 0.99999999", "1/100000…0000[31 digits] = 1e-30"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestRoundingEncloses(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, step := fractions.Draw(t, "x"), Abs(fractions.Draw(t, "step")).Add(rat.New(1, 7))
		if lo, hi := Enclose(x); FromFloat(lo).Cmp(x) > 0 || FromFloat(hi).Cmp(x) < 0 {
			t.Errorf("%v is outside [%v, %v]", x, lo, hi)
		}
		lo, hi := RoundDown(x, step), RoundUp(x, step)
		if lo.Cmp(x) > 0 || hi.Cmp(x) < 0 || hi.Sub(lo).Cmp(step) > 0 || !lo.Quo(step).IsInt() || !hi.Quo(step).IsInt() {
			t.Errorf("%v rounds to %v and %v", x, lo, hi)
		}
		if p := PowerOfTen(step); p.Cmp(step) > 0 || p.Mul(rat.Int(10)).Cmp(step) <= 0 {
			t.Errorf("PowerOfTen(%v) = %v", step, p)
		}
	})
}

func TestRootUndoesPow(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, n := Abs(fractions.Draw(t, "x")), rapid.IntRange(2, 7).Draw(t, "n")
		if root, ok := Root(x.Pow(n), rat.Int(int64(n))); !ok || !root.Equal(x) {
			t.Errorf("got %v, %v; want %v", root, ok, x)
		}
		if root, ok := Root(x.Pow(n).Mul(rat.Int(2)), rat.Int(int64(n))); ok && x.Sign() != 0 {
			t.Errorf("an irrational root came out as %v", root)
		}
	})
}

func TestTableNumbersInOrderOfFirstSight(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var table Table
		var seen []rat.Rat
		xs := rapid.SliceOfN(fractions, 20, 60).Draw(t, "xs")
		for _, x := range slices.Concat(xs, xs) {
			if !slices.ContainsFunc(seen, x.Equal) {
				seen = append(seen, x)
			}
			if got, want := table.Index(x.Neg().Neg()), slices.IndexFunc(seen, x.Equal); int(got) != want {
				t.Fatalf("Index(%v) = %d, want %d", x, got, want)
			}
		}
	})
}

func FuzzParseRange(f *testing.F) {
	for _, seed := range []string{"3", "0:10", "0:1/4:10", "-1e30:7:1e30"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		r, err := ParseRange(text)
		if err != nil {
			return
		}
		to, _ := rat.Parse(text[strings.LastIndex(text, ":")+1:])
		if past := r.From.Add(r.Step.Mul(r.Count)); r.Count.Sign() <= 0 || past.Cmp(to) <= 0 || past.Sub(r.Step).Cmp(to) > 0 {
			t.Errorf("ParseRange(%q) = %v", text, r)
		}
	})
}

func TestRounded(t *testing.T) {
	for _, c := range []struct {
		x, difference float64
		want          string
	}{
		{1.0 / 3, 0, "0.333333"},
		{0, 0.1, "0"},
		{1e7 + 0.123, 0, "10000000"},
		{1e7 + 0.123, 0.02, "10000000.12"},
		{-9999999.7, 0, "-10000000"},
		{0.99999996, 3e-8, "0.99999996"},
		{1.5e20, 0, "1.5e+20"},
		{1.5e-9, 1, "1.5e-09"},
	} {
		if got := Rounded(c.x, 6, c.difference); got != c.want {
			t.Errorf("%v to within %v is %s, not %s", c.x, c.difference, got, c.want)
		}
	}
}
