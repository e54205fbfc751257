package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"categorizer/automaton"
	"categorizer/cmd/internal/command"
	"categorizer/cmd/internal/sums"
	"categorizer/internal/explore"
	"categorizer/internal/number"
	"categorizer/internal/query"
	"categorizer/policy"
	"categorizer/rat"
	"categorizer/solver"
)

// payoffFlags say how the rewards of a play add up to its payoff.
var payoffFlags = []cli.Flag{
	command.DiscountFlag,
	command.GammaFlag,
	command.Payoff.Value("horizon", "only steps 0 to `T`-1 earn, and the discount is 1 unless it is given"),
	command.Payoff.Value("if-missed", "with -d 1 and --until, the `PAYOFF` of a play that never reaches the goal: "+
		"inf or -inf, whatever it earns (default: sum, what it earns)"),
}

// missedSigns are the values of --if-missed, as mdp.Goal has them.
var missedSigns = map[string]int{"inf": 1, "-inf": -1, "sum": 0}

// hasPayoff reports whether any flag says how rewards add up.
func hasPayoff(r *command.Run) bool {
	return slices.ContainsFunc(payoffFlags, func(f cli.Flag) bool { return r.Flags.IsSet(f.Names()[0]) })
}

// readPayoff reads the discount, the horizon and the payoff of missing the goal. That last one changes in.model.
func (in *input) readPayoff(r *command.Run) (err error) {
	if in.payoff != nil {
		in.Discount, in.Horizon = in.payoff.Gamma.Inv(), in.payoff.Horizon
		return nil
	}
	if in.Horizon, err = readHorizon(r); err != nil {
		return err
	}
	if in.Discount, err = readDiscount(r, in.Horizon); err != nil {
		return err
	}
	return in.readMissed(r)
}

// readHorizon returns nil if every step earns.
func readHorizon(r *command.Run) (*int, error) {
	text := r.Flags.String("horizon")
	if !r.Flags.IsSet("horizon") || text == "inf" {
		return nil, nil
	}
	x, err := rat.Parse(text)
	steps, whole := x.Int64()
	if err != nil || !whole || steps < 0 || steps > query.MaxHorizon {
		return nil, fmt.Errorf("--horizon must be a whole number of steps from 0 to %d, not %.40q",
			query.MaxHorizon, text)
	}
	return new(int(steps)), nil
}

// readDiscount returns the divisor d.
func readDiscount(r *command.Run, horizon *int) (rat.Rat, error) {
	switch {
	case r.HasDiscount():
		return r.Discount()
	case horizon != nil:
		return number.One, nil
	}
	return rat.Rat{}, errors.New("the discount is missing; give it as --discount 2 or --discount 0.9, " +
		"or give --discount 1 for the plain sum, or --horizon T for the sum of T steps")
}

// isTotal reports whether the payoff is the plain sum of all steps. Only such a payoff can be infinite.
func (in *input) isTotal() bool { return in.Horizon == nil && in.Discount.Equal(number.One) }

func (in *input) readMissed(r *command.Run) error {
	text := r.Flags.String("if-missed")
	sign, known := missedSigns[text]
	switch {
	case !r.Flags.IsSet("if-missed") || known && sign == 0:
		return nil
	case !known:
		return fmt.Errorf("--if-missed is inf, -inf or sum, not %.40q", text)
	case in.goal.Reached == nil:
		return errors.New("--if-missed needs --until, which says what the goal is")
	case in.Horizon != nil:
		return errors.New("--if-missed and --horizon do not go together, since a horizon makes every payoff finite; " +
			"to favour plays that reach the goal in time, give --goal-reward")
	case !in.isTotal():
		return errors.New("--if-missed needs -d 1, since a discount makes every payoff finite")
	}
	in.goal.Missed, in.Source.IfMissed = sign, text
	in.playOn(in.goal.PlayOn)
	return nil
}

// defaultPayoff gives each flag of the payoff that is not set the value that the policy was made for.
// The payoff of missing the goal is taken only where it can apply.
func defaultPayoff(r *command.Run, p *policy.Policy) (err error) {
	if !r.HasDiscount() {
		err = r.Flags.Set("discount", p.Discount.String())
	}
	if !r.Flags.IsSet("horizon") && p.Horizon != nil {
		err = cmp.Or(err, r.Flags.Set("horizon", strconv.Itoa(*p.Horizon)))
	}
	if err != nil || r.Flags.IsSet("if-missed") || !r.Flags.IsSet("until") || p.Source.IfMissed == "" {
		return err
	}
	var asked input
	if err := asked.readPayoff(r); err != nil || !asked.isTotal() {
		return err
	}
	return r.Flags.Set("if-missed", p.Source.IfMissed)
}

// payoffRange returns the least and the greatest payoff in the whole model.
func (in *input) payoffRange(r *command.Run, space *explore.Space) (sums.Range, error) {
	switch {
	case in.Horizon != nil:
		return sums.Within(r.Meter(), space, *in.Horizon, in.Discount)
	case in.isTotal():
		return sums.Total(r.Meter(), space)
	}
	b, exact, err := solver.PayoffRange(r.Context, space.Built(), in.Discount, r.Limits)
	return sums.Range{Least: sums.End{Finite: b.Lower}, Most: sums.End{Finite: b.Upper}, Exact: exact}, err
}

// evenBins reads --bin-width for a horizon or a plain sum, whose range does not follow from the letters alone.
func (in *input) evenBins(r *command.Run) (bins automaton.Bins, err error) {
	_, clash := r.OneOf("bins", "cuts", "bin-width", "threshold")
	width, err := r.Positive("bin-width")
	if err = cmp.Or(clash, err); err != nil {
		return bins, err
	}
	space, err := in.build(r)
	if err != nil {
		return bins, err
	}
	payoffs, err := in.payoffRange(r, space)
	if err != nil {
		return bins, err
	}
	if payoffs.Least.Infinite != 0 || payoffs.Most.Infinite != 0 {
		return bins, errors.New("--bin-width: the payoffs have no bound; give --cuts from:step:to")
	}
	cuts, err := number.Multiples(width, payoffs.Least.Finite, payoffs.Most.Finite).List()
	if err == nil {
		bins, err = automaton.Cuts(cuts)
	}
	return bins, command.FlagError("bin-width", err)
}
