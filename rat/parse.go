package rat

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
)

// maxDigits bounds a typed number, its exponent written out. It is far above
// any real reward, and keeps 1e999999999 from filling the memory.
const maxDigits = 10_000

var errSyntax = errors.New("is not a number; write it like 3, -2.5, 1/3 or 1e-3")

// Parse reads a number exactly: 3, -2.5, 1e-3, or a quotient of two such
// numbers, as in 1/3. It refuses more than 10,000 digits.
func Parse(text string) (Rat, error) {
	top, bottom, isFraction := strings.Cut(text, "/")
	x, err := parseDecimal(strings.TrimSpace(top))
	if err == nil && isFraction {
		var y Rat
		if y, err = parseDecimal(strings.TrimSpace(bottom)); err == nil {
			if y.Sign() == 0 {
				err = errors.New("divides by zero")
			} else {
				x = x.Quo(y)
			}
		}
	}
	if err != nil {
		return Rat{}, fmt.Errorf("%.40q %w", text, err)
	}
	return x, nil
}

func parseDecimal(text string) (Rat, error) {
	tooLong := func() (Rat, error) { return Rat{}, fmt.Errorf("is past the limit of %d digits in a number", maxDigits) }
	negative := strings.HasPrefix(text, "-")
	if negative || strings.HasPrefix(text, "+") {
		text = text[1:]
	}
	exponent := 0
	if i := strings.IndexAny(text, "eE"); i >= 0 {
		var err error
		if exponent, err = strconv.Atoi(text[i+1:]); errors.Is(err, strconv.ErrSyntax) {
			return Rat{}, errSyntax
		}
		text = text[:i]
	}
	whole, fraction, _ := strings.Cut(text, ".")
	digits := whole + fraction
	if digits == "" || strings.ContainsFunc(digits, func(r rune) bool { return r < '0' || r > '9' }) {
		return Rat{}, errSyntax
	}
	if room := maxDigits - len(digits); exponent > room || exponent < -room {
		return tooLong()
	}
	var x Rat
	if n, err := strconv.ParseInt(digits, 10, 64); err == nil {
		x = Int(n)
	} else {
		n, _ := new(big.Int).SetString(digits, 10)
		x = FromBig(new(big.Rat).SetInt(n))
	}
	if exponent -= len(fraction); exponent != 0 {
		x = x.Mul(Int(10).Pow(exponent))
	}
	if negative {
		x = x.Neg()
	}
	return x, nil
}

// Pow returns x to the power n. It panics if x is 0 and n is negative.
func (x Rat) Pow(n int) Rat {
	if n < 0 {
		x, n = x.Inv(), -n
	}
	if x.big == nil && n <= 18 {
		z := Int(1)
		for range n {
			z = z.Mul(x)
		}
		return z
	}
	b, exponent := x.Big(), big.NewInt(int64(n))
	z := new(big.Rat).SetInt(new(big.Int).Exp(b.Num(), exponent, nil))
	z.Denom().Exp(b.Denom(), exponent, nil) // powers of coprime numbers are coprime
	return FromBig(z)
}

// MarshalText makes x a string in JSON, where a number would be rounded.
func (x Rat) MarshalText() ([]byte, error) { return []byte(x.String()), nil }

// UnmarshalText reads what Parse reads.
func (x *Rat) UnmarshalText(text []byte) (err error) {
	*x, err = Parse(string(text))
	return err
}
