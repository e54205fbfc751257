package utility_test

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"categorizer/automaton"
	"categorizer/rat"
)

// A formula is a text with its own evaluation, which returns nil where it is undefined.
// Rational operations are exact, and the others good to some 200 bits.
type formula struct {
	text string
	at   func(x rat.Rat) *rat.Rat
}

const bits = 320

func float(x rat.Rat) *big.Float { return new(big.Float).SetPrec(bits).SetRat(x.Big()) }

func fraction(f *big.Float) *rat.Rat {
	x, _ := f.Rat(nil)
	return new(rat.FromBig(x))
}

// exp sums Taylor's series for x/2^20, and squares the sum 20 times.
func exp(x *big.Float) *big.Float {
	x = new(big.Float).SetMantExp(x, -20)
	sum, term := float(rat.Int(1)), float(rat.Int(1))
	for k := range int64(24) {
		sum.Add(sum, term.Quo(term.Mul(term, x), float(rat.Int(k+1))))
	}
	for range 20 {
		sum.Mul(sum, sum)
	}
	return sum
}

// ln takes square roots until Mercator's series is quick.
func ln(x *big.Float) *big.Float {
	for range 40 {
		x.Sqrt(x)
	}
	x.Sub(float(rat.Int(1)), x)
	sum, power := float(rat.Rat{}), float(rat.Int(1))
	for k := range int64(10) {
		sum.Sub(sum, new(big.Float).Quo(power.Mul(power, x), float(rat.Int(k+1))))
	}
	return sum.SetMantExp(sum, 40)
}

func where(defined bool, value func() *rat.Rat) *rat.Rat {
	if !defined {
		return nil
	}
	return value()
}

func moderate(a rat.Rat) bool { return a.Mul(a).Cmp(rat.Int(1e6)) < 0 }

type operation struct {
	format string
	at     func(a, b rat.Rat) *rat.Rat
}

var rational = []operation{
	{"(%s+%s)", func(a, b rat.Rat) *rat.Rat { return new(a.Add(b)) }},
	{"(%s-%s)", func(a, b rat.Rat) *rat.Rat { return new(a.Sub(b)) }},
	{"(%s*%s)", func(a, b rat.Rat) *rat.Rat { return new(a.Mul(b)) }},
	{"(%s/%s)", func(a, b rat.Rat) *rat.Rat { return where(b.Sign() != 0, func() *rat.Rat { return new(a.Quo(b)) }) }},
	{"min(%s,%s)", func(a, b rat.Rat) *rat.Rat { return new(slices.MinFunc([]rat.Rat{a, b}, rat.Rat.Cmp)) }},
	{"max(%s,%s)", func(a, b rat.Rat) *rat.Rat { return new(slices.MaxFunc([]rat.Rat{a, b}, rat.Rat.Cmp)) }},
	{"abs(%s-%s)", func(a, b rat.Rat) *rat.Rat { return new(a.Sub(b).Mul(rat.Int(int64(a.Cmp(b))))) }},
	{"(%s^2-%s^3)", func(a, b rat.Rat) *rat.Rat { return new(a.Pow(2).Sub(b.Pow(3))) }},
	{"(%s^-3*%s)", func(a, b rat.Rat) *rat.Rat {
		return where(a.Sign() != 0, func() *rat.Rat { return new(a.Pow(-3).Mul(b)) })
	}},
}

// Operations that jump take only rational operands, so that the formula gets ties right.
var jumping = []operation{
	{"(floor(%s)+ceil(%s))", func(a, b rat.Rat) *rat.Rat { return new(a.Floor().Add(b.Ceil())) }},
	{"round(%s*%s)", func(a, b rat.Rat) *rat.Rat { return new(a.Mul(b).Add(rat.New(1, 2)).Floor()) }},
	{"mod(%s,%s)", func(a, b rat.Rat) *rat.Rat {
		return where(b.Sign() > 0, func() *rat.Rat { return new(a.Sub(b.Mul(a.Quo(b).Floor()))) })
	}},
}

var irrational = []operation{
	{"(exp(%s)-%s)", func(a, b rat.Rat) *rat.Rat {
		return where(moderate(a), func() *rat.Rat { return new(fraction(exp(float(a))).Sub(b)) })
	}},
	{"(ln(%s)*%s)", func(a, b rat.Rat) *rat.Rat {
		return where(a.Sign() > 0, func() *rat.Rat { return new(fraction(ln(float(a))).Mul(b)) })
	}},
	{"(sqrt(%s)-%s)", func(a, b rat.Rat) *rat.Rat {
		return where(a.Sign() >= 0, func() *rat.Rat { return new(fraction(new(big.Float).Sqrt(float(a))).Sub(b)) })
	}},
	{"pow(%s,%s)", func(a, b rat.Rat) *rat.Rat {
		return where(a.Sign() > 0 && moderate(b), func() *rat.Rat { return fraction(exp(new(big.Float).Mul(ln(float(a)), float(b)))) })
	}},
	{"log(%s,%s)", func(a, b rat.Rat) *rat.Rat {
		return where(a.Sign() > 0 && b.Sign() > 0 && ln(float(b)).Sign() != 0, func() *rat.Rat { return fraction(new(big.Float).Quo(ln(float(a)), ln(float(b)))) })
	}},
}

