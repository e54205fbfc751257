package expr

import (
	"cmp"
	"math"
	"strconv"

	"categorizer/internal/number"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// MaxBits bounds the numerator and the denominator of every value. It is about
// 20,000 digits; the paper's hardness instances need a few dozen.
const MaxBits = 1 << 16

// A Value is a number as PRISM has them: a fraction, an infinity or NaN.
// Booleans are 0 and 1.
type Value struct {
	X       rat.Rat // if it is finite
	class   class
	Rounded bool // it stems from a result in double precision
	Why     flaw // if it is not finite
}

type class uint8

const (
	finite class = iota
	plusInfinity
	minusInfinity
	notANumber
)

// A flaw is the origin of a value that is not finite. As in PRISM's default
// engine, such a value may be compared; it is a fault only where a probability,
// a reward or an update needs it.
type flaw uint8

const (
	zeroDivisor flaw = iota
	badModulus
	negativeExponent
	undefined
)

func (f flaw) String() string {
	return [...]string{
		zeroDivisor:      "divides by zero",
		badModulus:       "takes mod with a divisor that is zero or negative",
		negativeExponent: "raises an int to a negative power (write the base as a double, such as 2.0)",
		undefined:        "takes a power or a logarithm that is undefined or out of range",
	}[f]
}

// Finite reports whether v is a fraction.
func (v Value) Finite() bool { return v.class == finite }

// Same reports whether v and w are the same fraction, the same infinity, or both NaN.
func (v Value) Same(w Value) bool { return v.class == w.class && v.X.Equal(w.X) }

func whole(n int64) Value { return Value{X: rat.Int(n)} }

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func (v Value) float() float64 {
	if v.Finite() {
		return v.X.Float64()
	}
	return [...]float64{plusInfinity: math.Inf(1), minusInfinity: math.Inf(-1), notANumber: math.NaN()}[v.class]
}

// sign returns a float that meets an infinity as v does.
func (v Value) sign() float64 {
	if v.Finite() {
		return float64(v.X.Sign())
	}
	return v.float()
}

// fromFloat takes f as the shortest decimal that denotes it, as PRISM prints it.
func fromFloat(f float64, rounded bool) Value {
	switch {
	case math.IsNaN(f):
		return Value{class: notANumber}
	case math.IsInf(f, 1):
		return Value{class: plusInfinity}
	case math.IsInf(f, -1):
		return Value{class: minusInfinity}
	}
	x, _ := rat.Parse(strconv.FormatFloat(f, 'e', -1, 64))
	return Value{X: x, Rounded: rounded}
}

// Approximately returns the value for a number that is known only in double precision.
func Approximately(f float64) Value { return fromFloat(f, true) }

func compare(op syntax.Op, a, b Value) bool {
	switch {
	case a.Finite() && b.Finite():
		return op.Holds(a.X.Cmp(b.X))
	case a.class == notANumber || b.class == notANumber:
		return op == syntax.NotEqual
	}
	return op.Holds(cmp.Compare(a.sign(), b.sign()))
}

func arithmetic(op syntax.Op, a, b Value) Value {
	if !a.Finite() || !b.Finite() || op == syntax.Divide && b.X.Sign() == 0 {
		x, y := a.sign(), b.sign()
		return fromFloat([...]float64{x + y, x - y, x * y, x / y}[op-syntax.Add], false)
	}
	v := Value{Rounded: a.Rounded || b.Rounded}
	switch op {
	case syntax.Add:
		v.X = a.X.Add(b.X)
	case syntax.Subtract:
		v.X = a.X.Sub(b.X)
	case syntax.Multiply:
		v.X = a.X.Mul(b.X)
	default:
		v.X = a.X.Quo(b.X)
	}
	return v
}

// exactPower returns x^n for an integer n, unless that is past MaxBits or divides by zero.
func exactPower(x, n rat.Rat) (rat.Rat, bool) {
	if x.Sign() == 0 && n.Sign() < 0 {
		return x, false
	}
	if number.Bits(x) <= 1 && n.Sign() != 0 { // -1, 0 or 1, where only the parity counts
		return x.Pow(2 - int(truth(!n.Quo(rat.Int(2)).IsInt()))), true
	}
	k, ok := n.Int64()
	if !ok || max(k, -k) > MaxBits/int64(max(1, number.Bits(x)-1)) {
		return x, false
	}
	return x.Pow(int(k)), true
}

// power is exact wherever the result is rational and within MaxBits. Past that
// it rounds a double, as PRISM does, and fails for an int or an overflow.
func power(k Kind, a, b Value) (v Value, ok bool) {
	rounded := a.Rounded || b.Rounded
	if a.Finite() && b.Finite() && a.X.Sign() != 0 {
		base, exponent := a.X, b.X
		if root, exact := number.Root(base, number.Denominator(exponent)); exact {
			x, ok := exactPower(root, exponent.Mul(number.Denominator(exponent)))
			if ok && number.Bits(x) <= MaxBits {
				return Value{X: x, Rounded: rounded}, true
			}
			v = fromFloat(math.Pow(a.float(), b.float()), true)
			return v, k == Double && v.Finite()
		}
		rounded = true
	}
	return fromFloat(math.Pow(a.float(), b.float()), rounded), true
}

// logarithm is exact where the result is a fraction with a denominator up to 12.
func logarithm(a, base Value) Value {
	f := math.Log(a.float()) / math.Log(base.float())
	if a.Finite() && base.Finite() && base.X.Sign() > 0 && math.Abs(f) < MaxBits && number.Bits(a.X) < MaxBits/12 {
		for q := int64(1); q <= 12; q++ {
			p := math.Round(f * float64(q))
			if math.Abs(f*float64(q)-p) > 1e-6 {
				continue
			}
			if x, ok := exactPower(base.X, rat.Int(int64(p))); ok && x.Equal(a.X.Pow(int(q))) {
				return Value{X: rat.New(int64(p), q), Rounded: a.Rounded || base.Rounded}
			}
		}
	}
	return fromFloat(f, true)
}
