package command

import (
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"categorizer/automaton"
	"categorizer/internal/number"
	"categorizer/rat"
)

// DiscountFlag is -d, which Run.Discount reads.
func DiscountFlag() cli.Flag {
	return &cli.StringFlag{Name: "discount", Aliases: []string{"d"}, Category: "Payoff",
		Usage: "`X` above 1 is the divisor d, and below 1 the factor gamma = 1/d; so 2 and 0.5 mean the same"}
}

// Discount returns the divisor d. It is an error if the flag is not set.
func (r *Run) Discount() (rat.Rat, error) {
	if !r.Flags.IsSet("discount") {
		return rat.Rat{}, errors.New("the discount is missing; give it as --discount 2 or --discount 0.9")
	}
	d, err := automaton.ParseDiscount(r.Flags.String("discount"))
	return d, FlagError("discount", err)
}

// LettersFlag is --letters, which Run.Letters reads.
func LettersFlag() cli.Flag {
	return &cli.StringFlag{Name: "letters", Category: "Payoff", Usage: "the rewards that can occur: a `LIST` such as -2,0,1/2,6 or 0:10"}
}

// Letters returns the alphabet, which is empty if the flag is not set.
func (r *Run) Letters() (automaton.Alphabet, error) {
	if !r.Flags.IsSet("letters") {
		return automaton.Alphabet{}, nil
	}
	letters, err := automaton.ParseLetters(r.Flags.String("letters"))
	return letters, FlagError("letters", err)
}

var binFlags = []string{"bins", "cuts", "bin-width", "threshold"}

// BinFlags are the four ways to give bins, which Run.Bins reads.
func BinFlags() []cli.Flag {
	const category = "Bins, numbered from 0 (give one of these)"
	return []cli.Flag{
		&cli.StringFlag{Name: "bins", Category: category, Usage: "any `PARTITION` of the line: '(-inf,0) {0} (0,inf)'"},
		&cli.StringFlag{Name: "cuts", Category: category, Usage: "a `LIST` such as 0,5/2 for (-inf,0) [0,5/2) [5/2,inf), or from:step:to"},
		&cli.StringFlag{Name: "bin-width", Category: category, Usage: "cut at the multiples of `W`, over all possible payoffs"},
		&cli.StringFlag{Name: "threshold", Category: category, Usage: "a `COMPARISON` such as '>=3/2', with <, <=, >, >=, = or !="},
	}
}

// HasBins reports whether any flag gives bins.
func (r *Run) HasBins() bool {
	chosen, err := r.OneOf(binFlags...)
	return chosen != "" || err != nil
}

// Bins returns the bins, and for --threshold those that satisfy it. It is an
// error if no flag gives them. Only --bin-width calls payoffs, for the least
// and the greatest payoff.
func (r *Run) Bins(payoffs func() (lo, hi rat.Rat, err error)) (bins automaton.Bins, accept []int, err error) {
	name, err := r.OneOf(binFlags...)
	if err != nil {
		return bins, nil, err
	}
	var cuts []rat.Rat
	switch text := r.Flags.String(name); name {
	case "bins":
		bins, err = automaton.ParseBins(text)
	case "threshold":
		bins, accept, err = automaton.ParseThreshold(text)
	case "cuts":
		cuts, err = number.ParseList(text)
	case "bin-width":
		var width, lo, hi rat.Rat
		if width, err = r.Positive(name); err == nil {
			lo, hi, err = payoffs()
		}
		if err != nil {
			return bins, nil, err
		}
		cuts, err = multiples(width, lo, hi)
	default:
		return bins, nil, errors.New("the bins are missing; give them with --cuts, --bins, --bin-width or --threshold")
	}
	if cuts != nil {
		bins, err = automaton.Cuts(cuts)
	}
	return bins, accept, FlagError(name, err)
}

// multiples returns those of width from lo to hi, or else the last one below lo.
func multiples(width, lo, hi rat.Rat) ([]rat.Rat, error) {
	last := number.RoundDown(hi, width)
	first := number.Min(number.RoundUp(lo, width), last)
	return number.Range{From: first, Step: width, Count: last.Sub(first).Quo(width).Add(number.One)}.List()
}

// MarginFlags are --margin and --bias, which Run.Margin reads.
func MarginFlags() []cli.Flag {
	const category = "Approximation, for a d that is no integer"
	return []cli.Flag{
		&cli.StringFlag{Name: "margin", Category: category, Usage: "allow a wrong bin for sums within `E` of an endpoint"},
		&cli.StringFlag{Name: "bias", Category: category, Usage: "the `SIDE` of such errors: low (default) or high"},
	}
}

// Margin sets the margin and the bias of spec, where flags give them.
func (r *Run) Margin(spec *automaton.Spec) (err error) {
	if r.Flags.IsSet("margin") {
		if spec.Margin, err = r.Positive("margin"); err != nil {
			return err
		}
	}
	if !r.Flags.IsSet("bias") {
		return nil
	}
	if err := spec.Bias.UnmarshalText([]byte(r.Flags.String("bias"))); err != nil {
		return FlagError("bias", err)
	}
	if spec.Margin.Sign() == 0 {
		return fmt.Errorf("--bias %v needs --margin: without one the automaton never errs", spec.Bias)
	}
	return nil
}