func drawNumber(t *rapid.T) rat.Rat {
	return rat.New(rapid.Int64Range(-6, 12).Draw(t, "num"), rapid.SampledFrom([]int64{1, 1, 2, 3, 10}).Draw(t, "den"))
}

func drawFormula(t *rapid.T, depth int, exact bool) formula {
	kind := rapid.SampledFrom([]string{"rational", "irrational", "x", "rational", "if", "jump", "number"}).Draw(t, "kind")
	if depth == 0 {
		kind = rapid.SampledFrom([]string{"x", "number"}).Draw(t, "leaf")
	}
	operations := rational
	switch {
	case kind == "x":
		return formula{"x", func(x rat.Rat) *rat.Rat { return &x }}
	case kind == "number":
		c := drawNumber(t)
		return formula{"(" + c.String() + ")", func(rat.Rat) *rat.Rat { return &c }}
	case kind == "if":
		return drawConditional(t, depth-1, exact)
	case kind == "jump":
		operations, exact = jumping, true
	case kind == "irrational" && !exact:
		operations = irrational
	}
	op, f, g := rapid.SampledFrom(operations).Draw(t, "op"), drawFormula(t, depth-1, exact), drawFormula(t, depth-1, exact)
	return formula{fmt.Sprintf(op.format, f.text, g.text), func(x rat.Rat) *rat.Rat {
		a, b := f.at(x), g.at(x)
		return where(a != nil && b != nil, func() *rat.Rat { return op.at(*a, *b) })
	}}
}

func drawConditional(t *rapid.T, depth int, exact bool) formula {
	signs := rapid.IntRange(1, 6).Draw(t, "signs") // a bit for each of <, = and >
	f, g, then, otherwise := drawFormula(t, depth, true), drawFormula(t, depth, true), drawFormula(t, depth, exact), drawFormula(t, depth, exact)
	text := fmt.Sprintf("(%s%s%s ? %s : %s)", f.text, []string{1: "<", "=", "<=", ">", "!=", ">="}[signs], g.text, then.text, otherwise.text)
	return formula{text, func(x rat.Rat) *rat.Rat {
		switch a, b := f.at(x), g.at(x); {
		case a == nil || b == nil:
			return nil
		case signs>>(a.Cmp(*b)+1)&1 == 1:
			return then.at(x)
		}
		return otherwise.at(x)
	}}
}

func TestBoundsEncloseValues(t *testing.T) {
	slack, compared := rat.Int(2).Pow(-100), 0
	rapid.Check(t, func(t *rapid.T) {
		f := drawFormula(t, rapid.IntRange(1, 3).Draw(t, "depth"), false)
		u, err := function(f.text, automaton.Bins{})
		if err != nil {
			t.Fatal(err)
		}
		for range 8 {
			lo, width := drawNumber(t), rapid.SampledFrom([]rat.Rat{rat.Int(1), {}, rat.Int(4), rat.New(1, 6), rat.New(1, 1e13)}).Draw(t, "width")
			r, err := u.On(lo, lo.Add(width))
			for _, part := range []rat.Rat{rat.New(1, 1e6), rat.New(1, 4), rat.New(1, 3), rat.New(1, 2), rat.New(999_999, 1e6)} {
				x := lo.Add(width.Mul(part))
				if y := f.at(x); err == nil && y != nil {
					if compared++; y.Add(slack).Cmp(r.Lo) < 0 || y.Sub(slack).Cmp(r.Hi) > 0 {
						t.Fatalf("%s is %g at %s, outside [%g, %g]", f.text, y.Float64(), x, r.Lo.Float64(), r.Hi.Float64())
					}
				} else if err == nil && !slices.ContainsFunc([]string{"pow", "exp"}, f.uses) { // those two are defined more widely
					t.Fatalf("%s is undefined at %s, but has bounds", f.text, x)
				}
			}
		}
	})
	if compared < 1000 {
		t.Errorf("only %d values were compared", compared)
	}
}

func (f formula) uses(function string) bool { return strings.Contains(f.text, function) }
