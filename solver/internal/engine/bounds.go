package engine

import (
	"fmt"

	"categorizer/internal/number"
	"categorizer/rat"
)

// Bounds enclose a number. They are equal if it is known exactly.
type Bounds struct{ Lower, Upper rat.Rat }

// Exactly returns the bounds of a known number.
func Exactly(x rat.Rat) Bounds { return Bounds{x, x} }

// Between returns the bounds from the lesser of two numbers to the greater.
func Between(x, y rat.Rat) Bounds { return Bounds{number.Min(x, y), number.Max(x, y)} }

// Width returns Upper - Lower.
func (b Bounds) Width() rat.Rat { return b.Upper.Sub(b.Lower) }

// Meet returns what two bounds on the same number prove together.
func (b Bounds) Meet(c Bounds) Bounds {
	return Bounds{number.Max(b.Lower, c.Lower), number.Min(b.Upper, c.Upper)}
}

// Negated returns the bounds on minus the number.
func (b Bounds) Negated() Bounds { return Bounds{b.Upper.Neg(), b.Lower.Neg()} }

// Tidy rounds unequal bounds outwards, to decimals a thousand times finer than the width.
// An engine leaves room for that by aiming at Problem.Aim.
func (b Bounds) Tidy(width rat.Rat) Bounds {
	if b.Lower.Equal(b.Upper) {
		return b
	}
	unit := number.PowerOfTen(width).Mul(rat.New(1, 1000))
	return Bounds{number.RoundDown(b.Lower, unit), number.RoundUp(b.Upper, unit)}
}

// Progress says how far apart the bounds are, for a line of status.
func (b Bounds) Progress() string { return fmt.Sprintf("within %.3g", b.Width().Float64()) }
