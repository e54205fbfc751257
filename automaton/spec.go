package automaton

import (
	"fmt"

	"categorizer/internal/number"
	"categorizer/rat"
)

// A Spec determines a categorizer. It is what a .cat file holds.
type Spec struct {
	Discount rat.Rat // the divisor d, at least 1: step i counts for 1/d^i
	Letters  Alphabet
	Bins     Bins

	// Accept lists the bins whose words a Büchi automaton accepts.
	// If it is nil, each bin is an acceptance set.
	Accept []int

	// A positive Margin asks for an approximate automaton, which is finite for
	// every discount. Its bin is right if the sum is more than Margin from every
	// endpoint, and otherwise errs only to the side of Bias.
	Margin rat.Rat
	Bias   Bias

	Source Source
}

// A Source says where the letters came from. It has no effect on the automaton.
type Source struct {
	Model  string `json:"model,omitempty"`
	Reward string `json:"reward,omitempty"`
}

// A Bias is the side to which an approximate automaton may err.
type Bias int

const (
	Low  Bias = iota // never a bin above the true one
	High             // never a bin below the true one
)

// String returns "low" or "high".
func (b Bias) String() string {
	if b == High {
		return "high"
	}
	return "low"
}

// UnmarshalText reads what String returns.
func (b *Bias) UnmarshalText(text []byte) error {
	switch string(text) {
	case "low":
		*b = Low
	case "high":
		*b = High
	default:
		return fmt.Errorf("the bias is low or high, not %.40q", text)
	}
	return nil
}

// ParseDiscount reads the divisor d, above 1, or the factor 1/d, below 1, and returns d. At 1 there is no discount.
func ParseDiscount(text string) (rat.Rat, error) {
	x, err := rat.Parse(text)
	switch {
	case err != nil:
		return x, err
	case x.Sign() <= 0:
		return x, fmt.Errorf("a discount cannot be %s; "+
			"give a divisor above 1, such as 2, a factor between 0 and 1, such as 0.9, or 1 for none", number.Short(x))
	case x.Cmp(number.One) < 0:
		return x.Inv(), nil
	}
	return x, nil
}

// Finite returns an error if the automaton may have infinitely many states.
func (s Spec) Finite() error {
	if s.undiscounted() {
		return s.Letters.oneSign()
	}
	if s.Discount.IsInt() || s.Margin.Sign() > 0 {
		return nil
	}
	return fmt.Errorf("the discount d = %s (gamma = %s) is not an integer, "+
		"so in general no finite automaton tells the bins apart exactly; "+
		"add Spec.Margin E for one that can err only on sums within E of an endpoint",
		number.Short(s.Discount), number.Decimal(s.Discount.Inv()))
}

// Range returns the least and the greatest sum of a word. It needs a discount:
// with none, sums have no bound, and both results are 0.
func (s Spec) Range() (lo, hi rat.Rat) {
	if s.undiscounted() {
		return lo, hi
	}
	weight := s.Discount.Quo(s.Discount.Sub(number.One))
	return s.Letters.At(0).Mul(weight), s.Letters.At(s.Letters.Len() - 1).Mul(weight)
}

func (s Spec) check() error {
	switch {
	case s.Discount.Cmp(number.One) < 0:
		return fmt.Errorf("the discount is a divisor and must be at least 1, not %s", number.Short(s.Discount))
	case s.Letters.Len() == 0:
		return errNoLetters
	case s.Margin.Sign() < 0:
		return fmt.Errorf("the margin must be positive, not %s", number.Short(s.Margin))
	case s.Margin.Sign() > 0 && s.undiscounted():
		return errNeedlessMargin
	}
	for _, bin := range s.Accept {
		if err := s.checkBin(bin); err != nil {
			return err
		}
	}
	return nil
}

func (s Spec) checkBin(bin int) error {
	if bin < 0 || bin >= s.Bins.Len() {
		return fmt.Errorf("cannot accept bin %d: the bins are numbered from 0 to %d", bin, s.Bins.Len()-1)
	}
	return nil
}
