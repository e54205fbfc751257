package prism

import (
	"cmp"
	"math"
	"strconv"

	"categorizer/internal/number"
	"categorizer/parse/internal/syntax"
	"categorizer/rat"
)

// maxBits bounds the numerator and the denominator of every value. It is about
// 20,000 digits; the paper's hardness instances need a few dozen.
const maxBits = 1 << 16

// A value is a number as PRISM has them: a fraction, an infinity or NaN.
// Booleans are 0 and 1.
type value struct {
	x       rat.Rat
	class   class
	rounded bool // it stems from a result in double precision
	why     flaw // if it is not finite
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

func whole(n int64) value { return value{x: rat.Int(n)} }

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func (v value) float() float64 {
	if v.class == finite {
		return v.x.Float64()
	}
	return [...]float64{plusInfinity: math.Inf(1), minusInfinity: math.Inf(-1), notANumber: math.NaN()}[v.class]
}

// sign returns a float that meets an infinity as v does.
func (v value) sign() float64 {
	if v.class == finite {
		return float64(v.x.Sign())
	}
	return v.float()
}

// fromFloat takes f as the shortest decimal that denotes it, as PRISM prints it.
func fromFloat(f float64, rounded bool) value {
	switch {
	case math.IsNaN(f):
		return value{class: notANumber}
	case math.IsInf(f, 1):
		return value{class: plusInfinity}
	case math.IsInf(f, -1):
		return value{class: minusInfinity}
	}
	x, _ := rat.Parse(strconv.FormatFloat(f, 'e', -1, 64))
	return value{x: x, rounded: rounded}
}

func compare(op syntax.Op, a, b value) bool {
	switch {
	case a.class == finite && b.class == finite:
		return op.Holds(a.x.Cmp(b.x))
	case a.class == notANumber || b.class == notANumber:
		return op == syntax.NotEqual
	}
	return op.Holds(cmp.Compare(a.sign(), b.sign()))
}

func arithmetic(op syntax.Op, a, b value) value {
	if a.class != finite || b.class != finite || op == syntax.Divide && b.x.Sign() == 0 {
		x, y := a.sign(), b.sign()
		return fromFloat([...]float64{x + y, x - y, x * y, x / y}[op-syntax.Add], false)
	}
	v := value{rounded: a.rounded || b.rounded}
	switch op {
	case syntax.Add:
		v.x = a.x.Add(b.x)
	case syntax.Subtract:
		v.x = a.x.Sub(b.x)
	case syntax.Multiply:
		v.x = a.x.Mul(b.x)
	default:
		v.x = a.x.Quo(b.x)
	}
	return v
}

// exactPower returns x^n for an integer n, unless that is past maxBits or divides by zero.
func exactPower(x, n rat.Rat) (rat.Rat, bool) {
	if x.Sign() == 0 && n.Sign() < 0 {
		return x, false
	}
	if number.Bits(x) <= 1 && n.Sign() != 0 { // -1, 0 or 1, where only the parity counts
		return x.Pow(2 - int(truth(!n.Quo(rat.Int(2)).IsInt()))), true
	}
	k, ok := n.Int64()
	if !ok || max(k, -k) > maxBits/int64(max(1, number.Bits(x)-1)) {
		return x, false
	}
	return x.Pow(int(k)), true
}

// power is exact wherever the result is rational and within maxBits. Past that
// it rounds a double, as PRISM does, and fails for an int or an overflow.
func power(k kind, a, b value) (v value, ok bool) {
	rounded := a.rounded || b.rounded
	if a.class == finite && b.class == finite && a.x.Sign() != 0 {
		base, exponent := a.x, b.x
		if root, exact := number.Root(base, number.Denominator(exponent)); exact {
			x, ok := exactPower(root, exponent.Mul(number.Denominator(exponent)))
			if ok && number.Bits(x) <= maxBits {
				return value{x: x, rounded: rounded}, true
			}
			v = fromFloat(math.Pow(a.float(), b.float()), true)
			return v, k == doubleKind && v.class == finite
		}
		rounded = true
	}
	return fromFloat(math.Pow(a.float(), b.float()), rounded), true
}

// logarithm is exact where the result is a fraction with a denominator up to 12.
func logarithm(a, base value) value {
	f := math.Log(a.float()) / math.Log(base.float())
	if math.Abs(f) < maxBits && number.Bits(a.x) < maxBits/12 && a.class == finite && base.class == finite && base.x.Sign() > 0 {
		for q := int64(1); q <= 12; q++ {
			p := math.Round(f * float64(q))
			if math.Abs(f*float64(q)-p) > 1e-6 {
				continue
			}
			if x, ok := exactPower(base.x, rat.Int(int64(p))); ok && x.Equal(a.x.Pow(int(q))) {
				return value{x: rat.New(int64(p), q), rounded: a.rounded || base.rounded}
			}
		}
	}
	return fromFloat(f, true)
}
