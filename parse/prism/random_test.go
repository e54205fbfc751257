package prism

import (
	"fmt"
	"math/big"
	"strings"

	"pgregory.net/rapid"

	"categorizer/mdp"
	"categorizer/parse/internal/expr"
)

// A sample is a random expression over x, y, z and b, as fully bracketed text
// and as an interpreter that shares nothing with the package. Its value is nil
// where it divides by zero.
type sample struct {
	text  string
	value func(vars []int64) *big.Rat
}

func pick(t *rapid.T, options ...string) string { return rapid.SampledFrom(options).Draw(t, "pick") }

func bit(b bool) *big.Rat {
	if b {
		return big.NewRat(1, 1)
	}
	return new(big.Rat)
}

func floorOf(x *big.Rat) *big.Rat { return new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom())) }

func leaf(t *rapid.T, options ...string) sample {
	text := pick(t, options...)
	if i := strings.Index("xyzb", text); i >= 0 {
		return sample{text, func(vars []int64) *big.Rat { return big.NewRat(vars[i], 1) }}
	}
	value, isNumber := new(big.Rat).SetString(text)
	if !isNumber {
		value = bit(text == "true")
	}
	return sample{text, func([]int64) *big.Rat { return value }}
}

func interpret(format string, a, b *big.Rat) *big.Rat {
	z, sign := new(big.Rat), a.Cmp(b)
	switch strings.ReplaceAll(strings.ReplaceAll(format, "%[1]s", ""), "%[2]s", "") {
	case "+":
		return z.Add(a, b)
	case "-":
		return z.Sub(a, b)
	case "*":
		return z.Mul(a, b)
	case "-()":
		return z.Neg(a)
	case "^2":
		return z.Mul(a, a)
	case "pow(,3)":
		return z.Mul(a, z.Mul(a, a))
	case "pow(,mod(,3))":
		return z.SetInt(new(big.Int).Exp(a.Num(), new(big.Int).Mod(b.Num(), big.NewInt(3)), nil))
	case "min(,)":
		return map[bool]*big.Rat{true: a, false: b}[sign < 0]
	case "max(,)":
		return map[bool]*big.Rat{true: a, false: b}[sign > 0]
	case "floor()":
		return floorOf(a)
	case "ceil()":
		return z.Neg(floorOf(z.Neg(a)))
	case "round()":
		return floorOf(z.Add(a, big.NewRat(1, 2)))
	case "/":
		if b.Sign() != 0 {
			return z.Quo(a, b)
		}
	case "mod(,)":
		if b.Sign() > 0 {
			return z.SetInt(new(big.Int).Mod(a.Num(), b.Num()))
		}
	case "=", "<=>":
		return bit(sign == 0)
	case "!=":
		return bit(sign != 0)
	case "<":
		return bit(sign < 0)
	case "<=", "=>":
		return bit(sign <= 0)
	case ">":
		return bit(sign > 0)
	case ">=":
		return bit(sign >= 0)
	case "!":
		return bit(a.Sign() == 0)
	case "&":
		return z.Mul(a, b)
	case "|":
		return bit(a.Sign()+b.Sign() > 0)
	}
	return nil
}

// operation writes an operator in which A and B stand for the operands.
func operation(pattern string, a, b sample) sample {
	format := strings.NewReplacer("A", "%[1]s", "B", "%[2]s").Replace(pattern)
	return sample{"(" + fmt.Sprintf(format, a.text, b.text) + ")", func(vars []int64) *big.Rat {
		x, y := a.value(vars), b.value(vars)
		if x == nil || y == nil {
			return nil
		}
		return interpret(format, x, y)
	}}
}

func expression(t *rapid.T, k expr.Kind, depth int) sample {
	operand := func(k expr.Kind) sample { return expression(t, k, depth-1) }
	switch form := rapid.IntRange(0, 7).Draw(t, "form"); {
	case (depth == 0 || form == 7) && k == expr.Bool:
		return leaf(t, "b", "b", "true", "false")
	case depth == 0 || form == 7 || k == expr.Double && form == 6:
		if k == expr.Double && form%2 == 0 {
			return leaf(t, "0.5", "0.1", "2.0", "1e-2")
		}
		return leaf(t, "x", "y", "z", "0", "1", "2", "3", "4294967296", "9223372036854775807")
	case form == 5:
		test, a, b := operand(expr.Bool), operand(k), operand(k)
		return sample{"(" + test.text + "?" + a.text + ":" + b.text + ")", func(vars []int64) *big.Rat {
			if holds := test.value(vars); holds == nil {
				return nil
			} else if holds.Sign() != 0 {
				return a.value(vars)
			}
			return b.value(vars)
		}}
	case k == expr.Bool && form < 3:
		compared := []expr.Kind{expr.Int, expr.Int, expr.Double}[form]
		return operation(pick(t, "A=B", "A!=B", "A<B", "A<=B", "A>B", "A>=B"), operand(compared), operand(compared))
	case k == expr.Bool:
		return operation(pick(t, "A&B", "A|B", "A=>B", "A<=>B", "!A", "A!=B"), operand(k), operand(k))
	case k == expr.Int && form == 4:
		a := operand(expr.Double)
		return operation(pick(t, "floor(A)", "ceil(A)", "round(A)"), a, a)
	case k == expr.Int && form == 3:
		return operation(pick(t, "mod(A,B)", "pow(A,mod(B,3))"), operand(k), operand(k))
	case k == expr.Double && form >= 3:
		return operation("A/B", operand(k), operand(k))
	}
	return operation(pick(t, "A+B", "A-B", "A*B", "-(A)", "A^2", "pow(A,3)", "min(A,B)", "max(A,B)"), operand(k), operand(k))
}

// variables declares x, y, z and b, and returns all their valuations.
func variables(t *rapid.T) (text string, valuations [][]int64) {
	valuations = [][]int64{nil}
	for _, name := range "xyzb" {
		low, width := int64(0), int64(1)
		if name == 'b' {
			text += "b : bool;"
		} else {
			low = rapid.SampledFrom([]int64{0, -2, 1, -1, -5, 3037000499, 1<<63 - 4, 1 - 1<<63}).Draw(t, "low")
			width = rapid.Int64Range(0, 3).Draw(t, "width")
			text += fmt.Sprintf("%c : [%d..%d]; ", name, low, low+width)
		}
		var longer [][]int64
		for _, some := range valuations {
			for i := range width + 1 {
				longer = append(longer, append(some[:len(some):len(some)], low+i))
			}
		}
		valuations = longer
	}
	return text, valuations
}

// scopeOf returns the scope in which the model was checked.
func scopeOf(m *Model) (scope *expr.Scope) {
	m.NewExpander().(expr.Speaker).Language().Use(func(s *expr.Scope) { scope = s })
	return scope
}

// enter returns the Env of the state in which the model's variables have the values.
func enter(m *Model, values []int64) *expr.Env {
	e, state := scopeOf(m).NewEnv(), make(mdp.State, m.Header().Words)
	for i, f := range scopeOf(m).Fields {
		state[f.Word] |= f.Pack(values[i])
	}
	e.Enter(state)
	return &e
}

func mustRead(t *rapid.T, text string, opt Options) *Model {
	m, err := Read("m.nm", strings.NewReader(text), opt)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return m
}
