package command

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"categorizer/automaton"
	"categorizer/internal/number"
	"categorizer/rat"
)

const (
	binGroup    Group = "Bins, numbered from 0 (give one of these)"
	marginGroup Group = "Approximation, for a d that is no integer"
)

var (
	// DiscountFlag is -d, which Run.Discount reads.
	DiscountFlag = Payoff.Value("discount",
		"`X` above 1 is the divisor d, and below 1 the factor gamma = 1/d; so 2 and 0.5 mean the same, "+
			"and 1 is no discount", "d")

	// GammaFlag is --gamma, which Run.Discount reads too.
	GammaFlag = Payoff.Value("gamma", "the same, as a factor `G` of at most 1")

	// LettersFlag is --letters, which Run.Letters reads.
	LettersFlag = Payoff.Value("letters", "the rewards that can occur: a `LIST` such as -2,0,1/2,6 or 0:10")

	// BinFlags are the four ways to give bins, which Run.Bins reads.
	BinFlags = []cli.Flag{
		binGroup.Value("bins", "any `PARTITION` of the line: '(-inf,0) {0} (0,inf)'"),
		binGroup.Value("cuts", "a `LIST` such as 0,5/2 for (-inf,0) [0,5/2) [5/2,inf), or from:step:to"),
		binGroup.Value("bin-width", "cut at the multiples of `W`, over all possible payoffs"),
		binGroup.Value("threshold", "a `COMPARISON` such as '>=3/2', with <, <=, >, >=, = or !="),
	}
	binNames = []string{"bins", "cuts", "bin-width", "threshold"}

	// MarginFlags are --margin and --bias, which Run.Margin reads.
	MarginFlags = []cli.Flag{
		marginGroup.Value("margin", "allow a wrong bin for sums within `E` of an endpoint"),
		marginGroup.Value("bias", "the `SIDE` of such errors: low (default) or high"),
	}
)

// HasDiscount reports whether any flag gives the discount.
func (r *Run) HasDiscount() bool { return r.Flags.IsSet("discount") || r.Flags.IsSet("gamma") }

// Discount returns the divisor d. It is an error if no flag gives it.
func (r *Run) Discount() (d rat.Rat, err error) {
	switch name, err := r.OneOf("discount", "gamma"); {
	case err != nil:
		return d, err
	case name == "":
		return d, errors.New("the discount is missing; give it as --discount 2 or --discount 0.9")
	case name == "gamma":
		return r.inverseOfGamma()
	}
	d, err = automaton.ParseDiscount(r.Flags.String("discount"))
	return d, FlagError("discount", err)
}

func (r *Run) inverseOfGamma() (rat.Rat, error) {
	gamma, err := r.Positive("gamma")
	if err != nil {
		return gamma, err
	}
	if gamma.Cmp(number.One) > 0 {
		return gamma, fmt.Errorf("--gamma must be at most 1, not %s; give a divisor with -d", number.Short(gamma))
	}
	return gamma.Inv(), nil
}

// Letters returns the alphabet, which is empty if the flag is not set.
func (r *Run) Letters() (automaton.Alphabet, error) {
	if !r.Flags.IsSet("letters") {
		return automaton.Alphabet{}, nil
	}
	letters, err := automaton.ParseLetters(r.Flags.String("letters"))
	return letters, FlagError("letters", err)
}

// HasBins reports whether any flag gives bins.
func (r *Run) HasBins() bool { return slices.ContainsFunc(binNames, r.Flags.IsSet) }

// Bins sets the bins of spec, and for --threshold those that it accepts. It is an error if no flag gives them.
// Only --bin-width needs the discount and the letters, and calls findLetters if spec has none yet.
func (r *Run) Bins(spec *automaton.Spec, findLetters func(*Run, *automaton.Spec) error) error {
	name, err := r.OneOf(binNames...)
	if err != nil {
		return err
	}
	var cuts []rat.Rat
	spec.Accept = nil
	text := r.Flags.String(name)
	switch name {
	case "bins":
		spec.Bins, err = automaton.ParseBins(text)
	case "threshold":
		spec.Bins, spec.Accept, err = automaton.ParseThreshold(text)
	case "cuts":
		cuts, err = number.ParseList(text)
	case "bin-width":
		if spec.Discount.Equal(number.One) {
			return errors.New("--bin-width needs a discount, since a plain sum has no bound; give --cuts from:step:to")
		}
		var width rat.Rat
		if width, err = r.Positive(name); err == nil && spec.Letters.Len() == 0 {
			err = findLetters(r, spec)
		}
		if err != nil {
			return err
		}
		cuts, err = multiples(width, *spec)
	default:
		return errors.New("the bins are missing; give them with --cuts, --bins, --bin-width or --threshold")
	}
	if cuts != nil {
		spec.Bins, err = automaton.Cuts(cuts)
	}
	return FlagError(name, err)
}

// multiples returns those of width among the possible payoffs, or else the last one below them.
func multiples(width rat.Rat, spec automaton.Spec) ([]rat.Rat, error) {
	lo, hi := spec.Range()
	return number.Multiples(width, lo, hi).List()
}

// Margin sets the margin and the bias of spec, where flags give them.
// It is an error if the automaton, for the discount of spec, is then not sure to be finite.
func (r *Run) Margin(spec *automaton.Spec) (err error) {
	if r.Flags.IsSet("margin") {
		if spec.Margin, err = r.Positive("margin"); err != nil {
			return err
		}
	}
	if spec.Margin.Sign() > 0 && spec.Discount.Equal(number.One) {
		return errors.New("a margin needs a discount, since with -d 1 the automaton is exact")
	}
	if r.Flags.IsSet("bias") {
		if err := spec.Bias.UnmarshalText([]byte(r.Flags.String("bias"))); err != nil {
			return FlagError("bias", err)
		}
		if spec.Margin.Sign() == 0 {
			return fmt.Errorf("--bias %v needs --margin: without one the automaton never errs", spec.Bias)
		}
	}
	return spec.Finite()
}
